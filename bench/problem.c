#include "problem.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "io/io.h"
#include "support.h"

/* Reads "N", "NxN" or "NxNxN", and returns how many there are. */
static int parse_sizes(const char *text, int64_t sizes[3])
{
    const char *cursor = text;
    for (int count = 0; count < 3; count++) {
        char *end;
        sizes[count] = strtoll(cursor, &end, 10);
        if (sizes[count] < 1 || sizes[count] > INT_MAX)
            break;
        if (*end == '\0')
            return count + 1;
        if (*end != 'x')
            break;
        cursor = end + 1;
    }
    stop(EXIT_FAILURE, "'%s' is not a size", text);
}

static box poisson_box(const char *size)
{
    box grid = {.cells = {1, 1, 1}, .length = {1, 1, 1}, .source = 1};
    grid.dimensions = parse_sizes(size, grid.cells);
    if (grid.dimensions < 2)
        stop(EXIT_FAILURE, "a box has 2 or 3 dimensions, unlike '%s'", size);
    if ((double)grid.cells[0] * grid.cells[1] * grid.cells[2] > INT_MAX)
        stop(EXIT_FAILURE, "%s cells are too many for hypre's 32-bit indices", size);
    for (int axis = 1; axis < grid.dimensions; axis++)
        grid.length[axis] = (double)grid.cells[axis] / grid.cells[0];
    return grid;
}

/* K at a point of the box scaled to the unit square or cube. */
typedef double field(int dimensions, const double point[3]);

static double sines(int dimensions, const double point[3])
{
    double product = 1;
    for (int axis = 0; axis < dimensions; axis++)
        product *= sin(2 * M_PI * point[axis]);
    return product;
}

static double smooth_field(int dimensions, const double point[3])
{
    return exp(sines(dimensions, point));
}

static double duct_field(int dimensions, const double point[3])
{
    return 2 + sines(dimensions, point);
}

static double checkerboard_field(int dimensions, const double point[3])
{
    int blocks = 0;
    for (int axis = 0; axis < dimensions; axis++)
        blocks += (int)(5 * point[axis]);
    return blocks % 2 ? 1e-4 : 1;
}

/* Takes K at the centres of the cells, from a field that has moved along x. */
static box with_moved_field(box grid, field *value, double moved)
{
    double *centres[3] = {0};
    for (int axis = 0; axis < grid.dimensions; axis++) {
        centres[axis] = allocate(grid.cells[axis], sizeof(double));
        double edge = axis == 0 ? -moved : 0;
        for (int64_t position = 0; position < grid.cells[axis]; position++) {
            double width = box_width(&grid, axis, position) / grid.length[axis];
            centres[axis][position] = edge + width / 2;
            edge += width;
        }
    }
    double *k = allocate(box_unknowns(&grid), sizeof *k);
    for (int64_t z = 0, cell = 0; z < grid.cells[2]; z++)
        for (int64_t y = 0; y < grid.cells[1]; y++)
            for (int64_t x = 0; x < grid.cells[0]; x++)
                k[cell++] = value(grid.dimensions, (double[]){centres[0][x], centres[1][y],
                                                              centres[2] ? centres[2][z] : 0});
    for (int axis = 0; axis < 3; axis++) {
        grid.coefficient[axis] = k;
        free(centres[axis]);
    }
    return grid;
}

static box with_field(box grid, field *value)
{
    return with_moved_field(grid, value, 0);
}

box problem_drifted(const char *sizes, int step)
{
    const box grid = poisson_box(sizes);
    return with_moved_field(grid, smooth_field, 0.5 * step / (double)grid.cells[0]);
}

/* The differences of tanh(2.05 t) for uniform t in [-1, 1], scaled to a sum of 1. */
static double *wall_widths(int64_t cells)
{
    const double steepness = 2.05;
    double *widths = allocate(cells, sizeof *widths);
    for (int64_t cell = 0; cell < cells; cell++)
        widths[cell] = (tanh(steepness * (2.0 * (cell + 1) / cells - 1)) -
                        tanh(steepness * (2.0 * cell / cells - 1))) /
                       (2 * tanh(steepness));
    return widths;
}

static box duct_box(const char *size)
{
    box grid = poisson_box(size);
    if (grid.dimensions != 3)
        stop(EXIT_FAILURE, "a duct has 3 dimensions, unlike '%s'", size);
    grid.length[0] = 6;
    for (int axis = 1; axis < 3; axis++) {
        grid.length[axis] = 1;
        grid.widths[axis] = wall_widths(grid.cells[axis]);
    }
    for (int face = 0; face < 6; face++)
        grid.insulated[face] = face != 1;
    return with_field(grid, duct_field);
}

static double *read_permeability(const char *name, int64_t count)
{
    const char *folder = getenv("STARMG_DATA");
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/fields/%s", folder ? folder : "../shared/data", name);
    if (access(path, R_OK) != 0)
        stop(EXIT_SKIPPED, "%s is absent: set STARMG_DATA", path);
    struct io_box all = io_box_of_all(count);
    double *values;
    if (io_read_field(MPI_COMM_SELF, path, &all, &values) != STARMG_OK)
        stop(EXIT_FAILURE, "%s", io_message());
    return values;
}

static box spe10_box(void)
{
    box grid = {.dimensions = 3,
                .cells = {60, 220, 85},
                .length = {1200, 2200, 170},
                .insulated = {true, true, false, false, true, true},
                .face_value = {[2] = 1}};
    int64_t count = box_unknowns(&grid);
    grid.coefficient[0] = read_permeability("spe10_model2_kx_60x220x85.txt.gz", count);
    grid.coefficient[1] = grid.coefficient[0];
    grid.coefficient[2] = read_permeability("spe10_model2_kz_60x220x85.txt.gz", count);
    return grid;
}

static problem box_problem(box grid, bool is_grid)
{
    return (problem){.is_grid = is_grid, .unknowns = box_unknowns(&grid), .box = grid};
}

static problem stored_problem(const char *stem)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s.petsc", stem);
    if (access(path, R_OK) != 0)
        stop(EXIT_SKIPPED, "%s is absent", path);
    struct io_matrix stored;
    if (io_read_matrix(MPI_COMM_SELF, path, &stored) != STARMG_OK)
        stop(EXIT_FAILURE, "%s", io_message());
    problem system = {.unknowns = io_box_total(&stored.rows),
                      .matrix = {stored.row_start, stored.columns, stored.values}};
    snprintf(path, sizeof path, "%s_b.npy", stem);
    if (io_read_field(MPI_COMM_SELF, path, &stored.rows, &system.rhs) != STARMG_OK)
        stop(EXIT_FAILURE, "%s", io_message());
    return system;
}

static problem shuffled(problem given)
{
    int64_t count = given.unknowns, *start = given.matrix.row_start;
    int64_t *source = allocate(2 * count, sizeof *source), *target = source + count;
    unsigned short seed[3] = {4, 5, 6};
    for (int64_t row = 0; row < count; row++) {
        int64_t other = (int64_t)(erand48(seed) * (row + 1));
        source[row] = source[other];
        source[other] = row;
    }
    for (int64_t row = 0; row < count; row++)
        target[source[row]] = row;
    csr matrix = {allocate(count + 1, sizeof(int64_t)), allocate(start[count], sizeof(int64_t)),
                  allocate(start[count], sizeof(double))};
    double *rhs = allocate(count, sizeof *rhs);
    for (int64_t row = 0, done = 0; row < count; row++) {
        for (int64_t entry = start[source[row]]; entry < start[source[row] + 1]; entry++) {
            int64_t column = target[given.matrix.columns[entry]], place = done++;
            for (; place > matrix.row_start[row] && matrix.columns[place - 1] > column; place--) {
                matrix.columns[place] = matrix.columns[place - 1];
                matrix.values[place] = matrix.values[place - 1];
            }
            matrix.columns[place] = column;
            matrix.values[place] = given.matrix.values[entry];
        }
        matrix.row_start[row + 1] = done;
        rhs[row] = given.rhs[source[row]];
    }
    free(source);
    problem_destroy(&given);
    return (problem){.unknowns = count, .matrix = matrix, .rhs = rhs};
}

/* What follows the prefix, or NULL if the text starts otherwise. */
static const char *after(const char *text, const char *prefix)
{
    return strncmp(text, prefix, strlen(prefix)) == 0 ? text + strlen(prefix) : NULL;
}

bool form_is_grid(const char *form)
{
    return strcmp(form, "grid") == 0 || strcmp(form, "stencil") == 0;
}

problem problem_outline(const char *form, const char *name)
{
    const bool is_grid = form_is_grid(form);
    if (!is_grid && strcmp(form, "matrix") != 0 && strcmp(form, "algebraic") != 0)
        stop(EXIT_FAILURE, "the form is grid, stencil, matrix or algebraic, not '%s'", form);

    int64_t nodes[3];
    if (after(name, "poisson:"))
        return box_problem(poisson_box(after(name, "poisson:")), is_grid);
    if (after(name, "smooth:"))
        return box_problem(with_field(poisson_box(after(name, "smooth:")), smooth_field), is_grid);
    if (after(name, "checkerboard:"))
        return box_problem(
            with_field(poisson_box(after(name, "checkerboard:")), checkerboard_field), is_grid);
    if (after(name, "duct:"))
        return box_problem(duct_box(after(name, "duct:")), is_grid);
    if (strcmp(name, "duct") == 0)
        return box_problem(duct_box("120x80x80"), is_grid);
    if (strcmp(name, "spe10") == 0)
        return box_problem(spe10_box(), is_grid);
    if (!is_grid && after(name, "mesh:") && parse_sizes(after(name, "mesh:"), nodes) == 1)
        return mesh_problem(nodes[0]);
    if (!is_grid && after(name, "drift:")) {
        problem first = box_problem(problem_drifted(after(name, "drift:"), 0), false);
        first.drifts = after(name, "drift:");
        return first;
    }
    if (!is_grid && after(name, "file:"))
        return stored_problem(after(name, "file:"));
    if (!is_grid && after(name, "shuffled:"))
        return shuffled(problem_create(form, after(name, "shuffled:")));
    stop(EXIT_FAILURE, "no %s is called '%s'", form, name);
}

static void cut_coefficients(box *grid, const part *own, const part *all)
{
    double **k = grid->coefficient;
    const bool shared[] = {false, k[1] == k[0], k[2] == k[1]};
    for (int axis = 0; axis < 3; axis++)
        if (k[axis])
            k[axis] = shared[axis] ? k[axis - 1] : part_of_values(k[axis], own, all);
}

void problem_fill(problem *system, const part *own)
{
    part all = part_of_all(system);
    if (system->matrix.row_start) {
        system->matrix = part_of_rows(system->matrix, own);
        system->rhs = part_of_values(system->rhs, own, &all);
        return;
    }
    system->rhs = allocate(part_size(own), sizeof *system->rhs);
    for (int64_t index = 0; index < part_size(own); index++)
        system->rhs[index] = box_stencil(&system->box, part_unknown(own, &all, index)).rhs;
    if (system->is_grid) {
        cut_coefficients(&system->box, own, &all);
    } else {
        system->matrix = box_matrix(&system->box, own->first[0], own->count[0]);
        box_destroy(&system->box);
    }
}

problem problem_create(const char *form, const char *name)
{
    problem system = problem_outline(form, name);
    part all = part_of_all(&system);
    problem_fill(&system, &all);
    return system;
}

void problem_destroy(problem *system)
{
    box_destroy(&system->box);
    csr_destroy(&system->matrix);
    free(system->rhs);
    *system = (problem){0};
}

static double box_product(const box *grid, int64_t cell, const double *x)
{
    stencil row = box_stencil(grid, cell);
    double sum = row.centre * x[cell];
    for (int face = 0; face < 2 * grid->dimensions; face++)
        if (row.neighbour[face] != 0)
            sum += row.neighbour[face] * x[cell + (face % 2 ? 1 : -1) * box_stride(grid, face / 2)];
    return sum;
}

double csr_product(const csr *matrix, int64_t row, const double *x)
{
    double sum = 0;
    for (int64_t entry = matrix->row_start[row]; entry < matrix->row_start[row + 1]; entry++)
        sum += matrix->values[entry] * x[matrix->columns[entry]];
    return sum;
}

double problem_residual(const problem *system, const double *x)
{
    double residual_squares = 0, rhs_squares = 0;
    for (int64_t row = 0; row < system->unknowns; row++) {
        double rhs = system->rhs[row];
        double residual = rhs - (system->is_grid ? box_product(&system->box, row, x)
                                                 : csr_product(&system->matrix, row, x));
        residual_squares += residual * residual;
        rhs_squares += rhs * rhs;
    }
    return sqrt(residual_squares / rhs_squares);
}
