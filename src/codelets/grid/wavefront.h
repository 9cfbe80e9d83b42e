/* For the pass kernel: how a pass is laid out in time and in scratch memory.
 *
 * With the front at plane w, x is formed on plane w, relaxed for the s-th time on plane w - s, and
 * finished one plane behind the last step. A stage's distance from the front is its lag. */
#ifndef STARMG_CODELETS_GRID_WAVEFRONT_H
#define STARMG_CODELETS_GRID_WAVEFRONT_H

#include "codelets/grid/kernels.h"
#include "codelets/grid/row_stencil.h"
#include "codelets/grid/split_rows.h"
#include <string.h>

enum { MAX_LAG = MAX_STEPS + 1 };

/* Planes that are reused as the front moves on. Each has a row of zeros on either side. */
struct ring {
    real *storage;
    int planes;
    ptrdiff_t row, plane;
    real *behind[MAX_LAG + 2]; /* the first row of the plane with each lag */
};

/* A scratch row is its even half, and `gap` entries further its odd half. Both end in zeros, which
 * also serve as the entries before the halves that follow. */
struct wavefront {
    const struct pass *pass;
    const struct pass_data *data;
    const struct stencil_tile *tile;
    struct row_span span; /* of a half */
    ptrdiff_t gap;
    ptrdiff_t start; /* the tile's first cell, counted from the start of a row */
    ptrdiff_t edge;  /* where rows hold the cell beyond the grid's high end, or -1 */

    const struct step *seed; /* the first step if it starts from zero, and so has lag 0 */
    const struct step *steps;
    int step_count;
    int swap; /* 1 if steps go from one ring of x to the other */
    bool has_x;
    int finish_lag, b_lag;
    struct box range[MAX_LAG + 1]; /* the cells that the stage of each lag works on */

    struct ring x[2], b;
    real *mask;        /* 1 on the tile's own cells */
    real *own, *side;  /* the weights of interpolation along x */
    real *work, *line; /* a split row, and one in natural order */
};

KERNEL_INLINE struct split halves(const struct wavefront *wave, real *row)
{
    return (struct split){{row, row + wave->gap}};
}

static void plan_stages(struct wavefront *wave)
{
    const struct pass *pass = wave->pass;
    const struct pass_data *data = wave->data;
    const bool from_zero = !data->x.body && !data->p.body && !data->coarse;
    wave->seed = from_zero && pass->step_count > 0 ? pass->steps : NULL;
    wave->steps = pass->steps + (wave->seed != NULL);
    wave->step_count = pass->step_count - (wave->seed != NULL);
    wave->swap = wave->step_count > 0 && wave->steps[0].colour == BOTH_COLOURS;
    wave->has_x = !from_zero || wave->seed;
    wave->finish_lag = wave->step_count + (wave->has_x && pass->finish >= FINISH_ENERGY);
    wave->b_lag = wave->seed ? 0 : wave->step_count > 0 ? 1 : wave->finish_lag;
    for (int lag = 0; lag <= wave->finish_lag; lag++)
        wave->range[lag] = stencil_tile_grown(
            wave->tile, pass->frozen ? lag == 0 : pass->finish_depth + wave->step_count - lag);
}

static void plan_rows(struct wavefront *wave)
{
    const struct stencil_tile *tile = wave->tile;
    wave->span = (struct row_span){(tile->alike_first + LANES - 1) / LANES * LANES,
                                   tile->alike_end / LANES * LANES,
                                   (tile->pairs + LANES - 1) / LANES * LANES};
    if (wave->span.first >= wave->span.end)
        wave->span.first = -1;
    wave->gap = scratch_half(tile);
    wave->start = tile->box.first[X] - tile->origin;
    const ptrdiff_t beyond = tile->axes[X].cells - tile->origin;
    const bool relaxed = !tile->axes[X].periodic && beyond < 2 * wave->span.length;
    wave->edge = relaxed ? (beyond & 1) * wave->gap + beyond / 2 : -1;
}

static real *place_ring(struct ring *ring, const struct wavefront *wave, int planes, real *next)
{
    const ptrdiff_t rows = wave->tile->reach.count[Y] + 2;
    /* What is used only at once needs a single row. */
    *ring = (struct ring){.storage = next, .planes = planes, .row = planes > 1 ? 2 * wave->gap : 0};
    ring->plane = rows * ring->row;
    return next + (planes > 1 ? planes * ring->plane : 2 * wave->gap);
}

static void turn_ring(struct ring *ring, int64_t front)
{
    int slot = (int)wrap(front, ring->planes);
    for (int lag = 0; lag <= MAX_LAG + 1; lag++) {
        ring->behind[lag] = ring->storage + slot * ring->plane + ring->row;
        slot = slot > 0 ? slot - 1 : ring->planes - 1;
    }
}

static void wavefront_create(const struct pass *pass, const struct pass_data *data,
                             struct wavefront *wave)
{
    *wave = (struct wavefront){.pass = pass, .data = data, .tile = data->tile};
    plan_stages(wave);
    plan_rows(wave);
    real *next = (real *)data->scratch + ROW_UNIT;
    real **const spare_rows[] = {&wave->mask, &wave->own, &wave->side, &wave->work, &wave->line};
    for (size_t i = 0; i < sizeof spare_rows / sizeof *spare_rows; i++, next += 2 * wave->gap)
        *spare_rows[i] = next;
    for (int i = 0; i <= wave->swap; i++)
        next = place_ring(&wave->x[i], wave, wave->finish_lag > 0 ? wave->finish_lag + 2 : 1, next);
    next = place_ring(&wave->b, wave, wave->finish_lag - wave->b_lag + 1, next);
    memset(data->scratch, 0, (size_t)(next - (real *)data->scratch) * sizeof(real));
    for (ptrdiff_t i = 0; i < wave->tile->box.count[X]; i++)
        *split_cell(halves(wave, wave->mask), wave->start + i) = 1;
}

#endif
