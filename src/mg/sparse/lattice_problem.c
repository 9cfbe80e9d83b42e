#include "mg/sparse/lattice_problem.h"
#include "assembly/sparse/lattice.h"
#include "mg/stencil/stencil_problem.h"
#include "runtime/memory.h"
#include "runtime/phase.h"
#include <inttypes.h>
#include <math.h>
#include <stdio.h>

/* Below this an algebraic solve takes a few hundredths of a second, and copes with more. */
enum { LEAST_ROWS = 50000, PIECES = 8 };

struct lattice_problem {
    struct problem problem;
    const struct matrix_input *input;
    struct lattice lattice;
    double *points;
    struct stencil_input stencil;
    struct problem *inner;
    bool is_loaded; /* from its creation */
    struct lattice_lines pieces[PIECES];
    bool misfits[PIECES];
};

static struct lattice_problem *lattice_problem_of(struct problem *problem)
{
    return (struct lattice_problem *)problem;
}

static struct lattice_lines lines_from(const struct matrix_input *input, int64_t first, int64_t end)
{
    return (struct lattice_lines){first, end - first, input->first_row[input->team->member], false};
}

static starmg_status read_piece(void *context, int piece)
{
    struct lattice_problem *self = context;
    const struct lattice *lattice = &self->lattice;
    const struct given_rows rows = matrix_input_rows(self->input);
    struct lattice_lines *lines = &self->pieces[piece];
    self->misfits[piece] =
        !lattice_read(lattice, &rows, lines,
                      self->points + lines->first * lattice->cells[0] * lattice_points(lattice));
    return STARMG_OK;
}

static starmg_status load(struct problem *problem)
{
    struct lattice_problem *self = lattice_problem_of(problem);
    struct team *team = self->input->team;
    if (self->is_loaded) {
        self->is_loaded = false;
        return STARMG_OK;
    }
    TRY(phase_run(team, "read_lattice", PIECES, read_piece, self));
    double misfit = 0;
    for (int piece = 0; piece < PIECES; piece++)
        misfit += self->misfits[piece];
    TRY(team_max(team, &misfit, 1));
    bool suits = false;
    if (misfit == 0)
        TRY(stencil_problem_load_geometric(self->inner, &suits));
    problem->spent = !suits;
    problem->system = self->inner->system;
    return STARMG_OK;
}

static starmg_status build(struct problem *problem, struct method *method, struct level **finest)
{
    struct problem *inner = lattice_problem_of(problem)->inner;
    method->reorder = REORDER_OFF;
    return inner->operations->build(inner, method, finest);
}

static starmg_status refill(struct problem *problem, const struct method *method,
                            struct level *finest, bool *done)
{
    struct problem *inner = lattice_problem_of(problem)->inner;
    return inner->operations->refill(inner, method, finest, done);
}

static void describe(const struct problem *problem, int64_t name, char *text, size_t capacity)
{
    const struct problem *inner = ((const struct lattice_problem *)problem)->inner;
    snprintf(text, capacity, "row %" PRId64, stencil_problem_cell(inner, name) + 1);
}

static void destroy(struct problem *problem)
{
    struct lattice_problem *self = lattice_problem_of(problem);
    if (self->inner)
        self->inner->operations->destroy(self->inner);
    memory_free(self->stencil.grid.boxes);
    memory_free(self->points);
    memory_free(self);
}

static const struct problem_operations operations = {
    .load = load, .build = build, .refill = refill, .describe = describe, .destroy = destroy};

/* Any choice among these is one for algebraic levels. */
static bool is_left_open(const struct matrix_input *input, const struct method *method)
{
    return method->coarsening == COARSENING_AUTO && method->smoother == SMOOTHER_AUTO &&
           method->cycle == CHOOSE_CYCLE && !method_is_relaxed(method) &&
           method->stack.count == LIST_AUTO && method->subdomains.count <= 0 &&
           method->tiles == 0 && method->decomposition == DECOMPOSITION_AUTO &&
           method->reorder == REORDER_AUTO && method->assembly == ASSEMBLY_AUTO && !method->adapt &&
           !near_null_is_given(&input->near_null);
}

/* Leaves it without dimensions unless each rank holds whole planes of it. */
static starmg_status find_lattice(const struct matrix_input *input, struct lattice *lattice)
{
    struct team *team = input->team;
    const int64_t size = input->first_row[team->size], first = input->first_row[team->member];
    const struct given_rows rows = matrix_input_rows(input);
    TRY(team_agree(team, rows.rows > 0 ? intake_check_starts(&rows, first) : STARMG_OK));
    *lattice = first == 0 && rows.rows > 0 ? lattice_guess(&rows, size) : (struct lattice){0};
    TRY(team_sum(team, (int64_t *)lattice, sizeof *lattice / sizeof(int64_t)));
    for (int rank = 0; lattice->dimensions > 0 && rank < team->size; rank++)
        if (input->first_row[rank] % (size / lattice->cells[lattice->dimensions - 1]) != 0)
            lattice->dimensions = 0;
    return STARMG_OK;
}

/* Spares reading all rows where a few lines show that they will not do: by an entry elsewhere, or
 * by an anisotropy that varies far more than grid levels bear. */
static starmg_status sample(const struct lattice_problem *self, bool *promising)
{
    enum { LINES = 16, MISFIT = 0, MOST, LEAST_NEGATED };
    const double widest_anisotropy = log(1e4);
    const int points = lattice_points(&self->lattice);
    const int64_t width = self->lattice.cells[0], lines = self->input->rows / width;
    const struct given_rows rows = matrix_input_rows(self->input);
    double found[] = {0, -INFINITY, -INFINITY};
    for (int64_t line = 0; line < lines; line += lines / LINES + 1) {
        struct lattice_lines one = lines_from(self->input, line, line + 1);
        found[MISFIT] += !lattice_read(&self->lattice, &rows, &one, self->points);
        for (int64_t i = 0; found[MISFIT] == 0 && i < width; i += width / LINES + 1) {
            const double *row = self->points + i * points;
            const double ratio =
                log((row[0] + row[points - 1]) / (row[points / 2 - 1] + row[points / 2 + 1]));
            found[MOST] = fmax(found[MOST], ratio);
            found[LEAST_NEGATED] = fmax(found[LEAST_NEGATED], -ratio);
        }
    }
    TRY(team_max(self->input->team, found, 3));
    *promising = found[MISFIT] == 0 && found[MOST] + found[LEAST_NEGATED] < widest_anisotropy;
    return STARMG_OK;
}

static starmg_status describe_stencil(struct lattice_problem *self)
{
    const struct lattice *lattice = &self->lattice;
    const struct matrix_input *input = self->input;
    const int dimensions = (int)lattice->dimensions, points = lattice_points(lattice);
    struct stencil_input *stencil = &self->stencil;
    struct grid_input *grid = &stencil->grid;
    *stencil = (struct stencil_input){.grid = {.team = input->team, .dimensions = dimensions},
                                      .points = points,
                                      .entry_count = points,
                                      .values = self->points};
    TRY(grid_inner_cells(dimensions, lattice->cells, grid->cells));
    for (int point = 0; point < points; point++)
        stencil->entries[point].point = point;
    for (int axis = 0; axis < dimensions; axis++) {
        const int inner = inner_axis(dimensions, axis);
        stencil->periodic[inner] = lattice->periodic[axis];
        for (int step = -1; step <= 1; step += 2)
            stencil->entries[lattice_point(lattice, axis, step)].offset[inner] = step;
    }
    TRY(ALLOCATE_ZEROED(grid->boxes, input->team->size));
    const int64_t plane = lattice->cells[0] * (dimensions == 3 ? lattice->cells[1] : 1);
    const int64_t *first = input->first_row;
    for (int rank = 0; rank < input->team->size; rank++)
        if (first[rank + 1] > first[rank])
            grid->boxes[rank] = (struct box){
                .first = {0, 0, first[rank] / plane},
                .count = {grid->cells[X], grid->cells[Y], (first[rank + 1] - first[rank]) / plane}};
    return STARMG_OK;
}

static void write_note(struct lattice_problem *self)
{
    const int64_t *cells = self->lattice.cells;
    char depth[24] = "";
    if (self->lattice.dimensions == 3)
        snprintf(depth, sizeof depth, "x%" PRId64, cells[2]);
    snprintf(self->problem.note, sizeof self->problem.note,
             "The matrix is that of a %" PRId64 "x%" PRId64 "%s grid, and is solved as one.",
             cells[0], cells[1], depth);
}

/* Leaves the problem spent if it will not do. */
static starmg_status try_lattice(struct lattice_problem *self, const struct method *method)
{
    struct team *team = self->input->team;
    TRY(team_agree(team,
                   ALLOCATE(self->points, self->input->rows * lattice_points(&self->lattice))));
    bool promising = false;
    TRY(sample(self, &promising));
    if (!promising)
        return STARMG_OK;
    const int64_t lines = self->input->rows / self->lattice.cells[0];
    for (int piece = 0; piece < PIECES; piece++)
        self->pieces[piece] =
            lines_from(self->input, lines * piece / PIECES, lines * (piece + 1) / PIECES);
    TRY(describe_stencil(self));
    TRY(stencil_problem_create(&self->stencil, method, &self->inner));
    self->problem.port = self->inner->port;
    write_note(self);
    TRY(load(&self->problem));
    self->is_loaded = true;
    return STARMG_OK;
}

starmg_status lattice_problem_create(const struct matrix_input *input, const struct method *method,
                                     struct problem **problem)
{
    double refused = input->first_row[input->team->size] < LEAST_ROWS;
    if (refused > 0)
        return STARMG_OK;
    refused = !is_left_open(input, method);
    TRY(team_max(input->team, &refused, 1));
    struct lattice lattice = {0};
    if (refused == 0)
        TRY(find_lattice(input, &lattice));
    if (lattice.dimensions == 0)
        return STARMG_OK;
    struct lattice_problem *self = NULL;
    TRY(ALLOCATE_ZEROED(self, 1));
    *problem = &self->problem;
    self->problem =
        (struct problem){.operations = &operations, .tiled_for_smoother = true, .spent = true};
    self->input = input;
    self->lattice = lattice;
    TRY(try_lattice(self, method));
    if (self->problem.spent) {
        destroy(&self->problem);
        *problem = NULL;
    }
    return STARMG_OK;
}
