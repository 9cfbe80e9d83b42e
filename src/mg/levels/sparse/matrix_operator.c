/* The public calls that describe a matrix. */
#include "mg/levels/sparse/matrix_problem.h"
#include "mg/solver/operator.h"
#include "runtime/memory.h"
#include <inttypes.h>

static starmg_status initialise(starmg_operator *op, const void *arguments)
{
    struct matrix_input *input = op->input;
    *input = *(const struct matrix_input *)arguments;
    if (input->rows < 0)
        return fail(STARMG_BAD_INPUT, "rank %d has %" PRId64 " rows", op->team->member,
                    input->rows);
    if (input->rows > 0 && (!input->row_start || !input->columns || !input->values))
        return fail(STARMG_BAD_INPUT, "%s is NULL",
                    !input->row_start ? "row_start"
                    : !input->columns ? "columns"
                                      : "values");
    int64_t *first_row = NULL;
    TRY(ALLOCATE_ZEROED(first_row, op->team->size + 1));
    input->first_row = first_row;
    TRY(team_gather(op->team, &input->rows, sizeof input->rows, first_row + 1));
    for (int rank = 0; rank < op->team->size; rank++)
        first_row[rank + 1] += first_row[rank];
    input->team = op->team;
    op->local_unknowns = input->rows;
    return first_row[op->team->size] > 0 ? STARMG_OK
                                         : fail(STARMG_BAD_INPUT, "the matrix has no rows");
}

static starmg_status create_problem(const void *input, const struct method *method,
                                    struct problem **problem)
{
    TRY(detected_grid_problem_create(input, method, problem));
    return *problem ? STARMG_OK : matrix_problem_create(input, method, problem);
}

static void release(void *input)
{
    memory_free((void *)((struct matrix_input *)input)->first_row);
}

static const struct operator_kind matrix_kind = {
    "matrix", sizeof(struct matrix_input), initialise, create_problem, release, ON_MATRIX};

starmg_status starmg_matrix_create(MPI_Comm comm, int64_t rows, const int64_t *row_start,
                                   const int64_t *columns, const double *values,
                                   starmg_operator **matrix)
{
    DEFAULT_FLOATING_POINT();
    const struct matrix_input input = {.rows = rows,
                                       .row_start = row_start,
                                       .columns = columns,
                                       .values = values,
                                       .near_null.block_size = 1};
    return operator_create(comm, &matrix_kind, &input, matrix);
}

starmg_status starmg_matrix_set_values(starmg_operator *matrix, const double *values)
{
    DEFAULT_FLOATING_POINT();
    TRY(operator_check(matrix, &matrix_kind));
    if (!values && matrix->local_unknowns > 0)
        return fail(STARMG_BAD_INPUT, "values is NULL");
    ((struct matrix_input *)matrix->input)->values = values;
    matrix->value_version++;
    return STARMG_OK;
}

starmg_status starmg_matrix_set_near_null(starmg_operator *matrix, int block_size, int count,
                                          const double *vectors)
{
    DEFAULT_FLOATING_POINT();
    TRY(operator_check(matrix, &matrix_kind));
    struct matrix_input *input = matrix->input;
    const int64_t rows = input->first_row[matrix->team->size];
    if (block_size < 1)
        return fail(STARMG_BAD_INPUT, "the block size is %d, but must be at least 1", block_size);
    if (count < 0)
        return fail(STARMG_BAD_INPUT, "the number of near-null vectors is %d", count);
    if (rows % block_size != 0)
        return fail(STARMG_BAD_INPUT,
                    "the block size %d does not divide the matrix's %" PRId64 " rows", block_size,
                    rows);
    if (count > MOST_NEAR_NULL - block_size)
        return fail(STARMG_BAD_INPUT,
                    "the block size %d and the %d near-null vectors may add up to at most %d",
                    block_size, count, MOST_NEAR_NULL);
    if (count > 0 && !vectors && input->rows > 0)
        return fail(STARMG_BAD_INPUT, "vectors is NULL");
    input->near_null = (struct given_near_null){block_size, count, vectors};
    matrix->shape_version++;
    return STARMG_OK;
}
