#include "mg/levels/stencil/stencil_problem.h"
#include "assembly/grid/survey.h"
#include "mg/levels/grid/boxes.h"
#include "mg/levels/grid/choice.h"
#include "mg/levels/grid/grid_system.h"
#include "mg/levels/grid/hierarchy.h"
#include "mg/levels/grid/transposition.h"
#include "mg/levels/sparse/matrix_system.h"
#include "mg/levels/stencil/diffusion.h"
#include "mg/levels/stencil/equations.h"
#include "mg/levels/structured/structured_level.h"
#include <math.h>

struct stencil_problem {
    struct problem problem;
    const struct stencil_input *given;
    struct stencil_input input;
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
    self->input.values = self->given->values;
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
    TRY(self->diffusion.fits ? load_mesh(self) : load_rows(self));
    problem->traits = (self->mesh.dimensions == 2 ? ON_TWO_AXES : 0) |
                      (self->diffusion.fits ? 0 : ON_NOT_DIFFUSION) |
                      (self->unknowns.packed ? ON_INACTIVE_CELLS : 0) |
                      (self->matrix_system.reshaped ? ON_RESCALED : 0);
    return STARMG_OK;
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
    *suits =
        suits_rediscretising(&self->mesh, &self->survey) || suits_boxmg(&self->mesh, &self->survey);
    return STARMG_OK;
}

int64_t stencil_problem_cell(const struct problem *problem, int64_t name)
{
    const struct stencil_problem *self = (const struct stencil_problem *)problem;
    const struct box box = tiling_box(self->mesh.grid.tiling, unknown_tile(name));
    struct box cell = {0};
    box_cell(&box, unknown_place(name), cell.first);
    cell = box_transposed(cell, self->mesh.transposed);
    const int64_t *cells = self->given->grid.cells;
    return (cell.first[Z] * cells[Y] + cell.first[Y]) * cells[X] + cell.first[X];
}

static starmg_status descend(struct problem *problem, struct stage *stage)
{
    struct stencil_problem *self = stencil_problem_of(problem);
    const bool structured =
        structured_wanted(&stage->method) || stage->method.coarsening == COARSENING_FULL;
    if (stage->refilled && (self->reformed || (structured && self->matrix_system.reshaped))) {
        *stage->refilled = false;
        return STARMG_OK;
    }
    self->reformed = false;
    if (self->diffusion.fits) {
        stage->gain = fabs(problem->system->gain);
        TRY(grid_hierarchy_descend(&self->mesh, &self->survey, stage));
        return stage_is_outdated(stage) ? STARMG_OK
                                        : grid_system_assemble(&self->grid_system, *stage->level);
    }
    if (!structured)
        return matrix_system_descend(&self->matrix_system, self->rows, stage);
    const struct equations equations = {&self->values, &self->unknowns, self->rows,
                                        self->matrix_system.rows_gain};
    const struct stencil_source source = equations_source(&equations);
    return structured_hierarchy_descend(&source, stage);
}

static starmg_status admit(struct problem *problem, const struct vector *b, struct vector *x)
{
    const struct stencil_problem *self = stencil_problem_of(problem);
    return matrix_system_admit(&self->matrix_system, self->rows, problem, b, x);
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
    unknowns_destroy(&self->unknowns);
    stencil_values_destroy(&self->values);
    mesh_destroy(&self->mesh);
    memory_free(self->input.grid.boxes);
}

static const struct problem_operations operations = {.load = load,
                                                     .descend = descend,
                                                     .admit = admit,
                                                     .find_floating = find_floating,
                                                     .describe = describe,
                                                     .destroy = destroy};

static bool is_one_sided(const struct stencil_input *input)
{
    bool before = false, after = false;
    for (int entry = 0; entry < input->entry_count; entry++) {
        const int *offset = input->entries[entry].offset;
        before |= point_at(offset[X], offset[Y], offset[Z]) < CENTRE;
        after |= point_at(offset[X], offset[Y], offset[Z]) > CENTRE;
    }
    return before != after;
}

/* With inactive cells the levels are algebraic, and gain nothing from a transposition. */
static starmg_status take_input(struct stencil_problem *self, const struct method *method)
{
    const struct stencil_input *given = self->given;
    struct stencil_input *input = &self->input;
    struct method foreseen = *method;
    double is_masked = given->active != NULL;
    TRY(team_max(given->grid.team, &is_masked, 1));
    if (is_masked > 0)
        foreseen.coarsening = COARSENING_CLASSICAL;
    *input = *given;
    TRY(transposition_create(&given->grid, &foreseen, &input->grid, &self->problem));
    for (int axis = X; axis < AXES; axis++) {
        const int from = transposed_axis(axis, input->grid.transposed);
        input->periodic[axis] = given->periodic[from];
        for (int entry = 0; entry < input->entry_count; entry++)
            input->entries[entry].offset[axis] = given->entries[entry].offset[from];
    }
    return STARMG_OK;
}

starmg_status stencil_problem_create(const void *given, const struct method *method,
                                     struct problem **problem)
{
    struct stencil_problem *self = NULL;
    TRY(ALLOCATE_ZEROED(self, 1));
    *problem = &self->problem;
    self->problem.operations = &operations;
    self->given = given;
    TRY(take_input(self, method));
    const struct stencil_input *input = &self->input;
    if (is_one_sided(given))
        self->problem.warning = "The stencil has only one triangle of its matrix. If that is "
                                "symmetric, give the opposite points too, or STARMG_MIRRORED.";
    self->mesh.dimensions = input->grid.dimensions;
    self->mesh.transposed = input->grid.transposed;
    TRY(boxes_tile(&input->grid, input->periodic, method, &self->mesh.grid));
    TRY(stencil_values_create(input, &self->mesh.grid, &self->values));
    return unknowns_create(input, &self->mesh.grid, &self->unknowns, &self->problem.port);
}
