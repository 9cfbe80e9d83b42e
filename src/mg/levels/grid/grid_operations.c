/* The operations of a grid level. Each is a sequence of an optional prolongation, smoothing steps
 * and a finish, cut into as few passes as the halos allow. */
#include "graphs/cycles/fused.h"
#include "mg/levels/grid/grid_level.h"

struct sequence {
    struct smoothing smoothing;
    const struct vector *coarse_x;
    bool extrapolate;
    const struct vector *b;
    struct vector *x;
    enum pass_finish finish;
    struct vector *out;
    struct scalars *sums;
};

static struct step step_of(const struct level *level, bool reverse, int step, double weight)
{
    const int colour = level_colour(level, reverse, step % level->colours);
    return (struct step){level->colours == 1 ? BOTH_COLOURS : colour == 1 ? BLACK : RED, weight};
}

static struct step step_at(const struct level *level, struct smoothing smoothing, int index)
{
    return step_of(level, smoothing.reverse, index,
                   sweep_weight(level, smoothing.sweeps, index / level->colours));
}

static int finish_depth(const struct grid_level *level, enum pass_finish finish)
{
    return finish == FINISH_RESTRICT ? level->restriction_depth : finish == FINISH_RESIDUAL;
}

/* Submits as much of what remains as one pass can do; returns whether that was all. */
static bool submit_pass(struct grid_level *level, struct sequence *sequence, int *done, int total)
{
    const bool from_zero = sequence->smoothing.from_zero;
    const bool seeds = from_zero && !sequence->coarse_x;
    int room = level->depth + seeds;
    room = room < level->most_steps ? room : level->most_steps;
    /* Interpolation is wrong for ghosts beyond an odd periodic wrap. */
    if (sequence->coarse_x && level->has_odd_wrap)
        room = 0;
    const int remaining = total - *done;
    const int outside = finish_depth(level, sequence->finish);
    const bool last = remaining == 0 || (remaining + outside <= room);

    struct pass pass = {.step_count = remaining < room ? remaining : room,
                        .finish = last ? sequence->finish : FINISH_NOTHING,
                        .finish_depth = last ? outside : 0,
                        .extrapolate = sequence->extrapolate,
                        .scale = 1};
    for (int i = 0; i < pass.step_count; i++)
        pass.steps[i] = step_at(&level->level, sequence->smoothing, (*done)++);
    const int x_depth = pass.step_count + pass.finish_depth;
    struct pass_vectors vectors = {
        .x = {from_zero ? NULL : sequence->x, x_depth > 0 ? &level->x_halo : NULL},
        .b = {sequence->b, x_depth > 1 ? &level->b_halo : NULL},
        .new_x = pass.step_count > 0 || sequence->coarse_x ? sequence->x : NULL,
        .out = last ? sequence->out : NULL,
        .out_boxes = level->step.boxes,
        .sums = last ? sequence->sums : NULL};
    if (pass.step_count == 0 && pass.finish == FINISH_NOTHING)
        vectors.b.vector = NULL;
    if (sequence->coarse_x) {
        vectors.coarse = halo_fill(level->sources.copies, sequence->coarse_x);
        vectors.coarse_boxes = level->sources.boxes;
    }
    pass_submit(&level->stencil, &pass, &vectors);
    sequence->smoothing.from_zero = false;
    sequence->coarse_x = NULL;
    return last;
}

static void submit(struct level *base, struct sequence sequence)
{
    struct grid_level *level = (struct grid_level *)base;
    const int total = sequence.smoothing.sweeps * base->colours;
    if (sequence.coarse_x && level->step.remeshes) {
        remap_spread(&level->remap, sequence.coarse_x, sequence.x, !sequence.smoothing.from_zero);
        sequence.coarse_x = NULL;
        sequence.smoothing.from_zero = false;
        if (total == 0 && sequence.finish == FINISH_NOTHING)
            return;
    }
    int done = 0;
    while (!submit_pass(level, &sequence, &done, total))
        continue;
}

static void smooth(struct level *level, struct smoothing smoothing, const struct vector *b,
                   struct vector *x)
{
    submit(level, (struct sequence){.smoothing = smoothing, .b = b, .x = x});
}

static void residual(struct level *level, const struct vector *b, const struct vector *x,
                     struct vector *r)
{
    submit(level,
           (struct sequence){.b = b, .x = (struct vector *)x, .finish = FINISH_RESIDUAL, .out = r});
}

static void descend(struct level *level, struct smoothing smoothing, const struct vector *b,
                    struct vector *x, struct vector *coarse_b)
{
    const struct grid_level *grid = (struct grid_level *)level;
    struct sequence sequence = {.smoothing = smoothing, .b = b, .x = x};
    if (!grid->step.remeshes) {
        sequence.finish = FINISH_RESTRICT;
        sequence.out = redistribution_begin(&grid->redistribution, coarse_b);
        submit(level, sequence);
        redistribution_end(&grid->redistribution, coarse_b);
    } else if (x) {
        sequence.finish = FINISH_RESIDUAL;
        sequence.out = level->spare;
        submit(level, sequence);
        remap_gather(&grid->remap, level->spare, coarse_b);
    } else {
        remap_gather(&grid->remap, b, coarse_b);
    }
}

static void restrict_to(struct level *level, const struct vector *r, struct vector *coarse_b)
{
    descend(level, (struct smoothing){.from_zero = true}, r, NULL, coarse_b);
}

static void ascend(struct level *level, struct smoothing smoothing, const struct vector *coarse_x,
                   const struct vector *b, struct vector *x, struct scalars *sums)
{
    submit(level, (struct sequence){.smoothing = smoothing,
                                    .coarse_x = coarse_x,
                                    .b = b,
                                    .x = x,
                                    .finish = sums ? FINISH_DOT : FINISH_NOTHING,
                                    .sums = sums});
}

static void prolong(struct level *level, const struct vector *coarse_x, struct vector *x, bool add)
{
    ascend(level, (struct smoothing){.from_zero = !add}, coarse_x, NULL, x, NULL);
}

static void interpolate(struct level *level, const struct vector *coarse_x, struct vector *x)
{
    submit(level, (struct sequence){.smoothing = {.from_zero = true},
                                    .coarse_x = coarse_x,
                                    .extrapolate = true,
                                    .x = x});
}

static void fused_cycle(struct level *base, const struct fused_cycle *cycle)
{
    struct grid_level *level = (struct grid_level *)base;
    struct pass pass = {.step_count = 2 * cycle->sweeps, .corrects = true};
    for (int i = 0; i < pass.step_count; i++)
        pass.steps[i] = step_at(base, (struct smoothing){.sweeps = cycle->sweeps}, i);
    struct pass_vectors vectors = {.b = {cycle->r, &level->r_halo},
                                   .x_factor = factor_of(cycle->factor),
                                   .coarse =
                                       halo_fill(level->fused_sources.copies, cycle->coarse_x),
                                   .coarse_boxes = level->fused_sources.boxes,
                                   .new_x = cycle->x};
    if (!cycle->is_last) {
        pass.finish = FINISH_FUSED_CYCLE;
        pass.finish_depth = level->restriction_depth;
        vectors.new_b = cycle->r;
        vectors.out = redistribution_begin(&level->redistribution, cycle->coarse_b);
        vectors.out_boxes = level->step.boxes;
        vectors.sums = cycle->sums;
    }
    pass_submit(&level->stencil, &pass, &vectors);
    if (!cycle->is_last)
        redistribution_end(&level->redistribution, cycle->coarse_b);
}

static void update_direction(struct level *base, struct vector *z, struct factor beta,
                             struct vector *p, struct scalars *sums)
{
    struct grid_level *level = (struct grid_level *)base;
    const struct pass pass = {.finish = FINISH_ENERGY, .finish_depth = 1};
    const struct pass_vectors vectors = {.x = {beta.value != 0 ? p : NULL, &level->p_halo},
                                         .p = {z, &level->z_halo},
                                         .x_factor = beta,
                                         .p_factor = factor_of(1),
                                         .new_x = p,
                                         .sums = sums};
    pass_submit(&level->stencil, &pass, &vectors);
}

static void relax_tile(struct level *base, int local, struct sweep sweep, const struct vector *b,
                       struct vector *x)
{
    const struct grid_level *level = (const struct grid_level *)base;
    const struct window *window = &level->z_halo.windows[local];
    struct pass_vectors vectors = {
        .x = {sweep.from_zero ? NULL : x, &level->z_halo}, .b = {b, NULL}, .new_x = x};
    /* A step works on whole rows, and so spoils the ghosts at their ends for the next. */
    const int at_once = window->reach.count[X] > window->box.count[X] ? 1 : sweep.end - sweep.first;
    for (int step = sweep.first; step < sweep.end; vectors.x.vector = x) {
        struct pass pass = {.frozen = true};
        while (pass.step_count < at_once)
            pass.steps[pass.step_count++] = step_of(base, sweep.reverse, step++, sweep.weight);
        pass_submit_tile(&level->stencil, &pass, &vectors, local);
    }
}

static void residual_tile(struct level *base, int local, const struct vector *b,
                          const struct vector *x, struct vector *r)
{
    const struct grid_level *level = (const struct grid_level *)base;
    const struct pass pass = {.finish = FINISH_RESIDUAL, .finish_depth = 1, .scale = 1};
    pass_submit_tile(&level->stencil, &pass,
                     &(struct pass_vectors){.x = {x, &level->z_halo}, .b = {b, NULL}, .out = r},
                     local);
}

static void find_adjacent(const struct level *level, int local, int32_t *places)
{
    window_find_adjacent(&((const struct grid_level *)level)->z_halo.windows[local], places);
}

const struct operator_operations grid_operations = {residual_tile, relax_tile, residual,
                                                    .find_adjacent = find_adjacent};
const struct transfer_operations grid_transfer = {restrict_to, prolong, .interpolate = interpolate};
const struct fused_operations grid_passes = {smooth, descend, ascend, update_direction,
                                             .cycle = fused_cycle};
const struct fused_operations grid_operator_passes = {smooth, .update_direction = update_direction};
