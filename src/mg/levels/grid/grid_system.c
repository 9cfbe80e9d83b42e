#include "mg/levels/grid/grid_system.h"
#include "assembly/grid/axes.h"
#include "codelets/grid/formulas.h"
#include "codelets/vector/held_rows.h"
#include "codelets/vector/operations.h"
#include "runtime/phase.h"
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

static void integrated_residual(struct grid_system *system, const struct residual_request *request)
{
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

static void residual(struct system *base, const struct residual_request *request)
{
    struct grid_system *system = (struct grid_system *)base;
    if (!system->per_volume) {
        integrated_residual(system, request);
        return;
    }
    struct vector *rest = system->rest;
    integrated_residual(system, &(struct residual_request){.x = request->x,
                                                           .p = request->p,
                                                           .step = request->step,
                                                           .r = rest,
                                                           .scale = request->scale});
    vector_weigh(rest, 1 / system->unit_volume, system->inverse_weights, rest);
    if (request->b)
        vector_combine(rest, factor_of(request->scale), request->b, factor_of(1), request->sums);
    vector_weigh(request->r, 1, request->weighted ? base->weights : NULL, rest);
}

static void apply(struct system *system, const struct vector *x, struct vector *y)
{
    residual(system, &(struct residual_request){.x = (struct vector *)x, .r = y, .scale = -1});
}

static const struct system_operations operations = {prepare, residual, .apply = apply};

/* How far a shift, or the conductance of a face of the box, outweighs diffusion where it holds a
 * cell's value. */
static const double holding = 100;

/* The same for a face that does so by the K of its cells. Less is common in rock, where such a cell
 * passes on what it gets. */
static const double holding_by_k = 1e4;

static bool has_thin_end(const struct axis *axis)
{
    const double *width = axis->width;
    const int64_t last = axis->cells - 1;
    return last > 0 && ((axis->leak[0] > 0 && width[1] > holding * width[0]) ||
                        (axis->leak[1] > 0 && width[last - 1] > holding * width[last]));
}

/* `diffusion` is its part of a typical diagonal. */
static double find_least_held(const struct mesh *mesh, double contrast, double largest_shift,
                              double diffusion)
{
    bool holds =
        mesh->holder[FIELD_SHIFT] != CONSTANT_FIELD && largest_shift >= holding * diffusion;
    bool leaks = false;
    for (const struct axis *axis = mesh->axes; axis < mesh->axes + AXES; axis++) {
        holds = holds || has_thin_end(axis);
        leaks = leaks || axis->leak[0] > 0 || axis->leak[1] > 0;
    }
    if (holds)
        return holding * diffusion;
    return leaks && contrast >= 10 * holding_by_k ? holding_by_k * diffusion : 0;
}

static starmg_status describe(struct grid_system *grid, const struct mesh *mesh,
                              const struct survey *survey)
{
    struct system *system = &grid->system;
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
    double diffusion = 0;
    double softest = INFINITY;
    /* The energies of the smoothest mode that the ends allow, and of the next if that is flat. */
    double held = diagonal;
    double loose = INFINITY;
    for (int axis = X; axis < AXES; axis++) {
        const struct axis *along = &mesh->axes[axis];
        const double k = survey->typical_k[axis];
        const double width = widths[axis].mean;
        const double face =
            volume / width *
            (along->cells > 1 ? k / width
                              : end_conductance(width, k, fmax(along->leak[0], along->leak[1])));
        const double wave = face / ((double)along->cells * (double)along->cells);
        held += along->leak[0] > 0 || along->leak[1] > 0 ? wave : 0;
        loose = along->cells > 1 ? fmin(loose, wave) : loose;
        diagonal += 2 * face;
        diffusion += 2 * face;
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
    grid->gain = ldexp(1, -ilogb(diagonal));
    grid->unit_volume = grid->per_volume ? ldexp(1, ilogb(volume)) : 1;
    system->gain = grid->gain * grid->unit_volume;
    system->needs_double = survey->contrast > most_single_contrast ||
                           range * fmax(1, diagonal / softest) > widest_single_range;
    grid->least_held =
        find_least_held(mesh, survey->contrast, volume * survey->largest_shift, diffusion) /
        (grid->per_volume ? volume : 1);
    system->condition = diagonal / fmax(held, loose);
    system->singularity = leaks ? SINGULAR_NO : SINGULAR_EXACTLY;
    return STARMG_OK;
}

static starmg_status write_volumes(void *context, int local)
{
    const struct grid_system *system = context;
    const struct axis *axes = system->mesh->axes;
    const struct box box = tiled_grid_box(&system->mesh->grid, local);
    double *weight = system->system.weights->tiles[local].data;
    for (int64_t k = box.first[Z]; k < box_end(&box, Z); k++)
        for (int64_t j = box.first[Y]; j < box_end(&box, Y); j++)
            for (int64_t i = box.first[X]; i < box_end(&box, X); i++)
                *weight++ =
                    axes[Y].width[j] * axes[Z].width[k] * axes[X].width[i] / system->unit_volume;
    return STARMG_OK;
}

/* The volumes are the weights that make the system symmetric again. */
static starmg_status load_volumes(struct grid_system *system)
{
    const struct layout *layout = system->system.layout;
    TRY(vector_create(layout, PRECISION_DOUBLE, &system->system.weights));
    TRY(vector_create(layout, PRECISION_DOUBLE, &system->inverse_weights));
    TRY(vector_create(layout, PRECISION_DOUBLE, &system->rest));
    TRY(phase_run(layout->team, "grid_volumes", layout->count, write_volumes, system));
    vector_copy(system->inverse_weights, system->system.weights);
    vector_invert(system->inverse_weights);
    return STARMG_OK;
}

starmg_status grid_system_load(struct grid_system *system, struct mesh *mesh,
                               const struct survey *survey)
{
    TRY(describe(system, mesh, survey));
    if (!system->mesh) {
        system->system.operations = &operations;
        system->system.layout = mesh->grid.layout;
        system->system.symmetric = true;
        system->mesh = mesh;
        TRY(box_halo_create(&mesh->grid, 1, PRECISION_DOUBLE, &system->x_halo));
    }
    if (survey->rows_changed)
        stencil_destroy(&system->stencil);
    if (system->per_volume && !system->rest)
        TRY(load_volumes(system));
    system->system.gain *= system->negated ? -1 : 1;
    system->is_assembled = false;
    return STARMG_OK;
}

static starmg_status find_held_rows(struct grid_system *grid)
{
    struct system *system = &grid->system;
    vector_destroy(system->held);
    system->held = NULL;
    if (grid->least_held == 0)
        return STARMG_OK;
    struct vector *ones = NULL;
    TRY(vector_create(system->layout, PRECISION_DOUBLE, &system->held));
    const starmg_status status =
        team_agree(system->layout->team, vector_create(system->layout, PRECISION_DOUBLE, &ones));
    if (status == STARMG_OK) {
        vector_fill(ones, 1);
        apply(system, ones, system->held);
        held_from_sums(system->held, grid->least_held);
    }
    vector_destroy(ones);
    TRY(status);
    struct extremes held;
    TRY(vector_extremes(system->held, NULL, &held));
    if (held.largest == 0) {
        vector_destroy(system->held);
        system->held = NULL;
    }
    return STARMG_OK;
}

/* Fused cycles take two residuals in double, for which 24 bytes a cell are not worth storing. */
starmg_status grid_system_assemble(struct grid_system *system, const struct level *finest)
{
    struct mesh *mesh = system->mesh;
    const bool transient = finest->fuses_cycles && mesh_varies(mesh);
    if (!system->stencil.grid || system->stencil.transient != transient) {
        stencil_destroy(&system->stencil);
        TRY(stencil_create_exact(mesh, transient, &system->stencil));
        system->is_assembled = false;
    }
    if (system->is_assembled)
        return STARMG_OK;
    stencil_assemble(&system->stencil, mesh, system->negated ? -1 : 1);
    system->is_assembled = true;
    return find_held_rows(system);
}

void grid_system_destroy(struct grid_system *system)
{
    box_halo_destroy(&system->x_halo);
    box_halo_destroy(&system->p_halo);
    stencil_destroy(&system->stencil);
    vector_destroy(system->system.weights);
    vector_destroy(system->system.held);
    vector_destroy(system->inverse_weights);
    vector_destroy(system->rest);
}
