/* One timed solve by hypre: PFMG-CG for a grid, BoomerAMG-CG for a matrix. The clock starts once
 * hypre holds the assembled system. */
#include <HYPRE_utilities.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "peer.h"
#include "support.h"

static peer_settings parse_settings(char *text)
{
    peer_settings settings = {.relax = 1, .skip = 1, .sweeps = 1, .strength = 0.25};
    const struct {
        const char *name;
        double *value;
    } table[] = {{"relax", &settings.relax},         {"rap", &settings.rap},
                 {"skip", &settings.skip},           {"sweeps", &settings.sweeps},
                 {"symmetric", &settings.symmetric}, {"constant", &settings.constant},
                 {"split", &settings.split},         {"aggressive", &settings.aggressive},
                 {"strength", &settings.strength},   {"transpose", &settings.transpose}};
    const size_t count = sizeof table / sizeof table[0];
    while (text) {
        char *value = strsep(&text, ","), *end = NULL;
        const char *name = strsep(&value, "=");
        for (size_t i = 0; i < count && value; i++)
            if (strcmp(table[i].name, name) == 0)
                *table[i].value = strtod(value, &end);
        if (!end || end == value || *end)
            stop(EXIT_FAILURE, "'%s' is not a known setting with a number", name);
    }
    return settings;
}

int peer_share(int64_t count, int end)
{
    int rank, ranks;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    return (int)(count * (rank + end) / ranks);
}

int main(int argc, char **argv)
{
    if (argc != 3 && argc != 4)
        stop(EXIT_FAILURE, "usage: time_hypre grid|matrix PROBLEM [NAME=VALUE,...]");
    peer_settings settings = parse_settings(argv[3]);
    MPI_Init(NULL, NULL);
    HYPRE_Init();

    measurement run = measure_idle();
    problem system = problem_create(argv[1], argv[2]);
    int unknowns = (int)system.unknowns, rank;
    double *x = system.is_grid ? solve_by_pfmg(&system, &settings, &run)
                               : solve_by_boomeramg(&system, &settings, &run);

    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Reduce(rank == 0 ? MPI_IN_PLACE : x, x, unknowns, MPI_DOUBLE, MPI_SUM, 0, MPI_COMM_WORLD);
    if (rank == 0) {
        measure_print(&run, argv[1], argv[2], x);
        putchar('\n');
    }
    free(x);
    HYPRE_Finalize();
    MPI_Finalize();
    return EXIT_SUCCESS;
}
