/* Patches of 9^d cells, as kernels see them.
 *
 * A patch has 3^d blocks of 3^d cells, and a block may be refined into a patch one depth further
 * down. A vector keeps 9^d vertices for each patch: the upper faces belong to its neighbours. A
 * vertex is inner if all cells around it exist at its depth, and otherwise hangs or lies on the
 * boundary. It is covered if it is inner one depth further down too. The unknowns are the inner
 * vertices that are not covered, and all other entries are 0.
 *
 * Blocks, the directions to a patch's neighbours and the points of a stencil are numbered alike,
 * with x running fastest. */
#ifndef STARMG_CODELETS_TREE_PATCH_H
#define STARMG_CODELETS_TREE_PATCH_H

#include "codelets/element/cell.h"
#include "data/box.h"

enum {
    ROOT_DEPTH = 2, /* of the patch that is the whole domain */
    DEEPEST = 20,
    PATCH_SIDE = 9,
    CLOSED_SIDE = 10, /* all the vertices of a patch, from 0 to 9 */
    WINDOW_SIDE = 11, /* its vertices or its cells, from -1 to 9 */
    FOOT_SIDE = 5     /* the vertices under it, one depth up, from -1 to 3 */
};

/* Counts i, j and k from `first` to before `end`, with k = 0 in 2D. */
#define FOR_CUBE(dimensions, first, end, i, j, k)                                                  \
    for (int k = (dimensions) == 3 ? (first) : 0; k < ((dimensions) == 3 ? (end) : 1); k++)        \
        for (int j = (first); j < (end); j++)                                                      \
            for (int i = (first); i < (end); i++)

static inline int cube_size(int dimensions, int side)
{
    return side * side * (dimensions == 3 ? side : 1);
}

static inline int cube_place(int side, int i, int j, int k)
{
    return i + side * (j + side * k);
}

/* In a cube that starts at -1. */
static inline int rimmed_place(int dimensions, int side, int i, int j, int k)
{
    return cube_place(side, i + 1, j + 1, dimensions == 3 ? k + 1 : 0);
}

static inline int window_place(int dimensions, int i, int j, int k)
{
    return rimmed_place(dimensions, WINDOW_SIDE, i, j, k);
}

static inline int corner_step(int side, int corner)
{
    return cube_place(side, corner & 1, corner >> 1 & 1, corner >> 2);
}

/* A block's place along an axis, from 0 to 2; less 1, a direction's step. */
static inline int ternary_digit(int number, int axis)
{
    return (axis == X ? number : axis == Y ? number / 3 : number / 9) % 3;
}

static inline int direction_step(int dimensions, int direction, int axis)
{
    return axis < dimensions ? ternary_digit(direction, axis) - 1 : 0;
}

static inline int block_of(int i, int j, int k)
{
    return cube_place(3, i / 3, j / 3, k / 3);
}

/* The place of a block's first cell or vertex, in a cube that starts with the patch. */
static inline int block_start(int side, int block)
{
    return 3 * cube_place(side, block % 3, block / 3 % 3, block / 9);
}

/* The directions of the patches that touch a vertex of the window. */
static inline uint32_t vertex_touches(int dimensions, int i, int j, int k)
{
#define TOUCHES(at, step) (((at) <= 0) | ((at) >= 0) << (step) | ((at) == PATCH_SIDE) << 2 * (step))
    return (uint32_t)(TOUCHES(i, 1) * TOUCHES(j, 3) * (dimensions == 3 ? TOUCHES(k, 9) : 1));
#undef TOUCHES
}

/* The weight between a vertex and a point of its stencil, among unit cells with K = 1. */
static inline double reference_weight(int dimensions, int point)
{
    int corner = 0, cells = 1;
    for (int axis = X; axis < dimensions; axis++) {
        corner |= (ternary_digit(point, axis) != 1) << axis;
        cells *= ternary_digit(point, axis) == 1 ? 2 : 1;
    }
    return corner == 0 ? 0 : cells * cell_reference(dimensions)[corner - 1];
}

/* The part of the neighbour in some direction that lies in a patch's window. */
static inline struct box neighbour_piece(int dimensions, int direction)
{
    struct box piece = {{0, 0, 0}, {1, 1, 1}};
    for (int axis = X; axis < dimensions; axis++) {
        const int digit = ternary_digit(direction, axis);
        piece.first[axis] = digit == 0 ? PATCH_SIDE - 1 : 0;
        piece.count[axis] = digit == 1 ? PATCH_SIDE : 1;
    }
    return piece;
}

/* A patch in its tile. */
struct patch_slot {
    int32_t patch; /* in the tree */
    int depth;
    int32_t at[AXES]; /* counted in patches */

    /* A bit for each direction: */
    uint32_t inside, present; /* the domain goes on; there is a patch of this depth */
    uint32_t remote;          /* it is in another tile */
    /* The neighbour's slot, or if it is remote where its piece starts among the ghosts. */
    int32_t sources[MOST_CHILDREN];
    int32_t foot; /* where it starts among the ghosts, or -1 if no vertex hangs */

    uint32_t refined;        /* a bit for each block */
    uint64_t refined_around; /* the same for the 4^d blocks from -1 to 2 */

    double uniform; /* the value of all cells around its vertices, or 0 if it has stencils */
    bool shaped;    /* it has transfers, and is not prolonged d-linearly */
};

/* The patches of a tile, shallowest first. So the tile of a coarser level is a prefix of it, and
 * the same goes for its ghosts. Each array has a fixed share for every slot. */
struct patch_tile {
    int dimensions;
    struct patch_slot *slots;
    int32_t slot_end[DEEPEST + 1], ghost_end[DEEPEST + 1]; /* of each depth */

    double *values, *matrices; /* integrated, or in refined blocks the Galerkin product */
    double *stencils;          /* by point, then vertex; the centre holds the diagonal's inverse */
    double *transfers;         /* by block, then vertex, then the block's corner */
    double *loads;             /* by block, then its 4^d vertices */
};

static inline bool vertex_is_inner(int dimensions, const struct patch_slot *slot, int i, int j,
                                   int k)
{
    return (vertex_touches(dimensions, i, j, k) & ~slot->present) == 0;
}

static inline bool slot_has_leaves(int dimensions, const struct patch_slot *slot)
{
    return slot->refined != (UINT32_C(1) << cell_children(dimensions)) - 1;
}

/* Sets the vertices of a patch that are not inner to 0. */
static inline void clear_non_inner(int dimensions, const struct patch_slot *slot, double *vertices)
{
    if (vertex_is_inner(dimensions, slot, 0, 0, 0))
        return;
    for (int row = 0; row < cube_size(dimensions, PATCH_SIDE) / PATCH_SIDE; row++) {
        const int j = row % PATCH_SIDE, k = row / PATCH_SIDE;
        const int end = !vertex_is_inner(dimensions, slot, 1, j, k)
                            ? PATCH_SIDE
                            : !vertex_is_inner(dimensions, slot, 0, j, k);
        for (int i = 0; i < end; i++)
            vertices[PATCH_SIDE * row + i] = 0;
    }
}

/* The same for those that are covered. */
static inline void clear_covered(int dimensions, const struct patch_slot *slot, double *vertices)
{
    if (slot->refined == 0)
        return;
#define AROUND(at, step) ((UINT64_C(1) << (step) | ((at) % 3 == 0)) << (at) / 3 * (step))
    FOR_CUBE (dimensions, 0, PATCH_SIDE, i, j, k) {
        const uint64_t blocks = AROUND(i, 1) * AROUND(j, 4) * (dimensions == 3 ? AROUND(k, 16) : 1);
        if ((blocks & ~slot->refined_around) == 0)
            vertices[cube_place(PATCH_SIDE, i, j, k)] = 0;
    }
#undef AROUND
}

/* The coordinates of vertex (i, j, k) of a patch. */
static inline void slot_point(int dimensions, const struct patch_slot *slot, const double vertex[3],
                              double point[3])
{
    double cells = 1;
    for (int depth = 0; depth < slot->depth; depth++)
        cells *= 3;
    for (int axis = X; axis < AXES; axis++)
        point[axis] =
            axis < dimensions ? ((double)PATCH_SIDE * slot->at[axis] + vertex[axis]) / cells : 0;
}

#endif
