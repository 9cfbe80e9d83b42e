/* Convection at an angle to the grid, solved by V-cycles alone so that the report shows their
 * factor. The right-hand side is random, which leaves no part of the error out.
 *
 * The flow follows the slowest axis of the arrays, and TY and TZ are its slopes along the other
 * two.
 */
#include "example.h"
#include <starmg.h>

struct settings {
    int64_t side, length; /* in cells, and in sides */
    double slopes[2];
    int flags;
    bool json;
};

static bool read_count(const char *text, int64_t *count)
{
    char *end = NULL;
    *count = strtoll(text, &end, 10);
    return !*end && *count > 0 && *count <= INT32_MAX;
}

static bool read_slopes(const char *text, double slopes[2])
{
    for (int axis = 0; axis < 2; axis++) {
        char *end = NULL;
        slopes[axis] = strtod(text, &end);
        if (end == text || *end != (axis == 0 ? ',' : '\0'))
            return false;
        text = end + 1;
    }
    return true;
}

static struct settings read_settings(int argc, char **argv)
{
    struct settings settings = {.side = 64, .length = 1, .slopes = {0.3, 0.6}};
    for (int i = 1; i < argc; i++) {
        const char *option = argv[i];
        bool understood = true;
        if (strcmp(option, "--json") == 0)
            settings.json = true;
        else if (strcmp(option, "--periodic") == 0)
            settings.flags |= STARMG_PERIODIC_X | STARMG_PERIODIC_Y;
        else if (strcmp(option, "--no-cross-terms") == 0)
            settings.flags |= STARMG_NO_CROSS_TERMS;
        else if (strcmp(option, "--cells") == 0)
            understood = ++i < argc && read_count(argv[i], &settings.side);
        else if (strcmp(option, "--length") == 0)
            understood = ++i < argc && read_count(argv[i], &settings.length);
        else if (strcmp(option, "--slopes") == 0)
            understood = ++i < argc && read_slopes(argv[i], settings.slopes);
        else
            understood = false;
        if (!understood) {
            fprintf(
                stderr,
                "cannot read %s\nusage: %s [--cells N] [--slopes TY,TZ] [--length L] [--periodic] "
                "[--no-cross-terms] [--json]\n",
                option, argv[0]);
            exit(STARMG_BAD_INPUT);
        }
    }
    return settings;
}

/* In [-1, 1), from the point alone, so that the ranks have no say in it. */
static double noise(void *context, const double point[3])
{
    (void)context;
    uint64_t state = 0;
    for (int round = 0; round < 6; round++) {
        state = (state + (uint64_t)ldexp(point[round % 3], 40) + 1) * 0x9e3779b97f4a7c15;
        state ^= state >> 29;
    }
    return ldexp((double)(state >> 11), -52) - 1;
}

static double worst_factor(const starmg_solver *solver)
{
    const starmg_report *report = NULL;
    check(starmg_solver_report(solver, &report));
    double worst = 0;
    for (int cycle = 0; cycle < report->iterations; cycle++)
        worst = fmax(worst, report->history[cycle + 1] / report->history[cycle]);
    return worst;
}

int main(int argc, char **argv)
{
    const struct settings settings = read_settings(argc, argv);
    const int64_t cells[] = {settings.side, settings.side, settings.side * settings.length};
    /* The operator's box is the unit cube, in which a long duct's characteristics are steeper. */
    const double slopes[] = {settings.slopes[0] * (double)settings.length,
                             settings.slopes[1] * (double)settings.length};
    starmg_operator *flow = NULL;
    check(
        starmg_convection_create(MPI_COMM_WORLD, cells, NULL, NULL, slopes, settings.flags, &flow));
    int64_t first[3];
    int64_t count[3];
    check(starmg_grid_box(flow, first, count));
    double *b = zeros(count[0] * count[1] * count[2], sizeof *b);
    double *u = zeros(count[0] * count[1] * count[2], sizeof *u);
    check(starmg_convection_rhs(flow, noise, NULL, NULL, b));

    starmg_solver *solver = NULL;
    check(starmg_solver_create(flow, &solver));
    check(starmg_solver_set(solver, "krylov", "none"));
    check(starmg_solver_set(solver, "rtol", "1e-12"));
    check(starmg_solve(solver, b, u));

    struct tally tally = {0};
    tally_add(&tally, solver);
    const int status = tally_print_with(&tally, settings.json, "worst_factor",
                                        "The worst cycle's factor", worst_factor(solver));
    starmg_solver_destroy(solver);
    starmg_operator_destroy(flow);
    free(b);
    free(u);
    return status;
}
