#include "codelets/grid/device_map.h"
#include "codelets/grid/launches.h"

/* Either may be NULL. */
struct tables {
    struct remap_row *rows;
    double *weights;
    int32_t used;
};

static void find_support(const struct device_map *map, int axis, int64_t fine, int64_t *first,
                         int64_t *end)
{
    map->support(map->context, axis, fine, first, end);
    *first = *first > map->coarse.first[axis] ? *first : map->coarse.first[axis];
    *end = *end < box_end(&map->coarse, axis) ? *end : box_end(&map->coarse, axis);
}

/* Supports never move down, so the fine cells under a coarse one are a run too. */
static void find_run(const struct device_map *map, int axis, int64_t coarse, int64_t *first,
                     int64_t *end)
{
    for (int64_t fine = *end = *first; fine < box_end(&map->fine, axis); *end = ++fine) {
        int64_t low = 0, high = 0;
        map->support(map->context, axis, fine, &low, &high);
        if (low > coarse)
            return;
        if (high <= coarse)
            *first = fine + 1;
    }
}

static void fill_axis(const struct device_map *map, int axis, struct tables *tables)
{
    const struct box *source = map->restricts ? &map->fine : &map->coarse;
    const struct box *target = map->restricts ? &map->coarse : &map->fine;
    int64_t first = source->first[axis], end = 0;
    for (int64_t cell = target->first[axis]; cell < box_end(target, axis); cell++) {
        (map->restricts ? find_run : find_support)(map, axis, cell, &first, &end);
        const int32_t start = tables->used;
        for (int64_t other = first; other < end; other++, tables->used++)
            if (tables->weights)
                tables->weights[tables->used] =
                    map->weight(map->context, axis, map->restricts ? other : cell,
                                map->restricts ? cell : other);
        if (tables->rows)
            *tables->rows++ =
                (struct remap_row){(int32_t)(first - source->first[axis]), start, tables->used};
    }
}

static void fill(const struct device_map *map, struct tables tables)
{
    for (int axis = X; axis < AXES; axis++)
        fill_axis(map, axis, &tables);
}

static void fill_rows(const void *map, void *table)
{
    fill(map, (struct tables){.rows = table});
}

static void fill_weights(const void *map, void *table)
{
    fill(map, (struct tables){.weights = table});
}

void device_map_apply(struct device *device, const struct device_map *map, enum precision precision,
                      void *source, void *target, bool add)
{
    const struct box *from = map->restricts ? &map->fine : &map->coarse;
    const struct box *to = map->restricts ? &map->coarse : &map->fine;
    struct remap_launch launch = {.add = add};
    size_t rows = 0, weights = 0;
    for (int axis = X; axis < AXES; axis++) {
        launch.source[axis] = (int32_t)from->count[axis];
        launch.target[axis] = (int32_t)to->count[axis];
        rows += (size_t)to->count[axis];
        weights += (size_t)(map->fine.count[axis] * map->widest[axis]);
    }
    const struct device_kernel kernel = {"remap", "remap", precision_bytes(precision)};
    DEVICE_LAUNCH(device, kernel, box_size(to), launch, source, target,
                  device_table(device, map->key, rows * sizeof(struct remap_row), fill_rows, map),
                  device_table(device, map->key + 1, weights * sizeof(double), fill_weights, map));
}
