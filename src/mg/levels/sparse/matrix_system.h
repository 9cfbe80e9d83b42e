/* A caller's matrix as a system. */
#ifndef STARMG_MG_LEVELS_SPARSE_MATRIX_SYSTEM_H
#define STARMG_MG_LEVELS_SPARSE_MATRIX_SYSTEM_H

#include "assembly/sparse/survey.h"
#include "codelets/sparse/codelets.h"
#include "data/halo.h"
#include "graphs/system.h"
#include "mg/hierarchy/builder.h"
#include "mg/solver/problem.h"

/* The widest range of the diagonal, and of V, that a cycle in single precision is trusted with. */
static const double SINGLE_RANGE = 1e12;

/* Starts zeroed. */
struct matrix_system {
    struct system system;
    struct csr *tiles; /* the values as they were given */
    struct halo *halo;
    /* Where the hierarchy does not see the couplings to pinned rows, those rows are solved before
     * each residual, so that corrections there are 0. Otherwise NULL. */
    struct pins *pins;
    bool has_empty_rows;
    const struct rows *rows;
    struct rows_survey survey; /* of the values as they were given, but maybe for their sign */
    struct vector *held;       /* the system's, if it has any */
    bool held_is_stale;

    /* For each local tile, once there has been a review: */
    struct review *reviews;
    struct rows_survey *parts;

    /* The rows times `rows_gain` are gain W A, or V (gain W A) V if `reshaped`. */
    double rows_gain;
    bool reshaped;
    struct vector *shape, *shape_inverse; /* V */
};

/* Takes the rows' present values, checks them, and leaves the rows balanced for a hierarchy.
 * Collective. */
starmg_status matrix_system_load(struct matrix_system *system,
                                 const struct row_numbering *numbering, struct rows *rows);

/* Whether the rows have been balanced by no more than a sign. */
static inline bool matrix_system_is_plain(const struct matrix_system *system)
{
    return !system->system.weights && !system->reshaped && !system->pins && !system->has_empty_rows;
}

/* In the place of the load, for a plain system whose finest level can review. If the values do not
 * suit that, the rows must be given them again and be loaded. Collective. */
starmg_status matrix_system_review(struct matrix_system *system, struct rows *rows,
                                   struct level *finest, bool *suits);

/* For those two: what follows from a survey. */
void matrix_system_describe(struct matrix_system *system, const struct rows_survey *survey);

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
