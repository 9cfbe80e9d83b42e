#include <HYPRE.h>
#include <HYPRE_parcsr_ls.h>
#include <stdlib.h>

#include "peer.h"
#include "support.h"

static HYPRE_IJMatrix make_matrix(const csr *source, int first, int end)
{
    /* With exact row sizes hypre builds its matrix in place, without a staging copy. */
    HYPRE_Int *own_sizes = allocate(end - first, sizeof *own_sizes);
    HYPRE_Int *other_sizes = allocate(end - first, sizeof *other_sizes);
    const int64_t *start = source->row_start;
    HYPRE_BigInt *columns = allocate(start[end] - start[first], sizeof *columns);
    for (int row = first; row < end; row++) {
        for (int64_t entry = start[row]; entry < start[row + 1]; entry++) {
            HYPRE_BigInt column = (HYPRE_BigInt)source->columns[entry];
            columns[entry - start[first]] = column;
            (column >= first && column < end ? own_sizes : other_sizes)[row - first]++;
        }
    }
    HYPRE_IJMatrix matrix;
    HYPRE_IJMatrixCreate(MPI_COMM_WORLD, first, end - 1, first, end - 1, &matrix);
    HYPRE_IJMatrixSetObjectType(matrix, HYPRE_PARCSR);
    HYPRE_IJMatrixSetDiagOffdSizes(matrix, own_sizes, other_sizes);
    HYPRE_IJMatrixInitialize(matrix);
    for (HYPRE_BigInt row = first; row < end; row++) {
        HYPRE_Int size = (HYPRE_Int)(start[row + 1] - start[row]);
        HYPRE_IJMatrixSetValues(matrix, 1, &size, &row, columns + (start[row] - start[first]),
                                source->values + start[row]);
    }
    HYPRE_IJMatrixAssemble(matrix);
    free(columns);
    free(other_sizes);
    free(own_sizes);
    return matrix;
}

static HYPRE_ParVector contents(HYPRE_IJVector vector)
{
    void *object;
    HYPRE_IJVectorGetObject(vector, &object);
    return object;
}

/* Zero if `values` is NULL. */
static HYPRE_IJVector make_vector(const double *values, int first, int end)
{
    HYPRE_IJVector vector;
    HYPRE_IJVectorCreate(MPI_COMM_WORLD, first, end - 1, &vector);
    HYPRE_IJVectorSetObjectType(vector, HYPRE_PARCSR);
    HYPRE_IJVectorInitialize(vector);
    HYPRE_ParVectorSetConstantValues(contents(vector), 0);
    if (values)
        HYPRE_IJVectorSetValues(vector, end - first, NULL, values + first);
    HYPRE_IJVectorAssemble(vector);
    return vector;
}

struct solvers {
    HYPRE_Solver cg, amg;
};

static struct solvers create_solvers(const peer_settings *settings, double tolerance)
{
    HYPRE_Solver cg, amg;
    HYPRE_BoomerAMGCreate(&amg);
    HYPRE_BoomerAMGSetMaxIter(amg, 1);
    HYPRE_BoomerAMGSetTol(amg, 0);
    HYPRE_BoomerAMGSetAggNumLevels(amg, (HYPRE_Int)settings->aggressive);
    HYPRE_BoomerAMGSetStrongThreshold(amg, settings->strength);
    HYPRE_BoomerAMGSetKeepTranspose(amg, (HYPRE_Int)settings->transpose);
    HYPRE_BoomerAMGSetCoarsenType(amg, (HYPRE_Int)settings->coarsen);
    HYPRE_BoomerAMGSetInterpType(amg, (HYPRE_Int)settings->interp);
    HYPRE_BoomerAMGSetPMaxElmts(amg, (HYPRE_Int)settings->weights);
    HYPRE_BoomerAMGSetAggInterpType(amg, (HYPRE_Int)settings->long_interp);
    HYPRE_BoomerAMGSetAggPMaxElmts(amg, (HYPRE_Int)settings->long_weights);
    HYPRE_BoomerAMGSetNumPaths(amg, (HYPRE_Int)settings->paths);
    if (settings->plain) {
        enum { DOWN = 1, UP = 2, FORWARD = 3, BACKWARD = 4 };
        HYPRE_BoomerAMGSetCycleRelaxType(amg, FORWARD, DOWN);
        HYPRE_BoomerAMGSetCycleRelaxType(amg, BACKWARD, UP);
    }
    HYPRE_ParCSRPCGCreate(MPI_COMM_WORLD, &cg);
    HYPRE_ParCSRPCGSetTol(cg, tolerance);
    HYPRE_ParCSRPCGSetTwoNorm(cg, 1);
    HYPRE_ParCSRPCGSetMaxIter(cg, PEER_MAX_ITERATIONS);
    HYPRE_ParCSRPCGSetPrecond(cg, HYPRE_BoomerAMGSolve, HYPRE_BoomerAMGSetup, amg);
    return (struct solvers){cg, amg};
}

static void destroy_solvers(struct solvers solvers)
{
    HYPRE_ParCSRPCGDestroy(solvers.cg);
    HYPRE_BoomerAMGDestroy(solvers.amg);
}

static HYPRE_ParCSRMatrix assembled(HYPRE_IJMatrix matrix)
{
    void *object;
    HYPRE_IJMatrixGetObject(matrix, &object);
    return object;
}

static void time_cg(HYPRE_ParCSRMatrix matrix, HYPRE_ParVector b, HYPRE_ParVector x,
                    const peer_settings *settings, measurement *run)
{
    const struct solvers solvers = create_solvers(settings, TOLERANCE);
    measure_start(run);
    HYPRE_ParCSRPCGSetup(solvers.cg, matrix, b, x);
    measure_setup_done(run);
    HYPRE_ParCSRPCGSolve(solvers.cg, matrix, b, x);
    HYPRE_Int iterations;
    HYPRE_ParCSRPCGGetNumIterations(solvers.cg, &iterations);
    measure_solve_done(run, iterations);
    destroy_solvers(solvers);
}

struct sequence {
    const peer_settings *settings;
    int first, end;
    HYPRE_IJMatrix matrix;
    HYPRE_IJVector b, x;
    struct solvers solvers;
    bool is_set_up;
};

/* In place, so that a kept setup smooths with the new values on its finest level. */
static void take_values(void *context, const csr *rows)
{
    const struct sequence *run = context;
    HYPRE_IJMatrixInitialize(run->matrix);
    for (HYPRE_BigInt row = run->first; row < run->end; row++) {
        const int64_t *start = rows->row_start + (row - run->first);
        HYPRE_Int size = (HYPRE_Int)(start[1] - start[0]);
        HYPRE_BigInt columns[7];
        for (int i = 0; i < size; i++)
            columns[i] = (HYPRE_BigInt)rows->columns[start[0] + i];
        HYPRE_IJMatrixSetValues(run->matrix, 1, &size, &row, columns, rows->values + start[0]);
    }
    HYPRE_IJMatrixAssemble(run->matrix);
}

static int solve_next(void *context)
{
    struct sequence *run = context;
    HYPRE_ParCSRMatrix matrix = assembled(run->matrix);
    if (!run->is_set_up || !run->settings->keep)
        HYPRE_ParCSRPCGSetup(run->solvers.cg, matrix, contents(run->b), contents(run->x));
    run->is_set_up = true;
    HYPRE_ParCSRPCGSolve(run->solvers.cg, matrix, contents(run->b), contents(run->x));
    HYPRE_Int iterations;
    HYPRE_ParCSRPCGGetNumIterations(run->solvers.cg, &iterations);
    return iterations;
}

static void give_solution(void *context, double *x)
{
    const struct sequence *run = context;
    HYPRE_IJVectorGetValues(run->x, run->end - run->first, NULL, x);
    HYPRE_ParVectorSetConstantValues(contents(run->x), 0);
}

void drift_by_boomeramg(const problem *system, const peer_settings *settings)
{
    const int first = peer_share(system->unknowns, 0), end = peer_share(system->unknowns, 1);
    struct sequence run = {.settings = settings,
                           .first = first,
                           .end = end,
                           .matrix = make_matrix(&system->matrix, first, end),
                           .b = make_vector(system->rhs, first, end),
                           .x = make_vector(NULL, first, end),
                           .solvers = create_solvers(settings, DRIFT_TOLERANCE)};
    drift_run(system->drifts, first, end - first,
              (drift_solver){take_values, solve_next, give_solution, &run});
    destroy_solvers(run.solvers);
    HYPRE_IJVectorDestroy(run.x);
    HYPRE_IJVectorDestroy(run.b);
    HYPRE_IJMatrixDestroy(run.matrix);
}

double *solve_by_boomeramg(problem *system, const peer_settings *settings, measurement *run)
{
    int64_t unknowns = system->unknowns;
    int first = peer_share(unknowns, 0), end = peer_share(unknowns, 1);
    HYPRE_IJMatrix matrix = make_matrix(&system->matrix, first, end);
    HYPRE_IJVector b = make_vector(system->rhs, first, end), x = make_vector(NULL, first, end);
    problem_destroy(system);

    time_cg(assembled(matrix), contents(b), contents(x), settings, run);

    double *solution = allocate(unknowns, sizeof *solution);
    HYPRE_IJVectorGetValues(x, end - first, NULL, solution + first);
    HYPRE_IJVectorDestroy(x);
    HYPRE_IJVectorDestroy(b);
    HYPRE_IJMatrixDestroy(matrix);
    return solution;
}
