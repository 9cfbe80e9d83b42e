/* The public calls that describe a matrix. */
#include "assembly/sparse/faces.h"
#include "mg/levels/sparse/matrix_problem.h"
#include "mg/solver/operator.h"
#include "runtime/memory.h"
#include "runtime/phase.h"
#include <inttypes.h>

static starmg_status number_rows(starmg_operator *op, struct matrix_input *input)
{
    if (input->rows < 0)
        return fail(STARMG_BAD_INPUT, "rank %d has %" PRId64 " rows", op->team->member,
                    input->rows);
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

static starmg_status initialise(starmg_operator *op, const void *arguments)
{
    struct matrix_input *input = op->input;
    *input = *(const struct matrix_input *)arguments;
    if (input->rows > 0 && (!input->row_start.data || !input->columns.data || !input->values))
        return fail(STARMG_BAD_INPUT, "%s is NULL",
                    !input->row_start.data ? "row_start"
                    : !input->columns.data ? "columns"
                                           : "values");
    return number_rows(op, input);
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

static const struct operator_kind matrix_kind = {"matrix",   sizeof(struct matrix_input),
                                                 initialise, create_problem,
                                                 release,    .traits = ON_MATRIX};

static starmg_status create(MPI_Comm comm, int64_t rows, struct indices row_start,
                            struct indices columns, const double *values, starmg_operator **matrix)
{
    const struct matrix_input input = {.rows = rows,
                                       .row_start = row_start,
                                       .columns = columns,
                                       .values = values,
                                       .near_null.block_size = 1};
    return operator_create(comm, &matrix_kind, &input, matrix);
}

starmg_status starmg_matrix_create(MPI_Comm comm, int64_t rows, const int64_t *row_start,
                                   const int64_t *columns, const double *values,
                                   starmg_operator **matrix)
{
    DEFAULT_FLOATING_POINT();
    return create(comm, rows, (struct indices){row_start, false}, (struct indices){columns, false},
                  values, matrix);
}

starmg_status starmg_matrix_create32(MPI_Comm comm, int64_t rows, const int32_t *row_start,
                                     const int32_t *columns, const double *values,
                                     starmg_operator **matrix)
{
    DEFAULT_FLOATING_POINT();
    return create(comm, rows, (struct indices){row_start, true}, (struct indices){columns, true},
                  values, matrix);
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

/* ---- By faces ---- */

struct faces_input {
    struct matrix_input matrix; /* whose arrays are those of the next */
    struct face_rows rows;
    struct given_faces given; /* only during the creation */
    struct face_values values;
    bool has_values, is_stale;
};

static starmg_status make_rows(void *context, int index)
{
    (void)index;
    struct faces_input *input = context;
    return face_rows_create(&input->given, &input->rows);
}

static starmg_status initialise_faces(starmg_operator *op, const void *arguments)
{
    struct faces_input *input = op->input;
    struct matrix_input *matrix = &input->matrix;
    input->given = *(const struct given_faces *)arguments;
    *matrix = (struct matrix_input){
        .rows = input->given.cells, .near_null.block_size = 1, .is_for_many_solves = true};
    TRY(number_rows(op, matrix));
    input->given.first_row = matrix->first_row[op->team->member];
    input->given.size = matrix->first_row[op->team->size];
    TRY(phase_run(op->team, "faces", 1, make_rows, input));
    matrix->row_start = input->rows.start;
    matrix->columns = input->rows.column;
    matrix->values = input->rows.value;
    return STARMG_OK;
}

static void release_faces(void *input)
{
    face_rows_clear(&((struct faces_input *)input)->rows);
    release(input);
}

static starmg_status refresh_faces(void *given)
{
    struct faces_input *input = given;
    if (!input->has_values && input->matrix.rows > 0)
        return fail(STARMG_BAD_INPUT, "the matrix has no values: call starmg_faces_set_values");
    if (input->is_stale)
        TRY(face_rows_fill(input->matrix.team->workers, input->values, &input->rows));
    input->is_stale = false;
    return STARMG_OK;
}

static const struct operator_kind faces_kind = {"matrix of faces", sizeof(struct faces_input),
                                                initialise_faces,  create_problem,
                                                release_faces,     ON_MATRIX,
                                                refresh_faces};

starmg_status starmg_faces_create(MPI_Comm comm, int64_t cells, int64_t faces, const int32_t *owner,
                                  const int32_t *neighbour, int64_t couplings,
                                  const int32_t *coupled_cell, const int64_t *coupled_column,
                                  starmg_operator **matrix)
{
    DEFAULT_FLOATING_POINT();
    const struct given_faces given = {
        cells, faces, couplings, owner, neighbour, coupled_cell, .coupled_column = coupled_column};
    return operator_create(comm, &faces_kind, &given, matrix);
}

starmg_status starmg_faces_set_values(starmg_operator *matrix, const double *diagonal,
                                      const double *upper, const double *lower,
                                      const double *coupling)
{
    DEFAULT_FLOATING_POINT();
    TRY(operator_check(matrix, &faces_kind));
    struct faces_input *input = matrix->input;
    const char *missing = !diagonal && input->rows.cells > 0       ? "diagonal"
                          : !upper && input->rows.faces > 0        ? "upper"
                          : !coupling && input->rows.couplings > 0 ? "coupling"
                                                                   : NULL;
    if (missing)
        return fail(STARMG_BAD_INPUT, "%s is NULL", missing);
    input->values = (struct face_values){diagonal, upper, lower ? lower : upper, coupling};
    input->has_values = input->is_stale = true;
    matrix->value_version++;
    return STARMG_OK;
}
