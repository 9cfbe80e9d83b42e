/* Grids and stencils whose cells, axes and faces are counted from 1. */
#include "glue.h"
#include <inttypes.h>

/* type(extent). A size of -1 marks an absent argument. */
struct extent {
    int64_t cells[3], first[3], count[3];
    int dimensions, first_size, count_size;
};

/* Leaves `first` counted from 0. */
static starmg_status take_box(struct extent *extent)
{
    if (extent->dimensions < 2 || extent->dimensions > 3)
        return refuse("cells has %d elements, but a grid has 2 or 3 dimensions",
                      extent->dimensions);
    if (extent->first_size < 0 && extent->count_size < 0)
        return STARMG_OK;
    if (extent->first_size != extent->dimensions || extent->count_size != extent->dimensions)
        return refuse("first and count must both be absent, or both have %d elements",
                      extent->dimensions);
    for (int axis = 0; axis < extent->dimensions; axis++) {
        const int64_t first = extent->first[axis]--, last = first + extent->count[axis] - 1;
        if (last >= first && (first < 1 || last > extent->cells[axis]))
            return refuse("a box has the cells %" PRId64 " to %" PRId64
                          " along %c, but the grid's run from 1 to %" PRId64,
                          first, last, "xyz"[axis], extent -> cells[axis]);
    }
    return STARMG_OK;
}

static starmg_status create(struct owner *owner, struct extent *extent, const int *offsets,
                            const int shape[2], int flags)
{
    const int dimensions = owner->dimensions = extent->dimensions;
    const int64_t *first = extent->first_size < 0 ? NULL : extent->first;
    const int64_t *count = first ? extent->count : NULL;
    TRY(glue_agree(owner->comm,
                   shape && shape[0] != dimensions
                       ? refuse("offsets has %d rows, but needs one for each of the %d dimensions",
                                shape[0], dimensions)
                       : take_box(extent)));
    TRY(glue_pass(shape ? starmg_stencil_create(owner->comm, dimensions, extent->cells, first,
                                                count, shape[1], offsets, flags, &owner->op)
                        : starmg_grid_create(owner->comm, dimensions, extent->cells, first, count,
                                             &owner->op)));
    TRY(glue_pass(starmg_grid_box(owner->op, extent->first, owner->count)));
    owner->unknowns = owner->count[0] * owner->count[1] * owner->count[2];
    owner->values = shape ? shape[1] * owner->unknowns : 0;
    for (int axis = 0; axis < dimensions; axis++) {
        owner->cells[axis] = extent->cells[axis];
        owner->first[axis] = extent->first[axis];
    }
    return STARMG_OK;
}

STARMG_API starmg_status starmg_fortran_grid_create(int comm, struct extent extent,
                                                    struct owner **grid)
{
    TRY(owner_create(comm, grid));
    return owner_finish(grid, create(*grid, &extent, NULL, NULL, 0));
}

STARMG_API starmg_status starmg_fortran_stencil_create(int comm, struct extent extent,
                                                       const int *offsets, const int shape[2],
                                                       int flags, struct owner **stencil)
{
    TRY(owner_create(comm, stencil));
    return owner_finish(stencil, create(*stencil, &extent, offsets, shape, flags));
}

static starmg_status check_cells(const struct owner *owner)
{
    TRY(owner_check(owner));
    return owner->dimensions > 0 ? STARMG_OK : refuse("this call is not for a matrix");
}

STARMG_API starmg_status starmg_fortran_grid_box(struct owner *const *grid, struct extent *box)
{
    const struct owner *owner = *grid;
    TRY(check_cells(owner));
    if (box->first_size < owner->dimensions || box->count_size < owner->dimensions)
        return refuse("first and count need %d elements", owner->dimensions);
    for (int axis = 0; axis < 3; axis++) {
        box->first[axis] = owner->first[axis] + 1;
        box->count[axis] = owner->count[axis];
    }
    return STARMG_OK;
}

/* Leaves the axis or face counted from 0. */
static starmg_status take_index(const struct owner *owner, const char *what, int per_axis,
                                int *index)
{
    TRY(check_cells(owner));
    const int count = per_axis * owner->dimensions;
    if (*index != STARMG_ALL && (*index < 1 || *index > count))
        return refuse("there is no %s %d: this grid's are 1 to %d", what, *index, count);
    *index -= *index != STARMG_ALL;
    return STARMG_OK;
}

static starmg_status check_size(const char *name, int64_t size, int64_t needed)
{
    return size < 0 || size == needed
               ? STARMG_OK
               : refuse("%s has %" PRId64 " elements where %" PRId64 " are needed", name, size,
                        needed);
}

/* A size of -1 marks a field that is the one number in `values`, and leaves the copy NULL. */
static starmg_status take_field(const char *name, const double *values, int64_t size,
                                int64_t needed, void **copy)
{
    TRY(check_size(name, size, needed));
    return size < 0 ? STARMG_OK : glue_copy(values, size, sizeof(double), copy);
}

STARMG_API starmg_status starmg_fortran_grid_set_widths(struct owner *const *grid, int axis,
                                                        const double *widths, int64_t size)
{
    const struct owner *owner = *grid;
    TRY(take_index(owner, "axis", 1, &axis));
    if (size >= 0 && axis == STARMG_ALL)
        return refuse("an array of widths is for one axis");
    if (size >= 0)
        TRY(check_size("widths", size, owner->cells[axis]));
    return glue_pass(
        starmg_grid_set_widths(owner->op, axis, size < 0 ? *widths : 0, size < 0 ? NULL : widths));
}

STARMG_API starmg_status starmg_fortran_grid_set_coefficient(struct owner *const *grid, int axis,
                                                             const double *values, int64_t size)
{
    struct owner *owner = *grid;
    void *copy = NULL;
    TRY(take_index(owner, "axis", 1, &axis));
    TRY(take_field("the coefficient", values, size, owner->unknowns, &copy));
    return owner_keep(owner, SLOT_COEFFICIENTS + 1 + axis, copy,
                      starmg_grid_set_coefficient(owner->op, axis, copy ? 0 : *values, copy));
}

STARMG_API starmg_status starmg_fortran_grid_set_shift(struct owner *const *grid,
                                                       const double *values, int64_t size)
{
    struct owner *owner = *grid;
    void *copy = NULL;
    TRY(check_cells(owner));
    TRY(take_field("the shift", values, size, owner->unknowns, &copy));
    return owner_keep(owner, SLOT_SHIFT, copy,
                      starmg_grid_set_shift(owner->op, copy ? 0 : *values, copy));
}

STARMG_API starmg_status starmg_fortran_grid_set_boundary(struct owner *const *grid, int face,
                                                          int kind, double alpha,
                                                          const double *values, int64_t size)
{
    struct owner *owner = *grid;
    void *copy = NULL;
    TRY(take_index(owner, "face", 2, &face));
    if (size >= 0 && face == STARMG_ALL)
        return refuse("an array of boundary values is for one face");
    const int axis = face / 2;
    const int64_t first = owner->first[axis], count = owner->count[axis];
    const int touches = count > 0 && (face % 2 ? first + count == owner->cells[axis] : first == 0);
    if (touches)
        TRY(take_field("the array of boundary values", values, size, owner->unknowns / count,
                       &copy));
    else if (size >= 0)
        TRY(glue_copy(NULL, 0, sizeof(double), &copy));
    return owner_keep(owner, SLOT_FACES + 1 + face, copy,
                      starmg_grid_set_boundary(owner->op, face, (starmg_boundary)kind, alpha,
                                               copy ? 0 : *values, copy));
}

STARMG_API starmg_status starmg_fortran_grid_set_per_volume(struct owner *const *grid,
                                                            int per_volume)
{
    TRY(check_cells(*grid));
    return glue_pass(starmg_grid_set_per_volume((*grid)->op, per_volume));
}

STARMG_API starmg_status starmg_fortran_grid_rhs(struct owner *const *grid, double *b, int64_t size)
{
    const struct owner *owner = *grid;
    TRY(check_cells(owner));
    TRY(glue_agree(owner->comm, check_size("b", size, owner->unknowns)));
    return glue_pass(starmg_grid_rhs(owner->op, 0, b, b));
}

STARMG_API starmg_status starmg_fortran_stencil_set_values(struct owner *const *stencil,
                                                           const double *values, int64_t size)
{
    struct owner *owner = *stencil;
    void *copy = NULL;
    TRY(check_cells(owner));
    TRY(take_field("the stencil", values, size, owner->values, &copy));
    return owner_keep(owner, SLOT_VALUES, copy, starmg_stencil_set_values(owner->op, copy));
}

STARMG_API starmg_status starmg_fortran_stencil_set_active(struct owner *const *stencil,
                                                           const unsigned char *active,
                                                           int64_t size)
{
    struct owner *owner = *stencil;
    void *copy = NULL;
    TRY(check_cells(owner));
    TRY(check_size("active", size, owner->unknowns));
    TRY(glue_copy(active, size, sizeof *active, &copy));
    return owner_keep(owner, SLOT_ACTIVE, copy, starmg_stencil_set_active(owner->op, copy));
}
