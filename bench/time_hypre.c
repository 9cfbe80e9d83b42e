/* One timed solve by hypre: CG with PFMG, SMG or BoomerAMG. The clock starts once hypre holds
 * the assembled system. */
#include <HYPRE_utilities.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "peer.h"
#include "support.h"

static peer_solver parse_solver(const char *name)
{
    const char *const names[] = {[PEER_PFMG] = "pfmg", [PEER_SMG] = "smg", [PEER_AMG] = "amg"};
    for (peer_solver solver = PEER_PFMG; solver <= PEER_AMG; solver++)
        if (strcmp(name, names[solver]) == 0)
            return solver;
    stop(EXIT_FAILURE, "the solver is pfmg, smg or amg, not '%s'", name);
}

static peer_settings parse_settings(char *text, bool is_grid)
{
    peer_settings settings = {.solver = is_grid ? PEER_PFMG : PEER_AMG,
                              .relax = 1,
                              .skip = 1,
                              .sweeps = 1,
                              .strength = 0.25,
                              .coarsen = 10,
                              .interp = 6,
                              .weights = 4,
                              .long_interp = 4,
                              .paths = 1};
    const struct {
        const char *name;
        double *value;
    } table[] = {{"relax", &settings.relax},
                 {"rap", &settings.rap},
                 {"skip", &settings.skip},
                 {"sweeps", &settings.sweeps},
                 {"symmetric", &settings.symmetric},
                 {"constant", &settings.constant},
                 {"split", &settings.split},
                 {"aggressive", &settings.aggressive},
                 {"strength", &settings.strength},
                 {"transpose", &settings.transpose},
                 {"coarsen", &settings.coarsen},
                 {"interp", &settings.interp},
                 {"weights", &settings.weights},
                 {"long_interp", &settings.long_interp},
                 {"long_weights", &settings.long_weights},
                 {"paths", &settings.paths},
                 {"plain", &settings.plain},
                 {"keep", &settings.keep}};
    const size_t count = sizeof table / sizeof table[0];
    while (text) {
        char *value = strsep(&text, ","), *end = NULL;
        const char *name = strsep(&value, "=");
        if (value && strcmp(name, "solver") == 0) {
            settings.solver = parse_solver(value);
            continue;
        }
        for (size_t i = 0; i < count && value; i++)
            if (strcmp(table[i].name, name) == 0)
                *table[i].value = strtod(value, &end);
        if (!end || end == value || *end)
            stop(EXIT_FAILURE, "'%s' is not a known setting with a number", name);
    }
    if (!is_grid && settings.solver != PEER_AMG)
        stop(EXIT_FAILURE, "PFMG and SMG need a grid");
    return settings;
}

int peer_share(int64_t count, int end)
{
    int rank, ranks;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    return (int)(count * (rank + end) / ranks);
}

static void time_solve(problem *system, const peer_settings *settings, measurement run,
                       const char *form, const char *name)
{
    int unknowns = (int)system->unknowns, rank;
    double *x = system->is_grid ? solve_by_struct(system, settings, &run)
                                : solve_by_boomeramg(system, settings, &run);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Reduce(rank == 0 ? MPI_IN_PLACE : x, x, unknowns, MPI_DOUBLE, MPI_SUM, 0, MPI_COMM_WORLD);
    if (rank == 0) {
        measure_print(&run, form, name, x);
        putchar('\n');
    }
    free(x);
}

int main(int argc, char **argv)
{
    if (argc != 3 && argc != 4)
        stop(EXIT_FAILURE,
             "usage: time_hypre grid|stencil|matrix|algebraic PROBLEM [NAME=VALUE,...]");
    peer_settings settings = parse_settings(argv[3], form_is_grid(argv[1]));
    MPI_Init(NULL, NULL);
    HYPRE_Init();

    const measurement run = measure_idle();
    problem system = problem_create(settings.solver == PEER_AMG ? "matrix" : argv[1], argv[2]);
    if (system.drifts)
        drift_by_boomeramg(&system, &settings);
    else
        time_solve(&system, &settings, run, argv[1], argv[2]);
    problem_destroy(&system);
    HYPRE_Finalize();
    MPI_Finalize();
    return EXIT_SUCCESS;
}
