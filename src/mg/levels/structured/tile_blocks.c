#include "mg/levels/structured/tile_blocks.h"
#include "codelets/vector/operations.h"
#include "runtime/memory.h"

struct cutout {
    const struct coefficients *level;
    int local;
    const struct tiling *own;
};

/* A coupling that leaves the tile stays on the diagonal, and so joins the sum. */
static void cut_row(const void *context, int unused, int64_t j, int64_t k,
                    double *const rows[POINTS])
{
    (void)unused;
    const struct cutout *cutout = context;
    const struct form form = cutout->level->form;
    const int64_t *cells = cutout->own->cells;
    const void *stored = cutout->level->values->tiles[cutout->local].data;
    for (int64_t i = 0; i < cells[X]; i++) {
        const int64_t cell[AXES] = {i, j, k};
        double sum = 0;
        for (uint32_t rest = form.points; rest; rest &= rest - 1) {
            const int point = __builtin_ctz(rest);
            const int64_t field =
                (k * cells[Y] + j) * set_size(form.points) + point_field(form.points, point);
            const double value = form.precision == PRECISION_SINGLE
                                     ? ((const float *)stored)[field * cells[X] + i]
                                     : ((const double *)stored)[field * cells[X] + i];
            bool couples = point != CENTRE;
            for (int axis = X; axis < AXES; axis++) {
                const int64_t to = cell[axis] + point_offset(point, axis);
                couples &= cutout->own->periodic[axis] || (to >= 0 && to < cells[axis]);
            }
            rows[point][i] = couples ? value : 0;
            sum += couples ? 0 : value;
        }
        rows[CENTRE][i] = sum;
    }
}

static struct stencil_source source_of(const struct cutout *cutout, const struct tiled_grid *grid)
{
    const struct form form = cutout->level->form;
    return (struct stencil_source){grid, AXES, form.points, form.symmetric, cutout, cut_row};
}

static starmg_status create_one(const struct coefficients *level, int local,
                                const struct method *method, unsigned axes, int size,
                                struct tile_blocks *tile)
{
    const struct tiling *whole = level->grid->tiling;
    const struct box box = tiled_grid_box(level->grid, local);
    struct team *alone = NULL;
    bool periodic[AXES];
    for (int axis = X; axis < AXES; axis++)
        periodic[axis] = whole->periodic[axis] && whole->count[axis] == 1;
    TRY(team_find(MPI_COMM_SELF, &alone));
    TRY(tiling_create(box.count, periodic, (int[AXES]){1, 1, 1}, &tile->grid.tiling));
    TRY(layout_create(alone, 1, &tile->grid.layout));
    tiled_grid_measure(&tile->grid);
    const struct stencil_source source = source_of(&(struct cutout){.level = level}, &tile->grid);
    const struct form form = form_of_source(&source, level->form.precision);
    TRY(coefficients_create(&tile->grid, form, &tile->coefficients));
    const unsigned live = points_axes(form.points);
    TRY(ghost_layer_create(&tile->grid, live, form.precision, &tile->halo));
    TRY(vector_create(tile->grid.layout, form.precision, &tile->correction));
    /* A tile that is one cell thick within its blocks has only lines of them, or single cells. */
    const unsigned spanned = axes & live ? axes & live : 1U << __builtin_ctz(axes);
    return blocks_create(&tile->coefficients, &(struct recipe){0}, method, spanned,
                         size < set_size(spanned) ? size : set_size(spanned), &tile->blocks);
}

starmg_status tile_blocks_create(const struct coefficients *level, const struct method *method,
                                 unsigned axes, int size, struct tile_blocks **tiles)
{
    const struct layout *layout = level->grid->layout;
    TRY(ALLOCATE_ZEROED(*tiles, layout->count));
    for (int local = 0; local < layout->count; local++)
        if (layout->length[local] > 0)
            TRY(create_one(level, local, method, axes, size, &(*tiles)[local]));
    return team_agree(layout->team, STARMG_OK);
}

starmg_status tile_blocks_fill(const struct coefficients *level, struct tile_blocks *tiles,
                               const struct stage *stage)
{
    const struct layout *layout = level->grid->layout;
    for (int local = 0; local < layout->count; local++) {
        struct tile_blocks *tile = &tiles[local];
        const struct cutout cutout = {level, local, tile->grid.tiling};
        const struct stencil_source source = source_of(&cutout, &tile->grid);
        if (!tile->correction)
            continue;
        TRY(coefficients_take(&tile->coefficients, &source));
        TRY(blocks_fill(&tile->blocks, stage));
    }
    return team_agree(layout->team, STARMG_OK);
}

void tile_blocks_destroy(struct tile_blocks *tiles, int count)
{
    for (int local = 0; tiles && local < count; local++) {
        vector_destroy(tiles[local].correction);
        blocks_destroy(&tiles[local].blocks);
        box_halo_destroy(&tiles[local].halo);
        coefficients_destroy(&tiles[local].coefficients);
        tiled_grid_destroy(&tiles[local].grid);
    }
    memory_free(tiles);
}

void tile_blocks_correct(const struct tile_blocks *tile, bool reverse, const struct vector *r,
                         struct vector *x)
{
    const int colours = tile->blocks.count;
    for (int n = 0; n < colours; n++)
        blocks_relax(&tile->blocks, reverse ? colours - 1 - n : n, n > 0 ? &tile->halo : NULL, r,
                     tile->correction);
    if (tile->correction)
        vector_combine(x, factor_of(1), tile->correction, factor_of(1), NULL);
}
