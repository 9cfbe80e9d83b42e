/* The mesh that has a stencil's form. */
#include "assembly/grid/axes.h"
#include "mg/levels/stencil/diffusion.h"
#include "runtime/memory.h"
#include <math.h>
#include <string.h>

static starmg_status shape_axis(const struct diffusion_form *form, int axis, struct mesh *mesh)
{
    const struct tiling *tiling = mesh->grid.tiling;
    const double *ends = form->ends[axis];
    const double leak[] = {ends[0] > 0 ? INFINITY : 0, ends[1] > 0 ? INFINITY : 0};
    double *widths = NULL;
    TRY(ALLOCATE(widths, tiling->cells[axis]));
    for (int64_t cell = 0; cell < tiling->cells[axis]; cell++)
        widths[cell] = 1;
    axis_destroy(&mesh->axes[axis]);
    const starmg_status status =
        axis_create(tiling->cells[axis], widths, tiling->periodic[axis], leak, &mesh->axes[axis]);
    memory_free(widths);
    for (int end = 0; end < 2; end++)
        mesh->axes[axis].gap[end] = ends[end] > 0 ? 1 / ends[end] - 0.5 : 0;
    return status;
}

starmg_status diffusion_shape_mesh(const struct diffusion_form *form, struct mesh *mesh)
{
    mesh->at_faces = true;
    for (int axis = X; axis < AXES; axis++)
        TRY(shape_axis(form, axis, mesh));
    for (int field = 0; field < FIELDS; field++) {
        box_halo_destroy(&mesh->halos[field]);
        vector_destroy(mesh->values[field]);
        mesh->values[field] = NULL;
        mesh->holder[field] = form->varies[field] ? field : CONSTANT_FIELD;
        if (form->varies[field])
            TRY(vector_create(mesh->grid.layout, PRECISION_DOUBLE, &mesh->values[field]));
    }
    return STARMG_OK;
}

bool diffusion_forms_equal(const struct diffusion_form *a, const struct diffusion_form *b)
{
    bool equal = a->negated == b->negated && memcmp(a->varies, b->varies, sizeof a->varies) == 0;
    for (int face = 0; face < 2 * AXES; face++)
        equal &= a->ends[face / 2][face % 2] == b->ends[face / 2][face % 2];
    return equal;
}
