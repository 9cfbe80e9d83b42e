/* Plans are dry runs. The real hierarchy is built on a planned team, where it has no tiles, and the
 * real cycle is submitted to it, so the exchanges that are counted are those a solve would make. */
#include "assembly/grid/axes.h"
#include "assembly/grid/input.h"
#include "graphs/cycles/fused.h"
#include "mg/levels/grid/grid_level.h"
#include "mg/levels/grid/grid_system.h"
#include "mg/levels/grid/hierarchy.h"
#include "mg/levels/grid/partition.h"
#include "mg/levels/grid/transposition.h"
#include "mg/solver/strategy.h"
#include "runtime/memory.h"
#include "runtime/runtime.h"
#include <math.h>

enum { MOST_RANKS = 1 << 20, MOST_TILES = 1 << 23 };

/* Measured for a cell: CG's direction and the residual in double, and the latter alone. */
static const double cg_seconds = 6e-9, residual_seconds = 4e-9;

struct rehearsal {
    struct problem problem;
    struct team team;
    struct mesh mesh;
    struct grid_system system;
    struct survey survey;
    starmg_operator op;
    starmg_solver solver;
    struct method method;
    struct vector *x, *r, *z, *p;
};

static _Thread_local struct {
    starmg_plan plan;
    starmg_level_plan levels[MOST_LEVELS];
    const starmg_level_plan *level_list[MOST_LEVELS];
    char method[METHOD_TEXT_CAPACITY];
} result;

static starmg_status create_unit_axis(int64_t cells, bool closed, struct axis *axis)
{
    double *widths = NULL;
    TRY(ALLOCATE(widths, cells));
    for (int64_t cell = 0; cell < cells; cell++)
        widths[cell] = 1 / (double)cells;
    const double leak = closed ? 0 : INFINITY;
    const starmg_status status = axis_create(cells, widths, false, (double[]){leak, leak}, axis);
    memory_free(widths);
    return status;
}

static starmg_status create_mesh(struct rehearsal *run, int dimensions, const int64_t given[])
{
    struct mesh *mesh = &run->mesh;
    struct box box = {0};
    TRY(grid_inner_cells(dimensions, given, box.count));
    box = box_transposed(box, transposition_choose(box.count, &run->solver.asked));
    const int64_t *cells = box.count;
    mesh->dimensions = dimensions;
    for (int field = 0; field < FIELDS; field++) {
        mesh->holder[field] = CONSTANT_FIELD;
        mesh->constant[field] = field != FIELD_SHIFT;
    }
    for (int axis = X; axis < AXES; axis++)
        TRY(create_unit_axis(cells[axis], axis == Y && dimensions == 2, &mesh->axes[axis]));
    TRY(partition_finest(cells, (bool[AXES]){0}, &run->solver.asked, NULL, &run->team,
                         &mesh->grid.tiling));
    if (tiling_total(mesh->grid.tiling) > MOST_TILES)
        return fail(STARMG_BAD_INPUT, "this grid would have more than %d tiles", MOST_TILES);
    TRY(layout_create(&run->team, tiling_total(mesh->grid.tiling), &mesh->grid.layout));
    tiled_grid_measure(&mesh->grid);
    return STARMG_OK;
}

static starmg_status descend(struct problem *problem, struct stage *stage)
{
    struct rehearsal *run = (struct rehearsal *)problem;
    stage->gain = run->system.system.gain;
    TRY(grid_hierarchy_descend(&run->mesh, &run->survey, stage));
    if (!((*stage->level)->kind->traits & ON_GRID_LEVELS))
        return fail(STARMG_BAD_INPUT,
                    "a grid this small is solved directly, and there is nothing to plan");
    return grid_system_assemble(&run->system, *stage->level);
}

static starmg_status build(struct rehearsal *run)
{
    static const struct operator_kind kind = {.traits = ON_GRID};
    static const struct problem_operations operations = {.descend = descend};
    starmg_solver *solver = &run->solver;
    const struct layout *layout = run->mesh.grid.layout;
    run->survey = (struct survey){.typical_k = {1, 1, 1}, .contrast = 1, .jump = 1};
    run->op = (starmg_operator){.kind = &kind, .team = &run->team};
    run->problem = (struct problem){.operations = &operations, .system = &run->system.system};
    solver->op = &run->op;
    solver->problem = &run->problem;
    TRY(grid_system_load(&run->system, &run->mesh, &run->survey));
    TRY(solver_build_cycle(solver, false));
    const enum precision precision = solver->finest->precision;
    TRY(strategy_choose(solver, &run->method));
    TRY(vector_create(layout, PRECISION_DOUBLE, &run->x));
    TRY(vector_create(layout, precision, &run->r));
    TRY(vector_create(layout, precision, &run->z));
    return vector_create(layout, precision, &run->p);
}

/* The steps of cg.c, richardson.c or fused.c that exchange anything. Returns the number of
 * reductions. */
static int rehearse_iteration(struct rehearsal *run)
{
    struct level *finest = run->solver.finest;
    struct system *system = &run->system.system;
    const struct cycle_plan plan = strategy_cycle(&run->solver, &run->method);
    const bool cg = run->method.krylov == KRYLOV_CG;
    if (finest->fuses_cycles) {
        fused_cycle_submit(run->solver.cycle, plan, false,
                           (struct fused_cycle){.x = run->x, .r = run->r});
        return 1;
    }
    cycle_submit(run->solver.cycle, plan, run->r, run->z, NULL);
    if (cg)
        level_update_direction(finest, run->z, factor_of(1), run->p, NULL);
    system_residual(
        system, &(struct residual_request){.x = run->x, .p = cg ? run->p : run->z, .r = run->r});
    return cg ? 3 + !cycle_is_symmetric(plan) : 2;
}

/* An exchange's buffers are its target, and its messages at both ends. */
static void count_exchange(const struct exchange_census *census, starmg_level_plan *level)
{
    level->messages += census->runs * census->traffic.messages;
    level->message_bytes += census->runs * census->traffic.bytes;
    if (census->runs > 0)
        level->memory += (double)(census->bytes + 2 * census->traffic.bytes) / level->ranks;
}

static void count_grid_level(const struct grid_level *grid, starmg_level_plan *level)
{
    struct halo *const halos[] = {
        grid->x_halo.halo,    grid->b_halo.halo, grid->z_halo.halo,         grid->p_halo.halo,
        grid->sources.copies, grid->r_halo.halo, grid->fused_sources.copies};
    for (size_t i = 0; i < sizeof halos / sizeof(struct halo *); i++)
        if (halos[i])
            count_exchange(halo_census(halos[i]), level);
    if (grid->redistribution.move)
        count_exchange(exchange_census(grid->redistribution.move), level);
}

static int active_ranks(const struct layout *layout)
{
    return layout->team->size < layout->total_tiles ? layout->team->size : layout->total_tiles;
}

static void describe_level(const struct rehearsal *run, const struct level *level,
                           const struct mesh *mesh, int visits, starmg_level_plan *described)
{
    const struct layout *layout = level->layout;
    const struct machine *machine = &run->method.machine;
    *described = (starmg_level_plan){
        .cells = {1, 1, 1}, .tiles = {1, 1, 1}, .ranks = active_ranks(layout), .visits = visits};
    for (int axis = 0; axis < mesh->dimensions; axis++) {
        described->cells[axis] = mesh->grid.tiling->cells[inner_axis(mesh->dimensions, axis)];
        described->tiles[axis] = mesh->grid.tiling->count[inner_axis(mesh->dimensions, axis)];
    }
    const double unknowns = (double)layout->unknowns;
    described->memory = 2 * unknowns * (double)precision_bytes(level->precision) / described->ranks;
    described->seconds =
        visits *
        model_visit(machine, grid_load(layout->unknowns, layout->total_tiles), described->ranks);
    if (level->kind->traits & ON_GRID_LEVELS)
        count_grid_level((const struct grid_level *)level, described);
    else
        described->memory += unknowns * unknowns * sizeof(double);
    if (level->coarse_layout)
        described->seconds +=
            visits * model_move(machine, (double)level->coarse_layout->unknowns, described->ranks,
                                active_ranks(level->coarse_layout));
}

/* Beyond the two vectors that a level has in any cycle. */
static double further_bytes(const struct additive *stage)
{
    const struct vector *const vectors[] = {stage->damping, stage->auxiliary_r, stage->lumped,
                                            stage->work, stage->other};
    double bytes = 0;
    for (size_t i = 0; i < sizeof vectors / sizeof(struct vector *); i++)
        if (vectors[i])
            bytes += (double)vectors[i]->layout->unknowns *
                     (double)precision_bytes(vectors[i]->precision);
    return bytes;
}

static starmg_level_plan describe_outer_iteration(const struct rehearsal *run, int reductions)
{
    const struct layout *layout = run->mesh.grid.layout;
    const struct machine *machine = &run->method.machine;
    const bool fused = run->solver.finest->fuses_cycles;
    const bool cg = run->method.krylov == KRYLOV_CG && !fused;
    int rounds = 0;
    const struct traffic traffic = scalars_traffic(run->team.size, &rounds);
    starmg_level_plan outer = {.ranks = active_ranks(layout),
                               .messages = reductions * traffic.messages,
                               .message_bytes = reductions * traffic.bytes};
    count_exchange(halo_census(run->system.x_halo.halo), &outer);
    count_exchange(halo_census(run->system.p_halo.halo), &outer);
    /* b and x; and a vector for each reduction beyond two, or else the copy of the guess. */
    const size_t further =
        cg ? (size_t)(reductions - 2) * precision_bytes(run->r->precision) : sizeof(double);
    const size_t bytes = 2 * sizeof(double) + (fused ? 0 : further);
    const double seconds = cg ? cg_seconds : fused ? 0 : residual_seconds;
    outer.memory += (double)layout->unknowns * (double)bytes / outer.ranks;
    const struct level_load load = {(double)layout->unknowns, seconds * (double)layout->unknowns,
                                    layout->total_tiles};
    outer.seconds = model_visit(machine, load, outer.ranks) +
                    reductions * rounds * (machine->latency + 3 * machine->task_overhead);
    return outer;
}

static void add_to_plan(const starmg_level_plan *part, starmg_plan *plan)
{
    plan->messages += part->messages;
    plan->message_bytes += part->message_bytes;
    plan->memory += part->memory;
    plan->seconds += part->seconds;
}

static void describe(struct rehearsal *run)
{
    starmg_plan *plan = &result.plan;
    *plan = (starmg_plan){.levels = result.level_list, .method = result.method};
    options_write(&run->method, result.method);
    const starmg_level_plan outer = describe_outer_iteration(run, rehearse_iteration(run));
    add_to_plan(&outer, plan);

    const struct mesh *mesh = &run->mesh;
    const enum cycle_shape shape = strategy_cycle(&run->solver, &run->method).shape;
    const struct additive *stage = run->solver.cycle->additive;
    int visits = 1;
    for (const struct level *level = run->solver.finest; level; level = level->coarser) {
        starmg_level_plan *described = &result.levels[plan->level_count];
        result.level_list[plan->level_count++] = described;
        describe_level(run, level, mesh, visits, described);
        if (stage) {
            described->memory += further_bytes(stage) / described->ranks;
            stage = stage->coarser;
        }
        add_to_plan(described, plan);
        if (!level->coarser)
            break;
        mesh = &((const struct grid_level *)level)->step.coarse;
        if (!level->coarser->solves && !(level->fuses_cycles && run->solver.setup.found.is_even))
            visits = shape == SHAPE_W ? 2 * visits : visits + (shape == SHAPE_F);
    }
}

static starmg_status rehearse(struct rehearsal *run, int dimensions, const int64_t cells[],
                              const char *options)
{
    TRY(options_initial(&run->solver.asked));
    TRY(options_read(&run->solver.asked, options));
    TRY(capabilities_check(&run->solver.asked, ON_GRID, FOR_PLAN));
    TRY(capabilities_check(&run->solver.asked, ON_GRID, FOR_SETUP));
    TRY(create_mesh(run, dimensions, cells));
    TRY(build(run));
    describe(run);
    return STARMG_OK;
}

starmg_status starmg_plan_grid(int dimensions, const int64_t cells[], int ranks,
                               const char *options, const starmg_plan **plan)
{
    DEFAULT_FLOATING_POINT();
    if (!plan)
        return fail(STARMG_BAD_INPUT, "the place for the plan is NULL");
    *plan = NULL;
    if (ranks < 1 || ranks > MOST_RANKS)
        return fail(STARMG_BAD_INPUT, "a plan is for 1 to %d ranks, not %d", MOST_RANKS, ranks);
    struct rehearsal run = {0};
    team_plan(ranks, &run.team);
    run.team.workers = 1;
    runtime_exclude();
    const starmg_status status = rehearse(&run, dimensions, cells, options);
    vector_destroy(run.x);
    vector_destroy(run.r);
    vector_destroy(run.z);
    vector_destroy(run.p);
    cycle_destroy(run.solver.cycle);
    hierarchy_destroy(run.solver.finest);
    grid_system_destroy(&run.system);
    mesh_destroy(&run.mesh);
    team_plan_destroy(&run.team);
    runtime_admit();
    *plan = status == STARMG_OK ? &result.plan : NULL;
    return status;
}
