#include "assembly/grid/axes.h"
#include "runtime/memory.h"
#include <math.h>
#include <string.h>

starmg_status axis_allocate(int64_t cells, bool periodic, const double leak[2], struct axis *axis)
{
    *axis = (struct axis){.cells = cells,
                          .periodic = periodic && cells > 1,
                          .leak = {periodic ? 0 : leak[0], periodic ? 0 : leak[1]}};
    TRY(ALLOCATE_ZEROED(axis->width, 4 * cells));
    axis->measure = axis->width + cells;
    axis->own = axis->measure + cells;
    axis->side = axis->own + cells;
    return ALLOCATE_ZEROED(axis->borders, cells);
}

starmg_status axis_create(int64_t cells, const double *widths, bool periodic, const double leak[2],
                          struct axis *axis)
{
    TRY(axis_allocate(cells, periodic, leak, axis));
    memcpy(axis->width, widths, (size_t)cells * sizeof *widths);
    memcpy(axis->measure, widths, (size_t)cells * sizeof *widths);
    return STARMG_OK;
}

void axis_destroy(struct axis *axis)
{
    FREE_ALL(axis->width, axis->borders);
    *axis = (struct axis){0};
}

/* From a cell's centre to its parent's. */
static double offset_from_parent(const struct axis *fine, int64_t cell)
{
    return (cell ^ 1) < fine->cells ? fine->width[cell ^ 1] / 2 : 0;
}

void axis_linear_weights(const struct axis *coarse, int64_t parent, int end, double offset,
                         double typical_k, double *own, double *side)
{
    const int64_t neighbour = parent + (end ? 1 : -1);
    if (coarse->periodic || (neighbour >= 0 && neighbour < coarse->cells)) {
        const double distance =
            (coarse->width[parent] + coarse->width[wrap(neighbour, coarse->cells)]) / 2;
        *side = offset / distance;
        *own = 1 - *side;
    } else {
        /* Continued in a straight line, a correction vanishes K / alpha beyond the end. */
        *side = 0;
        *own = 1 - offset / (coarse->width[parent] / 2 + coarse->gap[end] +
                             typical_k / coarse->leak[end]);
    }
}

void axis_join(const struct axis *fine, const int64_t *parents, struct axis *coarse)
{
    memcpy(coarse->gap, fine->gap, sizeof fine->gap);
    for (int64_t cell = fine->cells - 1; cell >= 0; cell--)
        coarse->borders[parents ? parents[cell] : cell >> fine->halved] = fine->borders[cell];
    for (int64_t cell = 0; cell < fine->cells; cell++) {
        const int64_t parent = parents ? parents[cell] : cell >> fine->halved;
        /* A change within a cell sets its mean apart from both neighbours'. */
        if (coarse->width[parent] > 0 && fine->borders[cell] != BORDER_ALIKE)
            for (int end = 0; end < 2; end++) {
                enum border *border = &coarse->borders[wrap(parent + end, coarse->cells)];
                *border = *border == BORDER_ALIKE ? BORDER_SMOOTH : *border;
            }
        coarse->width[parent] += fine->width[cell];
    }
}

starmg_status axis_coarsen(struct axis *fine, bool halve, double typical_k, struct axis *coarse)
{
    fine->halved = halve;
    TRY(axis_allocate((fine->cells + halve) >> halve, fine->periodic, fine->leak, coarse));
    axis_join(fine, NULL, coarse);
    for (int64_t cell = 0; halve && cell < fine->cells; cell++)
        axis_linear_weights(coarse, cell / 2, (int)(cell & 1), offset_from_parent(fine, cell),
                            typical_k, &fine->own[cell], &fine->side[cell]);
    for (int64_t cell = 0; cell < fine->cells; cell++) {
        const struct tap tap = axis_tap(fine, cell, false);
        coarse->measure[tap.parent] += tap.own * fine->measure[cell];
        coarse->measure[wrap(tap.other, coarse->cells)] += tap.side * fine->measure[cell];
    }
    for (int end = 0; end < 2; end++) {
        const double *outermost = coarse->width + (end ? coarse->cells - 2 : 0);
        fine->overhang[end] = halve && coarse->cells > 1
                                  ? 2 * offset_from_parent(fine, end ? fine->cells - 1 : 0) /
                                        (outermost[0] + outermost[1])
                                  : 0;
    }
    return STARMG_OK;
}

struct width_range axis_widths(const struct axis *axis)
{
    struct width_range range = {INFINITY, 0, 0};
    for (int64_t cell = 0; cell < axis->cells; cell++) {
        range.least = fmin(range.least, axis->width[cell]);
        range.most = fmax(range.most, axis->width[cell]);
        range.mean += axis->width[cell];
    }
    range.mean /= (double)axis->cells;
    return range;
}
