/* Llorente's coupled plane smoother (2001). For each plane of cells of one colour:
 *
 *     linearise the equations of its pressures and velocities, those on both its faces included
 *     solve for their changes by one cycle of line relaxation with semicoarsening, and add them */
#include "codelets/flow/plane_smoother.h"
#include <math.h>

size_t plane_scratch_bytes(const struct flow_axis *const axes[AXES], struct plane_axes roles)
{
    return line_work_bytes(axes[roles.along]) +
           (size_t)plane_cell_count(axes[roles.along], axes[roles.across]) *
               sizeof(struct plane_cell);
}

double plane_cell_flops(const struct flow_axis *const axes[AXES], struct plane_axes roles)
{
    const int line_sweeps = axes[roles.across]->cells == 1 ? 1 : 2;
    return PLANE_PRESSURE * MOMENTUM_FLOPS + CONTINUITY_FLOPS + line_sweeps * LINE_FLOPS;
}

/* The wrap of a periodic axis must not join two planes of one colour. */
static int colour_of(const struct flow_axis *normal, int64_t index)
{
    const int64_t plane = wrap(index, normal->cells);
    const int colour = (int)(plane % PLANE_COLOURS);
    return normal->periodic && plane > 0 && plane == normal->cells - 1 && colour == 0 ? 2 : colour;
}

static int component_of(struct plane_axes roles, int unknown)
{
    return unknown == ALONG            ? roles.along
           : unknown == ACROSS         ? roles.across
           : unknown == PLANE_PRESSURE ? PRESSURE
                                       : roles.normal;
}

static void linearise(const struct flow_tile *tile, struct plane_axes roles,
                      const int64_t cell[AXES], const double *b, const double *x,
                      struct plane_cell *equations)
{
    *equations = (struct plane_cell){0};
    equations->b[PLANE_PRESSURE] =
        b[tile_place(tile, cell) + PRESSURE] - flow_continuity(tile, x, cell);
    for (int unknown = 0; unknown < PLANE_PRESSURE; unknown++) {
        const int axis = component_of(roles, unknown);
        int64_t face[AXES] = {cell[X], cell[Y], cell[Z]};
        face[axis] += unknown == ABOVE;
        if (!axis_has_unknown_face(tile->axes[axis], face[axis]) ||
            (unknown == ABOVE && axis_is_flat(tile->axes[axis])))
            continue;
        struct momentum momentum;
        flow_momentum(tile, x, axis, face, &momentum);
        equations->b[unknown] = b[tile_place(tile, face) + axis] - momentum.value;
        struct plane_row *row = &equations->rows[unknown];
        for (int side = LOW; side < SIDES; side++) {
            row->along[side] = momentum.pull[roles.along][side];
            row->across[side] = momentum.pull[roles.across][side];
            row->inflow[side] = momentum.inflow[roles.across][side];
            /* Counting the wind through the plane twice keeps QUICK's defect from growing. */
            row->through += momentum.pull[roles.normal][side] + momentum.inflow[roles.normal][side];
        }
    }
}

static void add_inertia(const struct plane *plane, const struct flow_tile *tile)
{
    struct plane_cell *end = plane->cells + plane->along->cells * plane->across->cells;
    double force = 0;
    for (const struct plane_cell *cell = plane->cells; cell < end; cell++)
        for (int unknown = 0; unknown < PLANE_WIDTH; unknown++) {
            const double size =
                fabs(cell->b[unknown]) * (unknown == PLANE_PRESSURE ? tile->scales.speed : 1);
            force = size > force ? size : force;
        }
    const double rate = flow_inertia(tile, force);
    for (struct plane_cell *cell = plane->cells; cell < end; cell++)
        for (struct plane_row *row = cell->rows; row < cell->rows + PLANE_PRESSURE; row++)
            if (plane_row_diagonal(row) != 0)
                row->through += rate;
}

/* The share of its change that a plane may take. */
static double trusted_share(const struct plane *plane, double speed)
{
    const struct plane_cell *end = plane->cells + plane->along->cells * plane->across->cells;
    double largest = 0;
    for (const struct plane_cell *cell = plane->cells; cell < end; cell++)
        for (int unknown = 0; unknown < PLANE_PRESSURE; unknown++)
            largest = fabs(cell->x[unknown]) > largest ? fabs(cell->x[unknown]) : largest;
    return flow_trusted_share(largest, speed);
}

static void add_changes(const struct flow_tile *tile, struct plane_axes roles,
                        const struct plane *plane, int64_t index, double share, double omega,
                        double *x)
{
    const struct box *box = &tile->box;
    const struct flow_axis *normal = tile->axes[roles.normal];
    const bool is_ring = normal->periodic && box->count[roles.normal] == normal->cells;
    for (int unknown = 0; unknown < PLANE_WIDTH; unknown++) {
        const double weight = unknown == PLANE_PRESSURE ? share : share * omega;
        int64_t cell[AXES];
        const int64_t owner = index + (unknown == ABOVE);
        cell[roles.normal] = is_ring ? wrap(owner, normal->cells) : owner;
        if (cell[roles.normal] < box->first[roles.normal] ||
            cell[roles.normal] >= box_end(box, roles.normal))
            continue;
        double *values = x + component_of(roles, unknown);
        const struct plane_cell *solved = plane->cells;
        for (cell[roles.across] = 0; cell[roles.across] < plane->across->cells;
             cell[roles.across]++)
            for (cell[roles.along] = 0; cell[roles.along] < plane->along->cells;
                 cell[roles.along]++)
                values[FLOW_WIDTH * box_offset(box, cell[X], cell[Y], cell[Z])] +=
                    weight * solved++->x[unknown];
    }
}

void flow_relax_planes(const struct flow_tile *tile, struct plane_axes roles, int colour,
                       double omega, const double *b, const double *old, double *x, void *scratch)
{
    const struct flow_axis *normal = tile->axes[roles.normal];
    struct plane plane = {
        .along = tile->axes[roles.along], .across = tile->axes[roles.across], .work = scratch};
    plane.cells = (struct plane_cell *)((char *)scratch + line_work_bytes(plane.along));
    /* The plane below moves the tile's first faces, so both tiles solve it, to the same bits. */
    const int64_t first = tile->box.first[roles.normal];
    for (int64_t index = first - (tile->reach.first[roles.normal] < first);
         index < box_end(&tile->box, roles.normal); index++) {
        if (colour_of(normal, index) != colour)
            continue;
        plane.through = normal->divergence[index];
        for (int side = LOW; side < SIDES; side++)
            plane.gradient[side] = axis_has_unknown_face(normal, index + side)
                                       ? (1 - 2 * side) * axis_gradient(normal, index + side)
                                       : 0;
        int64_t cell[AXES];
        cell[roles.normal] = index;
        struct plane_cell *equations = plane.cells;
        double speed = 0;
        for (cell[roles.across] = 0; cell[roles.across] < plane.across->cells; cell[roles.across]++)
            for (cell[roles.along] = 0; cell[roles.along] < plane.along->cells;
                 cell[roles.along]++) {
                linearise(tile, roles, cell, b, old, equations++);
                const double here = flow_expected_speed(tile, b, cell);
                speed = here > speed ? here : speed;
            }
        add_inertia(&plane, tile);
        plane_solve(&plane);
        add_changes(tile, roles, &plane, index, trusted_share(&plane, speed), omega, x);
    }
}
