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

/* This rank's rows, with global columns. */
struct given_rows {
    int64_t rows;
    const int64_t *start, *column;
    const double *value;
};

/* Whether the starts of a rank's rows rise from 0. */
starmg_status intake_check_starts(const struct given_rows *given, int64_t first_row);

/* The error for a column that is not below `size`. */
starmg_status intake_refuse_column(int64_t row, int64_t column, int64_t size);

/* Checks the pattern and builds the tiles, which borrow the values where they can. Called again, it
 * takes new values on the same pattern. Collective. */
starmg_status intake_rows(const struct row_tiling *tiling, struct given_rows given,
                          struct rows *rows);

/* Collective. */
starmg_status intake_port(const struct row_tiling *tiling, const struct layout *layout,
                          struct port **port);

#endif
