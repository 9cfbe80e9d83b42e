/* A tile of a flow. Kernels read a copy of its unknowns that includes its ghosts. */
#ifndef STARMG_CODELETS_FLOW_TILE_H
#define STARMG_CODELETS_FLOW_TILE_H

#include "codelets/flow/axis.h"

enum { PRESSURE = AXES, FLOW_WIDTH };

/* A smoother relaxes one layer of ghosts, and QUICK reads two more. */
enum { FLOW_DEPTH = 3 };

/* The boundary beside one cell. */
struct contact {
    double grip;           /* the share of its area where the velocity is given */
    double velocity[AXES]; /* the mean over all its area, with 0 for the rest */
};

struct flow_scales {
    double speed;  /* the highest on the boundary */
    double length; /* of the longest side along which anything varies */
};

struct flow_tile {
    const struct flow_axis *axes[AXES];
    double viscosity;
    bool first_order[AXES]; /* upwind values are carried in place of QUICK's */
    struct flow_scales scales;
    struct box box, reach;
    /* For cells to FLOW_DEPTH beyond the box, their position in `reach`: wrapped along a whole
     * periodic axis, and the nearest one beyond a boundary. */
    int32_t *slots[AXES];
    int64_t stride[AXES];
    struct contact *contacts[AXES][SIDES]; /* over `reach`; NULL on faces that it does not touch */
};

static inline int64_t tile_slot(const struct flow_tile *tile, int axis, int64_t index)
{
    return tile->slots[axis][index - tile->box.first[axis] + FLOW_DEPTH];
}

/* Of a cell's values in the copy. */
static inline int64_t tile_place(const struct flow_tile *tile, const int64_t cell[AXES])
{
    return tile_slot(tile, X, cell[X]) * FLOW_WIDTH +
           tile_slot(tile, Y, cell[Y]) * tile->stride[Y] +
           tile_slot(tile, Z, cell[Z]) * tile->stride[Z];
}

/* The two axes of a face, the lower one first. */
static inline int face_axis(int normal, int which)
{
    return which + (which >= normal);
}

static inline const struct contact *tile_contact(const struct flow_tile *tile, int axis, int side,
                                                 const int64_t cell[AXES])
{
    const int fast = face_axis(axis, 0), slow = face_axis(axis, 1);
    return &tile->contacts[axis][side][tile_slot(tile, slow, cell[slow]) * tile->reach.count[fast] +
                                       tile_slot(tile, fast, cell[fast])];
}

#endif
