#include "assembly/grid/mesh.h"
#include "codelets/flow/codelets.h"
#include "mg/levels/flow/flow_grid.h"
#include "mg/levels/grid/boxes.h"
#include <math.h>
#include <stdio.h>

struct flow_problem {
    struct problem problem;
    struct system system;
    struct flow_model model;
    struct flow_grid grid;
};

static void residual(struct system *system, const struct residual_request *request)
{
    const struct flow_problem *problem =
        (struct flow_problem *)((char *)system - offsetof(struct flow_problem, system));
    const struct vector *x_copy = halo_fill(problem->grid.state, request->x);
    if (request->r)
        vector_touch(request->r);
    for (int local = 0; local < system->layout->count; local++)
        flow_submit_residual(&problem->grid.tiles[local], local, request->b, x_copy, request->scale,
                             request->r, request->sums);
}

static starmg_status descend(struct problem *base, struct stage *stage)
{
    struct flow_problem *problem = (struct flow_problem *)base;
    struct flow_scheme scheme;
    TRY(flow_choose(&problem->model, &stage->method, &scheme));
    stage->setup->chosen = stage->method;
    return hierarchy_descend(stage,
                             flow_level_create(&problem->model, &scheme, &problem->grid, stage));
}

static starmg_status store(struct problem *base, const double *b, const struct vector *opened_x,
                           double *x)
{
    (void)b;
    const struct flow_grid *grid = &((struct flow_problem *)base)->grid;
    const struct vector *x_copy = halo_fill(grid->state, opened_x);
    for (int local = 0; local < opened_x->layout->count; local++)
        flow_submit_boundary(&grid->tiles[local], local, x_copy, (struct vector *)opened_x);
    return port_store(base->port, opened_x, x);
}

static void describe(const struct problem *base, int64_t name, char *text, size_t capacity)
{
    const struct flow_grid *grid = &((const struct flow_problem *)base)->grid;
    const struct box box = tiling_box(grid->cells, unknown_tile(name));
    int64_t cell[AXES];
    char place[80];
    box_cell(&box, unknown_place(name) / FLOW_WIDTH, cell);
    cell_describe(AXES, X, cell, place, sizeof place);
    snprintf(text, capacity, "%c of %s", "uvwp"[unknown_place(name) % FLOW_WIDTH], place);
}

static void destroy(struct problem *base)
{
    struct flow_problem *problem = (struct flow_problem *)base;
    flow_grid_destroy(&problem->grid);
    flow_model_destroy(&problem->model);
}

static const struct system_operations system_operations = {.residual = residual};

static const struct problem_operations operations = {
    .descend = descend, .store = store, .describe = describe, .destroy = destroy};

starmg_status flow_problem_create(const void *given, const struct method *method,
                                  struct problem **problem)
{
    const struct flow_input *input = given;
    struct flow_problem *created = NULL;
    TRY(ALLOCATE_ZEROED(created, 1));
    *problem = &created->problem;
    created->problem = (struct problem){.operations = &operations,
                                        .system = &created->system,
                                        .has_no_rows = true,
                                        .is_for_one_method = true};
    struct flow_model *model = &created->model;
    struct flow_grid *grid = &created->grid;
    TRY(flow_model_create(input, model));
    if (fabs(model->balance - 1) > 1e-10)
        snprintf(created->problem.note, sizeof created->problem.note,
                 "The given velocities that leave the box were scaled by %.9g, to take out as much "
                 "as comes in.",
                 model->balance);
    struct method chosen = *method;
    struct flow_scheme scheme;
    TRY(flow_choose(model, &chosen, &scheme));
    for (int axis = X; axis < AXES; axis++)
        grid->axes[axis] = model->axes[axis];
    TRY(flow_grid_place(model, &chosen, &scheme, NULL, grid));
    TRY(flow_grid_equip(model, grid));
    created->system = (struct system){.operations = &system_operations,
                                      .layout = grid->values.layout,
                                      .gain = 1,
                                      .nonlinear = true};
    return boxes_port(&input->grid, &grid->values, FLOW_WIDTH, &created->problem.port);
}
