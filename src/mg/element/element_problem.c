#include "mg/element/element_problem.h"
#include "assembly/element/load.h"
#include "assembly/element/rows.h"
#include "mg/element/choice.h"
#include "mg/element/element_level.h"
#include "mg/element/rippling.h"
#include "mg/element/tiles.h"
#include "mg/sparse/algebraic.h"
#include "mg/sparse/hierarchy.h"
#include "runtime/memory.h"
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

    enum assembly assembly;
    struct material material; /* as it was when it was loaded */
    struct integration *integration;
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

static void apply(struct system *system, const struct vector *x, struct vector *y)
{
    residual(system, &(struct residual_request){.x = (struct vector *)x, .r = y, .scale = -1});
}

static const struct system_operations system_operations = {.residual = residual, .apply = apply};

/* ---- The problem ---- */

static starmg_status load(struct problem *problem)
{
    struct element_problem *self = element_problem_of(problem);
    integration_destroy(self->integration);
    self->integration = NULL;
    self->material = self->input->material;
    TRY(element_input_check_alike(self->input));
    return element_mesh_integration(&self->mesh, &self->material, &self->integration);
}

/* The one part of a setup that devices help with. What follows may write on the host. */
static starmg_status finish_assembly(struct element_problem *self, struct level *finest)
{
    struct assembly_news news;
    const bool allowed = tasks_allow_devices(true);
    const starmg_status status = rippling_step(&self->rippling, self->integration, self->assembly,
                                               HASTE_FINISH, finest, &news);
    tasks_reclaim();
    tasks_allow_devices(allowed);
    const starmg_status devices = devices_status();
    return team_agree(self->input->team, devices != STARMG_OK ? devices : status);
}

static starmg_status assemble_eagerly(struct element_problem *self, struct level *finest)
{
    return self->assembly == ASSEMBLY_EAGER ? finish_assembly(self, finest) : STARMG_OK;
}

/* Builds an algebraic hierarchy by `method`, or else refills it. */
static starmg_status use_rows(struct element_problem *self, struct method *method,
                              struct level **finest, bool *refilled)
{
    const struct row_source source = {.layout = self->mesh.stencil.grid.layout,
                                      .symmetric = true,
                                      .longest = cell_children(self->mesh.dimensions),
                                      .context = &self->mesh,
                                      .row = element_mesh_row};
    struct rows *rows = NULL;
    rippling_restart(&self->rippling, NULL, 1);
    TRY(finish_assembly(self, NULL));
    starmg_status status = algebraic_rows(&source, &rows);
    if (status == STARMG_OK)
        status = method ? hierarchy_create(rows, 1, method, finest)
                        : hierarchy_refill(rows, 1, *finest, refilled);
    rows_destroy(rows);
    return status;
}

static starmg_status build(struct problem *problem, struct method *method, struct level **finest)
{
    struct element_problem *self = element_problem_of(problem);
    TRY(element_method_settle(self->input, method));
    self->assembly = method->assembly;
    if (method_is_algebraic(method))
        return use_rows(self, method, finest, NULL);
    TRY(element_levels_create(&self->mesh, method, finest));
    rippling_restart(&self->rippling, *finest,
                     method->coarsening == COARSENING_NONE ? 1 : self->mesh.depth);
    return assemble_eagerly(self, *finest);
}

static starmg_status refill(struct problem *problem, const struct method *method,
                            struct level *finest, bool *done)
{
    struct element_problem *self = element_problem_of(problem);
    *done = true;
    return method_is_algebraic(method) ? use_rows(self, NULL, &finest, done)
                                       : assemble_eagerly(self, finest);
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
    TRY(rippling_step(&self->rippling, self->integration, self->assembly, haste, finest, news));
    if (news->changed || !self->lifted)
        element_port_lift(&self->port, b);
    self->lifted = true;
    if (news->final)
        element_port_close(&self->port);
    return STARMG_OK;
}

static void pause_assembly(struct problem *problem)
{
    integration_pause(element_problem_of(problem)->integration);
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
    integration_destroy(self->integration);
    element_port_destroy(&self->port);
    for (int i = 0; i < 2; i++)
        box_halo_destroy(&self->system.halos[i]);
    element_mesh_destroy(&self->mesh);
    memory_free(self);
}

static const struct problem_operations operations = {.load = load,
                                                     .build = build,
                                                     .refill = refill,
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
