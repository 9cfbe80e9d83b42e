#include "cli/problem.h"

#include "cli/console.h"
#include "cli/image.h"
#include "cli/near_null.h"
#include "cli/progress.h"
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static bool is_same_file(const char *a, const char *b)
{
    struct stat first, second;
    return a && b &&
           (strcmp(a, b) == 0 || (stat(a, &first) == 0 && stat(b, &second) == 0 &&
                                  first.st_dev == second.st_dev && first.st_ino == second.st_ino));
}

starmg_status problem_begin_reading(const struct problem *problem, const char *path)
{
    progress_say("reading %s", path);
    if (problem->output && io_reads_file(path, problem->output))
        return io_refuse("--output would replace the input %s", path);
    return STARMG_OK;
}

static starmg_status read_field(const struct problem *problem, const char *path,
                                const struct io_box *box, double **values)
{
    if (!path)
        return STARMG_OK;
    IO_TRY(io_agree(MPI_COMM_WORLD, problem_begin_reading(problem, path)));
    return io_read_field(MPI_COMM_WORLD, path, box, values);
}

/* The library checks this too, but only at setup, where it cannot name the file. */
static starmg_status check_sign(const char *path, const struct io_box *box, const double *values,
                                enum option option)
{
    const bool allows_zero = option == OPTION_SHIFT;
    struct io_walk walk = io_walk_start(box, 1, IO_BY_COLUMN);
    for (; values && !walk.done; io_walk_step(&walk)) {
        const double value = values[walk.in_memory];
        if (value > 0 || (value == 0 && allows_zero))
            continue;
        io_record("%s: value %" PRId64 ", for ", path, walk.in_file + 1);
        io_append_site(box, walk.in_memory);
        io_append(", is %g, but the %s must be %s", value, program_options[option].name,
                  allows_zero ? "0 or more" : "positive");
        return STARMG_BAD_INPUT;
    }
    return STARMG_OK;
}

static starmg_status read_material(const struct problem *problem, enum option option,
                                   const char *path, double **values)
{
    IO_TRY(read_field(problem, path, &problem->box, values));
    return io_agree(MPI_COMM_WORLD, check_sign(path, &problem->box, *values, option));
}

/* The result of giving the library a quantity, with the option and the file in its message. */
static starmg_status applied(starmg_status status, enum option option, const char *file)
{
    char context[PATH_MAX];
    snprintf(context, sizeof context, "--%s%s%s", program_options[option].name, file ? " " : "",
             file ? file : "");
    return console_library(status, context);
}

static starmg_status set_extent(struct problem *problem, int axis)
{
    const struct quantity extent = problem->grid.extents[axis];
    const int64_t cells = problem->grid.cells[axis];
    const struct io_box all = io_box_of_all(cells);
    IO_TRY(io_agree(MPI_COMM_WORLD, IO_ALLOCATE("the grid", problem->faces[axis], cells + 1)));
    double *widths = NULL, *faces = problem->faces[axis];
    IO_TRY(read_field(problem, extent.file, &all, &widths));
    for (int64_t i = 1; i <= cells; i++)
        faces[i] =
            widths ? faces[i - 1] + widths[i - 1] : extent.number * (double)i / (double)cells;
    const starmg_status status = starmg_grid_set_widths(problem->op, axis, faces[cells], widths);
    free(widths);
    return applied(status, extent.file ? OPTION_WIDTHS : OPTION_SIZE, extent.file);
}

/* Axes that name the same file get the same array. */
static starmg_status set_coefficient(struct problem *problem, int axis)
{
    const struct quantity *given = problem->grid.coefficients;
    const char *file = given[axis].file;
    int owner = 0;
    while (owner < axis && !is_same_file(given[owner].file, file))
        owner++;
    MPI_Bcast(&owner, 1, MPI_INT, 0, MPI_COMM_WORLD);
    if (owner == axis)
        IO_TRY(read_material(problem, OPTION_COEFFICIENT, file, &problem->coefficients[axis]));
    return applied(starmg_grid_set_coefficient(problem->op, axis, given[axis].number,
                                               problem->coefficients[owner]),
                   OPTION_COEFFICIENT, file);
}

/* For the right-hand side and the solution alone. */
static starmg_status check_room(const struct io_box *box, const char *purpose)
{
    const double bytes = 2.0 * sizeof(double) * (double)io_box_size(box);
    return io_agree(MPI_COMM_WORLD, io_check_memory(purpose, bytes));
}

static starmg_status load_grid(struct problem *problem)
{
    const struct grid_options *grid = &problem->grid;
    struct io_box *box = &problem->box;
    IO_TRY(console_library(
        starmg_grid_create(MPI_COMM_WORLD, grid->dimensions, grid->cells, NULL, NULL, &problem->op),
        NULL));
    *box = io_box_of_all(1);
    box->dimensions = grid->dimensions;
    memcpy(box->cells, grid->cells, (size_t)grid->dimensions * sizeof *box->cells);
    IO_TRY(console_library(starmg_grid_box(problem->op, box->first, box->count), NULL));
    IO_TRY(check_room(box, "the grid"));

    for (int axis = 0; axis < grid->dimensions; axis++) {
        IO_TRY(set_extent(problem, axis));
        IO_TRY(set_coefficient(problem, axis));
    }
    IO_TRY(applied(starmg_grid_set_per_volume(problem->op, grid->per_volume), OPTION_PER_VOLUME,
                   NULL));
    IO_TRY(read_material(problem, OPTION_SHIFT, grid->shift.file, &problem->shift));
    IO_TRY(applied(starmg_grid_set_shift(problem->op, grid->shift.number, problem->shift),
                   OPTION_SHIFT, grid->shift.file));
    for (int face = 0; face < 2 * grid->dimensions; face++) {
        const struct boundary *boundary = &grid->boundaries[face];
        IO_TRY(applied(starmg_grid_set_boundary(problem->op, face, boundary->kind, boundary->alpha,
                                                boundary->value, NULL),
                       OPTION_BC, NULL));
    }
    return STARMG_OK;
}

static starmg_status read_image(struct problem *problem)
{
    struct element_options *elements = &problem->elements;
    IO_TRY(io_agree(MPI_COMM_WORLD, problem_begin_reading(problem, elements->image)));
    IO_TRY(io_read_image(MPI_COMM_WORLD, elements->image, &problem->image));
    IO_TRY(io_agree(MPI_COMM_WORLD, image_to_material(elements, &problem->image)));
    elements->dimensions = problem->image.pixels.dimensions;
    return STARMG_OK;
}

static starmg_status place_vertices(struct problem *problem)
{
    struct io_box *box = &problem->box;
    int64_t cells = 1;
    for (int depth = 0; depth < problem->elements.depth; depth++)
        cells *= 3;
    *box = io_box_of_all(1);
    box->dimensions = problem->elements.dimensions;
    box->sites = IO_VERTICES;
    IO_TRY(console_library(starmg_elements_box(problem->op, box->first, box->count), NULL));
    if (problem->leaves_only)
        return STARMG_OK;
    IO_TRY(check_room(box, "the mesh"));
    for (int axis = 0; axis < box->dimensions; axis++) {
        box->cells[axis] = cells + 1;
        IO_TRY(io_agree(MPI_COMM_WORLD, IO_ALLOCATE("the mesh", problem->faces[axis], cells + 1)));
        for (int64_t i = 0; i <= cells; i++)
            problem->faces[axis][i] = (double)i / (double)cells;
    }
    return STARMG_OK;
}

static starmg_status load_elements(struct problem *problem)
{
    const struct element_options *elements = &problem->elements;
    const struct io_image *image = &problem->image;
    if (elements->image)
        IO_TRY(read_image(problem));
    IO_TRY(applied(
        starmg_elements_create(MPI_COMM_WORLD, elements->dimensions, elements->depth, &problem->op),
        OPTION_ELEMENTS, NULL));
    IO_TRY(place_vertices(problem));
    const starmg_status status =
        elements->image
            ? starmg_elements_set_image(problem->op, image->pixels.cells, image->values)
            : starmg_elements_set_pattern(problem->op, elements->pattern, elements->contrast);
    return applied(status, OPTION_MATERIAL, elements->image);
}

static starmg_status load_matrix(struct problem *problem, const char *path)
{
    struct io_matrix *matrix = &problem->matrix;
    IO_TRY(io_agree(MPI_COMM_WORLD, problem_begin_reading(problem, path)));
    IO_TRY(io_read_matrix(MPI_COMM_WORLD, path, matrix));
    problem->box = matrix->rows;
    return console_library(starmg_matrix_create(MPI_COMM_WORLD, matrix->rows.count[0],
                                                matrix->row_start, matrix->columns, matrix->values,
                                                &problem->op),
                           path);
}

static starmg_status fill(const struct io_box *box, int64_t columns, double value,
                          struct io_vectors *vectors)
{
    const int64_t count = io_box_size(box) * columns;
    vectors->columns = columns;
    IO_TRY(io_agree(MPI_COMM_WORLD, IO_ALLOCATE("a vector", vectors->values, count)));
    /* Zeros too: the pages should be in memory before the solve is timed. */
    for (int64_t i = 0; i < count; i++)
        vectors->values[i] = value;
    return STARMG_OK;
}

/* Uniform in [-1, 1): the SplitMix64 sequence at a global index. */
static double random_at(int64_t index)
{
    uint64_t bits = ((uint64_t)index + 1) * UINT64_C(0x9E3779B97F4A7C15);
    bits = (bits ^ bits >> 30) * UINT64_C(0xBF58476D1CE4E5B9);
    bits = (bits ^ bits >> 27) * UINT64_C(0x94D049BB133111EB);
    return (double)((bits ^ bits >> 31) >> 11) * 0x1p-52 - 1;
}

static starmg_status load_rhs(struct problem *problem, struct quantity rhs)
{
    const struct io_box *box = &problem->box;
    if (problem->elements.depth && !rhs.file) {
        problem->load = (struct load){problem->elements.load, box->dimensions, rhs.number};
        problem->rhs.columns = 1;
        return console_library(load_give(&problem->load, problem->op), NULL);
    }
    const bool random = rhs.file && strcmp(rhs.file, "random") == 0;
    if (rhs.file && !random) {
        IO_TRY(io_agree(MPI_COMM_WORLD, problem_begin_reading(problem, rhs.file)));
        IO_TRY(io_read_vectors(MPI_COMM_WORLD, rhs.file, box, &problem->rhs));
    } else {
        IO_TRY(fill(box, 1, rhs.number, &problem->rhs));
    }
    for (struct io_walk walk = io_walk_start(box, 1, IO_BY_COLUMN); random && !walk.done;
         io_walk_step(&walk))
        problem->rhs.values[walk.in_memory] = random_at(walk.in_file);

    for (int64_t column = 0; column < problem->rhs.columns; column++) {
        double *b = problem->rhs.values + column * io_box_size(box);
        if (problem->elements.depth)
            load_integrate(box, b);
        else if (problem->grid.dimensions)
            IO_TRY(console_library(starmg_grid_rhs(problem->op, rhs.number, rhs.file ? b : NULL, b),
                                   NULL));
    }
    return STARMG_OK;
}

/* A guess of one column serves every system. It may be the file that the output replaces. */
static starmg_status load_guess(struct problem *problem, struct quantity guess)
{
    const int64_t systems = problem->rhs.columns, size = io_box_size(&problem->box);
    struct io_vectors *solution = &problem->solution;
    if (!guess.file)
        return fill(&problem->box, systems, guess.number, solution);
    progress_say("reading %s", guess.file);
    IO_TRY(io_read_vectors(MPI_COMM_WORLD, guess.file, &problem->box, solution));
    if (solution->columns == systems)
        return STARMG_OK;
    if (solution->columns != 1)
        return io_refuse("the guess %s has %" PRId64 " columns, but the right-hand side %" PRId64,
                         guess.file, solution->columns, systems);
    double *first = solution->values;
    const starmg_status status = fill(&problem->box, systems, 0, solution);
    for (int64_t column = 0; column < systems && status == STARMG_OK; column++)
        memcpy(solution->values + column * size, first, (size_t)size * sizeof *first);
    free(first);
    return status;
}

static void move(struct io_vectors *from, struct io_vectors *to)
{
    *to = *from;
    *from = (struct io_vectors){0};
}

/* The guess in a matrix's file belongs to the right-hand side there. */
static void adopt_matrix_vectors(const struct arguments *arguments, struct problem *problem)
{
    struct io_matrix *matrix = &problem->matrix;
    if (arguments->given[OPTION_RHS] || !matrix->rhs.columns)
        return;
    move(&matrix->rhs, &problem->rhs);
    problem->remark = "the right-hand side comes from the matrix's file";
    if (arguments->given[OPTION_GUESS] || !matrix->guess.columns)
        return;
    move(&matrix->guess, &problem->solution);
    problem->remark = "the right-hand side and the guess come from the matrix's file";
}

static starmg_status check_adaptivity(const struct arguments *arguments, struct quantity rhs,
                                      struct problem *problem)
{
    const bool adapts = problem->elements.depth && arguments_have(arguments, "adapt");
    const bool for_leaves = problem->output && io_is_for_leaves(problem->output);
    if (for_leaves && !adapts)
        return io_refuse("cannot write %s: .vtu is for --elements with --adapt; a regular mesh "
                         "goes to .vtr",
                         problem->output);
    if (adapts && rhs.file)
        return io_refuse("--rhs %s is for the regular mesh: --adapt takes --load or a number",
                         rhs.file);
    if (adapts && arguments->given[OPTION_GUESS])
        return io_refuse("--adapt starts from a coarse mesh, so it takes no --guess");
    problem->leaves_only = adapts && (for_leaves || !problem->output);
    return STARMG_OK;
}

starmg_status problem_load(const struct arguments *arguments, struct problem *problem)
{
    *problem = (struct problem){.output = arguments->given[OPTION_OUTPUT]};
    struct quantity rhs, guess;
    IO_TRY(quantity_parse(OPTION_RHS, arguments_value(arguments, OPTION_RHS), &rhs));
    IO_TRY(quantity_parse(OPTION_GUESS, arguments_value(arguments, OPTION_GUESS), &guess));
    if (arguments->given[OPTION_GRID])
        IO_TRY(io_agree(MPI_COMM_WORLD, grid_options_parse(arguments, &problem->grid)));
    if (arguments->given[OPTION_ELEMENTS])
        IO_TRY(io_agree(MPI_COMM_WORLD, element_options_parse(arguments, &problem->elements)));
    IO_TRY(io_agree(MPI_COMM_WORLD, check_adaptivity(arguments, rhs, problem)));
    if (problem->output)
        IO_TRY(io_check_output(MPI_COMM_WORLD, problem->output, arguments->matrix ? 1 : 2));

    if (arguments->matrix)
        IO_TRY(load_matrix(problem, arguments->matrix));
    else
        IO_TRY(problem->elements.depth ? load_elements(problem) : load_grid(problem));
    if (arguments->matrix)
        IO_TRY(near_null_load(arguments, problem));
    adopt_matrix_vectors(arguments, problem);
    if (!problem->rhs.columns)
        IO_TRY(load_rhs(problem, rhs));
    return problem->solution.columns || problem->leaves_only ? STARMG_OK
                                                             : load_guess(problem, guess);
}

void problem_free(struct problem *problem)
{
    starmg_operator_destroy(problem->op);
    io_matrix_free(&problem->matrix);
    grid_options_free(&problem->grid);
    for (int axis = 0; axis < 3; axis++) {
        free(problem->faces[axis]);
        free(problem->coefficients[axis]);
    }
    free(problem->shift);
    free(problem->near_null.values);
    free(problem->image.values);
    free(problem->rhs.values);
    free(problem->solution.values);
}
