/* Deals the rows of a tile into slices, so that a sweep can take a slice's rows at once. For use in
 * a phase. */
#ifndef STARMG_ASSEMBLY_SPARSE_SLICING_H
#define STARMG_ASSEMBLY_SPARSE_SLICING_H

#include "assembly/sparse/rows.h"

struct slice_shape {
    int32_t groups[SLICE_PARTS];
    bool far; /* its triangles need 32-bit columns */
};

/* Starts zeroed. */
struct slicing {
    int64_t slices, capacity;
    struct slice_shape *shapes;
    int64_t entries[SLICE_PARTS];

    /* As the kernel `arrange` takes them: the first two, or the last two. */
    int32_t *row, *rank;
    struct sparse_bands bands;
    uint8_t *slots; /* from the farthest lower diagonal on */
};

/* See struct packing for `in_order`. Each row must have its diagonal. */
starmg_status slicing_create(const struct rows_tile *tile, bool in_order, struct slicing *slicing);
/* For a transfer, whose slices are full but for the last. Rows of one width keep their order. */
starmg_status slicing_of_weights(const struct weight_rows *rows, struct slicing *slicing);

void slicing_clear(struct slicing *slicing);

#endif
