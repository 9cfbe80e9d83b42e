#include "assembly/grid/mesh.h"
#include "mg/levels/convection/convection_level.h"
#include "mg/levels/convection/flow.h"
#include "mg/levels/grid/boxes.h"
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

static void residual(struct system *system, double scale, const struct vector *b,
                     const struct vector *x, struct vector *r)
{
    slabs_residual(&((struct convection_system *)system)->slabs, scale, b, x, r);
}

static const struct system_operations system_operations = {.plain_residual = residual};

static starmg_status load(struct problem *problem)
{
    return scratch_reserve(
        slab_scratch_bytes(&((struct convection_problem *)problem)->system.slabs.step));
}

static starmg_status descend(struct problem *problem, struct stage *stage)
{
    const struct convection_problem *self = (struct convection_problem *)problem;
    return convection_hierarchy_descend(self->flow, &self->grid, stage);
}

static void describe(const struct problem *problem, int64_t name, char *text, size_t capacity)
{
    const struct convection_problem *self = (const struct convection_problem *)problem;
    mesh_describe(&(struct mesh){.dimensions = AXES, .grid = self->grid}, name, text, capacity);
}

static void destroy(struct problem *problem)
{
    struct convection_problem *self = (struct convection_problem *)problem;
    halo_destroy(self->system.slabs.halo);
    tiled_grid_destroy(&self->grid);
}

/* The operator has no values that can change, so there is no refill. */
static const struct problem_operations operations = {
    .load = load, .descend = descend, .describe = describe, .destroy = destroy};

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

starmg_status convection_problem_create(const void *given, const struct method *method,
                                        struct problem **problem)
{
    const struct flow *flow = given;
    const struct grid_input *input = &flow->grid;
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
