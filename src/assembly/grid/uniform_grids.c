/* Uniform coarse grids (Esmaily-Moghadam et al., section 2, equations 2.10 to 2.14). Along an axis,
 *
 *     coarse width = max(2 (the least mean width of any axis), the mean width of this one)
 *     P_iI = (the overlap of fine cell i and coarse cell I) / (the width of i),
 *
 * with widths in units in which K is 1. So P keeps constants, and its transpose keeps sums. */
#include "assembly/grid/axes.h"
#include "assembly/grid/remeshing.h"
#include <math.h>
#include <string.h>

/* In units of coarse cells, a fine one runs from `low` to `high`. */
static void weigh_overlaps(int64_t cell, double low, double high, int64_t coarse_cells,
                           struct axis_map *corrections, struct axis_map *means)
{
    const int taps = corrections->taps;
    const int64_t first = (int64_t)low < coarse_cells - taps ? (int64_t)low : coarse_cells - taps;
    double *shares = corrections->weights + cell * taps, rest = 1;
    corrections->first[cell] = means->first[cell] = first;
    for (int tap = 0; tap < taps; tap++) {
        const double end = (double)(first + tap + 1);
        shares[tap] = end >= high || tap + 1 == taps ? rest
                      : end <= low                   ? 0
                                                     : (end - fmax(low, end - 1)) / (high - low);
        rest = fmax(0, rest - shares[tap]);
        means->weights[cell * taps + tap] = shares[tap] * (high - low);
    }
}

static starmg_status level_axis(const struct axis *fine, double width, struct axis *coarse,
                                struct axis_map *corrections, struct axis_map *means)
{
    const struct width_range widths = axis_widths(fine);
    const double length = widths.mean * (double)fine->cells;
    const int64_t cells = (int64_t)fmin((double)fine->cells, fmax(1, round(length / width)));
    TRY(axis_allocate(cells, fine->periodic, fine->leak, coarse));
    memcpy(coarse->gap, fine->gap, sizeof fine->gap);
    width = length / (double)cells;
    for (int64_t cell = 0; cell < cells; cell++)
        coarse->width[cell] = width;
    const int taps = (int)fmin((double)cells, floor(widths.most / width) + 2);
    TRY(axis_map_create(fine->cells, taps, corrections));
    TRY(axis_map_create(fine->cells, taps, means));
    double low = 0;
    for (int64_t cell = 0; cell < fine->cells; cell++) {
        const double high = low + fine->width[cell] / width;
        weigh_overlaps(cell, low, high, cells, corrections, means);
        low = high;
    }
    axis_sum_measures(fine, corrections, coarse);
    return STARMG_OK;
}

starmg_status remesh_uniformly(const struct axis fine[AXES], const double typical_k[AXES],
                               struct axis coarse[AXES], struct remeshing *remeshing)
{
    double least = INFINITY;
    for (int axis = X; axis < AXES; axis++)
        if (fine[axis].cells > 1)
            least = fmin(least, axis_widths(&fine[axis]).mean / sqrt(typical_k[axis]));
    for (int axis = X; axis < AXES; axis++)
        TRY(level_axis(&fine[axis], 2 * least * sqrt(typical_k[axis]), &coarse[axis],
                       &remeshing->corrections[axis], &remeshing->means[axis]));
    return STARMG_OK;
}
