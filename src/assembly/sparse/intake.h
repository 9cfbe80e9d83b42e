/* From the caller's CSR rows, wherever they are, to tiles. */
#ifndef STARMG_ASSEMBLY_SPARSE_INTAKE_H
#define STARMG_ASSEMBLY_SPARSE_INTAKE_H

#include "assembly/sparse/rows.h"
#include "data/port.h"

/* Which of the caller's rows each tile holds. Tiles follow each other in the order of the rows. */
struct row_tiling {
    const int64_t *rank_first; /* each rank's first row, and last the number of all rows */
    int ranks, tiles;
    int per_rank; /* each rank's rows are split evenly in so many; if 0, all rows are */
};

/* `tile` may be the number of tiles. */
int64_t row_tiling_first(const struct row_tiling *tiling, int tile);

/* The tile that holds a row. */
int row_tiling_find(const struct row_tiling *tiling, int64_t row);

/* A layout with the tiles' lengths. */
starmg_status intake_layout(struct team *team, const struct row_tiling *tiling,
                            struct layout **layout);

/* Which of the caller's rows an unknown is. */
struct row_numbering {
    const struct row_tiling *tiling;
    void **origins; /* if the rows were reordered: int64_t for each local tile's rows and ghosts */
};

int64_t row_numbering_find(const struct row_numbering *numbering, const struct rows *rows,
                           int local, int32_t column);

/* The caller's integers, of 32 or 64 bits. */
struct indices {
    const void *data;
    bool narrow;
};

static inline size_t index_bytes(struct indices indices)
{
    return indices.narrow ? sizeof(int32_t) : sizeof(int64_t);
}

static inline int64_t index_at(struct indices indices, int64_t k)
{
    return indices.narrow ? ((const int32_t *)indices.data)[k] : ((const int64_t *)indices.data)[k];
}

static inline struct indices indices_from(struct indices indices, int64_t k)
{
    return (struct indices){(const char *)indices.data + k * (int64_t)index_bytes(indices),
                            indices.narrow};
}

/* This rank's rows, with global columns. */
struct given_rows {
    int64_t rows;
    struct indices start, column;
    const double *value;
};

static inline int64_t given_length(const struct given_rows *given, int64_t i)
{
    return index_at(given->start, i + 1) - index_at(given->start, i);
}

/* Whether the starts of a rank's rows rise from 0. */
starmg_status intake_check_starts(const struct given_rows *given, int64_t first_row);

/* The error for a column that is not below `size`. */
starmg_status intake_refuse_column(int64_t row, int64_t column, int64_t size);

/* Checks the pattern and builds the tiles, which borrow the arrays where they can. Called again, it
 * takes new values on the same pattern. Collective. */
starmg_status intake_rows(const struct row_tiling *tiling, struct given_rows given,
                          struct rows *rows);

/* Whether all of this rank's tiles have then borrowed its values. If that is so on every rank, the
 * second call takes new ones at no cost. */
bool intake_borrows(const struct row_tiling *tiling, const struct rows *rows);
void intake_borrow(const double *values, struct rows *rows);

/* Collective. */
starmg_status intake_port(const struct row_tiling *tiling, const struct layout *layout,
                          struct port **port);

#endif
