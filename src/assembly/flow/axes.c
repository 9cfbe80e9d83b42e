#include "assembly/flow/axes.h"
#include "runtime/memory.h"
#include <string.h>

static starmg_status allocate(int64_t cells, const starmg_flow_boundary ends[SIDES],
                              struct flow_axis **axis)
{
    TRY(ALLOCATE_ZEROED(*axis, 1));
    **axis = (struct flow_axis){.cells = cells,
                                .periodic = ends[LOW] == STARMG_FLOW_PERIODIC,
                                .ends = {ends[LOW], ends[HIGH]}};
    TRY(ALLOCATE_ZEROED((*axis)->faces, cells + 1));
    return ALLOCATE_ZEROED((*axis)->origin, cells + 1);
}

starmg_status flow_axis_create(const struct flow_input *input, int which, struct flow_axis **axis)
{
    const starmg_flow_boundary ends[] = {input->faces[which][LOW].kind,
                                         input->faces[which][HIGH].kind};
    TRY(allocate(input->grid.cells[which], ends, axis));
    double *faces = (*axis)->faces;
    for (int64_t cell = 0; cell < (*axis)->cells; cell++) {
        faces[cell + 1] = faces[cell] + input->grid.widths[which][cell];
        (*axis)->origin[cell + 1] = cell + 1;
        if (!(faces[cell + 1] - faces[cell] > 1e-13 * faces[cell + 1]))
            return fail(STARMG_BAD_INPUT,
                        "cell %lld along %c is too thin for its distance from the origin",
                        (long long)cell + 1, "xyz"[which]);
    }
    return STARMG_OK;
}

/* A boundary takes the place of the node beyond it. */
static double node_at(const struct flow_axis *axis, enum site site, int64_t node)
{
    if (!axis->periodic && (node < 0 || node >= axis->cells))
        return axis->faces[node < 0 ? 0 : axis->cells];
    return site == NORMAL ? axis_face(axis, node) : axis_centre(axis, node);
}

/* QUICK: the parabola through two nodes upwind and one downwind, or a line where the boundary
 * leaves only one upwind. What leaves through the boundary is extrapolated, as the value there
 * would send wiggles upstream. */
static void weigh_carried(const struct flow_axis *axis, enum site site, int64_t start,
                          bool negative, double at, double weights[3])
{
    double nodes[3];
    for (int i = 0; i < 3; i++)
        nodes[i] = node_at(axis, site, start + i);
    const int down = negative ? 0 : 2, far = 2 - down;
    const int64_t downwind = start + down;
    weights[1] = 1;
    if (site == TANGENTIAL && !axis->periodic && (downwind < 0 || downwind >= axis->cells)) {
        weights[far] = (at - nodes[1]) / (nodes[far] - nodes[1]);
        weights[1] -= weights[far];
        return;
    }
    weights[down] = (at - nodes[1]) / (nodes[down] - nodes[1]);
    if (nodes[far] != nodes[1]) {
        weights[down] *= (at - nodes[far]) / (nodes[down] - nodes[far]);
        weights[far] = (at - nodes[1]) * (at - nodes[down]) /
                       ((nodes[far] - nodes[1]) * (nodes[far] - nodes[down]));
    }
    weights[1] -= weights[down] + weights[far];
}

static struct span measure_span(const struct flow_axis *axis, enum site site, int64_t node)
{
    struct span span = {0};
    double sides[SIDES];
    for (int side = LOW; side < SIDES; side++) {
        sides[side] =
            site == NORMAL ? axis_centre(axis, node + side - 1) : axis_face(axis, node + side);
        span.per_gap[side] =
            1 / (node_at(axis, site, node + side) - node_at(axis, site, node + side - 1));
        for (int negative = 0; negative < 2; negative++)
            weigh_carried(axis, site, node + side + negative - 2, negative, sides[side],
                          span.carried[side][negative]);
    }
    span.per_width = 1 / (sides[HIGH] - sides[LOW]);
    return span;
}

/* On an outflow face, momentum over the last half cell gives u_out - u_in = p / (viscosity / width
 * + speed), so neither velocity appears in the cell's divergence. */
static struct divergence measure_divergence(const struct flow_axis *axis, int64_t cell,
                                            double viscosity, double speed)
{
    const double width = axis->widths[cell];
    if ((cell == 0 && axis->ends[LOW] == STARMG_FLOW_OUTFLOW) ||
        (cell == axis->cells - 1 && axis->ends[HIGH] == STARMG_FLOW_OUTFLOW))
        return (struct divergence){.leak = 1 / (viscosity + speed * width)};
    return axis_is_flat(axis) ? (struct divergence){0}
                              : (struct divergence){.face = {-1 / width, 1 / width}};
}

static starmg_status tabulate(struct flow_axis *axis, double viscosity, double speed)
{
    const int64_t cells = axis->cells;

    TRY(ALLOCATE_ZEROED(axis->widths, cells + 2));
    axis->widths++;
    TRY(ALLOCATE_ZEROED(axis->divergence, cells + 2));
    axis->divergence++;
    for (enum site site = 0; site < CENTRAL; site++) {
        TRY(ALLOCATE_ZEROED(axis->spans[site], cells + 2));
        axis->spans[site]++;
    }
    /* Images are formed from their originals, so that they have the same bits. */
    for (int64_t index = -axis->periodic; index < cells + axis->periodic; index++) {
        const int64_t cell = wrap(index, cells);
        axis->widths[index] = axis->faces[cell + 1] - axis->faces[cell];
        axis->divergence[index] = measure_divergence(axis, index, viscosity, speed);
        axis->spans[TANGENTIAL][index] = measure_span(axis, TANGENTIAL, cell);
        if (axis_has_unknown_face(axis, index))
            axis->spans[NORMAL][index] = measure_span(axis, NORMAL, cell);
    }
    return STARMG_OK;
}

/* Cells join in pairs. Of an odd number, the widest that can stays single. */
static starmg_status halve(struct flow_axis *axis)
{
    const int64_t cells = (axis->cells + 1) / 2;
    int64_t single = axis->cells % 2 ? 0 : cells;
    for (int64_t cell = 1; single < cells && cell < cells; cell++)
        if (axis->widths[2 * cell] > (1 + 1e-9) * axis->widths[2 * single])
            single = cell;
    TRY(allocate(cells, axis->ends, &axis->coarser));
    TRY(ALLOCATE(axis->first_child, cells + 1));
    for (int64_t cell = 0; cell <= cells; cell++) {
        const int64_t child = 2 * cell - (cell > single);
        axis->first_child[cell] = child;
        axis->coarser->faces[cell] = axis->faces[child];
        axis->coarser->origin[cell] = axis->origin[child];
    }
    return flow_taps_create(axis);
}

starmg_status flow_axis_complete(struct flow_axis *axis, double viscosity, double speed)
{
    for (; axis; axis = axis->coarser) {
        TRY(tabulate(axis, viscosity, speed));
        if (axis->cells > 1)
            TRY(halve(axis));
    }
    return STARMG_OK;
}

void flow_axis_destroy(struct flow_axis *axis)
{
    if (!axis)
        return;
    flow_axis_destroy(axis->coarser);
    for (enum site site = 0; site < SITES; site++) {
        if (site < CENTRAL && axis->spans[site])
            memory_free(axis->spans[site] - 1);
        for (int kind = 0; kind < TRANSFER_KINDS; kind++)
            memory_free(axis->taps[kind][site]);
    }
    FREE_ALL(axis->widths ? axis->widths - 1 : NULL, axis->divergence ? axis->divergence - 1 : NULL,
             axis->faces, axis->origin, axis->first_child, axis);
}
