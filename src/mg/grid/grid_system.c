#include "mg/grid/grid_system.h"
#include "assembly/grid/axes.h"
#include "codelets/grid/formulas.h"
#include <math.h>

/* Beyond this contrast, single-precision rounding in the stiff cells outweighs the whole signal in
 * the soft ones; and beyond this range of conductances, their products leave its exponents. */
static const double most_single_contrast = 1e12;
static const double widest_single_range = 1e20;

static starmg_status prepare(struct system *base, enum precision precision)
{
    struct grid_system *system = (struct grid_system *)base;
    if (system->p_halo.halo && system->p_precision == precision)
        return STARMG_OK;
    box_halo_destroy(&system->p_halo);
    system->p_precision = precision;
    return box_halo_create(&system->mesh->grid, 1, precision, &system->p_halo);
}

static void residual(struct system *base, const struct residual_request *request)
{
    struct grid_system *system = (struct grid_system *)base;
    const struct pass pass = {
        .finish = FINISH_RESIDUAL, .finish_depth = 1, .scale = request->scale};
    const struct pass_vectors vectors = {.x = {request->x, &system->x_halo},
                                         .p = {request->p, &system->p_halo},
                                         .b = {request->b, NULL},
                                         .x_factor = factor_of(1),
                                         .p_factor = request->step,
                                         .new_x = request->p ? request->x : NULL,
                                         .out = request->r,
                                         .sums = request->sums};
    pass_submit(&system->stencil, &pass, &vectors);
}

static void apply(struct system *system, const struct vector *x, struct vector *y)
{
    residual(system, &(struct residual_request){.x = (struct vector *)x, .r = y, .scale = -1});
}

static const struct system_operations operations = {prepare, residual, apply};

static starmg_status describe(struct system *system, const struct mesh *mesh,
                              const struct survey *survey)
{
    struct width_range widths[AXES];
    double volume = 1;
    double range = survey->contrast;
    bool leaks = survey->largest_shift > 0;
    for (int axis = X; axis < AXES; axis++) {
        widths[axis] = axis_widths(&mesh->axes[axis]);
        volume *= widths[axis].mean;
        range *= widths[axis].most / widths[axis].least;
        leaks = leaks || mesh->axes[axis].leak[0] > 0 || mesh->axes[axis].leak[1] > 0;
    }
    double diagonal = volume * survey->largest_shift;
    double softest = INFINITY;
    for (int axis = X; axis < AXES; axis++) {
        const struct axis *along = &mesh->axes[axis];
        const double k = survey->typical_k[axis];
        const double width = widths[axis].mean;
        const double face =
            volume / width *
            (along->cells > 1 ? k / width
                              : end_conductance(width, k, fmax(along->leak[0], along->leak[1])));
        diagonal += 2 * face;
        softest = along->cells > 1 ? fmin(softest, face) : softest;
    }
    if (!leaks && mesh->grid.layout->unknowns == 1)
        return fail(
            STARMG_BAD_INPUT,
            "the only cell has a zero diagonal: it needs a shift, or a Dirichlet or Robin face");
    if (!(diagonal > 1e-290 && diagonal < 1e290))
        return fail(STARMG_BAD_INPUT,
                    "the widths and coefficients give a diagonal of about %g, too near the limits "
                    "of double precision: change the units",
                    diagonal);
    system->gain = ldexp(1, -ilogb(diagonal));
    system->needs_double = survey->contrast > most_single_contrast ||
                           range * fmax(1, diagonal / softest) > widest_single_range;
    system->singularity = leaks ? SINGULAR_NO : SINGULAR_EXACTLY;
    return STARMG_OK;
}

starmg_status grid_system_load(struct grid_system *system, struct mesh *mesh,
                               const struct survey *survey)
{
    TRY(describe(&system->system, mesh, survey));
    if (!system->mesh) {
        system->system.operations = &operations;
        system->system.layout = mesh->grid.layout;
        system->system.symmetric = true;
        system->mesh = mesh;
        TRY(stencil_create(mesh, 1, 0, false, PRECISION_DOUBLE, &system->stencil));
        TRY(box_halo_create(&mesh->grid, 1, PRECISION_DOUBLE, &system->x_halo));
    }
    const double sign = system->negated ? -1 : 1;
    system->system.gain *= sign;
    stencil_assemble(&system->stencil, mesh, sign);
    return STARMG_OK;
}

void grid_system_destroy(struct grid_system *system)
{
    box_halo_destroy(&system->x_halo);
    box_halo_destroy(&system->p_halo);
    stencil_destroy(&system->stencil);
}
