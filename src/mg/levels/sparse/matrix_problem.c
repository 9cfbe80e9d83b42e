#include "mg/levels/sparse/matrix_problem.h"
#include "assembly/sparse/balance.h"
#include "assembly/sparse/disorder.h"
#include "assembly/sparse/partitioning.h"
#include "assembly/sparse/reordering.h"
#include "mg/levels/sparse/matrix_system.h"
#include "mg/levels/sparse/sparse_level.h"
#include <inttypes.h>
#include <stdio.h>

struct matrix_problem {
    struct problem problem;
    const struct matrix_input *input;
    struct row_tiling tiling;
    struct layout *layout;
    struct rows *rows;
    struct matrix_system system;
    bool borrows; /* all tiles of all ranks, the caller's values */

    /* If the rows are reordered: */
    struct assumed_partition assumed;
    struct reordering reordering;
};

static struct matrix_problem *matrix_problem_of(struct problem *problem)
{
    return (struct matrix_problem *)problem;
}

static bool is_reordered(const struct matrix_problem *self)
{
    return self->reordering.origins != NULL;
}

static struct row_numbering numbering_of(const struct matrix_problem *self)
{
    return (struct row_numbering){&self->tiling, self->reordering.origins};
}

/* Almost any matrix shows both triangles within a few rows. */
static starmg_status find_lone_triangle(struct matrix_problem *self)
{
    enum { LOWER, UPPER };
    const struct matrix_input *input = self->input;
    const int64_t first = input->first_row[input->team->member];
    double seen[] = {0, 0};
    for (int64_t i = 0; i < input->rows && seen[LOWER] + seen[UPPER] < 2; i++)
        for (int64_t k = index_at(input->row_start, i); k < index_at(input->row_start, i + 1); k++)
            if (input->values[k] != 0 && index_at(input->columns, k) != first + i)
                seen[index_at(input->columns, k) < first + i ? LOWER : UPPER] = 1;
    TRY(team_max(input->team, seen, 2));
    self->problem.warning =
        seen[LOWER] == seen[UPPER] ? NULL
        : seen[LOWER] > 0
            ? "The matrix has only its lower triangle. If it is symmetric, give both."
            : "The matrix has only its upper triangle. If it is symmetric, give both.";
    return STARMG_OK;
}

static starmg_status take_values(struct matrix_problem *self)
{
    if (is_reordered(self))
        return reordering_load(&self->reordering, self->input->values);
    if (self->borrows) {
        intake_borrow(self->input->values, self->rows);
        return STARMG_OK;
    }
    TRY(intake_rows(&self->tiling, matrix_input_rows(self->input), self->rows));
    double copies = !intake_borrows(&self->tiling, self->rows);
    TRY(team_max(self->input->team, &copies, 1));
    self->borrows = copies == 0;
    return STARMG_OK;
}

static starmg_status load(struct problem *problem)
{
    struct matrix_problem *self = matrix_problem_of(problem);
    const struct row_numbering numbering = numbering_of(self);
    TRY(take_values(self));
    if (near_null_is_given(&self->input->near_null) && self->rows->block_size == 0)
        TRY(near_null_take(&self->input->near_null, &numbering, problem->port, self->rows));
    TRY(matrix_system_load(&self->system, &numbering, self->rows));
    problem->warning = NULL;
    return self->system.survey.rows.lopsided > 0 ? find_lone_triangle(self) : STARMG_OK;
}

static starmg_status reload(struct problem *problem, struct level *finest)
{
    struct matrix_problem *self = matrix_problem_of(problem);
    bool suits = matrix_system_is_plain(&self->system) && sparse_level_can_review(finest) &&
                 !problem->warning;
    if (suits) {
        TRY(take_values(self));
        TRY(matrix_system_review(&self->system, self->rows, finest, &suits));
    }
    return suits ? STARMG_OK : load(problem);
}

static starmg_status descend(struct problem *problem, struct stage *stage)
{
    struct matrix_problem *self = matrix_problem_of(problem);

    stage->method.reorder = is_reordered(self) ? REORDER_ON : REORDER_OFF;
    return matrix_system_descend(&self->system, self->rows, stage);
}

static starmg_status admit(struct problem *problem, const struct vector *b, struct vector *x)
{
    const struct matrix_problem *self = matrix_problem_of(problem);
    return matrix_system_admit(&self->system, self->rows, problem, b, x);
}

static starmg_status find_floating(struct problem *problem, const struct vector *b, double scale,
                                   struct floating_part *found)
{
    const struct matrix_problem *self = matrix_problem_of(problem);
    TRY(rows_settle_sign(self->rows));
    return floating_find(&self->system, self->rows, b, scale, found);
}

static void describe(const struct problem *problem, int64_t name, char *text, size_t capacity)
{
    const struct matrix_problem *self = (const struct matrix_problem *)problem;
    const struct row_numbering numbering = numbering_of(self);
    const int local = unknown_tile(name) - self->layout->first_tile;
    snprintf(text, capacity, "row %" PRId64,
             row_numbering_find(&numbering, self->rows, local, unknown_place(name)) + 1);
}

static void destroy(struct problem *problem)
{
    struct matrix_problem *self = matrix_problem_of(problem);
    matrix_system_clear(&self->system);
    reordering_clear(&self->reordering);
    assumed_partition_clear(&self->assumed);
    rows_destroy(self->rows);
    layout_destroy(self->layout);
}

static const struct problem_operations operations = {.load = load,
                                                     .reload = reload,
                                                     .descend = descend,
                                                     .admit = admit,
                                                     .find_floating = find_floating,
                                                     .describe = describe,
                                                     .destroy = destroy};

/* A tile for each worker that it would keep busy, and no more, as smoothing is weaker across
 * borders. */
static int tiles_per_rank(int64_t rows, int workers)
{
    enum { SMALLEST_TILE = 10000, LARGEST_TILE = 1 << 22 };
    int64_t tiles = rows / SMALLEST_TILE < workers ? rows / SMALLEST_TILE : workers;
    tiles = tiles > 1 ? tiles : 1;
    return (int)(tiles * (rows / (tiles * LARGEST_TILE) + 1));
}

/* Tiles that leave each rank's rows where they are. */
static struct row_tiling tile_in_place(const struct matrix_input *input)
{
    const int ranks = input->team->size;
    int64_t most = 0;
    for (int rank = 0; rank < ranks; rank++) {
        const int64_t rows = input->first_row[rank + 1] - input->first_row[rank];
        most = rows > most ? rows : most;
    }
    const int per_rank = tiles_per_rank(most, input->team->workers);
    return (struct row_tiling){input->first_row, ranks, per_rank * ranks, per_rank};
}

/* Tiles of equal size. */
static struct row_tiling tile_evenly(const struct matrix_input *input, int tiles)
{
    const int ranks = input->team->size;
    const int64_t size = input->first_row[ranks];
    if (tiles == 0)
        tiles = size <= USUAL_DIRECT_SIZE
                    ? 1
                    : ranks * tiles_per_rank((size + ranks - 1) / ranks, input->team->workers);
    return (struct row_tiling){input->first_row, ranks, tiles, 0};
}

static starmg_status lay_out(struct matrix_problem *self)
{
    TRY(intake_layout(self->input->team, &self->tiling, &self->layout));
    self->system.system.layout = self->layout;
    return rows_create(self->layout, &self->rows);
}

/* Does nothing if it would not help, unless it is asked for. */
static starmg_status reorder(struct matrix_problem *self, const struct method *method)
{
    const struct matrix_input *input = self->input;
    const bool asked = method->reorder == REORDER_ON;
    struct disorder disorder = {0};
    enum remedy remedy = REMEDY_PARTITION;
    if (!asked) {
        TRY(disorder_measure(input->team, &self->tiling, matrix_input_rows(input), &disorder));
        remedy = disorder_remedy(disorder, &self->tiling, input->is_for_many_solves);
    }
    if (remedy == REMEDY_NONE)
        return STARMG_OK;
    const struct row_tiling in_place = tile_in_place(input),
                            even = tile_evenly(input, method->tiles);
    bool meshlike = true;
    TRY(assumed_partition_create(input->team, &in_place, matrix_input_rows(input), &self->assumed));
    TRY(remedy == REMEDY_PARTITION ? partition_rows(&self->assumed, even.tiles, &meshlike)
                                   : partition_as_tiled(&self->assumed, &self->tiling));
    if (!meshlike && !asked) {
        assumed_partition_clear(&self->assumed);
        return STARMG_OK;
    }
    if (remedy == REMEDY_PARTITION)
        self->tiling = even;
    TRY(lay_out(self));
    TRY(reordering_create(&self->assumed, self->layout, self->rows, &self->reordering));
    assumed_partition_close_facts(&self->assumed);
    if (!asked)
        snprintf(self->problem.note, sizeof self->problem.note,
                 "The rows were reordered: as given, about %.0f%% of the couplings left their "
                 "tile, and %.0f%% were scattered in memory.",
                 100 * disorder.cut, 100 * disorder.scattered);
    return reordering_port(&self->reordering, &self->problem.port);
}

starmg_status matrix_problem_create(const struct matrix_input *input, const struct method *method,
                                    struct problem **problem)
{
    const int sizes[] = {input->near_null.block_size, input->near_null.count};
    TRY(team_check_alike(input->team, sizes, sizeof sizes,
                         "block sizes or numbers of near-null vectors"));
    struct matrix_problem *self = NULL;
    TRY(ALLOCATE_ZEROED(self, 1));
    *problem = &self->problem;
    self->problem.operations = &operations;
    self->problem.system = &self->system.system;
    self->problem.traits = near_null_is_given(&input->near_null) ? ON_NEAR_NULL : 0;
    self->system.system.has_near_null = near_null_is_given(&input->near_null);
    self->input = input;
    const bool in_place =
        method->tiles == 0 && input->first_row[input->team->size] > USUAL_DIRECT_SIZE;
    self->tiling = in_place ? tile_in_place(input) : tile_evenly(input, method->tiles);
    if (method->reorder != REORDER_OFF)
        TRY(reorder(self, method));
    if (is_reordered(self))
        return STARMG_OK;
    TRY(lay_out(self));
    return intake_port(&self->tiling, self->layout, &self->problem.port);
}
