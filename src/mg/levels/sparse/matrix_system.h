/* A caller's matrix as a system. */
#ifndef STARMG_MG_LEVELS_SPARSE_MATRIX_SYSTEM_H
#define STARMG_MG_LEVELS_SPARSE_MATRIX_SYSTEM_H

#include "assembly/sparse/intake.h"
#include "codelets/sparse/codelets.h"
#include "data/halo.h"
#include "graphs/system.h"
#include "mg/hierarchy/builder.h"
#include "mg/solver/problem.h"

/* Starts zeroed. */
struct matrix_system {
    struct system system;
    struct csr *tiles; /* the values as they were given */
    struct halo *halo;
    /* Where the hierarchy does not see the couplings to pinned rows, those rows are solved before
     * each residual, so that corrections there are 0. Otherwise NULL. */
    struct pins *pins;
    bool has_empty_rows;

    /* The rows times `rows_gain` are gain W A, or V (gain W A) V if `reshaped`. */
    double rows_gain;
    bool reshaped;
    struct vector *shape, *shape_inverse; /* V */
};

/* Takes the rows' present values, checks them, and leaves the rows balanced for a hierarchy.
 * Collective. */
starmg_status matrix_system_load(struct matrix_system *system,
                                 const struct row_numbering *numbering, struct rows *rows);

/* As a problem's `descend`, with algebraic levels. */
starmg_status matrix_system_descend(const struct matrix_system *system, struct rows *rows,
                                    struct stage *stage);

/* As a problem's `admit`. */
starmg_status matrix_system_admit(const struct matrix_system *system, const struct rows *rows,
                                  const struct problem *problem, const struct vector *b,
                                  struct vector *x);

void matrix_system_clear(struct matrix_system *system);

/* As problem.find_floating. It finds none unless the rows are symmetric, since only then is their
 * range known. */
starmg_status floating_find(const struct matrix_system *system, const struct rows *rows,
                            const struct vector *b, double scale, struct floating_part *found);

#endif
