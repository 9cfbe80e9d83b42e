/* One direction of a grid level: its cells, its ends, and the way to the next coarser level. A
 * plane grid is one cell thick in y, so that its rows stack along z like those of any other. */
#ifndef STARMG_CODELETS_GRID_AXIS_H
#define STARMG_CODELETS_GRID_AXIS_H

#include "data/box.h"

/* How the fields change across a plane between cells: somehow, not at all, or by a jump in K. */
enum border { BORDER_SMOOTH, BORDER_ALIKE, BORDER_JUMP };

struct axis {
    int64_t cells;
    bool periodic;
    double leak[2]; /* alpha of each end: 0 for Neumann, infinite for Dirichlet */
    double gap[2];  /* how far beyond each end its condition holds */
    double *width;
    /* What a cell contributes to areas and volumes: its width on the finest level, and below that
     * the restriction of the finer measure. The two differ where restriction loses mass to a
     * Dirichlet end, and with the measure a coarse operator loses the same. */
    double *measure;
    enum border *borders; /* at each cell's low face */

    bool halved; /* coarse cell I then joins cells 2I and 2I + 1 */
    /* Weights with which each cell interpolates a correction from its parent and from the parent's
     * neighbour on its side. */
    double *own, *side;
    /* How far the end cells lie outside the centres of the two outermost coarse cells, relative to
     * the distance between those. */
    double overhang[2];
};

/* The two coarse cells from which a fine one is interpolated. */
struct tap {
    int64_t parent, other;
    double own, side;
};

/* An odd periodic axis, whose wrap breaks both the pairing of cells and their colouring. */
static inline bool axis_has_odd_wrap(const struct axis *axis)
{
    return axis->periodic && axis->cells % 2 == 1;
}

/* For a position on the axis or its periodic images. Across an odd wrap it is right only for what
 * the position restricts to cells of the axis itself. A solution, unlike a correction, meets
 * boundary values that a level does not know, so it is extrapolated. */
static inline struct tap axis_tap(const struct axis *axis, int64_t position, bool extrapolate)
{
    const int64_t last = axis->cells - 1;
    const bool inside = position >= 0 && position <= last;
    if (!axis->halved)
        return (struct tap){position, position, inside || axis->periodic, 0};
    const int64_t parent = position >> 1;
    if (!inside && (!axis->periodic || axis_has_odd_wrap(axis)))
        return (struct tap){parent, parent,
                            axis->periodic && position == last + 1 ? axis->side[0] : 0, 0};
    const int direction = position & 1 ? 1 : -1;
    if (extrapolate && !axis->periodic && (position == 0 || position == last)) {
        const double overhang = axis->overhang[position > 0];
        return (struct tap){parent, overhang != 0 ? parent - direction : parent, 1 + overhang,
                            -overhang};
    }
    const int64_t cell = inside ? position : wrap(position, axis->cells);
    return (struct tap){parent, axis->side[cell] != 0 ? parent + direction : parent,
                        axis->own[cell], axis->side[cell]};
}

#endif
