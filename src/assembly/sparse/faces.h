/* A finite-volume matrix that is given by faces, as rows with ascending columns. */
#ifndef STARMG_ASSEMBLY_SPARSE_FACES_H
#define STARMG_ASSEMBLY_SPARSE_FACES_H

#include "assembly/sparse/intake.h"

/* As given to starmg_faces_create, for a rank whose first row is `first_row` of `size`. */
struct given_faces {
    int64_t cells, faces, couplings;
    const int32_t *owner, *neighbour, *coupled_cell;
    const int64_t *coupled_column;
    int64_t first_row, size;
};

struct face_values {
    const double *diagonal, *upper, *lower, *coupling;
};

/* Starts zeroed. */
struct face_rows {
    int64_t cells, faces, couplings;
    struct indices start, column;
    double *value;
    /* Of each coefficient among the values: the diagonal's, each face's two, and the couplings. */
    int32_t *place;
    bool shares_places; /* two faces join the same cells, or one joins a cell to itself */
};

/* Checks the pattern. For use in a phase. */
starmg_status face_rows_create(const struct given_faces *given, struct face_rows *rows);
void face_rows_clear(struct face_rows *rows);

starmg_status face_rows_fill(int workers, struct face_values values, struct face_rows *rows);

#endif
