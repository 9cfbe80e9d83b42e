/* The caller's CSR rows as a problem. */
#ifndef STARMG_MG_LEVELS_SPARSE_MATRIX_PROBLEM_H
#define STARMG_MG_LEVELS_SPARSE_MATRIX_PROBLEM_H

#include "assembly/amg/near_null.h"
#include "mg/solver/problem.h"

/* As given to starmg_matrix_create, which has checked only that `rows` is not negative, that some
 * rank has rows, and that a rank with rows gave arrays. */
struct matrix_input {
    struct team *team;
    const int64_t *first_row; /* of each rank, and last the number of all rows */
    int64_t rows;
    struct indices row_start, columns;
    const double *values;
    struct given_near_null near_null;
    bool is_for_many_solves;
};

static inline struct given_rows matrix_input_rows(const struct matrix_input *input)
{
    return (struct given_rows){input->rows, input->row_start, input->columns, input->values};
}

/* `input` outlives the problem, and `load` reads its values anew.
 * Collective. On failure, what is in *problem is still destroyed by the caller. */
starmg_status matrix_problem_create(const struct matrix_input *input, const struct method *method,
                                    struct problem **problem);

/* As matrix_problem_create, but leaves *problem NULL unless the matrix is of that kind, geometry
 * suits it, and the method leaves the choice open. New values that are not, spend the problem. */
starmg_status detected_grid_problem_create(const struct matrix_input *input,
                                           const struct method *method, struct problem **problem);

#endif
