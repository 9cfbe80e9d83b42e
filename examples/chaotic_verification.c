/* The verification of Hawkes et al., section 3.3: Poisson's equation on cubes of 8^3 to 120^3
 * points, with a solution of twenty frequencies (their equation 6), solved to 1e-6 on aggregates of
 * 8 by V(3,3) and by the chaotic cycle with p = 3. Both should need about as many cycles, and a
 * cycle's time should grow as the unknowns do. */
#include "example.h"

enum { FREQUENCIES = 20, MOST_ENTRIES = 7 };

struct cube {
    int64_t side, first, rows;
    int64_t *row_start, *columns;
    double *values, *b;
};

static double solution_at(int64_t side, int64_t row)
{
    const double pi = acos(-1);
    const int64_t product = row % side * (row / side % side) * (row / side / side);
    const double angle = pi * (double)product / (double)(side * side * side);
    double sum = 0;
    for (int f = 0; f < FREQUENCIES; f++)
        sum += sin(ldexp(angle, f));
    return sum;
}

static void append(struct cube *cube, int64_t row, int64_t column, double value)
{
    const int64_t entry = cube->row_start[row + 1]++;
    cube->columns[entry] = column;
    cube->values[entry] = value;
}

/* This rank's rows of the seven-point matrix, and b from the solution. */
static struct cube cube_create(int64_t side, int rank, int ranks)
{
    const int64_t all = side * side * side, plane = side * side;
    struct cube cube = {.side = side, .first = all * rank / ranks};
    cube.rows = all * (rank + 1) / ranks - cube.first;
    cube.row_start = zeros(cube.rows + 1, sizeof *cube.row_start);
    cube.columns = zeros(MOST_ENTRIES * cube.rows, sizeof *cube.columns);
    cube.values = zeros(MOST_ENTRIES * cube.rows, sizeof *cube.values);
    cube.b = zeros(cube.rows, sizeof *cube.b);

    /* From a plane before the rows to a plane after them. */
    double *solution = zeros(cube.rows + 2 * plane, sizeof *solution);
    for (int64_t i = 0; i < cube.rows + 2 * plane; i++)
        solution[i] = solution_at(side, cube.first - plane + i);
    for (int64_t row = 0; row < cube.rows; row++) {
        const int64_t point = cube.first + row;
        cube.row_start[row + 1] = cube.row_start[row];
        append(&cube, row, point, 6);
        for (int64_t stride = 1; stride < all; stride *= side) {
            if (point / stride % side > 0)
                append(&cube, row, point - stride, -1);
            if (point / stride % side < side - 1)
                append(&cube, row, point + stride, -1);
        }
        for (int64_t entry = cube.row_start[row]; entry < cube.row_start[row + 1]; entry++)
            cube.b[row] += cube.values[entry] * solution[cube.columns[entry] - cube.first + plane];
    }
    free(solution);
    return cube;
}

struct result {
    int cycles;
    double seconds; /* for each */
};

static struct result solve(const struct cube *cube, starmg_operator *matrix, const char *cycle,
                           struct tally *tally)
{
    const char *const options[][2] = {{"coarsening", "aggregation"},
                                      {"aggregate-size", "8"},
                                      {"sweeps", "3,3"},
                                      {"krylov", "none"},
                                      {"rtol", "1e-6"},
                                      {"cycle", cycle}};
    starmg_solver *solver = NULL;
    const starmg_report *report = NULL;
    double *x = zeros(cube->rows, sizeof *x);
    check(starmg_solver_create(matrix, &solver));
    for (size_t i = 0; i < sizeof options / sizeof *options; i++)
        check(starmg_solver_set(solver, options[i][0], options[i][1]));
    check(starmg_solve(solver, cube->b, x));
    check(starmg_solver_report(solver, &report));
    const struct result result = {report->iterations, report->solve_seconds / report->iterations};
    tally_add(tally, solver);
    check(starmg_solver_destroy(solver));
    free(x);
    return result;
}

int main(int argc, char **argv)
{
    const bool json = wants_json(argc, argv);
    const int64_t sides[] = {8, 16, 32, 48, 64, 96, 120};
    int rank = 0, ranks = 1;
    check(starmg_start(MPI_COMM_WORLD));
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    if (rank == 0 && !json)
        printf("%18s %17s %26s\n%6s %11s %8s %8s %12s %13s\n", "", "cycles",
               "ns an unknown a cycle", "side", "unknowns", "V(3,3)", "chaotic", "V(3,3)",
               "chaotic");

    struct tally tally = {0};
    double worst = 0;
    for (size_t i = 0; i < sizeof sides / sizeof *sides; i++) {
        const struct cube cube = cube_create(sides[i], rank, ranks);
        const double unknowns = pow((double)sides[i], 3);
        starmg_operator *matrix = NULL;
        check(starmg_matrix_create(MPI_COMM_WORLD, cube.rows, cube.row_start, cube.columns,
                                   cube.values, &matrix));
        const struct result strict = solve(&cube, matrix, "v", &tally);
        const struct result chaotic = solve(&cube, matrix, "chaotic", &tally);
        worst = fmax(worst, (double)chaotic.cycles / strict.cycles);
        if (rank == 0 && !json)
            printf("%6d %11.0f %8d %8d %12.1f %13.1f\n", (int)sides[i], unknowns, strict.cycles,
                   chaotic.cycles, 1e9 * strict.seconds / unknowns,
                   1e9 * chaotic.seconds / unknowns);
        check(starmg_operator_destroy(matrix));
        free(cube.row_start);
        free(cube.columns);
        free(cube.values);
        free(cube.b);
    }
    return tally_print_with(&tally, json, "cycle_ratio", "The most chaotic cycles for a V-cycle",
                            worst);
}
