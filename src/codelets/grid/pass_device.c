/* The launches that make a pass on a device. */
#include "codelets/grid/device_map.h"
#include "codelets/grid/launches.h"
#include "codelets/grid/pass_task.h"

/* The bytes of a tile's device_keys. */
enum { KEY_ROWS, KEY_TAPS, KEY_EXTRAPOLATING_TAPS, KEY_RESTRICTION };

struct run {
    struct device *device;
    void *const *buffers;
    const struct pass_arguments *given;
    const struct stencil_tile *tile;
    struct pass_launch launch;
    size_t table_length;
    void *rows, *work; /* the second is NULL while x is 0 */
};

static struct cell_range range_of(const struct box *box, const struct box *origin)
{
    struct cell_range range;
    for (int axis = X; axis < AXES; axis++) {
        range.first[axis] = (int32_t)(box->first[axis] - origin->first[axis]);
        range.count[axis] = (int32_t)box->count[axis];
    }
    return range;
}

static struct ghosted depths_of(struct view view)
{
    const struct window *window = view.window;
    struct ghosted depths = {.is_single = view.precision == PRECISION_SINGLE};
    for (int axis = X; axis < AXES; axis++) {
        depths.below[axis] = (int32_t)(window->box.first[axis] - window->reach.first[axis]);
        depths.above[axis] = (int32_t)(box_end(&window->reach, axis) - box_end(&window->box, axis));
    }
    return depths;
}

static void fill_rows(const void *context, void *table)
{
    const struct stencil_tile *tile = context;
    struct row_starts *along_y = (struct row_starts *)table + tile->reach.count[X] + 1;
    struct row_starts *along_z = along_y + tile->reach.count[Y] + 1;
    for (int field = 0; field < FIELDS; field++) {
        for (int64_t j = 0; j < tile->reach.count[Y] + (field == Y); j++)
            along_y[j].field[field] = tile->rows[field].y[j];
        for (int64_t k = 0; k < tile->reach.count[Z] + (field == Z); k++)
            along_z[k].field[field] = tile->rows[field].z[k];
    }
}

static void fill_taps(const void *context, void *table)
{
    const struct run *run = context;
    const struct box *reach = &run->tile->reach;
    struct device_tap *taps = table;
    for (int axis = X; axis < AXES; axis++, taps++)
        for (int64_t cell = reach->first[axis]; cell < box_end(reach, axis); cell++) {
            const struct tap tap =
                axis_tap(&run->tile->axes[axis], cell, run->given->pass.extrapolate);
            *taps++ =
                (struct device_tap){{(int32_t)tap.parent, (int32_t)tap.other}, {tap.own, tap.side}};
        }
}

static struct device_kernel kernel_for(const struct run *run, const char *name)
{
    return (struct device_kernel){"pass", name, precision_bytes(run->given->precision)};
}

static void *scratch_on_reach(const struct run *run, int which)
{
    return device_scratch(run->device, which,
                          (size_t)box_size(&run->tile->reach) *
                              precision_bytes(run->given->precision));
}

/* Returns its cells. */
static int64_t set_range(struct run *run, int depth)
{
    const struct box range = stencil_tile_grown(run->tile, depth);
    run->launch.range = range_of(&range, &run->tile->reach);
    return box_size(&range);
}

static void form(struct run *run, int depth)
{
    void *const *buffers = run->buffers;
    const struct pass_arguments *given = run->given;
    const char *key = &run->tile->device_keys[KEY_TAPS + given->pass.extrapolate];
    void *taps = buffers[COARSE]
                     ? device_table(run->device, key, run->table_length * sizeof(struct device_tap),
                                    fill_taps, run)
                     : NULL;
    const int64_t cells = set_range(run, depth);
    run->launch.coarse = range_of(&given->data.coarse_box, &(struct box){0});
    run->work = scratch_on_reach(run, 0);
    DEVICE_LAUNCH(run->device, kernel_for(run, "form"), cells, run->launch, run->work,
                  buffers[X_BODY], buffers[X_BODY + 1], buffers[P_BODY], buffers[P_BODY + 1],
                  buffers[X_FACTOR], buffers[P_FACTOR], buffers[COARSE], taps);
}

static void relax(struct run *run, int index, int depth)
{
    const struct step step = run->given->pass.steps[index];
    const int64_t *first = run->tile->reach.first;
    const bool both = step.colour == BOTH_COLOURS;
    const int64_t cells = set_range(run, depth);
    void *from = run->work;
    if (both)
        run->work = scratch_on_reach(run, (index + 1) % 2);
    run->launch.factor = step.weight;
    run->launch.colour =
        both ? BOTH_COLOURS : (int32_t)((step.colour + first[X] + first[Y] + first[Z]) & 1);
    DEVICE_LAUNCH(run->device, kernel_for(run, "relax"), both ? cells : cells / 2, run->launch,
                  from, run->work, run->buffers[B_BODY], run->buffers[B_BODY + 1],
                  run->buffers[STENCIL], run->rows);
}

static double tap_weight(const void *axes, int axis, int64_t fine, int64_t coarse)
{
    const struct tap tap = axis_tap((const struct axis *)axes + axis, fine, false);
    return (tap.parent == coarse ? tap.own : 0) + (tap.other == coarse ? tap.side : 0);
}

static void tap_support(const void *axes, int axis, int64_t fine, int64_t *first, int64_t *end)
{
    const bool halved = ((const struct axis *)axes)[axis].halved;
    *first = halved ? (fine - 1) >> 1 : fine;
    *end = *first + 1 + halved;
}

static void finish(struct run *run)
{
    void *const *buffers = run->buffers;
    const struct pass *pass = &run->given->pass;
    const bool restricts = pass->finish == FINISH_RESTRICT;
    const int depth = restricts ? pass->finish_depth - 1 : 0;
    const int64_t cells = set_range(run, depth);
    void *out = restricts                         ? scratch_on_reach(run, 2)
                : pass->finish == FINISH_RESIDUAL ? buffers[OUT]
                                                  : NULL;
    run->launch.finish = restricts ? FINISH_BY_RESIDUAL : (int32_t)pass->finish;
    run->launch.factor = pass->finish == FINISH_RESIDUAL ? pass->scale
                         : pass->finish == FINISH_ENERGY ? -1
                                                         : 1;
    run->launch.out_is_single =
        (restricts ? run->given->precision : pass->out_precision) == PRECISION_SINGLE;
    DEVICE_LAUNCH(run->device, kernel_for(run, "finish"), cells, run->launch, run->work,
                  buffers[B_BODY], buffers[B_BODY + 1], buffers[STENCIL], run->rows,
                  buffers[run->given->in_place ? X_BODY : NEW_X], out,
                  device_partials(run->device, buffers[SUMS]));
    device_add_partials(run->device, cells, 1, buffers[SUMS], 0);
    const struct device_map map = {.key = &run->tile->device_keys[KEY_RESTRICTION],
                                   .fine = stencil_tile_grown(run->tile, depth),
                                   .coarse = run->given->data.out_box,
                                   .restricts = true,
                                   .weight = tap_weight,
                                   .support = tap_support,
                                   .context = run->tile->axes,
                                   .widest = {2, 2, 2}};
    if (restricts && buffers[OUT])
        device_map_apply(run->device, &map, run->given->precision, out, buffers[OUT], false);
}

_Static_assert((int)FINISH_RESIDUAL == FINISH_BY_RESIDUAL, "the kernel's finishes are the pass's");

void pass_on_device(struct device *device, void *const buffers[], const void *arguments)
{
    const struct pass_arguments *given = arguments;
    const struct pass *pass = &given->pass;
    const struct stencil_tile *tile = given->data.tile;
    const int64_t *reach = tile->reach.count;
    struct run run = {.device = device,
                      .buffers = buffers,
                      .given = given,
                      .tile = tile,
                      .table_length = (size_t)(reach[X] + reach[Y] + reach[Z] + AXES),
                      .launch = {.reach = {(int32_t)reach[X], (int32_t)reach[Y], (int32_t)reach[Z]},
                                 .box = range_of(&tile->box, &tile->reach),
                                 .half_row = (int32_t)tile->half,
                                 .skipped = (int32_t)(tile->reach.first[X] - tile->origin),
                                 .x = depths_of(given->data.x),
                                 .p = depths_of(given->data.p),
                                 .b = depths_of(given->data.b),
                                 .x_factor = given->x_factor.value,
                                 .p_factor = given->p_factor.value,
                                 .x_slot = given->x_factor.slot,
                                 .p_slot = given->p_factor.slot}};
    run.rows = device_table(device, &tile->device_keys[KEY_ROWS],
                            run.table_length * sizeof(struct row_starts), fill_rows, tile);
    const int depth = pass->frozen ? 1 : pass->finish_depth + pass->step_count;
    if (buffers[X_BODY] || buffers[P_BODY] || buffers[COARSE] || pass->step_count > 0)
        form(&run, depth);
    for (int step = 0; step < pass->step_count; step++)
        relax(&run, step, pass->frozen ? 0 : depth - 1 - step);
    finish(&run);
}
