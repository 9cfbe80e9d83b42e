/* Recognises the stencils that a mesh can hold, so that they get the speed of grid levels: those
 * that couple cells across their faces alone, symmetrically, against the sign of the diagonal, and
 * by no more than it in all. The mesh's operator is then the caller's to within rounding. */
#ifndef STARMG_MG_LEVELS_STENCIL_DIFFUSION_H
#define STARMG_MG_LEVELS_STENCIL_DIFFUSION_H

#include "assembly/grid/mesh.h"
#include "mg/levels/stencil/values.h"

/* All that cannot change under a hierarchy that is refilled. */
struct diffusion_form {
    bool negated;
    bool varies[FIELDS];
    /* The conductance of each end over that of the next face: 0 if it is closed, 1 if u is given at
     * the next vertex, and 2 if on the face. What a row has beyond that counts as its shift. */
    double ends[AXES][2];
};

struct diffusion {
    bool fits;
    struct diffusion_form form;
    double constant[FIELDS];
    double least, largest; /* conductance, and conductance or shift */
};

/* These are collective. */
starmg_status diffusion_recognise(const struct stencil_values *values, struct diffusion *diffusion);

/* Gives a mesh on the values' grid the axes and the fields of a form, in place of any it has. */
starmg_status diffusion_shape_mesh(const struct diffusion_form *form, struct mesh *mesh);

starmg_status diffusion_fill_mesh(const struct stencil_values *values,
                                  const struct diffusion *diffusion, struct mesh *mesh);

bool diffusion_forms_equal(const struct diffusion_form *a, const struct diffusion_form *b);

#endif
