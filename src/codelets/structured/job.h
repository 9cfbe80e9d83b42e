/* The kernels of structured levels, and the one codelet that runs them.
 *
 * An operator is a vector in which each row of cells is followed by its other fields: first the
 * sums of the matrix rows, then the couplings to each neighbour in turn. Row i of A x is
 *
 *     sum_i x_i + the sum over neighbours n of coupling_in (x_i - x_n),
 *
 * so that rounded coefficients still annihilate constants. With each of its points an operator has
 * the opposite one. */
#ifndef STARMG_CODELETS_STRUCTURED_JOB_H
#define STARMG_CODELETS_STRUCTURED_JOB_H

#include "codelets/structured/points.h"
#include "data/box_halo.h"
#include "data/scalars.h"

/* The widest register. Kernels may read so far beyond the end of an operator. */
enum { WIDEST_LANES = 16 };

static inline int point_field(uint32_t points, int point)
{
    return point == CENTRE ? 0 : set_size(points & ((1U << point) - 1)) + (point < CENTRE);
}

/* The points with no offset along any of these axes. */
static inline uint32_t points_without(uint32_t points, unsigned axes)
{
    for (int point = 0; point < POINTS; point++)
        if (point_project(point, axes) != point)
            points &= ~(1U << point);
    return points;
}

/* Every second cell along some axes: the odd ones along those in `odd`, and otherwise the even. */
struct colour_set {
    unsigned axes, odd;
};

/* How many of its cells come before a position. */
static inline int64_t colour_set_index(struct colour_set colour_set, int axis, int64_t position)
{
    return set_has(colour_set.axes, axis) ? (position + !set_has(colour_set.odd, axis)) >> 1
                                          : position;
}

static inline int64_t colour_set_position(struct colour_set colour_set, int axis, int64_t index)
{
    return set_has(colour_set.axes, axis) ? 2 * index + set_has(colour_set.odd, axis) : index;
}

/* The indices of its cells in a box. */
static inline struct box colour_set_box(struct colour_set colour_set, const struct box *box)
{
    struct box part;
    for (int axis = X; axis < AXES; axis++) {
        part.first[axis] = colour_set_index(colour_set, axis, box->first[axis]);
        part.count[axis] =
            colour_set_index(colour_set, axis, box_end(box, axis)) - part.first[axis];
    }
    return part;
}

/* An array of lines holds the first cell of every line, then the second, and so on. The pitch
 * between those is an odd number of registers, to spread them over the cache. */
static inline int64_t lines_pitch(const struct box *part, int axis)
{
    const int64_t lines = part->count[(axis + 1) % AXES] * part->count[(axis + 2) % AXES];
    return lines == 0 ? 0 : ((lines + WIDEST_LANES - 1) / WIDEST_LANES | 1) * WIDEST_LANES;
}

/* Arrays that hold the factors of lines; the last two only where they are joined. See chain.h. */
enum { CHAIN_LOW, CHAIN_HIGH, CHAIN_PIVOT, CHAIN_BEFORE, CHAIN_AFTER, CHAIN_ARRAYS };

/* The joins of lines are such a chain too, with two more arrays and then a single row. */
enum { JOIN_HIGH = CHAIN_ARRAYS, JOIN_VALUE, JOIN_LAST };

/* For each line, what a piece tells the others: when it is factored, and when it is solved. */
enum { FACTOR_ENDS = 5, SOLVE_ENDS = 2 };

/* Interpolation along one axis. Slot m lies between the tile's coarse cells m - 1 and m, and takes
 * LOW and HIGH of them, which fall short of 1 by DEFICIT. Coarse cell m takes OWN of itself. Like
 * an operator's, the fields follow each row. */
enum { WEIGHT_LOW, WEIGHT_HIGH, WEIGHT_OWN, WEIGHT_DEFICIT, WEIGHT_FIELDS };

/* A tile's slots, with those of its ghosts across the axis. */
static inline struct box weights_box(const struct box *box, int axis, uint32_t points)
{
    struct box slots = colour_set_box((struct colour_set){1U << axis, 0}, box);
    const unsigned live = points_axes(points);
    for (int other = X; other < AXES; other++) {
        const bool margin = other != axis && set_has(live, other);
        slots.first[other] -= margin;
        slots.count[other] += 2 * margin + (other == axis);
    }
    return slots;
}

/* Which cells of a row a point sweep relaxes: the last two in turn, the others at once. */
enum row_turn { ROW_RESTS, ROW_EVEN, ROW_ODD, ROW_ALL, ROW_EVEN_ODD, ROW_ODD_EVEN };

enum stencil_kernel {
    KERNEL_RELAX,    /* x += omega D^-1 (b - A x), by `turns` */
    KERNEL_RESIDUAL, /* out = b - A x on the colour set */
    KERNEL_ENERGY,   /* x.Ax */
    KERNEL_CORRECT,  /* x += omega in, on the colour set */
    KERNEL_EXTRACT,  /* out = the operator's `out_points` on the colour set */

    KERNEL_WEIGH,    /* out = the weights */
    KERNEL_ADOPT,    /* out = the weights, with x as their `field` */
    KERNEL_GALERKIN, /* out = P'AP */
    KERNEL_RESTRICT, /* out = P' x */
    KERNEL_PROLONG,  /* out += P x */

    KERNEL_FACTOR_LINES, /* out = their factors; ends */
    KERNEL_FACTOR_JOINS, /* from `in`, all pieces' ends */
    KERNEL_BEGIN_LINES,  /* out = the solution for b - A x; ends; unless joined, x += omega out */
    KERNEL_END_LINES,    /* x += omega (out, corrected for `in`, all pieces' ends) */
    STENCIL_KERNELS
};

enum {
    SLOT_OPERATOR,
    SLOT_FACTORS, /* or weights */
    SLOT_JOINS,
    SLOT_B,
    SLOT_IN,
    SLOT_GHOSTS, /* of x, or else of the operator */
    SLOT_X,
    SLOT_OUT,
    SLOT_ENDS,
    STENCIL_SLOTS
};

struct job {
    enum stencil_kernel kernel;
    enum precision precision;
    uint32_t points, out_points;
    uint32_t summed; /* the points that add up to an extract's centre */
    int field;
    bool symmetric;
    struct colour_set colour_set;
    int axis;
    uint8_t turns[4]; /* for row (j, k), at j % 2 + 2 (k % 2) */
    double omega;
    bool from_zero; /* what is added to is taken as 0, and not read */

    /* Filled in for each tile: */
    const struct tiling *tiling;
    struct box box;
    const struct window *window;
};

/* Lines are joined if they run through several tiles or close on themselves. */
static inline bool lines_are_joined(const struct tiling *tiling, int axis)
{
    return tiling->count[axis] > 1 || tiling->periodic[axis];
}

struct operands {
    const struct vector *read[STENCIL_SLOTS];
    struct vector *written[STENCIL_SLOTS];
    const struct box_halo *halo; /* filled from what is in `halo_slot` */
    int halo_slot;
    struct scalars *sums;
};

/* A task for one tile, with the halo as it is; and one for each tile of the grid. */
void job_submit_tile(const struct tiled_grid *grid, int local, struct job job,
                     struct operands operands);
void job_submit(const struct tiled_grid *grid, struct job job, struct operands operands);

/* What jobs keep for each tile of a grid, such as weights or factors. */
struct job_store {
    struct layout *layout;
    struct vector *vector;
};

/* `length` is given the job as it would be for each tile. */
starmg_status job_store_create(const struct tiled_grid *grid, struct job job,
                               int64_t (*length)(const struct job *job), struct job_store *store);
void job_store_destroy(struct job_store *store);

/* Makes room for all jobs on the grid's tiles, with an operator of up to 27 points. */
starmg_status job_reserve(const struct tiled_grid *grid);

#endif
