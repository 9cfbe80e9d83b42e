#include "mg/stencil/stencil_problem.h"
#include "assembly/grid/borders.h"
#include "mg/grid/boxes.h"
#include "mg/grid/choice.h"
#include "mg/grid/grid_system.h"
#include "mg/grid/hierarchy.h"
#include "mg/options.h"
#include "mg/sparse/floating.h"
#include "mg/sparse/matrix_system.h"
#include "mg/stencil/diffusion.h"
#include "mg/stencil/equations.h"
#include "mg/structured/choice.h"
#include "mg/structured/hierarchy.h"
#include "runtime/memory.h"
#include <math.h>

struct stencil_problem {
    struct problem problem;
    struct mesh mesh; /* its grid serves either form */
    struct stencil_values values;
    struct unknowns unknowns;
    struct diffusion diffusion;
    bool reformed; /* since the last build, so that its levels cannot be refilled */

    /* If the diffusion fits: */
    struct survey survey;
    struct grid_system grid_system;

    /* Otherwise: */
    struct rows *rows;
    struct matrix_system matrix_system;
    bool structured; /* the levels of the last build, as opposed to algebraic */
};

static struct stencil_problem *stencil_problem_of(struct problem *problem)
{
    return (struct stencil_problem *)problem;
}

static void clear_systems(struct stencil_problem *self)
{
    tasks_wait();
    grid_system_destroy(&self->grid_system);
    matrix_system_clear(&self->matrix_system);
    rows_destroy(self->rows);
    self->grid_system = (struct grid_system){0};
    self->matrix_system = (struct matrix_system){0};
    self->rows = NULL;
    self->reformed = true;
}

static starmg_status load_mesh(struct stencil_problem *self)
{
    self->problem.system = &self->grid_system.system;
    if (!self->grid_system.mesh)
        TRY(diffusion_shape_mesh(&self->diffusion.form, &self->mesh));
    TRY(diffusion_fill_mesh(&self->values, &self->diffusion, &self->mesh));
    TRY(mesh_survey(&self->mesh, &self->survey));
    TRY(mesh_survey_borders(&self->mesh, self->grid_system.mesh != NULL, &self->survey));
    self->grid_system.negated = self->diffusion.form.negated;
    return grid_system_load(&self->grid_system, &self->mesh, &self->survey);
}

static starmg_status load_rows(struct stencil_problem *self)
{
    self->problem.system = &self->matrix_system.system;
    TRY(unknowns_name(&self->unknowns));
    if (!self->rows)
        TRY(rows_create(unknowns_layout(&self->unknowns), &self->rows));
    TRY(equations_read(&self->values, &self->unknowns, self->rows));
    return matrix_system_load(&self->matrix_system, NULL, self->rows);
}

static starmg_status recognise(struct stencil_problem *self)
{
    const struct diffusion before = self->diffusion, *now = &self->diffusion;
    TRY(stencil_values_load(&self->values));
    if (!self->unknowns.packed)
        TRY(diffusion_recognise(&self->values, &self->diffusion));
    if (now->fits != before.fits || (now->fits && !diffusion_forms_equal(&now->form, &before.form)))
        clear_systems(self);
    return STARMG_OK;
}

static starmg_status load(struct problem *problem)
{
    struct stencil_problem *self = stencil_problem_of(problem);
    TRY(recognise(self));
    return self->diffusion.fits ? load_mesh(self) : load_rows(self);
}

starmg_status stencil_problem_load_geometric(struct problem *problem, bool *suits)
{
    /* A mesh refuses values that are much nearer to the limits of double precision. */
    const double widest = 1e200;
    struct stencil_problem *self = stencil_problem_of(problem);
    TRY(recognise(self));
    const struct diffusion *found = &self->diffusion;
    *suits = found->fits && found->largest < widest && found->least > 1 / widest;
    if (!*suits)
        return STARMG_OK;
    TRY(load_mesh(self));
    *suits = suits_halving(&self->mesh, &self->survey) || suits_boxmg(&self->mesh, &self->survey);
    return STARMG_OK;
}

int64_t stencil_problem_cell(const struct problem *problem, int64_t name)
{
    const struct tiling *tiling = ((const struct stencil_problem *)problem)->mesh.grid.tiling;
    const struct box box = tiling_box(tiling, unknown_tile(name));
    int64_t cell[AXES];
    box_cell(&box, unknown_place(name), cell);
    return (cell[Z] * tiling->cells[Y] + cell[Y]) * tiling->cells[X] + cell[X];
}

static struct equations equations_of(const struct stencil_problem *self)
{
    return (struct equations){&self->values, &self->unknowns, self->rows,
                              self->matrix_system.rows_gain};
}

static starmg_status build_structured(const struct stencil_problem *self, struct method *method,
                                      struct level **finest)
{
    if (self->unknowns.packed || self->matrix_system.reshaped)
        return fail(
            STARMG_BAD_INPUT,
            "structured levels cannot take a stencil %s: leave the coarsening, the smoother "
            "and the cycle at auto",
            self->unknowns.packed ? "with inactive cells" : "whose unknowns are scaled unevenly");
    const struct equations equations = equations_of(self);
    const struct stencil_source source = equations_source(&equations);
    return structured_hierarchy_build(&source, method, finest);
}

static starmg_status build(struct problem *problem, struct method *method, struct level **finest)
{
    struct stencil_problem *self = stencil_problem_of(problem);
    TRY(options_refuse_elements(method, "stencil"));
    self->reformed = false;
    if (self->diffusion.fits) {
        TRY(grid_hierarchy_build(&self->mesh, &self->survey, fabs(problem->system->gain), method,
                                 finest));
        return grid_system_assemble(&self->grid_system, *finest);
    }
    self->structured = structured_wanted(method) || method->coarsening == COARSENING_FULL;
    if (self->structured)
        return build_structured(self, method, finest);
    if (method->stack.count > 0 ||
        (method->coarsening > COARSENING_NONE && !method_is_algebraic(method)))
        return fail(STARMG_BAD_INPUT,
                    "a stack, and the coarsenings that discretise anew, need a symmetric, "
                    "diagonally dominant stencil of 5 or 7 points without inactive cells: leave "
                    "them at auto");
    return matrix_system_build(&self->matrix_system, self->rows, method, finest);
}

static starmg_status refill(struct problem *problem, const struct method *method,
                            struct level *finest, bool *done)
{
    struct stencil_problem *self = stencil_problem_of(problem);
    *done = false;
    if (self->reformed)
        return STARMG_OK;
    if (self->diffusion.fits) {
        TRY(grid_hierarchy_refill(&self->mesh, &self->survey, fabs(problem->system->gain), method,
                                  finest, done));
        return *done ? grid_system_assemble(&self->grid_system, finest) : STARMG_OK;
    }
    if (!self->structured)
        return matrix_system_refill(&self->matrix_system, self->rows, finest, done);
    const struct equations equations = equations_of(self);
    const struct stencil_source source = equations_source(&equations);
    return self->matrix_system.reshaped ? STARMG_OK
                                        : structured_hierarchy_refill(&source, finest, done);
}

static starmg_status find_floating(struct problem *problem, const struct vector *b, double scale,
                                   struct floating_part *found)
{
    const struct stencil_problem *self = stencil_problem_of(problem);
    return self->diffusion.fits ? STARMG_OK
                                : floating_find(&self->matrix_system, self->rows, b, scale, found);
}

static void describe(const struct problem *problem, int64_t name, char *text, size_t capacity)
{
    const struct stencil_problem *self = (const struct stencil_problem *)problem;
    equations_describe(&self->values, &self->unknowns,
                       unknown_tile(name) - self->mesh.grid.layout->first_tile, unknown_place(name),
                       text, capacity);
}

static void destroy(struct problem *problem)
{
    struct stencil_problem *self = stencil_problem_of(problem);
    clear_systems(self);
    port_destroy(problem->port);
    unknowns_destroy(&self->unknowns);
    stencil_values_destroy(&self->values);
    mesh_destroy(&self->mesh);
    memory_free(self);
}

static const struct problem_operations operations = {.load = load,
                                                     .build = build,
                                                     .refill = refill,
                                                     .find_floating = find_floating,
                                                     .describe = describe,
                                                     .destroy = destroy};

starmg_status stencil_problem_create(const struct stencil_input *input, const struct method *method,
                                     struct problem **problem)
{
    if (method->reorder == REORDER_ON)
        return fail(STARMG_BAD_INPUT, "reorder is for matrices: a stencil's cells are in order");
    struct stencil_problem *self = NULL;
    TRY(ALLOCATE_ZEROED(self, 1));
    *problem = &self->problem;
    self->problem.operations = &operations;
    self->mesh.dimensions = input->grid.dimensions;
    TRY(boxes_tile(&input->grid, input->periodic, method, &self->mesh.grid));
    TRY(stencil_values_create(input, &self->mesh.grid, &self->values));
    return unknowns_create(input, &self->mesh.grid, &self->unknowns, &self->problem.port);
}
