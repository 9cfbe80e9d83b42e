#include "codelets/grid/remap.h"
#include "codelets/dispatch.h"
#include "codelets/grid/device_map.h"
#include "codelets/vector/operations.h"
#include "runtime/memory.h"
#include "runtime/scratch.h"

DEFINE_KERNEL_DISPATCH(remap_kernels)

static struct box window_of(const struct remap *remap, int tile)
{
    struct box box = tiling_box(remap->fine->tiling, tile);
    for (int axis = X; axis < AXES; axis++) {
        const struct axis_map *map = &remap->maps[axis];
        const int64_t first = map->first[box.first[axis]];
        box.count[axis] = map->first[box_end(&box, axis) - 1] + map->taps - first;
        box.first[axis] = first;
    }
    return box;
}

static int wanted_window(const void *remap, int tile, struct box boxes[GHOST_REGIONS])
{
    boxes[0] = window_of(remap, tile);
    return 1;
}

starmg_status remap_create(const struct axis_map maps[AXES], const struct tiled_grid *fine,
                           const struct tiled_grid *coarse, enum precision precision,
                           struct remap *remap)
{
    *remap = (struct remap){.maps = maps, .fine = fine};
    TRY(ALLOCATE(remap->device_keys, fine->layout->count));
    for (int local = 0; local < fine->layout->count; local++) {
        const struct box window = window_of(remap, fine->layout->first_tile + local);
        const int64_t length = tiled_grid_box(fine, local).count[X];
        TRY(scratch_reserve((size_t)(window.count[Y] * window.count[Z] * length) *
                            precision_bytes(precision)));
    }
    return box_copies_create(coarse, fine->layout, wanted_window, remap, precision,
                             &remap->windows);
}

void remap_destroy(struct remap *remap)
{
    halo_destroy(remap->windows);
    memory_free(remap->device_keys);
    *remap = (struct remap){0};
}

struct remap_task {
    const struct axis_map *maps;
    const char *keys;
    struct box tile, window;
    enum precision precision;
    bool add;
};

static void run_spread(void *const data[], const void *arguments)
{
    const struct remap_task *task = arguments;
    remap_kernels_for(task->precision)
        ->spread(task->maps, &task->tile, &task->window, data[0], task->add, data[1],
                 scratch_get());
}

static void run_gather(void *const data[], const void *arguments)
{
    const struct remap_task *task = arguments;
    remap_kernels_for(task->precision)
        ->gather(task->maps, &task->tile, &task->window, data[0], data[1], scratch_get());
}

static double map_weight(const void *maps, int axis, int64_t fine, int64_t coarse)
{
    const struct axis_map *map = (const struct axis_map *)maps + axis;
    return map->weights[fine * map->taps + coarse - map->first[fine]];
}

static void map_support(const void *maps, int axis, int64_t fine, int64_t *first, int64_t *end)
{
    const struct axis_map *map = (const struct axis_map *)maps + axis;
    *first = map->first[fine];
    *end = *first + map->taps;
}

static void map_on_device(struct device *device, void *const data[], const struct remap_task *task,
                          bool restricts)
{
    const struct axis_map *maps = task->maps;
    const struct device_map map = {.key = task->keys + (restricts ? 2 : 0),
                                   .fine = task->tile,
                                   .coarse = task->window,
                                   .restricts = restricts,
                                   .weight = map_weight,
                                   .support = map_support,
                                   .context = maps,
                                   .widest = {maps[X].taps, maps[Y].taps, maps[Z].taps}};
    device_map_apply(device, &map, task->precision, data[0], data[1], task->add);
}

static void spread_on_device(struct device *device, void *const data[], const void *arguments)
{
    map_on_device(device, data, arguments, false);
}

static void gather_on_device(struct device *device, void *const data[], const void *arguments)
{
    map_on_device(device, data, arguments, true);
}

static struct codelet spread_codelet = {
    .name = "remap_prolong", .run = run_spread, .on_device = spread_on_device};
static struct codelet gather_codelet = {
    .name = "remap_restrict", .run = run_gather, .on_device = gather_on_device};

static void submit(const struct remap *remap, struct codelet *codelet, const struct vector *from,
                   struct vector *to, bool add)
{
    const struct layout *layout = remap->fine->layout;
    vector_touch(to);
    for (int local = 0; local < layout->count; local++) {
        struct task task = {.codelet = codelet};
        const struct remap_task arguments = {remap->maps,
                                             remap->device_keys[local],
                                             tiled_grid_box(remap->fine, local),
                                             window_of(remap, layout->first_tile + local),
                                             to->precision,
                                             add};
        task_read(&task, from, local);
        (add ? task_update : task_write)(&task, to, local);
        task.flops = 2 * (double)box_size(&arguments.tile) *
                     (remap->maps[X].taps + remap->maps[Y].taps + remap->maps[Z].taps);
        task_submit(&task, &arguments, sizeof arguments);
    }
}

void remap_spread(const struct remap *remap, const struct vector *coarse, struct vector *fine,
                  bool add)
{
    submit(remap, &spread_codelet, halo_fill(remap->windows, coarse), fine, add);
}

void remap_gather(const struct remap *remap, const struct vector *fine, struct vector *coarse)
{
    submit(remap, &gather_codelet, fine, halo_ghosts(remap->windows), false);
    vector_fill(coarse, 0);
    halo_return(remap->windows, coarse);
}
