/* The kernel MG of the NAS Parallel Benchmarks: a fixed number of cycles on a periodic Poisson
 * problem with twenty point charges, after which the residual must have a published norm. */
#include "example.h"
#include <starmg.h>

static const double laplacian[4] = {-8.0 / 3, 0, 1.0 / 6, 1.0 / 12};
static const double smoother_a[4] = {-3.0 / 8, 1.0 / 32, -1.0 / 64, 0};
static const double smoother_b[4] = {-3.0 / 17, 1.0 / 33, -1.0 / 61, 0};

static const struct problem_class {
    const char *name;
    int64_t side;
    const char *cycles;
    const double *smoother;
    double norm;
} classes[] = {{"S", 32, "4", smoother_a, 0.5307707005734e-4},
               {"W", 128, "4", smoother_a, 0.6467329375339e-5},
               {"A", 256, "4", smoother_a, 0.2433365309069e-5},
               {"B", 256, "20", smoother_b, 0.1800564401355e-5}};

enum { CHARGES = 10 };       /* of each sign */
enum { COUNTED_FLOPS = 58 }; /* for a point and a cycle, by the benchmark's convention */

/* The generator is x <- 5^13 x modulo 2^46, and point n takes its number n + 1. */
static const uint64_t multiplier = 1220703125, seed = 314159265;

static uint64_t times(uint64_t a, uint64_t b)
{
    return a * b % (UINT64_C(1) << 46);
}

static uint64_t skip_ahead(int64_t steps)
{
    uint64_t number = seed;
    for (uint64_t power = multiplier; steps > 0; steps /= 2, power = times(power, power))
        if (steps % 2 == 1)
            number = times(number, power);
    return number;
}

struct draw {
    int64_t score, point;
};

/* Keeps the highest scores, in falling order. */
static void consider(struct draw best[CHARGES], struct draw draw)
{
    if (draw.score <= best[CHARGES - 1].score)
        return;
    int place = CHARGES - 1;
    for (; place > 0 && best[place - 1].score < draw.score; place--)
        best[place] = best[place - 1];
    best[place] = draw;
}

struct box {
    int64_t first[3], count[3];
};

/* The points of the whole grid where `sign` times the random number is highest. */
static void find_extremes(int64_t side, const struct box *box, int sign, struct draw best[CHARGES])
{
    for (int n = 0; n < CHARGES; n++)
        best[n] = (struct draw){INT64_MIN, 0};
    for (int64_t row = 0; row < box->count[1] * box->count[2]; row++) {
        const int64_t y = box->first[1] + row % box->count[1];
        const int64_t z = box->first[2] + row / box->count[1];
        const int64_t start = (z * side + y) * side + box->first[0];
        uint64_t number = skip_ahead(start);
        for (int64_t point = start; point < start + box->count[0]; point++) {
            number = times(number, multiplier);
            consider(best, (struct draw){sign * (int64_t)number, point});
        }
    }
    int rank = 0, ranks = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    struct draw *all = zeros((int64_t)ranks * CHARGES, sizeof *all);
    MPI_Allgather(best, 2 * CHARGES, MPI_INT64_T, all, 2 * CHARGES, MPI_INT64_T, MPI_COMM_WORLD);
    for (int n = 0; n < ranks * CHARGES; n++)
        if (n / CHARGES != rank)
            consider(best, all[n]);
    free(all);
}

/* All levels of the benchmark share its last point, and starmg's share the first cell. So a point
 * is the next cell along each axis, which on a periodic grid changes nothing else. */
static void place_charge(int64_t side, const struct box *box, int64_t point, int sign, double *b)
{
    int64_t place = 0, stride = 1;
    for (int axis = 0; axis < 3; stride *= box->count[axis++], point /= side) {
        const int64_t within = (point + 1) % side - box->first[axis];
        if (within < 0 || within >= box->count[axis])
            return;
        place += within * stride;
    }
    b[place] = sign;
}

static const struct problem_class *read_arguments(int argc, char **argv, bool *json)
{
    const char *name = "S";
    for (int i = 1; i < argc && *name; i++)
        if (strcmp(argv[i], "--json") == 0)
            *json = true;
        else
            name = strcmp(argv[i], "--class") == 0 && i + 1 < argc ? argv[++i] : "";
    for (size_t n = 0; n < sizeof classes / sizeof *classes; n++)
        if (strcmp(name, classes[n].name) == 0)
            return &classes[n];
    fprintf(stderr, "usage: %s [--class S|W|A|B] [--json]\n", argv[0]);
    exit(STARMG_BAD_INPUT);
}

/* With a tolerance of 0, a solve that makes all its cycles ends as not converged. */
static void run_cycles(starmg_solver *solver, const char *cycles, const double *b, double *u,
                       int64_t size)
{
    memset(u, 0, (size_t)size * sizeof *u);
    check(starmg_solver_set(solver, "max-iterations", cycles));
    const starmg_status status = starmg_solve(solver, b, u);
    if (status != STARMG_NOT_CONVERGED)
        check(status);
}

/* Returns the program's exit status. */
static int print_result(const struct problem_class *class, const starmg_report *report, bool json)
{
    /* The report has |b - A u| / |b|, and the benchmark wants the root of the mean square. */
    const double points = (double)report->unknowns;
    const double norm = report->residual * sqrt(2 * CHARGES / points);
    const bool verified = fabs(norm - class->norm) <= 1e-8 * class->norm;
    double seconds = 0;
    MPI_Allreduce(&report->solve_seconds, &seconds, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
    const double mops = 1e-6 * COUNTED_FLOPS * points * report->iterations / seconds;
    int rank = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    if (rank == 0 && json)
        printf("{\"converged\": %s, \"iterations\": %d, \"norm\": %.16e, \"seconds\": %.6f, "
               "\"mops\": %.1f}\n",
               verified ? "true" : "false", report->iterations, norm, seconds, mops);
    else if (rank == 0)
        printf("Class %s %s: the norm after %d cycles is %.12e, and should be %.12e\n"
               "%.4f s, %.0f Mop/s\n",
               class->name, verified ? "verifies" : "does not verify", report->iterations, norm,
               class->norm, seconds, mops);
    return verified ? STARMG_OK : STARMG_NOT_CONVERGED;
}

int main(int argc, char **argv)
{
    bool json = false;
    const struct problem_class *class = read_arguments(argc, argv, &json);
    const int64_t side = class->side, cells[3] = {side, side, side};
    starmg_operator *op = NULL;
    struct box box;
    check(
        starmg_periodic_create(MPI_COMM_WORLD, cells, NULL, NULL, laplacian, class->smoother, &op));
    check(starmg_grid_box(op, box.first, box.count));

    const int64_t size = box.count[0] * box.count[1] * box.count[2];
    double *b = zeros(size, sizeof *b), *u = zeros(size, sizeof *u);
    for (int sign = -1; sign <= 1; sign += 2) {
        struct draw best[CHARGES];
        find_extremes(side, &box, sign, best);
        for (int n = 0; n < CHARGES; n++)
            place_charge(side, &box, best[n].point, sign, b);
    }

    /* The benchmark's cycle: one sweep on the way up, on every level from 2 x 2 x 2. */
    static const char *const options[][2] = {{"cycle", "sawtooth"}, {"sweeps", "0,1"},
                                             {"krylov", "none"},    {"coarsening", "full"},
                                             {"direct-size", "1"},  {"rtol", "0"}};
    starmg_solver *solver = NULL;
    check(starmg_solver_create(op, &solver));
    for (size_t n = 0; n < sizeof options / sizeof *options; n++)
        check(starmg_solver_set(solver, options[n][0], options[n][1]));

    /* As in the benchmark, one cycle touches all memory before the timed ones start from 0. */
    run_cycles(solver, "1", b, u, size);
    run_cycles(solver, class->cycles, b, u, size);
    const starmg_report *report = NULL;
    check(starmg_solver_report(solver, &report));
    const int status = print_result(class, report, json);

    check(starmg_solver_destroy(solver));
    check(starmg_operator_destroy(op));
    free(b);
    free(u);
    return status;
}
