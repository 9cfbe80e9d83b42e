/* The passes over a stencil's cells that tell whether it is one of diffusion. */
#ifndef STARMG_MG_LEVELS_STENCIL_CELL_SURVEY_H
#define STARMG_MG_LEVELS_STENCIL_CELL_SURVEY_H

#include "mg/levels/stencil/cell_reader.h"
#include "mg/levels/stencil/diffusion.h"
#include "runtime/phase.h"

/* Relative to the diagonal: what the caller's own sums may be off by. */
static const double ROUNDING = 4 * DBL_EPSILON;

/* Maxima, so that tiles and ranks combine alike. Each LEAST is negated. */
enum {
    UNEVEN, /* some row of cells along x differs between its ends */
    MISFIT,
    POSITIVE,
    NEGATIVE,
    MOST_K,
    LEAST_K = MOST_K + AXES,
    LEAST_END = LEAST_K + AXES,
    MOST_SHIFT = LEAST_END + 2 * AXES,
    LEAST_SHIFT,
    MAXIMA
};

struct survey_job {
    const struct stencil_values *values;
    struct face_map faces;
    struct diffusion_form form;
    double base_shift;
    struct mesh *mesh;
    double (*tallies)[MAXIMA];
    double maxima[MAXIMA];
};

/* Phases on a survey_job. All but the last raise a tile's tally. */
struct cell_survey_kernels {
    phase_function *tally_cells;
    phase_function *tally_ends;  /* given the base shift */
    phase_function *tally_rests; /* the shifts that the form's ends leave */
    phase_function *write_cells; /* to the mesh's fields */
};

const struct cell_survey_kernels *cell_survey_kernels(void);

#endif
