#include "mg/convection/convection_problem.h"
#include "codelets/sparse/codelets.h"
#include "codelets/vector/operations.h"
#include "mg/convection/choice.h"
#include "mg/convection/hierarchy.h"
#include "mg/grid/boxes.h"
#include "runtime/memory.h"
#include "runtime/scratch.h"
#include <inttypes.h>
#include <stdio.h>

struct convection_system {
    struct system system;
    struct slabs slabs;
};

struct convection_problem {
    struct problem problem;
    struct convection_system system;
    const struct flow *flow;
    struct tiled_grid grid;
};

static void residual(struct system *system, const struct residual_request *request)
{
    if (request->p)
        csr_advance(request->step, request->p, request->x);
    slabs_residual(&((struct convection_system *)system)->slabs, request->scale, request->b,
                   request->x, request->r);
    if (request->sums)
        vector_dot(request->r, request->r, request->sums);
}

static void apply(struct system *system, const struct vector *x, struct vector *y)
{
    slabs_residual(&((struct convection_system *)system)->slabs, -1, NULL, x, y);
}

static const struct system_operations system_operations = {.residual = residual, .apply = apply};

static starmg_status load(struct problem *problem)
{
    return scratch_reserve(
        slab_scratch_bytes(&((struct convection_problem *)problem)->system.slabs.step));
}

static starmg_status build(struct problem *problem, struct method *method, struct level **finest)
{
    const struct convection_problem *self = (struct convection_problem *)problem;
    TRY(convection_method_settle(method));
    return convection_hierarchy_build(self->flow, &self->grid, method, finest);
}

static void describe(const struct problem *problem, int64_t name, char *text, size_t capacity)
{
    const struct box box =
        tiling_box(((const struct convection_problem *)problem)->grid.tiling, unknown_tile(name));
    int64_t cell[AXES];
    box_cell(&box, unknown_place(name), cell);
    snprintf(text, capacity, "cell (%" PRId64 ", %" PRId64 ", %" PRId64 ")", cell[X] + 1,
             cell[Y] + 1, cell[Z] + 1);
}

static void destroy(struct problem *problem)
{
    struct convection_problem *self = (struct convection_problem *)problem;
    halo_destroy(self->system.slabs.halo);
    port_destroy(problem->port);
    tiled_grid_destroy(&self->grid);
    memory_free(self);
}

/* The operator has no values that can change, so there is no refill. */
static const struct problem_operations operations = {
    .load = load, .build = build, .describe = describe, .destroy = destroy};

/* The same number on each rank, so that they subdivide the boxes that starmg chooses. */
static int64_t usual_slabs(const struct grid_input *grid)
{
    enum { LEAST_CELLS = 32 << 10, USUAL_CELLS = 2 << 20, WORKERS = 4 };
    const int64_t ranks = grid->team->size;
    const int64_t cells = grid->cells[X] * grid->cells[Y] * grid->cells[Z] / ranks;
    int64_t each = 1;
    while (cells / each > (each < WORKERS ? 2 * LEAST_CELLS : USUAL_CELLS) &&
           2 * each * ranks * COLOURS <= grid->cells[Z])
        each *= 2;
    return each * ranks;
}

starmg_status convection_problem_create(const struct flow *flow, const struct method *method,
                                        struct problem **problem)
{
    const struct grid_input *input = &flow->grid;
    if (method->decomposition > DECOMPOSITION_1D)
        return fail(STARMG_BAD_INPUT, "a tile of a convection operator holds whole planes: use the "
                                      "decomposition 1d or auto");
    struct convection_problem *self = NULL;
    TRY(ALLOCATE_ZEROED(self, 1));
    *problem = &self->problem;
    self->problem = (struct problem){
        .operations = &operations, .system = &self->system.system, .has_no_rows = true};
    self->flow = flow;

    const int64_t wanted = method->tiles > 0 ? method->tiles : usual_slabs(input);
    const int slabs = slabs_fitting(input->cells[Z], COLOURS, wanted);
    if (slabs < wanted)
        snprintf(self->problem.note, sizeof self->problem.note,
                 "A tile holds at least %d planes, which leaves room for %d of the %" PRId64
                 " tiles wanted.",
                 COLOURS, slabs, wanted);
    TRY(layout_create(input->team, slabs, &self->grid.layout));
    TRY(slabs_tile(input->cells, COLOURS, &self->grid));
    self->system = (struct convection_system){{.operations = &system_operations,
                                               .layout = self->grid.layout,
                                               .gain = 1,
                                               .needs_double = true},
                                              {&self->grid, flow_step(flow, 1), COLOURS, NULL}};
    TRY(slabs_halo(&self->grid, &self->system.slabs.halo));
    return boxes_port(input, &self->grid, 1, &self->problem.port);
}
