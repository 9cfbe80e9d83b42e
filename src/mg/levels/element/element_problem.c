#include "mg/levels/element/element_problem.h"
#include "assembly/element/load.h"
#include "mg/hierarchy/rippling.h"
#include "mg/levels/element/element_level.h"
#include "mg/levels/sparse/sparse_level.h"
#include <inttypes.h>
#include <stdio.h>

struct element_system {
    struct system system;
    const struct element_mesh *mesh;
    struct box_halo halos[2]; /* of x, and of a direction */
};

struct element_problem {
    struct problem problem;
    const struct element_input *input;
    struct element_mesh mesh;
    struct element_system system;
    struct element_port port;
    bool lifted; /* the open b has the boundary's terms with the present stencils */

    struct setup *setup;
    bool smoothers_are_stale;
    struct material material; /* as it was when it was loaded */
    struct rippling rippling;
};

static struct element_problem *element_problem_of(struct problem *problem)
{
    return (struct element_problem *)problem;
}

/* ---- The system ---- */

static void residual(struct system *base, const struct residual_request *request)
{
    enum { SOLUTION, DIRECTION, RIGHT, RESULT };
    const struct element_system *system = (const struct element_system *)base;
    struct element_pass pass = {
        .operands = {[SOLUTION] = {request->x, &system->halos[SOLUTION]},
                     [DIRECTION] = {(struct vector *)request->p, &system->halos[DIRECTION]},
                     [RIGHT].vector = (struct vector *)request->b,
                     [RESULT].vector = request->r},
        .factor = request->step,
        .scaled_operand = DIRECTION,
        .sums = request->sums};
    program_add(&pass.program, OP_ADD, SOLUTION, 1);
    if (request->p) {
        program_add(&pass.program, OP_ADD, DIRECTION, request->step.value);
        program_add(&pass.program, OP_STORE, SOLUTION, 1);
    }
    program_add(&pass.program, OP_RESIDUAL, request->b ? RIGHT : NO_OPERAND, request->scale);
    program_add(&pass.program, OP_STORE, RESULT, 1);
    if (request->sums)
        program_add(&pass.program, OP_DOT, NO_OPERAND, 1);
    element_pass_submit(&system->mesh->stencil, &pass);
}

static const struct system_operations system_operations = {.residual = residual};

/* ---- The problem ---- */

static starmg_status load(struct problem *problem)
{
    struct element_problem *self = element_problem_of(problem);
    integration_destroy(self->rippling.integration);
    self->rippling.integration = NULL;
    self->material = self->input->material;
    TRY(element_input_check_alike(self->input));
    return element_mesh_integration(&self->mesh, &self->material, &self->rippling.integration);
}

/* The one part of a setup that devices help with. What follows may write on the host. */
static starmg_status finish_assembly(struct element_problem *self, struct level *finest)
{
    struct assembly_news news;
    const bool allowed = tasks_allow_devices(true);
    const starmg_status status = rippling_step(&self->rippling, HASTE_FINISH, finest, &news);
    tasks_reclaim();
    tasks_allow_devices(allowed);
    const starmg_status devices = devices_status();
    return team_agree(self->input->team, devices != STARMG_OK ? devices : status);
}

/* Smoothers that are made from rows follow the operators as far as those are valid. */
static starmg_status renew_smoothers(struct element_problem *self, struct level *finest)
{
    bool refilled = false;
    self->smoothers_are_stale = false;
    struct stage stage = stage_first(self->setup, &finest, &refilled);
    return method_needs_rows(&stage.method) && !method_is_algebraic(&stage.method)
               ? hierarchy_descend(&stage, STARMG_OK)
               : STARMG_OK;
}

static starmg_status descend(struct problem *problem, struct stage *stage)
{
    struct element_problem *self = element_problem_of(problem);
    const struct method *method = &stage->method;
    self->setup = stage->setup;
    self->smoothers_are_stale = true;
    element_choose(self->input, stage);
    self->rippling.assembly = method->assembly;
    if (method_is_algebraic(method)) {
        rippling_restart(&self->rippling, NULL, 1);
        TRY(finish_assembly(self, NULL));
        return sparse_hierarchy_descend(stage, element_rows(&self->mesh, &stage->rows));
    }
    if (!stage->refilled) {
        TRY(hierarchy_descend(stage, element_level_create(&self->mesh, stage)));
        rippling_restart(&self->rippling, *stage->level,
                         method->coarsening == COARSENING_NONE ? 1 : self->mesh.depth);
    }
    if (method->assembly != ASSEMBLY_EAGER)
        return STARMG_OK;
    TRY(finish_assembly(self, *stage->level));
    return renew_smoothers(self, *stage->level);
}

static starmg_status open_vectors(struct problem *problem, const double *b, const double *x,
                                  struct vector **opened_b, struct vector **opened_x)
{
    element_problem_of(problem)->lifted = false;
    return element_port_open(&element_problem_of(problem)->port, b, x, opened_b, opened_x);
}

static starmg_status store(struct problem *problem, const double *b, const struct vector *opened_x,
                           double *x)
{
    return element_port_store(&element_problem_of(problem)->port, b, opened_x, x);
}

static starmg_status reserve_pieces(struct problem *problem, const struct layout **pieces,
                                    struct exchange **move)
{
    struct element_problem *self = element_problem_of(problem);
    *pieces = self->input->vertices.layout;
    *move = self->port.inner;
    return element_port_reserve(&self->port);
}

static void submit_boundary(struct problem *problem, const struct vector *b, struct vector *x,
                            struct vector *opened_b)
{
    element_port_submit_boundary(&element_problem_of(problem)->port, b, x, opened_b);
}

static starmg_status assemble(struct problem *problem, enum haste haste, struct level *finest,
                              struct vector *b, struct assembly_news *news)
{
    struct element_problem *self = element_problem_of(problem);
    const bool was_due = self->rippling.due != 0;
    TRY(rippling_step(&self->rippling, haste, finest, news));
    if (news->changed || news->deepened || was_due || self->smoothers_are_stale)
        TRY(renew_smoothers(self, finest));
    if (news->changed || !self->lifted)
        element_port_lift(&self->port, b);
    self->lifted = true;
    if (news->final)
        element_port_close(&self->port);
    return STARMG_OK;
}

static void pause_assembly(struct problem *problem)
{
    integration_pause(element_problem_of(problem)->rippling.integration);
    element_port_close(&element_problem_of(problem)->port);
}

static void describe(const struct problem *problem, int64_t name, char *text, size_t capacity)
{
    const struct element_mesh *mesh = &((const struct element_problem *)problem)->mesh;
    const struct box box = tiling_box(mesh->stencil.grid.tiling, unknown_tile(name));
    int64_t at[AXES];
    box_cell(&box, unknown_place(name), at);
    /* Messages count from 1, and the boundary comes first. */
    if (mesh->dimensions == 2)
        snprintf(text, capacity, "or beside vertex (%" PRId64 ", %" PRId64 ")", at[X] + 2,
                 at[Z] + 2);
    else
        snprintf(text, capacity, "or beside vertex (%" PRId64 ", %" PRId64 ", %" PRId64 ")",
                 at[X] + 2, at[Y] + 2, at[Z] + 2);
}

static void destroy(struct problem *problem)
{
    struct element_problem *self = element_problem_of(problem);
    integration_destroy(self->rippling.integration);
    element_port_destroy(&self->port);
    for (int i = 0; i < 2; i++)
        box_halo_destroy(&self->system.halos[i]);
    element_mesh_destroy(&self->mesh);
}

static const struct problem_operations operations = {.load = load,
                                                     .descend = descend,
                                                     .open = open_vectors,
                                                     .store = store,
                                                     .reserve_pieces = reserve_pieces,
                                                     .submit_boundary = submit_boundary,
                                                     .assemble = assemble,
                                                     .pause = pause_assembly,
                                                     .describe = describe,
                                                     .destroy = destroy};

static void assemble_finest(void *mesh, double mark)
{
    element_mesh_assemble(mesh, mark);
}

starmg_status element_problem_create(const struct element_input *input, const struct method *method,
                                     struct problem **problem)
{
    struct element_problem *self = NULL;
    TRY(ALLOCATE_ZEROED(self, 1));
    *problem = &self->problem;
    self->problem = (struct problem){.operations = &operations, .system = &self->system.system};
    self->input = input;
    self->rippling = (struct rippling){
        .assemble = assemble_finest, .ripple = element_level_ripple, .context = &self->mesh};
    TRY(element_tiles_finest(input, method, &self->mesh));
    TRY(element_mesh_complete(&self->mesh));
    self->system = (struct element_system){.system = {.operations = &system_operations,
                                                      .layout = self->mesh.stencil.grid.layout,
                                                      .gain = 1,
                                                      .symmetric = true,
                                                      .needs_double = true},
                                           .mesh = &self->mesh};
    TRY(element_halos_create(&self->mesh, 1, 2, self->system.halos));
    return element_port_create(input, &self->mesh, &self->port);
}
