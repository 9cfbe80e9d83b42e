/* One timed solve by starmg on any number of ranks, with the options in STARMG_OPTIONS. The clock
 * starts before starmg sees the problem. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "measure.h"
#include "starmg.h"
#include "support.h"

static void check(starmg_status status)
{
    if (status != STARMG_OK)
        stop(EXIT_FAILURE, "%s", starmg_message());
}

static starmg_solver *create_solver(starmg_operator *op, const char *form)
{
    starmg_solver *solver;
    check(starmg_solver_create(op, &solver));
    if (strcmp(form, "algebraic") == 0)
        check(starmg_solver_set(solver, "coarsening", "classical"));
    return solver;
}

static starmg_operator *describe_grid(const box *grid)
{
    starmg_operator *op;
    check(starmg_grid_create(MPI_COMM_WORLD, grid->dimensions, grid->cells, NULL, NULL, &op));
    for (int axis = 0; axis < grid->dimensions; axis++) {
        check(starmg_grid_set_widths(op, axis, grid->length[axis], grid->widths[axis]));
        check(starmg_grid_set_coefficient(op, axis, 1, grid->coefficient[axis]));
    }
    for (int face = 0; face < 2 * grid->dimensions; face++)
        check(starmg_grid_set_boundary(op, face,
                                       grid->insulated[face] ? STARMG_NEUMANN : STARMG_DIRICHLET, 0,
                                       grid->face_value[face], NULL));
    return op;
}

/* The centre and every face, though symmetric storage would be less to read. */
static double *stencil_values(const box *grid, const part *own, const part *all)
{
    const int faces = 2 * grid->dimensions;
    double *values = allocate(part_size(own) * (1 + faces), sizeof *values);
    for (int64_t index = 0; index < part_size(own); index++) {
        const stencil row = box_stencil(grid, part_unknown(own, all, index));
        values[index * (1 + faces)] = row.centre;
        memcpy(values + index * (1 + faces) + 1, row.neighbour, faces * sizeof *values);
    }
    return values;
}

static starmg_operator *describe_stencil(const box *grid, const double *values)
{
    int offsets[7 * 3] = {0};
    for (int face = 0; face < 2 * grid->dimensions; face++)
        offsets[(1 + face) * grid->dimensions + face / 2] = face % 2 ? 1 : -1;
    starmg_operator *op;
    check(starmg_stencil_create(MPI_COMM_WORLD, grid->dimensions, grid->cells, NULL, NULL,
                                1 + 2 * grid->dimensions, offsets, 0, &op));
    check(starmg_stencil_set_values(op, values));
    return op;
}

/* With indices of 32 bits, which is what hypre gets too. */
struct narrow_rows {
    int64_t rows;
    int32_t *row_start, *columns;
    double *values;
};

/* Frees the wide ones. The values stay the matrix's. */
static struct narrow_rows narrow(csr *matrix, int64_t rows)
{
    const int64_t entries = matrix->row_start[rows];
    if (entries > INT32_MAX)
        stop(EXIT_FAILURE, "%" PRId64 " entries on a rank are too many for 32 bits", entries);
    const struct narrow_rows copy = {rows, allocate(rows + 1, sizeof(int32_t)),
                                     allocate(entries, sizeof(int32_t)), matrix->values};
    for (int64_t row = 0; row <= rows; row++)
        copy.row_start[row] = (int32_t)matrix->row_start[row];
    for (int64_t entry = 0; entry < entries; entry++)
        copy.columns[entry] = (int32_t)matrix->columns[entry];
    free(matrix->row_start);
    free(matrix->columns);
    matrix->row_start = matrix->columns = NULL;
    return copy;
}

static starmg_operator *describe_matrix(const struct narrow_rows *matrix)
{
    starmg_operator *op;
    check(starmg_matrix_create32(MPI_COMM_WORLD, matrix->rows, matrix->row_start, matrix->columns,
                                 matrix->values, &op));
    return op;
}

/* The box that starmg gives this rank, or an equal share of the rows. */
static part own_part(const problem *system, int rank, int ranks)
{
    part own = part_of_all(system);
    if (system->is_grid) {
        starmg_operator *op;
        check(starmg_grid_create(MPI_COMM_WORLD, system->box.dimensions, system->box.cells, NULL,
                                 NULL, &op));
        check(starmg_grid_box(op, own.first, own.count));
        check(starmg_operator_destroy(op));
    } else {
        own.first[0] = system->unknowns * rank / ranks;
        own.count[0] = system->unknowns * (rank + 1) / ranks - own.first[0];
    }
    return own;
}

/* Rank 0 puts the ranks' parts of x together. */
static double *collect(const double *x, part own, const part *all, int ranks)
{
    double *whole = allocate(part_size(all), sizeof *whole), *received = NULL;
    for (int rank = 0; rank < ranks; rank++) {
        if (rank > 0) {
            MPI_Recv(&own, sizeof own, MPI_BYTE, rank, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
            x = received = allocate(part_size(&own), sizeof *received);
            MPI_Recv(received, (int)part_size(&own), MPI_DOUBLE, rank, 0, MPI_COMM_WORLD,
                     MPI_STATUS_IGNORE);
        }
        for (int64_t index = 0; index < part_size(&own); index++)
            whole[part_unknown(&own, all, index)] = x[index];
        free(received);
    }
    return whole;
}

static void contribute(const double *x, const part *own)
{
    MPI_Send(own, sizeof *own, MPI_BYTE, 0, 0, MPI_COMM_WORLD);
    MPI_Send(x, (int)part_size(own), MPI_DOUBLE, 0, 0, MPI_COMM_WORLD);
}

/* Ends the line of figures. `teams` lists the ranks of each level, finest first. */
static void print_placement(const starmg_report *report)
{
    printf(" messages=%" PRId64 " teams=", report->messages);
    for (int level = 0; level < report->level_count; level++)
        printf("%d%c", report->levels[level]->ranks, level + 1 < report->level_count ? ',' : '\n');
}

struct sequence {
    const problem *system;
    const char *form;
    struct narrow_rows matrix;
    double *x;
    starmg_operator *op;
    starmg_solver *solver;
};

static void take_values(void *context, const csr *rows)
{
    const struct sequence *run = context;
    memcpy(run->matrix.values, rows->values, rows->row_start[run->matrix.rows] * sizeof(double));
}

static int solve_next(void *context)
{
    struct sequence *run = context;
    const starmg_report *report;
    if (run->op) {
        check(starmg_matrix_set_values(run->op, run->matrix.values));
    } else {
        char tolerance[32];
        snprintf(tolerance, sizeof tolerance, "%g", DRIFT_TOLERANCE);
        run->op = describe_matrix(&run->matrix);
        run->solver = create_solver(run->op, run->form);
        check(starmg_solver_set(run->solver, "rtol", tolerance));
    }
    check(starmg_solve(run->solver, run->system->rhs, run->x));
    check(starmg_solver_report(run->solver, &report));
    return report->iterations;
}

static void give_solution(void *context, double *x)
{
    const struct sequence *run = context;
    memcpy(x, run->x, run->matrix.rows * sizeof *x);
    memset(run->x, 0, run->matrix.rows * sizeof *x);
}

static void time_sequence(struct sequence run, int64_t first_row)
{
    drift_run(run.system->drifts, first_row, run.matrix.rows,
              (drift_solver){take_values, solve_next, give_solution, &run});
    check(starmg_solver_destroy(run.solver));
    check(starmg_operator_destroy(run.op));
}

int main(int argc, char **argv)
{
    if (argc != 3)
        stop(EXIT_FAILURE, "usage: time_starmg grid|stencil|matrix|algebraic PROBLEM");
    check(starmg_start(MPI_COMM_WORLD));
    int rank, ranks;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);

    measurement run = measure_idle();
    problem system = problem_outline(argv[1], argv[2]);
    part all = part_of_all(&system), own = own_part(&system, rank, ranks);
    double *values =
        strcmp(argv[1], "stencil") == 0 ? stencil_values(&system.box, &own, &all) : NULL;
    problem_fill(&system, &own);
    const struct narrow_rows matrix =
        system.is_grid ? (struct narrow_rows){0} : narrow(&system.matrix, part_size(&own));
    double *x = allocate(part_size(&own), sizeof *x);
    /* Maps the pages of the guess, as hypre's are when its clock starts. */
    explicit_bzero(x, part_size(&own) * sizeof *x);
    if (system.drifts) {
        time_sequence(
            (struct sequence){.system = &system, .form = argv[1], .matrix = matrix, .x = x},
            own.first[0]);
        problem_destroy(&system);
        free(matrix.row_start);
        free(matrix.columns);
        free(values);
        free(x);
        return EXIT_SUCCESS;
    }

    measure_start(&run);
    starmg_operator *op = values           ? describe_stencil(&system.box, values)
                          : system.is_grid ? describe_grid(&system.box)
                                           : describe_matrix(&matrix);
    starmg_solver *solver = create_solver(op, argv[1]);
    check(starmg_setup(solver));
    measure_setup_done(&run);
    check(starmg_solve(solver, system.rhs, x));
    const starmg_report *report;
    check(starmg_solver_report(solver, &report));
    measure_solve_done(&run, report->iterations);

    if (rank == 0) {
        double *whole = collect(x, own, &all, ranks);
        measure_print(&run, argv[1], argv[2], whole);
        print_placement(report);
        free(whole);
    } else {
        contribute(x, &own);
    }
    check(starmg_solver_destroy(solver));
    check(starmg_operator_destroy(op));
    problem_destroy(&system);
    free(matrix.row_start);
    free(matrix.columns);
    free(values);
    free(x);
    return EXIT_SUCCESS;
}
