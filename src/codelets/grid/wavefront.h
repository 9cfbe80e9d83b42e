/* For the pass kernel: how a pass is laid out in time and in scratch memory.
 *
 * With the front at plane w, x is formed on plane w, relaxed for the s-th time on plane w - s, and
 * finished one plane behind the last step. A stage's distance from the front is its lag.
 *
 * The planes between the stages must stay in a core's own cache, so a tall tile is cut along y into
 * strips, each with a wavefront of its own. A stage's strip lies its lag in rows further down, so
 * it needs nothing from later strips, and from the one before only a margin of rows of x as that
 * left them. No work is repeated. */
#ifndef STARMG_CODELETS_GRID_WAVEFRONT_H
#define STARMG_CODELETS_GRID_WAVEFRONT_H

#include "codelets/grid/kernels.h"
#include "codelets/grid/row_stencil.h"
#include "codelets/grid/split_rows.h"
#include <string.h>

enum { MAX_LAG = MAX_STEPS + 1 };

/* Planes that are reused as the front moves on. Each has its strip's margin below, and a row of
 * zeros above. What is used only at once has no planes, but just the rows of a chunk. */
struct ring {
    real *storage;
    int planes;
    ptrdiff_t plane;
    real *behind[MAX_LAG + 2]; /* the start of the plane with each lag */
    real *margins;             /* of each plane of the tile, between two strips */
};

/* Rows, counted from the first of the reach. */
struct band {
    int64_t first, end;
};

KERNEL_INLINE struct band band_within(struct band a, struct band b)
{
    return (struct band){a.first > b.first ? a.first : b.first, a.end < b.end ? a.end : b.end};
}

/* The taps of a fine row, as struct tap has them. */
struct row_tap {
    int32_t parent, other;
    real own, side;
};

/* A scratch row is its even half, and `gap` entries further its odd half. Both end in zeros, which
 * also serve as the entries before the halves that follow. */
struct wavefront {
    const struct pass *pass;
    const struct pass_data *data;
    const struct stencil_tile *tile;
    struct row_span span; /* of a half */
    ptrdiff_t gap, pitch;
    ptrdiff_t start; /* the tile's first cell, counted from the start of a row */
    ptrdiff_t edge;  /* where rows hold the cell beyond the grid's high end, or -1 */

    const struct step *seed; /* the first step if it starts from zero, and so has lag 0 */
    const struct step *steps;
    int step_count;
    int swap; /* 1 if steps go from one ring of x to the other */
    bool has_x;
    int finish_lag, b_lag;
    struct box range[MAX_LAG + 1]; /* the cells that the stage of each lag works on */

    int64_t height, margin, chunk; /* rows of a strip, and of those that each stage does in turn */
    struct band strip;             /* the present one, at lag 0 */

    struct ring x[2], b;
    real *mask;           /* 1 on the tile's own cells */
    real *own, *side;     /* the weights of interpolation along x */
    struct row_tap *taps; /* of each row */
    real *line;           /* a row in natural order */
    real *work, *lines;   /* a chunk of split rows, and one of rows in natural order */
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
    /* Without an x the residual is b, which is needed one cell less far out. */
    const int depth =
        pass->finish_depth + wave->step_count - (!wave->has_x && pass->finish_depth > 0);
    for (int lag = 0; lag <= wave->finish_lag; lag++)
        wave->range[lag] = stencil_tile_grown(wave->tile, pass->frozen ? lag == 0 : depth - lag);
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
    wave->pitch = 2 * wave->gap;
    wave->start = tile->box.first[X] - tile->origin;
    const ptrdiff_t beyond = tile->axes[X].cells - tile->origin;
    const bool relaxed = !tile->axes[X].periodic && beyond < 2 * wave->span.length;
    wave->edge = relaxed ? (beyond & 1) * wave->gap + beyond / 2 : -1;
}

KERNEL_INLINE struct band band_of(const struct wavefront *wave, const struct box *box)
{
    const int64_t first = box->first[Y] - wave->tile->reach.first[Y];
    return (struct band){first, first + box->count[Y]};
}

/* A stage's rows in the present strip. */
KERNEL_INLINE struct band band_at_lag(const struct wavefront *wave, int lag)
{
    const bool last = wave->strip.end == band_of(wave, wave->range).end;
    return band_within(band_of(wave, &wave->range[lag]),
                       (struct band){wave->strip.first - lag, wave->strip.end - (last ? 0 : lag)});
}

/* The budgets are the same on any machine, as they decide the order of sums. */
static void plan_strips(struct wavefront *wave)
{
    enum { STRIP_BYTES = 640 << 10, CHUNK_BYTES = 48 << 10, LEAST_HEIGHT = 12 };
    const struct stencil_tile *tile = wave->tile;
    const int64_t rows = wave->range[0].count[Y];
    const int64_t last_row = tile->reach.count[Y] - 1, last_plane = tile->reach.count[Z] - 1;
    int64_t stencil = 0, entries = ((wave->swap + 2) * (wave->finish_lag + 1) + 1) * wave->pitch;
    for (int field = 0; last_row > 0 && field < FIELDS; field++) {
        const struct row_map *map = &tile->rows[field];
        const int64_t in_row = (map->y[last_row] - map->y[0]) / last_row;
        stencil += in_row;
        const bool varies = tile->transient || map->z[last_plane] > map->z[0];
        entries += in_row * (varies ? wave->finish_lag + 1 : 1);
    }
    int64_t height = STRIP_BYTES / (entries * (int64_t)sizeof(real));
    height = height > LEAST_HEIGHT ? height : LEAST_HEIGHT;
    const int64_t strips = wave->finish_lag > 0 && rows > height ? (rows + height / 2) / height : 1;
    wave->height = (rows + strips - 1) / strips;
    wave->margin = strips > 1 ? wave->finish_lag + 1 : 1;
    const int64_t chunk = CHUNK_BYTES / ((2 * wave->span.length + stencil) * (int64_t)sizeof(real));
    wave->chunk = last_row == 0 || chunk == 0 ? 1
                  : chunk < MOST_CHUNK_ROWS   ? chunk
                                              : MOST_CHUNK_ROWS;
}

static real *place_ring(struct ring *ring, const struct wavefront *wave, int planes, real *next)
{
    const int64_t rows = planes > 1 ? wave->margin + wave->height + 1 : wave->chunk;
    *ring = (struct ring){.storage = next, .planes = planes, .plane = rows * wave->pitch};
    return next + planes * ring->plane;
}

static void turn_ring(struct ring *ring, int64_t front)
{
    int slot = (int)wrap(front, ring->planes);
    for (int lag = 0; lag <= MAX_LAG + 1; lag++) {
        ring->behind[lag] = ring->storage + slot * ring->plane;
        slot = slot > 0 ? slot - 1 : ring->planes - 1;
    }
}

/* What to add to a plane's address for a row of the chunk that starts at row `chunk`. */
KERNEL_INLINE ptrdiff_t ring_row(const struct wavefront *wave, const struct ring *ring,
                                 int64_t chunk, int64_t row)
{
    return (row - (ring->planes > 1 ? wave->strip.first - wave->margin : chunk)) * wave->pitch;
}

/* Zeros the plane before the first and the row above the strip, which may lie beyond the grid. */
static void begin_strip(struct wavefront *wave, int64_t first)
{
    const struct band all = band_of(wave, wave->range);
    wave->strip = band_within(all, (struct band){first, first + wave->height});
    for (struct ring *ring = wave->x; first > all.first && ring <= wave->x + wave->swap; ring++) {
        turn_ring(ring, wave->range[0].first[Z]);
        memset(ring->behind[1], 0, (size_t)ring->plane * sizeof(real));
        for (int slot = 0; slot < ring->planes; slot++)
            memset(ring->storage + slot * ring->plane + ring_row(wave, ring, 0, wave->strip.end), 0,
                   (size_t)wave->pitch * sizeof(real));
    }
}

KERNEL_INLINE bool spans(const struct box *box, int axis, int64_t position)
{
    return (uint64_t)(position - box->first[axis]) < (uint64_t)box->count[axis];
}

/* A plane takes its margin from the strip before, or gives its own to the next. */
static void pass_margins(const struct wavefront *wave, int64_t front, int lag, bool give)
{
    const struct band all = band_of(wave, wave->range);
    if (!spans(wave->range, Z, front - lag) ||
        (give ? wave->strip.end == all.end : wave->strip.first == all.first))
        return;
    const ptrdiff_t size = wave->margin * wave->pitch;
    for (const struct ring *ring = wave->x; ring <= wave->x + wave->swap; ring++) {
        real *kept = ring->margins + (front - lag - wave->range[0].first[Z]) * size;
        real *rows = ring->behind[lag] + (give ? wave->height * wave->pitch : 0);
        memcpy(give ? kept : rows, give ? rows : kept, (size_t)size * sizeof(real));
    }
}

static void turn_rings(struct wavefront *wave, int64_t front)
{
    const struct axis *axis = &wave->tile->axes[Z];
    turn_ring(&wave->b, front);
    for (struct ring *ring = wave->x; ring <= wave->x + wave->swap; ring++) {
        turn_ring(ring, front);
        if (front == axis->cells && !axis->periodic)
            memset(ring->behind[0], 0, (size_t)ring->plane * sizeof(real));
    }
}

static void wavefront_create(const struct pass *pass, const struct pass_data *data,
                             struct wavefront *wave)
{
    *wave = (struct wavefront){.pass = pass, .data = data, .tile = data->tile};
    plan_stages(wave);
    plan_rows(wave);
    plan_strips(wave);
    real *next = (real *)data->scratch + ROW_UNIT;
    real **const spare_rows[] = {&wave->mask, &wave->own, &wave->side, &wave->line, &wave->work};
    for (size_t i = 0; i < sizeof spare_rows / sizeof *spare_rows; i++, next += wave->pitch)
        *spare_rows[i] = next;
    wave->lines = wave->work + wave->chunk * wave->pitch;
    next = wave->lines + wave->chunk * wave->pitch;
    for (int i = 0; i <= wave->swap; i++)
        next = place_ring(&wave->x[i], wave, wave->finish_lag > 0 ? wave->finish_lag + 2 : 1, next);
    next = place_ring(&wave->b, wave, wave->finish_lag - wave->b_lag + 1, next);
    memset(data->scratch, 0, (size_t)(next - (real *)data->scratch) * sizeof(real));
    wave->taps = (struct row_tap *)next;
    next += (wave->tile->reach.count[Y] / ROW_UNIT + 1) * ROW_UNIT * 4;
    for (int i = 0; wave->margin > 1 && i <= wave->swap; i++)
        wave->x[i].margins = next + i * wave->range[0].count[Z] * wave->margin * wave->pitch;
    for (ptrdiff_t i = 0; i < wave->tile->box.count[X]; i++)
        *split_cell(halves(wave, wave->mask), wave->start + i) = 1;
}

#endif
