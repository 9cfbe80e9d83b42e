#include "assembly/sparse/detected_grid.h"
#include "mg/levels/sparse/matrix_problem.h"
#include "mg/levels/stencil/stencil_problem.h"
#include "runtime/memory.h"
#include "runtime/phase.h"
#include <inttypes.h>
#include <math.h>
#include <stdio.h>

/* Below this an algebraic solve takes a few hundredths of a second, and copes with more. */
enum { LEAST_ROWS = 50000, PIECES = 8 };

struct detected_grid_problem {
    struct problem problem;
    const struct matrix_input *input;
    struct detected_grid detected_grid;
    double *points;
    struct stencil_input stencil;
    struct problem *inner;
    bool is_loaded; /* from its creation */
    struct detected_grid_lines pieces[PIECES];
    bool misfits[PIECES];
};

static struct detected_grid_problem *detected_grid_problem_of(struct problem *problem)
{
    return (struct detected_grid_problem *)problem;
}

static struct detected_grid_lines lines_from(const struct matrix_input *input, int64_t first,
                                             int64_t end)
{
    return (struct detected_grid_lines){first, end - first, input->first_row[input->team->member],
                                        false};
}

static starmg_status read_piece(void *context, int piece)
{
    struct detected_grid_problem *self = context;
    const struct detected_grid *detected_grid = &self->detected_grid;
    const struct given_rows rows = matrix_input_rows(self->input);
    struct detected_grid_lines *lines = &self->pieces[piece];
    self->misfits[piece] =
        !detected_grid_read(detected_grid, &rows, lines,
                            self->points + lines->first * detected_grid->cells[0] *
                                               detected_grid_points(detected_grid));
    return STARMG_OK;
}

static starmg_status load(struct problem *problem)
{
    struct detected_grid_problem *self = detected_grid_problem_of(problem);
    struct team *team = self->input->team;
    if (self->is_loaded) {
        self->is_loaded = false;
        return STARMG_OK;
    }
    TRY(phase_run(team, "read_grid", PIECES, read_piece, self));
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

static starmg_status descend(struct problem *problem, struct stage *stage)
{
    struct problem *inner = detected_grid_problem_of(problem)->inner;
    stage->method.reorder = REORDER_OFF;
    return inner->operations->descend(inner, stage);
}

static void describe(const struct problem *problem, int64_t name, char *text, size_t capacity)
{
    const struct problem *inner = ((const struct detected_grid_problem *)problem)->inner;
    snprintf(text, capacity, "row %" PRId64, stencil_problem_cell(inner, name) + 1);
}

static void destroy(struct problem *problem)
{
    struct detected_grid_problem *self = detected_grid_problem_of(problem);
    problem_destroy(self->inner);
    memory_free(self->stencil.grid.boxes);
    memory_free(self->points);
}

static const struct problem_operations operations = {
    .load = load, .descend = descend, .describe = describe, .destroy = destroy};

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
static starmg_status find_grid(const struct matrix_input *input,
                               struct detected_grid *detected_grid)
{
    struct team *team = input->team;
    const int64_t size = input->first_row[team->size], first = input->first_row[team->member];
    const struct given_rows rows = matrix_input_rows(input);
    TRY(team_agree(team, rows.rows > 0 ? intake_check_starts(&rows, first) : STARMG_OK));
    *detected_grid =
        first == 0 && rows.rows > 0 ? detected_grid_guess(&rows, size) : (struct detected_grid){0};
    TRY(team_sum(team, (int64_t *)detected_grid, sizeof *detected_grid / sizeof(int64_t)));
    for (int rank = 0; detected_grid->dimensions > 0 && rank < team->size; rank++)
        if (input->first_row[rank] % (size / detected_grid->cells[detected_grid->dimensions - 1]) !=
            0)
            detected_grid->dimensions = 0;
    return STARMG_OK;
}

/* Spares reading all rows where a few lines show that they will not do: by an entry elsewhere, or
 * by an anisotropy that varies far more than grid levels bear. */
static starmg_status sample(const struct detected_grid_problem *self, bool *promising)
{
    enum { LINES = 16, MISFIT = 0, MOST, LEAST_NEGATED };
    const double widest_anisotropy = log(1e4);
    const int points = detected_grid_points(&self->detected_grid);
    const int64_t width = self->detected_grid.cells[0], lines = self->input->rows / width;
    const struct given_rows rows = matrix_input_rows(self->input);
    double found[] = {0, -INFINITY, -INFINITY};
    for (int64_t line = 0; line < lines; line += lines / LINES + 1) {
        struct detected_grid_lines one = lines_from(self->input, line, line + 1);
        found[MISFIT] += !detected_grid_read(&self->detected_grid, &rows, &one, self->points);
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

static starmg_status describe_stencil(struct detected_grid_problem *self)
{
    const struct detected_grid *detected_grid = &self->detected_grid;
    const struct matrix_input *input = self->input;
    const int dimensions = (int)detected_grid->dimensions,
              points = detected_grid_points(detected_grid);
    struct stencil_input *stencil = &self->stencil;
    struct grid_input *grid = &stencil->grid;
    *stencil = (struct stencil_input){.grid = {.team = input->team, .dimensions = dimensions},
                                      .points = points,
                                      .entry_count = points,
                                      .values = self->points};
    TRY(grid_inner_cells(dimensions, detected_grid->cells, grid->cells));
    for (int point = 0; point < points; point++)
        stencil->entries[point].point = point;
    for (int axis = 0; axis < dimensions; axis++) {
        const int inner = inner_axis(dimensions, axis);
        stencil->periodic[inner] = detected_grid->periodic[axis];
        for (int step = -1; step <= 1; step += 2)
            stencil->entries[detected_grid_point(detected_grid, axis, step)].offset[inner] = step;
    }
    TRY(ALLOCATE_ZEROED(grid->boxes, input->team->size));
    const int64_t plane = detected_grid->cells[0] * (dimensions == 3 ? detected_grid->cells[1] : 1);
    const int64_t *first = input->first_row;
    for (int rank = 0; rank < input->team->size; rank++)
        if (first[rank + 1] > first[rank])
            grid->boxes[rank] = (struct box){
                .first = {0, 0, first[rank] / plane},
                .count = {grid->cells[X], grid->cells[Y], (first[rank + 1] - first[rank]) / plane}};
    return STARMG_OK;
}

static void write_note(struct detected_grid_problem *self)
{
    const int64_t *cells = self->detected_grid.cells;
    char depth[24] = "";
    if (self->detected_grid.dimensions == 3)
        snprintf(depth, sizeof depth, "x%" PRId64, cells[2]);
    snprintf(self->problem.note, sizeof self->problem.note,
             "The matrix is that of a %" PRId64 "x%" PRId64 "%s grid, and is solved as one.",
             cells[0], cells[1], depth);
}

/* Leaves the problem spent if it will not do. */
static starmg_status try_grid(struct detected_grid_problem *self, const struct method *method)
{
    struct team *team = self->input->team;
    TRY(team_agree(team, ALLOCATE(self->points,
                                  self->input->rows * detected_grid_points(&self->detected_grid))));
    bool promising = false;
    TRY(sample(self, &promising));
    if (!promising)
        return STARMG_OK;
    const int64_t lines = self->input->rows / self->detected_grid.cells[0];
    for (int piece = 0; piece < PIECES; piece++)
        self->pieces[piece] =
            lines_from(self->input, lines * piece / PIECES, lines * (piece + 1) / PIECES);
    TRY(describe_stencil(self));
    TRY(stencil_problem_create(&self->stencil, method, &self->inner));
    self->problem.port = self->inner->port;
    self->inner->port = NULL;
    write_note(self);
    TRY(load(&self->problem));
    self->is_loaded = true;
    return STARMG_OK;
}

starmg_status detected_grid_problem_create(const struct matrix_input *input,
                                           const struct method *method, struct problem **problem)
{
    double refused = input->first_row[input->team->size] < LEAST_ROWS;
    if (refused > 0)
        return STARMG_OK;
    refused = !is_left_open(input, method);
    TRY(team_max(input->team, &refused, 1));
    struct detected_grid detected_grid = {0};
    if (refused == 0)
        TRY(find_grid(input, &detected_grid));
    if (detected_grid.dimensions == 0)
        return STARMG_OK;
    struct detected_grid_problem *self = NULL;
    TRY(ALLOCATE_ZEROED(self, 1));
    *problem = &self->problem;
    self->problem =
        (struct problem){.operations = &operations, .is_for_one_method = true, .spent = true};
    self->input = input;
    self->detected_grid = detected_grid;
    TRY(try_grid(self, method));
    if (self->problem.spent) {
        problem_destroy(&self->problem);
        *problem = NULL;
    }
    return STARMG_OK;
}
