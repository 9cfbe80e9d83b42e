#include "assembly/grid/remeshing.h"
#include "runtime/memory.h"

starmg_status axis_map_create(int64_t cells, int taps, struct axis_map *map)
{
    map->taps = taps;
    TRY(ALLOCATE(map->first, cells));
    return ALLOCATE_ZEROED(map->weights, cells * taps);
}

void remeshing_destroy(struct remeshing *remeshing)
{
    for (int axis = X; axis < AXES; axis++) {
        FREE_ALL(remeshing->corrections[axis].first, remeshing->corrections[axis].weights,
                 remeshing->means[axis].first, remeshing->means[axis].weights);
    }
    *remeshing = (struct remeshing){0};
}

void axis_sum_measures(const struct axis *fine, const struct axis_map *map, struct axis *coarse)
{
    for (int64_t cell = 0; cell < fine->cells; cell++)
        for (int tap = 0; tap < map->taps; tap++)
            coarse->measure[wrap(map->first[cell] + tap, coarse->cells)] +=
                map->weights[cell * map->taps + tap] * fine->measure[cell];
}
