#include "codelets/flow/equations.h"

#define SPECIALISED static inline __attribute__((always_inline))

/* Five values of a component along an axis, and what carries it through the two sides of the middle
 * one's control volume. */
struct stretch {
    double value[5];
    double wind[SIDES];
    double grip[SIDES]; /* how far the neighbour is independent of the middle value */
};

static inline int64_t step(const struct flow_tile *tile, int axis, int64_t index, int by)
{
    return (tile_slot(tile, axis, index + by) - tile_slot(tile, axis, index)) * tile->stride[axis];
}

SPECIALISED void read_along(const struct flow_tile *tile, int axis, const int64_t cell[AXES],
                            struct stretch *stretch)
{
    const struct flow_axis *along = tile->axes[axis];
    for (int side = LOW; !along->periodic && side < SIDES; side++) {
        const int outward = 2 * side - 1;
        const int64_t distance = side == LOW ? cell[axis] : along->cells - cell[axis];
        if (distance > 2)
            continue;
        const bool open = along->ends[side] == STARMG_FLOW_OUTFLOW;
        stretch->value[2 + outward * distance] =
            open ? stretch->value[2 + outward * (distance - 1)]
                 : tile_contact(tile, axis, side, cell)->velocity[axis];
        stretch->grip[side] = !open || distance > 1;
    }
    stretch->wind[LOW] = (stretch->value[1] + stretch->value[2]) / 2;
    stretch->wind[HIGH] = (stretch->value[2] + stretch->value[3]) / 2;
}

/* The control volume is half of this cell and half of the one behind. */
SPECIALISED void read_across(const struct flow_tile *tile, const double *here, int component,
                             int axis, const int64_t cell[AXES], struct stretch *stretch)
{
    const struct flow_axis *across = tile->axes[axis], *own = tile->axes[component];
    const double share =
        own->widths[cell[component]] * own->spans[NORMAL][cell[component]].per_width / 2;
    const double *behind = here + step(tile, component, cell[component], -1);
    const int64_t next = step(tile, axis, cell[axis], 1);
    stretch->wind[LOW] = share * here[axis] + (1 - share) * behind[axis];
    stretch->wind[HIGH] = share * here[next + axis] + (1 - share) * behind[next + axis];
    for (int side = LOW; !across->periodic && side < SIDES; side++) {
        const int outward = 2 * side - 1;
        const int64_t distance = side == LOW ? cell[axis] + 1 : across->cells - cell[axis];
        if (distance > 2)
            continue;
        int64_t other[AXES] = {cell[X], cell[Y], cell[Z]};
        other[component]--;
        const struct contact *near = tile_contact(tile, axis, side, cell);
        const struct contact *far = tile_contact(tile, axis, side, other);
        const double grip = share * near->grip + (1 - share) * far->grip;
        stretch->value[2 + outward * distance] =
            share * near->velocity[component] + (1 - share) * far->velocity[component] +
            (1 - grip) * stretch->value[2 + outward * (distance - 1)];
        if (distance == 1) {
            stretch->grip[side] = grip;
            stretch->wind[side] = share * near->velocity[axis] + (1 - share) * far->velocity[axis];
        }
    }
}

/* Convection is the sum of flux (value on the side - own value). That is the conservative form less
 * u div u, so it stays diagonally dominant while mass is not yet conserved. */
SPECIALISED void add_axis(const struct flow_tile *tile, const double *here, int component, int axis,
                          const int64_t cell[AXES], struct momentum *momentum)
{
    if (axis_is_flat(tile->axes[axis])) {
        for (int side = LOW; side < SIDES; side++)
            momentum->pull[axis][side] = momentum->inflow[axis][side] = 0;
        return;
    }
    struct stretch stretch = {.grip = {1, 1}};
    for (int node = 0; node < 5; node++)
        stretch.value[node] = here[step(tile, axis, cell[axis], node - 2) + component];
    if (axis == component)
        read_along(tile, axis, cell, &stretch);
    else
        read_across(tile, here, component, axis, cell, &stretch);
    const struct span *span =
        &tile->axes[axis]->spans[axis == component ? NORMAL : TANGENTIAL][cell[axis]];
    const double own = stretch.value[2];
    for (int side = LOW; side < SIDES; side++) {
        const int negative = stretch.wind[side] < 0;
        static const double upwind[3] = {0, 1, 0};
        const double *weight = tile->first_order[axis] ? upwind : span->carried[side][negative];
        const double *value = &stretch.value[side + negative];
        const double carried = weight[0] * (value[0] - own) + weight[1] * (value[1] - own) +
                               weight[2] * (value[2] - own);
        const double leaving = (2 * side - 1) * stretch.wind[side] * span->per_width;
        const double viscous = tile->viscosity * span->per_gap[side] * span->per_width;
        const double entering = leaving < 0 ? -leaving : 0;
        momentum->value += leaving * carried + viscous * (own - stretch.value[1 + 2 * side]);
        momentum->inflow[axis][side] = stretch.grip[side] * entering;
        momentum->pull[axis][side] = stretch.grip[side] * (entering + viscous);
    }
}

SPECIALISED void evaluate(const struct flow_tile *tile, const double *x, int component,
                          const int64_t cell[AXES], struct momentum *restrict momentum)
{
    const double *here = x + tile_place(tile, cell);
    const double *behind = here + step(tile, component, cell[component], -1);
    momentum->value =
        (here[PRESSURE] - behind[PRESSURE]) * axis_gradient(tile->axes[component], cell[component]);
    add_axis(tile, here, component, X, cell, momentum);
    add_axis(tile, here, component, Y, cell, momentum);
    add_axis(tile, here, component, Z, cell, momentum);
}

void flow_momentum(const struct flow_tile *tile, const double *x, int component,
                   const int64_t cell[AXES], struct momentum *momentum)
{
    if (component == X)
        evaluate(tile, x, X, cell, momentum);
    else if (component == Y)
        evaluate(tile, x, Y, cell, momentum);
    else
        evaluate(tile, x, Z, cell, momentum);
}

double flow_continuity(const struct flow_tile *tile, const double *x, const int64_t cell[AXES])
{
    const double *here = x + tile_place(tile, cell);
    double sum = 0;
    for (int axis = X; axis < AXES; axis++) {
        const struct divergence *weights = &tile->axes[axis]->divergence[cell[axis]];
        double velocity[SIDES];
        for (int side = LOW; side < SIDES; side++)
            velocity[side] = axis_has_unknown_face(tile->axes[axis], cell[axis] + side)
                                 ? here[step(tile, axis, cell[axis], side) + axis]
                                 : tile_contact(tile, axis, side, cell)->velocity[axis];
        sum +=
            weights->face[HIGH] * (velocity[HIGH] - velocity[LOW]) + weights->leak * here[PRESSURE];
    }
    return sum;
}

double flow_through_boundary(const struct flow_tile *tile, const double *x, int axis,
                             const int64_t cell[AXES])
{
    const struct flow_axis *along = tile->axes[axis];
    if (along->ends[LOW] != STARMG_FLOW_OUTFLOW)
        return tile_contact(tile, axis, LOW, cell)->velocity[axis];
    const double *here = x + tile_place(tile, cell);
    return here[step(tile, axis, 0, 1) + axis] -
           along->divergence[0].leak * along->widths[0] * here[PRESSURE];
}
