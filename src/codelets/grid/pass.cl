/* A pass, as a launch for each of its stages. Between them x lies in a dense array on the reach. */
#include "runtime/device/dialect.h"

#include "codelets/grid/launches.h"
#include "codelets/grid/point.h"

struct cell {
    int at[3];
};

FUNCTION int size_of(struct cell_range range)
{
    return range.count[0] * range.count[1] * range.count[2];
}

FUNCTION struct cell cell_in(struct cell_range range, int n)
{
    const int row = n / range.count[0];
    struct cell cell;
    cell.at[0] = range.first[0] + n % range.count[0];
    cell.at[1] = range.first[1] + row % range.count[1];
    cell.at[2] = range.first[2] + row / range.count[1];
    return cell;
}

FUNCTION int place_in(const int32_t count[3], int i, int j, int k)
{
    return (k * count[1] + j) * count[0] + i;
}

FUNCTION int reach_place(const struct pass_launch *p, struct cell cell)
{
    return place_in(p->reach, cell.at[0], cell.at[1], cell.at[2]);
}

/* Ghosts lie below and above along z, then along y, then along x, each pair enclosing those before.
 */
FUNCTION real read_cell(const struct pass_launch *p, const struct ghosted *depths,
                        GLOBAL const void *body, GLOBAL const void *ghosts, struct cell cell)
{
    int32_t count[3];
    int at[3], outside = -1;
    if (!body)
        return 0;
    for (int axis = 2; axis >= 0; axis--) {
        count[axis] = p->box.count[axis];
        at[axis] = cell.at[axis] - p->box.first[axis];
        if (at[axis] < -depths->below[axis] || at[axis] >= count[axis] + depths->above[axis])
            return 0;
        if (at[axis] < 0 || at[axis] >= count[axis])
            outside = axis;
    }
    if (outside < 0)
        return (real)read_either(body, depths->is_single, place_in(count, at[0], at[1], at[2]));
    const int wide_y = depths->below[1] + count[1] + depths->above[1];
    const int wide_z = depths->below[2] + count[2] + depths->above[2];
    const bool beside_x = outside == 0, beside_z = !beside_x && (at[2] < 0 || at[2] >= count[2]);
    const int axis = beside_x ? 0 : beside_z ? 2 : 1;
    int start = beside_z ? 0
                         : count[0] * (beside_x ? wide_y * wide_z - count[1] * count[2]
                                                : wide_y * (wide_z - count[2]));
    const int own = count[axis];
    if (axis != 1) {
        count[1] = wide_y;
        at[1] += depths->below[1];
    }
    if (beside_x) {
        count[2] = wide_z;
        at[2] += depths->below[2];
    }
    count[axis] = depths->below[axis];
    if (at[axis] >= own) {
        start += count[0] * count[1] * count[2];
        count[axis] = depths->above[axis];
        at[axis] -= own;
    } else {
        at[axis] += depths->below[axis];
    }
    return (real)read_either(ghosts, depths->is_single,
                             start + place_in(count, at[0], at[1], at[2]));
}

FUNCTION int table_place(const struct pass_launch *p, int axis, int position)
{
    return position + (axis > 0 ? p->reach[0] + 1 : 0) + (axis > 1 ? p->reach[1] + 1 : 0);
}

FUNCTION real stencil_entry(const struct pass_launch *p, GLOBAL const real *stencil,
                            GLOBAL const struct row_starts *rows, int field, int i, int j, int k)
{
    const int cell = i + p->skipped;
    return stencil[rows[table_place(p, 1, j)].field[field] +
                   rows[table_place(p, 2, k)].field[field] + (cell & 1 ? 0 : p->half_row) +
                   cell / 2];
}

struct point {
    real c[6], v[6], shift, u;
};

FUNCTION struct point point_at(const struct pass_launch *p, GLOBAL const real *stencil,
                               GLOBAL const struct row_starts *rows, GLOBAL const real *x,
                               struct cell cell)
{
    const int i = cell.at[0], j = cell.at[1], k = cell.at[2], place = reach_place(p, cell);
    const int strides[3] = {1, p->reach[0], p->reach[0] * p->reach[1]};
    struct point point;
    point.shift = stencil_entry(p, stencil, rows, 3, i, j, k);
    point.u = x[place];
    for (int axis = 0; axis < 3; axis++) {
        point.c[2 * axis] = stencil_entry(p, stencil, rows, axis, i, j, k);
        point.c[2 * axis + 1] = stencil_entry(p, stencil, rows, axis, i + (axis == 0),
                                              j + (axis == 1), k + (axis == 2));
        point.v[2 * axis] = cell.at[axis] > 0 ? x[place - strides[axis]] : 0;
        point.v[2 * axis + 1] = cell.at[axis] + 1 < p->reach[axis] ? x[place + strides[axis]] : 0;
    }
    return point;
}

/* x_factor x + p_factor p + prolonged coarse. */
KERNEL form(struct pass_launch p, GLOBAL real *work, GLOBAL const void *x,
            GLOBAL const void *x_ghosts, GLOBAL const void *direction,
            GLOBAL const void *direction_ghosts, GLOBAL const double *x_values,
            GLOBAL const double *p_values, GLOBAL const real *coarse,
            GLOBAL const struct device_tap *taps)
{
    const real x_factor = (real)(x_values ? p.x_factor * x_values[p.x_slot] : p.x_factor);
    const real p_factor = (real)(p_values ? p.p_factor * p_values[p.p_slot] : p.p_factor);
    FOR_EACH (n, size_of(p.range)) {
        const struct cell cell = cell_in(p.range, n);
        real u = read_cell(&p, &p.x, x, x_ghosts, cell);
        if (direction && p_factor != 0)
            u = x_factor * u + p_factor * read_cell(&p, &p.p, direction, direction_ghosts, cell);
        for (int corner = 0; coarse && corner < 8; corner++) {
            real weight = 1;
            int at[3];
            for (int axis = 0; axis < 3; axis++) {
                GLOBAL const struct device_tap *tap = &taps[table_place(&p, axis, cell.at[axis])];
                weight *= (real)tap->weight[corner >> axis & 1];
                at[axis] = tap->cell[corner >> axis & 1] - p.coarse.first[axis];
            }
            if (weight != 0)
                u += weight * coarse[place_in(p.coarse.count, at[0], at[1], at[2])];
        }
        work[reach_place(&p, cell)] = u;
    }
}

/* For one colour, items run over pairs of cells, and `from` may be `to`. */
KERNEL relax(struct pass_launch p, GLOBAL const real *from, GLOBAL real *to, GLOBAL const void *b,
             GLOBAL const void *b_ghosts, GLOBAL const real *stencil,
             GLOBAL const struct row_starts *rows)
{
    struct cell_range items = p.range;
    if (p.colour < 2)
        items.count[0] = (items.count[0] + 1) / 2;
    FOR_EACH (n, size_of(items)) {
        struct cell cell = cell_in(items, n);
        if (p.colour < 2) {
            cell.at[0] = 2 * cell.at[0] - items.first[0];
            cell.at[0] += (cell.at[0] + cell.at[1] + cell.at[2] + p.colour) & 1;
        }
        if (cell.at[0] < p.range.first[0] + p.range.count[0]) {
            const struct point at = point_at(&p, stencil, rows, from, cell);
            const real weight = (real)p.factor;
            const real inflow = CELL_INFLOW(at.c, at.v, read_cell(&p, &p.b, b, b_ghosts, cell));
            to[reach_place(&p, cell)] =
                (1 - weight) * at.u + weight / CELL_DIAGONAL(at.c, at.shift) * inflow;
        }
    }
}

/* `out` is on the range, and `new_x` on the box within it. */
KERNEL finish(struct pass_launch p, GLOBAL const real *work, GLOBAL const void *b,
              GLOBAL const void *b_ghosts, GLOBAL const real *stencil,
              GLOBAL const struct row_starts *rows, GLOBAL real *new_x, GLOBAL void *out,
              GLOBAL double *partials)
{
    SHARED double room[GROUP_SIZE];
    double sum = 0;
    FOR_EACH (n, size_of(p.range)) {
        const struct cell cell = cell_in(p.range, n);
        const real u = work ? work[reach_place(&p, cell)] : 0;
        real r = read_cell(&p, &p.b, b, b_ghosts, cell);
        if (work && p.finish >= FINISH_BY_ENERGY) {
            const struct point at = point_at(&p, stencil, rows, work, cell);
            r = (real)p.factor * (r - CELL_PRODUCT(at.c, at.shift, at.v, u));
        }
        int own[3];
        bool inside = true;
        for (int axis = 0; axis < 3; axis++) {
            own[axis] = cell.at[axis] - p.box.first[axis];
            inside = inside && own[axis] >= 0 && own[axis] < p.box.count[axis];
        }
        if (new_x && inside)
            new_x[place_in(p.box.count, own[0], own[1], own[2])] = u;
        if (out)
            write_either(out, p.out_is_single, n, r);
        sum += (double)r * (p.finish == FINISH_BY_RESIDUAL ? r : u);
    }
    add_to_partials(sum, room, partials, 0);
}
