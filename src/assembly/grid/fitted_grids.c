/* Coarse grids fitted to the fine one. Joins the pairs of cells that are thinnest, for their K,
 * over all axes, and never two on either side of a jump. A point smoother leaves errors smooth
 * across just those faces. Prolongation is linear in the true distances, and constant at a jump. */
#include "assembly/grid/axes.h"
#include "assembly/grid/remeshing.h"
#include <math.h>

/* Pairs up to this many times as wide as the thinnest are joined. Their coupling is a ninth as
 * strong, which costs about one iteration and saves a third of the levels' cells. */
static const double widest_pair = 3;

/* Of the cells on either side of an inner face, in units in which K is 1. */
static double pair_width(const struct axis *axis, double typical_k, int64_t face)
{
    return (axis->width[face - 1] + axis->width[face]) / sqrt(typical_k);
}

static double thinnest_pair(const struct axis axes[AXES], const double typical_k[AXES],
                            bool at_jump)
{
    double least = INFINITY;
    for (int axis = X; axis < AXES; axis++)
        for (int64_t face = 1; face < axes[axis].cells; face++)
            if ((axes[axis].borders[face] == BORDER_JUMP) == at_jump)
                least = fmin(least, pair_width(&axes[axis], typical_k[axis], face));
    return least;
}

bool can_fit(const struct axis fine[AXES], const double typical_k[AXES])
{
    const double least = thinnest_pair(fine, typical_k, false);
    return isfinite(least) && least <= widest_pair * thinnest_pair(fine, typical_k, true);
}

/* Writes each cell's parent, and returns their number. */
static int64_t pair_cells(const struct axis *fine, double typical_k, double widest,
                          int64_t *parents)
{
    int64_t count = 0;
    for (int64_t cell = 0; cell < fine->cells; count++) {
        parents[cell++] = count;
        if (cell < fine->cells && fine->borders[cell] != BORDER_JUMP &&
            pair_width(fine, typical_k, cell) < widest)
            parents[cell++] = count;
    }
    return count;
}

/* A cell's two taps are its parent and the parent's neighbour on its side. */
static void weigh_fitted(const struct axis *fine, const struct axis *coarse, const int64_t *parents,
                         double typical_k, int64_t cell, struct axis_map *map)
{
    const int64_t parent = parents[cell];
    const bool second = cell > 0 && parents[cell - 1] == parent;
    const bool first = cell + 1 < fine->cells && parents[cell + 1] == parent;
    const int end = !first;
    double own = 1, side = 0;
    if ((first || second) && fine->borders[wrap(cell + end, fine->cells)] != BORDER_JUMP)
        axis_linear_weights(coarse, parent, end, fine->width[second ? cell - 1 : cell + 1] / 2,
                            typical_k, &own, &side);
    /* No tap lies beyond an end that is not periodic. */
    int64_t low = map->taps == 1 ? parent : parent - !end;
    if (!coarse->periodic)
        low = low > coarse->cells - map->taps ? coarse->cells - map->taps : low < 0 ? 0 : low;
    map->first[cell] = low;
    map->weights[cell * map->taps + parent - low] = own;
    if (side != 0)
        map->weights[cell * map->taps + end] = side;
}

static starmg_status fit_axis(const struct axis *fine, double typical_k, double widest,
                              struct axis *coarse, struct axis_map *corrections,
                              struct axis_map *means)
{
    TRY(axis_map_create(fine->cells, 1, means));
    const int64_t *parents = means->first;
    TRY(axis_allocate(pair_cells(fine, typical_k, widest, means->first), fine->periodic, fine->leak,
                      coarse));
    const bool same = coarse->cells == fine->cells;
    TRY(axis_map_create(fine->cells, same || coarse->cells == 1 ? 1 : 2, corrections));
    means->is_identity = corrections->is_identity = same;
    axis_join(fine, parents, coarse);
    for (int64_t cell = 0; cell < fine->cells; cell++) {
        means->weights[cell] = fine->width[cell] / coarse->width[parents[cell]];
        weigh_fitted(fine, coarse, parents, typical_k, cell, corrections);
    }
    axis_sum_measures(fine, corrections, coarse);
    return STARMG_OK;
}

starmg_status remesh_fitted(const struct axis fine[AXES], const double typical_k[AXES],
                            struct axis coarse[AXES], struct remeshing *remeshing)
{
    const double widest = widest_pair * thinnest_pair(fine, typical_k, false);
    for (int axis = X; axis < AXES; axis++)
        TRY(fit_axis(&fine[axis], typical_k[axis], widest, &coarse[axis],
                     &remeshing->corrections[axis], &remeshing->means[axis]));
    return STARMG_OK;
}
