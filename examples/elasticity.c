/* Linear elasticity in the unit cube on triquadratic elements, after May et al. (2016),
 * section 4.2. The face x = 0 is clamped, and a smooth plate pushes the face x = 1 inwards. Options
 * other than
 * --elements and --json go to the solver: --smoother chebyshev, --smoother schwarz --overlap 1,
 * --agglomerate 2,2 and so on. */
#include "example.h"
#include <starmg.h>

enum { AXES = 3, ORDER = 2, ELEMENT_NODES = 27, REACH = 2 * ORDER + 1, MOST_ELEMENTS = 100000 };

static const double YOUNG = 1, POISSON = 0.33, PUSH = -0.01;

struct cube {
    int64_t elements, nodes; /* along a side */
    double element[ELEMENT_NODES][AXES][ELEMENT_NODES][AXES];
};

/* The integral over [0, 1] of two quadratic shape functions, or of their derivatives. */
static double line_integral(int a, bool derive_a, int b, bool derive_b)
{
    static const double mass[3][3] = {{4, 2, -1}, {2, 16, 2}, {-1, 2, 4}};
    static const double mixed[3][3] = {{-3, -4, 1}, {4, 0, -4}, {-1, 4, 3}};
    static const double stiffness[3][3] = {{7, -8, 1}, {-8, 16, -8}, {1, -8, 7}};
    if (derive_a == derive_b)
        return derive_a ? stiffness[a][b] / 3 : mass[a][b] / 30;
    return (derive_a ? mixed[a][b] : mixed[b][a]) / 6;
}

/* Of (d phi_a / d x_i) (d phi_b / d x_j) over the unit cube. */
static double gradient_integral(int a, int i, int b, int j)
{
    double product = 1;
    for (int axis = 0; axis < AXES; axis++, a /= 3, b /= 3)
        product *= line_integral(a % 3, axis == i, b % 3, axis == j);
    return product;
}

static void integrate_element(struct cube *cube)
{
    const double mu = YOUNG / (2 + 2 * POISSON), lambda = 2 * mu * POISSON / (1 - 2 * POISSON);
    for (int row = 0; row < ELEMENT_NODES * AXES; row++)
        for (int column = 0; column < ELEMENT_NODES * AXES; column++) {
            const int a = row / AXES, i = row % AXES, b = column / AXES, j = column % AXES;
            double sum =
                lambda * gradient_integral(a, i, b, j) + mu * gradient_integral(a, j, b, i);
            for (int axis = 0; i == j && axis < AXES; axis++)
                sum += mu * gradient_integral(a, axis, b, axis);
            cube->element[a][i][b][j] = sum / (double)cube->elements;
        }
}

/* A node, and the box of the nodes that share an element with it. */
struct patch {
    int64_t at[AXES], low[AXES], high[AXES];
};

static struct patch patch_of(const struct cube *cube, int64_t node)
{
    struct patch patch;
    for (int axis = 0; axis < AXES; axis++, node /= cube->nodes) {
        const int64_t at = patch.at[axis] = node % cube->nodes, reach = ORDER - at % ORDER;
        patch.low[axis] = at > 0 ? at - reach : at;
        patch.high[axis] = at < cube->nodes - 1 ? at + reach : at;
    }
    return patch;
}

static int64_t longest_row(const struct patch *patch)
{
    int64_t length = AXES;
    for (int axis = 0; axis < AXES; axis++)
        length *= patch->high[axis] - patch->low[axis] + 1;
    return length;
}

/* Adds up the node's equation for one component, from the elements of its patch. */
static void sum_elements(const struct cube *cube, const struct patch *patch, int component,
                         double sums[REACH][REACH][REACH][AXES])
{
    const int64_t *at = patch->at, *low = patch->low, *high = patch->high;
    for (int64_t z = low[2]; z < high[2]; z += ORDER)
        for (int64_t y = low[1]; y < high[1]; y += ORDER)
            for (int64_t x = low[0]; x < high[0]; x += ORDER) {
                const int64_t a = at[0] - x + 3 * (at[1] - y) + 9 * (at[2] - z);
                for (int b = 0; b < ELEMENT_NODES; b++)
                    for (int j = 0; j < AXES; j++)
                        sums[z - low[2] + b / 9][y - low[1] + b / 3 % 3][x - low[0] + b % 3][j] +=
                            cube->element[a][component][b][j];
            }
}

/* Whether a component of the displacement is given at the nodes with this index along x. */
static bool is_given(const struct cube *cube, int64_t x, int component)
{
    return x == 0 || (x == cube->nodes - 1 && component == 0);
}

/* Given displacements keep their rows, as a diagonal, and their columns move to b. Returns the
 * number of entries. */
static int write_row(const struct cube *cube, int64_t row, int64_t *columns, double *values,
                     double *b)
{
    const struct patch patch = patch_of(cube, row / AXES);
    const int64_t *low = patch.low, *high = patch.high;
    const int component = (int)(row % AXES);
    if (is_given(cube, patch.at[0], component)) {
        columns[0] = row;
        values[0] = cube->element[0][0][0][0];
        *b = patch.at[0] > 0 ? values[0] * PUSH : 0;
        return 1;
    }
    double sums[REACH][REACH][REACH][AXES] = {0};
    sum_elements(cube, &patch, component, sums);
    int length = 0;
    for (int64_t z = low[2]; z <= high[2]; z++)
        for (int64_t y = low[1]; y <= high[1]; y++)
            for (int64_t place = low[0] * AXES; place < (high[0] + 1) * AXES; place++) {
                const int64_t x = place / AXES;
                const double value = sums[z - low[2]][y - low[1]][x - low[0]][place % AXES];
                if (is_given(cube, x, (int)(place % AXES))) {
                    *b -= x > 0 ? value * PUSH : 0;
                    continue;
                }
                columns[length] = (z * cube->nodes + y) * cube->nodes * AXES + place;
                values[length++] = value;
            }
    return length;
}

/* The rotation about an axis moves a point r by e_axis x r. */
static double rotation(const struct cube *cube, int axis, int64_t row)
{
    const struct patch patch = patch_of(cube, row / AXES);
    const int next = (axis + 1) % AXES, last = (axis + 2) % AXES;
    return (double)(row % AXES == next ? -patch.at[last] : row % AXES == last ? patch.at[next] : 0);
}

static void usage(const char *program)
{
    fprintf(stderr, "usage: %s [--elements 1..%d] [--json] [--SOLVER-OPTION VALUE]...\n", program,
            MOST_ELEMENTS);
    exit(STARMG_BAD_INPUT);
}

/* With a NULL solver, its options are only checked. Returns whether --json is among them. */
static bool read_options(int argc, char **argv, struct cube *cube, starmg_solver *solver)
{
    bool json = false;
    for (int at = 1; at < argc; at++) {
        const char *word = argv[at];
        if (strcmp(word, "--json") == 0) {
            json = true;
        } else if (strncmp(word, "--", 2) != 0 || ++at == argc) {
            usage(argv[0]);
        } else if (strcmp(word, "--elements") == 0) {
            char *end = NULL;
            cube->elements = strtoll(argv[at], &end, 10);
            if (*end || cube->elements < 1 || cube->elements > MOST_ELEMENTS)
                usage(argv[0]);
        } else {
            check(starmg_solver_set(solver, word + 2, argv[at]));
        }
    }
    return json;
}

int main(int argc, char **argv)
{
    static struct cube cube = {.elements = 8};
    const bool json = read_options(argc, argv, &cube, NULL);
    int rank = 0, ranks = 1;
    check(starmg_start(MPI_COMM_WORLD));
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    cube.nodes = ORDER * cube.elements + 1;
    integrate_element(&cube);

    const int64_t nodes = cube.nodes * cube.nodes * cube.nodes, share = (nodes - 1) / ranks + 1;
    const int64_t first = AXES * (share * rank < nodes ? share * rank : nodes);
    const int64_t rows = AXES * (share * (rank + 1) < nodes ? share * (rank + 1) : nodes) - first;
    int64_t *start = zeros(rows + 1, sizeof *start), entries = 0;
    double *b = zeros(rows, sizeof *b), *x = zeros(rows, sizeof *x);
    double *rotations = zeros(AXES * rows, sizeof *rotations);
    for (int64_t i = 0; i < rows; i++) {
        const struct patch patch = patch_of(&cube, (first + i) / AXES);
        entries += longest_row(&patch);
        for (int axis = 0; axis < AXES; axis++)
            rotations[axis * rows + i] = rotation(&cube, axis, first + i);
    }
    int64_t *columns = zeros(entries, sizeof *columns);
    double *values = zeros(entries, sizeof *values);
    for (int64_t i = 0; i < rows; i++)
        start[i + 1] =
            start[i] + write_row(&cube, first + i, columns + start[i], values + start[i], &b[i]);

    starmg_operator *matrix = NULL;
    starmg_solver *solver = NULL;
    check(starmg_matrix_create(MPI_COMM_WORLD, rows, start, columns, values, &matrix));
    check(starmg_matrix_set_near_null(matrix, AXES, AXES, rotations));
    check(starmg_solver_create(matrix, &solver));
    check(starmg_solver_set(solver, "krylov", "fgmres"));
    read_options(argc, argv, &cube, solver);
    check(starmg_solve(solver, b, x));

    struct tally tally = {0};
    tally_add(&tally, solver);
    const int status = tally_print(&tally, json);

    check(starmg_solver_destroy(solver));
    check(starmg_operator_destroy(matrix));
    void *const arrays[] = {start, columns, values, b, x, rotations};
    for (size_t n = 0; n < sizeof arrays / sizeof *arrays; n++)
        free(arrays[n]);
    return status;
}
