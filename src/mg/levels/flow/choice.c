#include "mg/levels/flow/choice.h"
#include "mg/hierarchy/capabilities.h"
#include <math.h>

static bool is_ring(const struct flow_axis *axis)
{
    return axis->periodic && axis->cells > 1;
}

/* Between two boundaries, a single cell would leave no face to carry a flow. */
static bool can_halve(const struct flow_axis *axis)
{
    return axis->cells > (axis->periodic ? 1 : 2);
}

static double mean_width(const struct flow_axis *axis)
{
    return axis->faces[axis->cells] / (double)axis->cells;
}

static double least_width(const struct flow_axis *axis)
{
    double least = INFINITY;
    for (int64_t cell = 0; cell < axis->cells; cell++)
        least = fmin(least, axis->widths[cell]);
    return least;
}

/* Whether more flows through the box along this axis than along any other. */
static bool is_streamwise(const struct flow_model *model, int axis)
{
    const double drift = fabs(model->drift[axis]);
    return drift > fabs(model->drift[face_axis(axis, 0)]) &&
           drift > fabs(model->drift[face_axis(axis, 1)]);
}

/* Lines solve their couplings exactly, so they follow the stream, or else the thinnest cells. */
static bool is_better_along(const struct flow_model *model, int axis, int rival)
{
    const struct flow_axis *one = model->axes[axis], *other = model->axes[rival];
    if (is_ring(one) != is_ring(other))
        return is_ring(other);
    if ((one->cells > 1) != (other->cells > 1))
        return one->cells > 1;
    if (is_streamwise(model, axis) != is_streamwise(model, rival))
        return is_streamwise(model, axis);
    return least_width(one) < least_width(other);
}

static bool cast_roles(const struct flow_model *model, int normal, struct plane_axes *roles)
{
    const int first = face_axis(normal, 0), second = face_axis(normal, 1);
    *roles = is_better_along(model, second, first) ? (struct plane_axes){second, first, normal}
                                                   : (struct plane_axes){first, second, normal};
    return !is_ring(model->axes[roles->along]);
}

/* Planes should hold the stream, and lie parallel to the walls with the thinnest cells. */
static bool is_better_normal(const struct flow_model *model, int axis, int rival)
{
    const struct flow_axis *one = model->axes[axis], *other = model->axes[rival];
    if (can_halve(one) != can_halve(other))
        return can_halve(one);
    if (is_streamwise(model, axis) != is_streamwise(model, rival))
        return is_streamwise(model, rival);
    if (one->periodic != other->periodic)
        return other->periodic;
    return least_width(one) < (1 - 1e-9) * least_width(other);
}

/* Returns -1 if no planes will do. */
static int choose_normal(const struct flow_model *model)
{
    int best = -1;
    struct plane_axes roles;
    for (int axis = Z; axis >= X; axis--)
        if (cast_roles(model, axis, &roles) && (best < 0 || is_better_normal(model, axis, best)))
            best = axis;
    return best;
}

static starmg_status choose_planes(const struct flow_model *model, struct method *method,
                                   struct plane_axes *roles)
{
    const int normal =
        method_semi_axis(method) >= 0 ? method_semi_axis(method) : choose_normal(model);
    if (normal < 0 || !cast_roles(model, normal, roles))
        return capabilities_check(method, ON_NO_PLANES, FOR_SETUP);
    if (method->coarsening != COARSENING_NONE)
        method->coarsening = semicoarsening_along(normal);
    return STARMG_OK;
}

starmg_status flow_choose(const struct flow_model *model, struct method *method,
                          struct flow_scheme *scheme)
{
    if (method->smoother == SMOOTHER_AUTO)
        method->smoother =
            method->coarsening == COARSENING_FULL || method->decomposition == DECOMPOSITION_2D ||
                    method->decomposition == DECOMPOSITION_3D || choose_normal(model) < 0
                ? SMOOTHER_GAUSS_SEIDEL
                : SMOOTHER_PLANE;
    *scheme = (struct flow_scheme){.by_planes = method->smoother == SMOOTHER_PLANE};
    if (scheme->by_planes)
        TRY(choose_planes(model, method, &scheme->roles));
    else if (method->coarsening == COARSENING_AUTO)
        method->coarsening = COARSENING_SEMI;
    capabilities_choose(method, ON_FLOW);
    scheme->omega = method->omega;
    return STARMG_OK;
}

bool flow_coarsen(const struct flow_axis *const fine[AXES], enum coarsening coarsening,
                  const struct flow_axis *coarse[AXES])
{
    double thinnest = INFINITY;
    for (int axis = X; axis < AXES; axis++)
        if (can_halve(fine[axis]))
            thinnest = fmin(thinnest, mean_width(fine[axis]));
    bool any = false;
    for (int axis = X; axis < AXES; axis++) {
        const bool wanted =
            coarsening == COARSENING_FULL || coarsening == semicoarsening_along(axis) ||
            (coarsening == COARSENING_SEMI && mean_width(fine[axis]) < 1.5 * thinnest);
        coarse[axis] = wanted && can_halve(fine[axis]) ? fine[axis]->coarser : fine[axis];
        any = any || coarse[axis] != fine[axis];
    }
    return any;
}

/* QUICK gives better corrections, but the smoothers lose it on a few long cells, above all along
 * the stream. */
bool flow_is_first_order(const struct flow_model *model, int which, const struct flow_axis *axis)
{
    enum { LEAST_CELLS = 8 };
    return axis != model->axes[which] && (axis->cells < LEAST_CELLS || is_streamwise(model, which));
}
