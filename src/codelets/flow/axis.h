/* One axis of a staggered grid. Everything about the discretisation and the transfers that does not
 * depend on the flow is a product of such tables. Face i is the low face of cell i. */
#ifndef STARMG_CODELETS_FLOW_AXIS_H
#define STARMG_CODELETS_FLOW_AXIS_H

#include "data/box.h"
#include "starmg.h"

enum { LOW, HIGH, SIDES };

/* Where a value lies along an axis: a velocity across the axis, one along it, or the pressure. */
enum site { TANGENTIAL, NORMAL, CENTRAL, SITES };

/* A velocity's control volume. */
struct span {
    double per_width;
    double per_gap[SIDES]; /* to the next node, or to the boundary */
    /* The value on a side for a wind that is [1] negative or [0] not, from the three nodes that
     * start at side + that index - 2. */
    double carried[SIDES][2][3];
};

/* A cell's share of div u: weights of its two faces, and beside an outflow that of its pressure. */
struct divergence {
    double face[SIDES], leak;
};

/* A value as a sum of another level's. Indices run past the ends of a periodic axis. */
struct taps {
    int count;
    int64_t index[3];
    double weight[3];
    double boundary[SIDES]; /* the weights of given velocities, which corrections lack */
};

enum transfer_kind { RESTRICTION, INJECTION, PROLONGATION, TRANSFER_KINDS };

struct flow_axis {
    int64_t cells;
    bool periodic;
    starmg_flow_boundary ends[SIDES];
    double *faces;   /* their cells + 1 positions */
    int64_t *origin; /* the same as faces of the finest level */

    /* From index -1 to `cells`; the outer ones are periodic images. */
    double *widths;
    struct span *spans[CENTRAL];
    struct divergence *divergence;

    /* With about half the cells, down to one. */
    struct flow_axis *coarser;
    int64_t *first_child; /* of each of its cells, and the end */
    struct taps *taps[TRANSFER_KINDS][SITES];
};

/* Nothing varies along such an axis. */
static inline bool axis_is_flat(const struct flow_axis *axis)
{
    return axis->periodic && axis->cells == 1;
}

static inline bool axis_has_unknown_face(const struct flow_axis *axis, int64_t face)
{
    return axis->periodic || (face > 0 && face < axis->cells);
}

/* The weight of a pressure difference in the equation of a face. */
static inline double axis_gradient(const struct flow_axis *axis, int64_t face)
{
    return axis_is_flat(axis) ? 0 : axis->spans[NORMAL][face].per_width;
}

#endif
