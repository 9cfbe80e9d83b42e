/* One timed solve on elements whose material is costly, with the options in STARMG_OPTIONS.
 *
 * The problem is KIND:DEPTH:WAVES, in 2D with u = sin(pi x) on y = 0. K comes from a random field
 * that is a sum of so many plane waves, as geostatistics makes them: `smooth` is its exponential,
 * and `phases` is 1 or 1e-3 by its sign. */
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "starmg.h"
#include "support.h"

typedef struct field {
    int waves;
    struct wave {
        double x, y, phase;
    } * list;
} field;

static void check(starmg_status status)
{
    if (status != STARMG_OK)
        stop(EXIT_FAILURE, "%s", starmg_message());
}

/* Wavelengths are from half the domain up. */
static field field_create(int waves)
{
    unsigned short state[3] = {1, 2, 3};
    const field made = {waves, allocate(waves, sizeof(struct wave))};
    for (int i = 0; i < waves; i++) {
        const double number = 4 * M_PI * sqrt(erand48(state)), angle = 2 * M_PI * erand48(state);
        made.list[i] = (struct wave){number * cos(angle), number * sin(angle), 0};
        made.list[i].phase = 2 * M_PI * erand48(state);
    }
    return made;
}

/* Its variance is 1. */
static double field_at(const field *waves, const double point[3])
{
    double sum = 0;
    for (const struct wave *wave = waves->list; wave < waves->list + waves->waves; wave++)
        sum += cos(wave->x * point[0] + wave->y * point[1] + wave->phase);
    return sum * sqrt(2.0 / waves->waves);
}

static double smooth(void *waves, const double point[3])
{
    return exp(field_at(waves, point));
}

static double phases(void *waves, const double point[3])
{
    return field_at(waves, point) > 0 ? 1 : 1e-3;
}

static double edge(void *unused, const double point[3])
{
    (void)unused;
    return point[1] == 0 ? sin(M_PI * point[0]) : 0;
}

int main(int argc, char **argv)
{
    char *rest = argc == 2 ? strchr(argv[1], ':') : NULL;
    const int depth = rest ? (int)strtol(rest + 1, &rest, 10) : 0;
    const int count = rest && *rest == ':' ? (int)strtol(rest + 1, &rest, 10) : 0;
    const bool is_smooth = count > 0 && strncmp(argv[1], "smooth:", 7) == 0;
    if (count < 1 || *rest || (!is_smooth && strncmp(argv[1], "phases:", 7) != 0))
        stop(EXIT_FAILURE, "usage: time_assembly smooth|phases:DEPTH:WAVES");
    field waves = field_create(count);
    starmg_operator *op;
    int64_t first[2], size[2];
    check(starmg_elements_create(MPI_COMM_WORLD, 2, depth, &op));
    check(starmg_elements_set_material(op, is_smooth ? smooth : phases, &waves));
    check(starmg_elements_set_load(op, NULL, edge, NULL));
    check(starmg_elements_box(op, first, size));
    double *x = allocate(size[0] * size[1], sizeof *x);

    starmg_solver *solver;
    const starmg_report *report;
    int rank;
    check(starmg_solver_create(op, &solver));
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Barrier(MPI_COMM_WORLD);
    const double start = MPI_Wtime();
    check(starmg_solve(solver, NULL, x));
    const double total = MPI_Wtime() - start;
    check(starmg_solver_report(solver, &report));
    if (rank == 0)
        printf("first=%.6f total=%.6f iterations=%d residual=%.3e\n",
               report->first_iteration_seconds, total, report->iterations, report->residual);
    check(starmg_solver_destroy(solver));
    check(starmg_operator_destroy(op));
    free(x);
    free(waves.list);
    return EXIT_SUCCESS;
}
