#include "assembly/grid/mesh.h"
#include "codelets/periodic/operations.h"
#include "codelets/sparse/codelets.h"
#include "mg/levels/grid/boxes.h"
#include "mg/levels/periodic/periodic_level.h"
#include "mg/levels/sparse/sparse_level.h"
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

static const struct system_operations system_operations = {.residual = residual};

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

/* For the scaled stencil. Replaces "auto", but not for the smoother if it is the given one. */
static struct cube choose_smoother(const struct periodic_problem *self, struct cube stencil,
                                   struct method *method)
{
    /* The largest eigenvalue of S A for Jacobi: 0.8 times that of the 7-point Laplacian. */
    static const double overshoot = 1.6;
    const struct cube given = self->input->smoother, inverse = {{1 / stencil.at[0]}};
    const double radius = cube_product_radius(inverse, stencil);
    const bool is_open = method->smoother == SMOOTHER_AUTO && method->subdomains.count == LIST_AUTO;
    const bool is_given = is_open && given.at[0] != 0 && method->cycle != CHOOSE_BPX;
    if (is_open)
        method->smoother = SMOOTHER_JACOBI;
    if (method->omega == 0 && !method_needs_rows(method) &&
        smoother_type_of(method)->relaxation == RELAX_JACOBI)
        method->omega = is_given ? 1 : overshoot / radius;
    capabilities_choose(method, ON_PERIODIC);
    if (!is_given)
        return cube_scaled(inverse, smoother_type_of(method)->relaxation == RELAX_BOUNDED_JACOBI
                                        ? 2 / radius
                                        : method->omega);
    method->smoother = SMOOTHER_AUTO;
    return cube_scaled(given, method->omega / self->system.system.gain);
}

/* The weights never change, so there is no refill. */
static starmg_status descend(struct problem *problem, struct stage *stage)
{
    const struct periodic_problem *self = (const struct periodic_problem *)problem;
    const struct cube stencil = cube_scaled(self->input->stencil, problem->system->gain);
    struct method *method = &stage->method;
    if (method->coarsening == COARSENING_AUTO && periodic_can_halve(self->grid.tiling->cells) &&
        !stage->setup->found.shuns_geometry)
        method->coarsening = COARSENING_FULL;
    /* For a constant stencil the two have the same transfers. */
    if (method->coarsening == COARSENING_BOXMG)
        method->coarsening = COARSENING_FULL;
    if (method->coarsening == COARSENING_AUTO || method_is_algebraic(method))
        return sparse_hierarchy_descend(stage, periodic_rows(&self->grid, stencil, &stage->rows));
    const struct cube smoother = choose_smoother(self, stencil, method);
    stage->setup->chosen = *method;
    return hierarchy_descend(stage, periodic_level_create(&self->grid, stencil, smoother, stage));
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
    tiled_grid_destroy(&self->grid);
}

static const struct problem_operations operations = {
    .load = load, .descend = descend, .describe = describe, .destroy = destroy};

starmg_status periodic_problem_create(const void *given, const struct method *method,
                                      struct problem **problem)
{
    const struct periodic_input *input = given;
    struct periodic_problem *self = NULL;
    TRY(ALLOCATE_ZEROED(self, 1));
    *problem = &self->problem;
    self->problem = (struct problem){.operations = &operations, .system = &self->system.system};
    self->problem.traits = (periodic_can_halve(input->grid.cells) ? 0 : ON_ODD_AXIS) |
                           (input->smoother.at[0] != 0 ? ON_GIVEN_SMOOTHER : 0);
    self->input = input;
    if (method->coarsening == COARSENING_AUTO && !periodic_can_halve(input->grid.cells))
        snprintf(self->problem.note, sizeof self->problem.note,
                 "An axis is odd and cannot be halved, so the levels are algebraic, with smoothers "
                 "of their own.");
    TRY(boxes_tile(&input->grid, (bool[AXES]){true, true, true}, method, &self->grid));
    return boxes_port(&input->grid, &self->grid, 1, &self->problem.port);
}
