#include "mg/periodic/periodic_problem.h"
#include "assembly/grid/mesh.h"
#include "codelets/periodic/operations.h"
#include "codelets/sparse/codelets.h"
#include "mg/grid/boxes.h"
#include "mg/options.h"
#include "mg/periodic/periodic_level.h"
#include "runtime/memory.h"
#include <inttypes.h>
#include <math.h>

struct periodic_system {
    struct system system;
    struct cube stencil;
    struct box_halo halo;
};

struct periodic_problem {
    struct problem problem;
    const struct periodic_input *input;
    struct tiled_grid grid;
    struct periodic_system system;
};

static void residual(struct system *system, const struct residual_request *request)
{
    const struct periodic_system *self = (const struct periodic_system *)system;
    const struct convolution how = {.stencil = cube_scaled(self->stencil, -1),
                                    .scale = request->scale};
    if (request->p)
        csr_advance(request->step, request->p, request->x);
    periodic_convolve(&self->halo, how, request->x, request->b, request->r, request->sums);
}

static void apply(struct system *system, const struct vector *x, struct vector *y)
{
    const struct periodic_system *self = (const struct periodic_system *)system;
    const struct convolution how = {.stencil = self->stencil, .scale = 1};
    periodic_convolve(&self->halo, how, x, NULL, y, NULL);
}

static const struct system_operations system_operations = {.residual = residual, .apply = apply};

/* The weights never change, so this is called once. */
static starmg_status load(struct problem *problem)
{
    struct periodic_problem *self = (struct periodic_problem *)problem;
    const struct cube stencil = self->input->stencil;
    self->system.stencil = stencil;
    self->system.system =
        (struct system){.operations = &system_operations,
                        .layout = self->grid.layout,
                        .gain = copysign(ldexp(1, -ilogb(stencil.at[0])), stencil.at[0]),
                        .symmetric = true,
                        .needs_double = true,
                        .singularity = cube_is_singular(stencil) ? SINGULAR_EXACTLY : SINGULAR_NO};
    return periodic_halo_create(&self->grid, &self->system.halo);
}

static starmg_status check(const struct method *method, const int64_t cells[AXES])
{
    TRY(options_refuse_elements(method, "periodic stencil"));
    if (method->precision == CHOOSE_SINGLE)
        return fail(STARMG_BAD_INPUT,
                    "a periodic stencil has kernels only in double: use precision auto");
    if (method->smoother > SMOOTHER_JACOBI || method->subdomains.count != LIST_AUTO)
        return fail(STARMG_BAD_INPUT, "a periodic stencil is smoothed by another such stencil, so "
                                      "it takes the smoother auto or jacobi, and no subdomains");
    if (method->coarsening > COARSENING_FULL && !method_is_algebraic(method))
        return fail(STARMG_BAD_INPUT, "a periodic stencil is alike along all axes, so it takes the "
                                      "coarsening full, none or an algebraic one");
    if (method->stack.count != LIST_AUTO)
        return fail(STARMG_BAD_INPUT, "the levels of a periodic stencil are all Galerkin products, "
                                      "so they take no stack");
    if (method->cycle == CHOOSE_U)
        return fail(STARMG_BAD_INPUT, "cycle u ends with sweeps in place of coarser levels, which "
                                      "a periodic stencil does not offer: use v");
    if (method_is_relaxed(method))
        return fail(STARMG_BAD_INPUT, "a sweep on a periodic stencil takes two exchanges, so it "
                                      "needs strict dependencies, and no chaotic cycle");
    if (method->coarsening == COARSENING_FULL && !periodic_can_halve(cells))
        return fail(STARMG_BAD_INPUT,
                    "coarsening full cannot halve a periodic stencil of %" PRId64 " x %" PRId64
                    " x %" PRId64 " cells, as an axis is odd: use auto",
                    cells[X], cells[Y], cells[Z]);
    return STARMG_OK;
}

/* For the scaled stencil. Settles the smoother and omega. */
static struct cube choose_smoother(const struct periodic_problem *self, struct cube stencil,
                                   struct method *method)
{
    /* The largest eigenvalue of S A for Jacobi: 0.8 times that of the 7-point Laplacian. */
    static const double overshoot = 1.6;
    const struct cube given = self->input->smoother, inverse = {{1 / stencil.at[0]}};
    if (given.at[0] == 0)
        method->smoother = SMOOTHER_JACOBI;
    const bool jacobi = method->smoother == SMOOTHER_JACOBI;
    if (method->omega == 0)
        method->omega = jacobi ? overshoot / cube_product_radius(inverse, stencil) : 1;
    return jacobi ? cube_scaled(inverse, method->omega)
                  : cube_scaled(given, method->omega / self->system.system.gain);
}

static starmg_status build(struct problem *problem, struct method *method, struct level **finest)
{
    const struct periodic_problem *self = (const struct periodic_problem *)problem;
    const int64_t *cells = self->grid.tiling->cells;
    const struct cube stencil = cube_scaled(self->input->stencil, problem->system->gain);
    TRY(check(method, cells));
    if (method->coarsening == COARSENING_AUTO && periodic_can_halve(cells) &&
        !method->shun_geometry)
        method->coarsening = COARSENING_FULL;
    if (method->coarsening == COARSENING_AUTO || method_is_algebraic(method))
        return periodic_algebraic_create(&self->grid, stencil, method, finest);
    method_settle_additive(method);
    if (method->sweeps.pre + method->sweeps.post == 0)
        method->sweeps = (struct sweeps){1, 1};
    const struct cube smoother = choose_smoother(self, stencil, method);
    return periodic_levels_create(&self->grid, stencil, smoother, method, finest);
}

static void describe(const struct problem *problem, int64_t name, char *text, size_t capacity)
{
    const struct periodic_problem *self = (const struct periodic_problem *)problem;
    mesh_describe(&(struct mesh){.dimensions = AXES, .grid = self->grid}, name, text, capacity);
}

static void destroy(struct problem *problem)
{
    struct periodic_problem *self = (struct periodic_problem *)problem;
    box_halo_destroy(&self->system.halo);
    port_destroy(problem->port);
    tiled_grid_destroy(&self->grid);
    memory_free(self);
}

static const struct problem_operations operations = {
    .load = load, .build = build, .describe = describe, .destroy = destroy};

starmg_status periodic_problem_create(const struct periodic_input *input,
                                      const struct method *method, struct problem **problem)
{
    if (method->reorder == REORDER_ON)
        return fail(STARMG_BAD_INPUT,
                    "reorder is for matrices: a periodic stencil's cells are in order");
    struct periodic_problem *self = NULL;
    TRY(ALLOCATE_ZEROED(self, 1));
    *problem = &self->problem;
    self->problem = (struct problem){.operations = &operations, .system = &self->system.system};
    self->input = input;
    if (method->coarsening == COARSENING_AUTO && !periodic_can_halve(input->grid.cells))
        snprintf(self->problem.note, sizeof self->problem.note,
                 "An axis is odd and cannot be halved, so the levels are algebraic, with smoothers "
                 "of their own.");
    TRY(boxes_tile(&input->grid, (bool[AXES]){true, true, true}, method, &self->grid));
    return boxes_port(&input->grid, &self->grid, 1, &self->problem.port);
}
