/* The public calls that describe a matrix. */
#include "mg/operator.h"
#include "mg/sparse/lattice_problem.h"
#include "runtime/memory.h"
#include <inttypes.h>

struct matrix_operator {
    starmg_operator base;
    struct matrix_input input;
    int64_t *first_row;
};

static starmg_status initialise(starmg_operator *op, const void *arguments)
{
    struct matrix_operator *matrix = (struct matrix_operator *)op;
    struct matrix_input *input = &matrix->input;
    *input = *(const struct matrix_input *)arguments;
    if (input->rows < 0)
        return fail(STARMG_BAD_INPUT, "rank %d has %" PRId64 " rows", op->team->member,
                    input->rows);
    if (input->rows > 0 && (!input->row_start || !input->columns || !input->values))
        return fail(STARMG_BAD_INPUT, "%s is NULL",
                    !input->row_start ? "row_start"
                    : !input->columns ? "columns"
                                      : "values");
    TRY(ALLOCATE_ZEROED(matrix->first_row, op->team->size + 1));
    TRY(team_gather(op->team, &input->rows, sizeof input->rows, matrix->first_row + 1));
    for (int rank = 0; rank < op->team->size; rank++)
        matrix->first_row[rank + 1] += matrix->first_row[rank];
    input->team = op->team;
    input->first_row = matrix->first_row;
    op->local_unknowns = input->rows;
    return matrix->first_row[op->team->size] > 0 ? STARMG_OK
                                                 : fail(STARMG_BAD_INPUT, "the matrix has no rows");
}

static starmg_status create_problem(const starmg_operator *op, const struct method *method,
                                    struct problem **problem)
{
    const struct matrix_input *input = &((const struct matrix_operator *)op)->input;
    TRY(lattice_problem_create(input, method, problem));
    return *problem ? STARMG_OK : matrix_problem_create(input, method, problem);
}

static void release(starmg_operator *op)
{
    memory_free(((struct matrix_operator *)op)->first_row);
}

static const struct operator_kind matrix_kind = {"matrix", sizeof(struct matrix_operator),
                                                 initialise, create_problem, release};

starmg_status starmg_matrix_create(MPI_Comm comm, int64_t rows, const int64_t *row_start,
                                   const int64_t *columns, const double *values,
                                   starmg_operator **matrix)
{
    const struct matrix_input input = {.rows = rows,
                                       .row_start = row_start,
                                       .columns = columns,
                                       .values = values,
                                       .near_null.block_size = 1};
    return operator_create(comm, &matrix_kind, &input, matrix);
}

starmg_status starmg_matrix_set_values(starmg_operator *matrix, const double *values)
{
    TRY(operator_check(matrix, &matrix_kind));
    if (!values && matrix->local_unknowns > 0)
        return fail(STARMG_BAD_INPUT, "values is NULL");
    ((struct matrix_operator *)matrix)->input.values = values;
    matrix->value_version++;
    return STARMG_OK;
}

starmg_status starmg_matrix_set_near_null(starmg_operator *matrix, int block_size, int count,
                                          const double *vectors)
{
    TRY(operator_check(matrix, &matrix_kind));
    struct matrix_input *input = &((struct matrix_operator *)matrix)->input;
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
