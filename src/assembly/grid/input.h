/* A grid problem as the caller described it, on the three inner axes: a plane grid's y is Z. */
#ifndef STARMG_ASSEMBLY_GRID_INPUT_H
#define STARMG_ASSEMBLY_GRID_INPUT_H

#include "codelets/grid/stencil_tile.h"
#include "runtime/team.h"

struct given_field {
    double value;
    const double *values; /* borrowed; if not NULL, they replace the value */
};

struct given_face {
    starmg_boundary kind;
    double alpha;
    struct given_field g;
};

struct grid_input {
    struct team *team;
    int dimensions;
    int64_t cells[AXES];
    struct box *boxes; /* of each rank */
    double *widths[AXES];
    struct given_field fields[FIELDS];
    struct given_face faces[AXES][2];
    bool per_volume; /* each equation is divided by its cell's volume */
    int transposed;  /* the axis that is x in the caller's arrays */
};

static inline int inner_axis(int dimensions, int axis)
{
    return dimensions == 2 && axis == 1 ? Z : axis;
}

/* Checks the caller's cells, and writes them for the inner axes. */
starmg_status grid_inner_cells(int dimensions, const int64_t *cells, int64_t inner[AXES]);

static inline const struct box *input_box(const struct grid_input *input)
{
    return &input->boxes[input->team->member];
}

static inline double given_at(struct given_field field, int64_t place)
{
    return field.values ? field.values[place] : field.value;
}

static inline double face_leak(const struct given_face *face)
{
    return face->kind == STARMG_DIRICHLET ? __builtin_inf()
           : face->kind == STARMG_ROBIN   ? face->alpha
                                          : 0;
}

/* b = volume * source + boundary terms on this rank's box. Collective. */
starmg_status grid_right_hand_side(const struct grid_input *input, struct given_field source,
                                   double *b);

#endif
