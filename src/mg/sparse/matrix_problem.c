#include "mg/sparse/matrix_problem.h"

#include "mg/sparse/hierarchy.h"
#include "mg/sparse/matrix_system.h"
#include "mg/sparse/reshaped_level.h"
#include "runtime/memory.h"
#include <inttypes.h>
#include <stdio.h>

struct matrix_problem {
    struct problem problem;
    const struct matrix_input *input;
    struct row_tiling tiling;
    struct layout *layout;
    struct rows *rows;
    struct matrix_system system;
};

static struct matrix_problem *matrix_problem_of(struct problem *problem)
{
    return (struct matrix_problem *)problem;
}

static starmg_status load(struct problem *problem)
{
    struct matrix_problem *self = matrix_problem_of(problem);
    const struct matrix_input *input = self->input;
    const struct given_rows given = {input->rows, input->row_start, input->columns, input->values};
    TRY(intake_rows(&self->tiling, given, self->rows));
    return matrix_system_load(&self->system, &self->tiling, self->rows);
}

static starmg_status build(struct problem *problem, struct method *method, struct level **finest)
{
    struct matrix_problem *self = matrix_problem_of(problem);
    const struct matrix_system *system = &self->system;
    if (method->coarsening > COARSENING_NONE && !method_is_algebraic(method))
        return fail(STARMG_BAD_INPUT,
                    "geometric coarsening needs a grid: a matrix takes the coarsening classical, "
                    "smoothed-aggregation, aggregation or none");
    TRY(hierarchy_create(self->rows, system->rows_gain, method, finest));
    if (!system->reshaped)
        return STARMG_OK;
    return sparse_level_reshape(sparse_level_of(*finest), system->shape, system->shape_inverse);
}

static starmg_status refill(struct problem *problem, const struct method *method,
                            struct level *finest, bool *done)
{
    (void)method;
    struct matrix_problem *self = matrix_problem_of(problem);
    *done = self->system.reshaped == (sparse_level_of(finest)->reshaping != NULL);
    return *done ? hierarchy_refill(self->rows, self->system.rows_gain, finest, done) : STARMG_OK;
}

static void describe(const struct problem *problem, int64_t name, char *text, size_t capacity)
{
    const struct row_tiling *tiling = &((const struct matrix_problem *)problem)->tiling;
    snprintf(text, capacity, "row %" PRId64,
             row_tiling_first(tiling, unknown_tile(name)) + unknown_place(name) + 1);
}

static void destroy(struct problem *problem)
{
    struct matrix_problem *self = matrix_problem_of(problem);
    port_destroy(problem->port);
    matrix_system_clear(&self->system);
    rows_destroy(self->rows);
    layout_destroy(self->layout);
    memory_free(self);
}

static const struct problem_operations operations = {
    .load = load, .build = build, .refill = refill, .describe = describe, .destroy = destroy};

/* Enough tiles for a few workers, and no more, as smoothing is weaker across borders. Large tiles
 * are split so that what setup needs for one stays near the cache. */
static int tiles_per_rank(int64_t rows)
{
    enum { TWO_FROM = 20000, FOUR_FROM = 160000, LARGEST_TILE = 400000 };
    int tiles = rows < TWO_FROM ? 1 : rows < FOUR_FROM ? 2 : 4;
    while (rows > (int64_t)tiles * LARGEST_TILE)
        tiles *= 2;
    return tiles;
}

static struct row_tiling choose_tiling(const struct matrix_input *input, int tiles)
{
    const int ranks = input->team->size;
    struct row_tiling tiling = {.rank_first = input->first_row, .ranks = ranks, .tiles = tiles};
    if (tiles == 0 && input->first_row[ranks] <= USUAL_DIRECT_SIZE) {
        tiling.tiles = 1;
    } else if (tiles == 0) {
        int64_t most = 0;
        for (int rank = 0; rank < ranks; rank++) {
            const int64_t rows = input->first_row[rank + 1] - input->first_row[rank];
            most = rows > most ? rows : most;
        }
        tiling.per_rank = tiles_per_rank(most);
        tiling.tiles = tiling.per_rank * ranks;
    }
    return tiling;
}

starmg_status matrix_problem_create(const struct matrix_input *input, const struct method *method,
                                    struct problem **problem)
{
    if (method->decomposition != DECOMPOSITION_AUTO)
        return fail(STARMG_BAD_INPUT, "a decomposition is for grids: a matrix has no axes");
    struct matrix_problem *self = NULL;
    TRY(ALLOCATE_ZEROED(self, 1));
    *problem = &self->problem;
    self->problem.operations = &operations;
    self->problem.system = &self->system.system;
    self->input = input;
    self->tiling = choose_tiling(input, method->tiles);
    TRY(layout_create(input->team, self->tiling.tiles, &self->layout));
    struct layout *layout = self->layout;
    layout->unknowns = input->first_row[input->team->size];
    for (int local = 0; local < layout->count; local++)
        layout->length[local] = row_tiling_first(&self->tiling, layout->first_tile + local + 1) -
                                row_tiling_first(&self->tiling, layout->first_tile + local);
    self->system.system.layout = layout;
    TRY(rows_create(layout, &self->rows));
    return intake_port(&self->tiling, layout, &self->problem.port);
}
