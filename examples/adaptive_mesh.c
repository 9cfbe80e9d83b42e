/* A narrow bump with a known solution, on the regular mesh and on one that adapts to it. */
#include "example.h"

static const double width = 0.02, centre[] = {0.37, 0.58};

static double squared_distance(const double point[3])
{
    const double x = point[0] - centre[0], y = point[1] - centre[1];
    return (x * x + y * y) / (width * width);
}

static double bump(void *context, const double point[3])
{
    (void)context;
    return exp(-squared_distance(point));
}

static double source(void *context, const double point[3])
{
    return 4 * (1 - squared_distance(point)) / (width * width) * bump(context, point);
}

struct outcome {
    double error, seconds; /* the error is the largest at any vertex of the regular mesh */
    long long unknowns;
};

static struct outcome solve(starmg_operator *elements, bool adapts, struct tally *tally)
{
    int64_t first[2], count[2];
    starmg_solver *solver = NULL;
    const starmg_report *report = NULL;
    check(starmg_elements_box(elements, first, count));
    double *x = zeros(count[0] * count[1], sizeof *x);
    check(starmg_solver_create(elements, &solver));
    check(starmg_solver_set(solver, "adapt", adapts ? "on" : "off"));
    check(starmg_solve(solver, NULL, x));
    check(starmg_solver_report(solver, &report));
    tally_add(tally, solver);

    struct outcome outcome = {0, report->setup_seconds + report->solve_seconds, report->unknowns};
    const double cells = (double)(count[0] - 1);
    for (int64_t j = 0; j < count[1]; j++)
        for (int64_t i = 0; i < count[0]; i++) {
            const double point[3] = {(double)i / cells, (double)(first[1] + j) / cells};
            outcome.error = fmax(outcome.error, fabs(x[j * count[0] + i] - bump(NULL, point)));
        }
    MPI_Allreduce(MPI_IN_PLACE, &outcome.error, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
    starmg_solver_destroy(solver);
    free(x);
    return outcome;
}

int main(int argc, char **argv)
{
    enum { DEPTH = 6 };
    const bool json = wants_json(argc, argv);
    starmg_operator *elements = NULL;
    struct tally tally = {0};
    check(starmg_elements_create(MPI_COMM_WORLD, 2, DEPTH, &elements));
    check(starmg_elements_set_load(elements, source, bump, NULL));
    const struct outcome regular = solve(elements, false, &tally);
    const struct outcome adaptive = solve(elements, true, &tally);
    starmg_operator_destroy(elements);

    int rank = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    const double share = (double)adaptive.unknowns / (double)regular.unknowns;
    if (rank == 0 && json)
        printf("{\"converged\": %s, \"error_ratio\": %.4f, \"unknowns_ratio\": %.4f}\n",
               tally.failures ? "false" : "true", adaptive.error / regular.error, share);
    for (int adapts = 0; rank == 0 && !json && adapts < 2; adapts++) {
        const struct outcome *outcome = adapts ? &adaptive : &regular;
        printf("%-8s %8lld unknowns, error %.3e, %.3f s\n", adapts ? "adaptive" : "regular",
               outcome->unknowns, outcome->error, outcome->seconds);
    }
    return tally.failures ? STARMG_NOT_CONVERGED : STARMG_OK;
}
