/* The median of repeated solves of Poisson's equation with one random right-hand side, in one
 * process: by starmg from zero, or by FFTW's sine transforms along x and y and tridiagonal solves
 * along z. The first solve, with the setup or the plans, is not counted. */
#include <fftw3.h>
#include <inttypes.h>
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "problem.h"
#include "starmg.h"
#include "support.h"

enum { MOST_THREADS = 256, FEWEST_SOLVES = 3, MOST_SOLVES = 101 };

struct transforms {
    const box *grid;
    int threads;
    fftw_plan forward, backward;
    double *x, *inverse_pivots;
};

struct share {
    const struct transforms *transforms;
    int64_t first, end; /* lines along y */
    pthread_t thread;
};

/* The equations are the cell's width times (6, -1), with 1 more for each face of the box. */
static void factor(const box *grid, double *inverse_pivots)
{
    const int64_t *cells = grid->cells, plane = cells[0] * cells[1];
    for (int64_t cell = 0; cell < box_unknowns(grid); cell++) {
        const int64_t i = cell % cells[0], j = cell % plane / cells[0], k = cell / plane;
        const double pivot = 6 - 2 * cos(M_PI * (double)(i + 1) / (double)cells[0]) -
                             2 * cos(M_PI * (double)(j + 1) / (double)cells[1]) +
                             (k == 0 ? 1 : -inverse_pivots[cell - plane]) + (k + 1 == cells[2]);
        inverse_pivots[cell] = 1 / pivot;
    }
}

static void *substitute(void *context)
{
    const struct share *share = context;
    const box *grid = share->transforms->grid;
    const int64_t *cells = grid->cells, plane = cells[0] * cells[1];
    const double scale = 1 / (4 * (double)plane * box_width(grid, 0, 0));
    for (int64_t line = share->first; line < share->end; line++) {
        double *restrict x = share->transforms->x + line * cells[0];
        const double *restrict inverse = share->transforms->inverse_pivots + line * cells[0];
        for (int64_t i = 0; i < cells[0]; i++)
            x[i] *= scale * inverse[i];
        for (int64_t k = 1; k < cells[2]; k++)
            for (int64_t i = k * plane; i < k * plane + cells[0]; i++)
                x[i] = (scale * x[i] + x[i - plane]) * inverse[i];
        for (int64_t k = cells[2] - 2; k >= 0; k--)
            for (int64_t i = k * plane; i < k * plane + cells[0]; i++)
                x[i] += inverse[i] * x[i + plane];
    }
    return NULL;
}

static int solve_by_transforms(void *context, const double *b, double *x)
{
    const struct transforms *transforms = context;
    const int64_t lines = transforms->grid->cells[1];
    struct share shares[MOST_THREADS];
    fftw_execute_r2r(transforms->forward, (double *)b, x);
    for (int n = transforms->threads - 1; n >= 0; n--) {
        shares[n] = (struct share){transforms, lines * n / transforms->threads,
                                   .end = lines * (n + 1) / transforms->threads};
        if (n == 0)
            substitute(&shares[n]);
        else if (pthread_create(&shares[n].thread, NULL, substitute, &shares[n]) != 0)
            stop(EXIT_FAILURE, "a thread could not be started");
    }
    for (int n = 1; n < transforms->threads; n++)
        pthread_join(shares[n].thread, NULL);
    fftw_execute(transforms->backward);
    return 1;
}

static fftw_plan plan_planes(const box *grid, fftw_r2r_kind kind, double *from, double *to)
{
    const int sizes[] = {(int)grid->cells[1], (int)grid->cells[0]}, plane = sizes[0] * sizes[1];
    return fftw_plan_many_r2r(2, sizes, (int)grid->cells[2], from, NULL, 1, plane, to, NULL, 1,
                              plane, (fftw_r2r_kind[]){kind, kind}, FFTW_MEASURE);
}

static int solve_by_starmg(void *context, const double *b, double *x)
{
    const starmg_report *report;
    if (starmg_solve(context, b, x) != STARMG_OK ||
        starmg_solver_report(context, &report) != STARMG_OK)
        stop(EXIT_FAILURE, "%s", starmg_message());
    return report->iterations;
}

static int by_value(const void *first, const void *second)
{
    return (*(const double *)first > *(const double *)second) -
           (*(const double *)first < *(const double *)second);
}

static void repeat(problem system, double *b, double *x,
                   int (*solve)(void *context, const double *b, double *x), void *context)
{
    unsigned short seed[3] = {1, 2, 3};
    for (int64_t cell = 0; cell < system.unknowns; cell++)
        b[cell] = erand48(seed) - 0.5;
    double seconds[1 + MOST_SOLVES], spent = 0;
    int count = 0, iterations = 0;
    for (; count <= FEWEST_SOLVES || (count <= MOST_SOLVES && spent < 1); count++) {
        memset(x, 0, (size_t)system.unknowns * sizeof *x);
        const double start = MPI_Wtime();
        iterations = solve(context, b, x);
        spent += seconds[count] = MPI_Wtime() - start;
    }
    qsort(seconds + 1, (size_t)count - 1, sizeof *seconds, by_value);
    system.rhs = b;
    const double median = seconds[1 + (count - 1) / 2];
    printf("unknowns=%" PRId64
           " setup=0 solve=%.6f total=%.6f iterations=%d residual=%.6e peak=0\n",
           system.unknowns, median, median, iterations, problem_residual(&system, x));
}

static void time_transforms(problem system, int threads, double *b, double *x)
{
    const box *grid = &system.box;
    fftw_init_threads();
    fftw_plan_with_nthreads(threads);
    struct transforms transforms = {grid,
                                    threads,
                                    plan_planes(grid, FFTW_RODFT10, b, x),
                                    plan_planes(grid, FFTW_RODFT01, x, x),
                                    x,
                                    allocate(system.unknowns, sizeof(double))};
    factor(grid, transforms.inverse_pivots);
    repeat(system, b, x, solve_by_transforms, &transforms);
    free(transforms.inverse_pivots);
    fftw_destroy_plan(transforms.backward);
    fftw_destroy_plan(transforms.forward);
}

static void time_starmg(problem system, double *b, double *x)
{
    starmg_operator *op = NULL;
    starmg_solver *solver = NULL;
    starmg_status status = starmg_grid_create(MPI_COMM_SELF, 3, system.box.cells, NULL, NULL, &op);
    for (int axis = 0; status == STARMG_OK && axis < 3; axis++)
        status = starmg_grid_set_widths(op, axis, system.box.length[axis], NULL);
    if (status != STARMG_OK || starmg_solver_create(op, &solver) != STARMG_OK)
        stop(EXIT_FAILURE, "%s", starmg_message());
    repeat(system, b, x, solve_by_starmg, solver);
    starmg_solver_destroy(solver);
    starmg_operator_destroy(op);
}

int main(int argc, char **argv)
{
    const bool by_starmg = argc == 3 && strcmp(argv[2], "starmg") == 0;
    const long threads = argc == 4 && strcmp(argv[2], "fftw") == 0 ? strtol(argv[3], NULL, 10) : 0;
    if ((!by_starmg && (threads < 1 || threads > MOST_THREADS)) ||
        strncmp(argv[1], "poisson:", strlen("poisson:")) != 0)
        stop(EXIT_FAILURE, "usage: time_repeated poisson:NXxNYxNZ starmg|fftw THREADS");
    const problem system = problem_outline("grid", argv[1]);
    if (system.box.dimensions != 3)
        stop(EXIT_FAILURE, "the box must have 3 dimensions");
    double *b = fftw_alloc_real((size_t)system.unknowns);
    double *x = fftw_alloc_real((size_t)system.unknowns);
    if (!b || !x)
        stop(EXIT_FAILURE, "out of memory");
    if (by_starmg) {
        time_starmg(system, b, x);
    } else {
        MPI_Init(NULL, NULL);
        time_transforms(system, (int)threads, b, x);
        MPI_Finalize();
    }
    fftw_free(x);
    fftw_free(b);
    return EXIT_SUCCESS;
}
