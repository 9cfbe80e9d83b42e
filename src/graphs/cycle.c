#include "graphs/cycle.h"
#include "codelets/vector/operations.h"
#include "graphs/approximation.h"
#include "graphs/steering.h"
#include "runtime/label.h"
#include "runtime/memory.h"

enum { MOST_VISITS = 4 };

/* Full multigrid starts from the solution of the coarsest level. Where that is non-linear and only
 * smoothed, the way there from zero takes so many visits. */
enum { STARTING_VISITS = 8 };

struct cycle {
    struct level *level;
    struct coarse_problem coarse;
    struct cycle *coarser;
    bool is_tail;
    struct chaos *chaos;
    int64_t strict_sweeps;
    struct steering *steering;
    int most_visits;           /* in a row, by a dynamic cycle */
    struct additive *additive; /* in place of the vectors and the coarser stages */
};

/* A plane smoother has cycles within a cycle, and all their tasks count for its level. */
static _Thread_local int nesting;

static starmg_status create_stage(struct level *level, bool may_be_tail, struct cycle **cycle)
{
    TRY(ALLOCATE_ZEROED(*cycle, 1));
    struct cycle *stage = *cycle;
    stage->level = level;
    stage->is_tail = may_be_tail && level_is_small(level);
    if (level->nonlinear || (level->coarse_layout && !level->operations->descend))
        TRY(vector_create(level->layout, level->precision, &level->spare));
    if (!level->coarse_layout)
        return STARMG_OK;
    TRY(vector_create(level->coarse_layout, level->precision, &stage->coarse.b));
    TRY(vector_create(level->coarse_layout, level->precision, &stage->coarse.x));
    if (level->nonlinear)
        TRY(vector_create(level->coarse_layout, level->precision, &stage->coarse.start));
    return level->coarser ? create_stage(level->coarser, true, &stage->coarser) : STARMG_OK;
}

starmg_status cycle_create(struct level *finest, enum variant variant, struct cycle **cycle)
{
    /* The finest level is never in the tail, as the outer iteration submits to it too. */
    if (variant == MULTIPLICATIVE)
        return create_stage(finest, false, cycle);
    TRY(ALLOCATE_ZEROED(*cycle, 1));
    (*cycle)->level = finest;
    return additive_create(finest, variant, &(*cycle)->additive);
}

struct pace *cycle_pace(const struct cycle *cycle)
{
    return cycle->additive ? cycle->additive->pace : NULL;
}

struct additive *cycle_additive(const struct cycle *cycle)
{
    return cycle->additive;
}

static starmg_status relax_stage(void *context)
{
    struct cycle *stage = context;
    struct level *level = stage->level;
    if (level->layout->total_tiles == 1)
        return STARMG_OK;
    if (level->operations->smooth_tile)
        TRY(chaos_create(level, &stage->chaos));
    if (!level->coarse_layout)
        return STARMG_OK;
    return team_delegate(level->layout->team, level->coarse_layout->team, relax_stage,
                         stage->coarser);
}

starmg_status cycle_relax(struct cycle *cycle)
{
    return cycle->additive ? additive_relax(cycle->additive) : relax_stage(cycle);
}

starmg_status cycle_steer(struct cycle *cycle)
{
    for (struct cycle *stage = cycle; stage; stage = stage->coarser) {
        const struct layout *layout = stage->level->layout;
        if (stage->level->operations->solve)
            break;
        TRY(steering_create(stage->level, &stage->steering));
        /* A task cannot wait for sums over ranks. */
        stage->is_tail = stage->is_tail && layout->team->size == 1;
        /* So no level takes more work than the one above. */
        if (stage->coarser) {
            const int64_t ratio = layout->unknowns / stage->coarser->level->layout->unknowns;
            stage->coarser->most_visits = ratio < MOST_VISITS ? (int)ratio : MOST_VISITS;
        }
    }
    return STARMG_OK;
}

struct chaos *cycle_lone_chaos(const struct cycle *cycle)
{
    return cycle->level->coarse_layout ? NULL : cycle->chaos;
}

struct sweep_tally cycle_take_tally(struct cycle *cycle)
{
    if (cycle->additive)
        return additive_take_tally(cycle->additive);
    struct sweep_tally tally =
        cycle->chaos ? chaos_take_tally(cycle->chaos) : (struct sweep_tally){0};
    if (cycle->level->layout->count == 0)
        return (struct sweep_tally){.least = INT64_MAX};
    tally.least += cycle->strict_sweeps;
    tally.most += cycle->strict_sweeps;
    cycle->strict_sweeps = 0;
    return tally;
}

void cycle_destroy(struct cycle *cycle)
{
    if (!cycle)
        return;
    additive_destroy(cycle->additive);
    chaos_destroy(cycle->chaos);
    steering_destroy(cycle->steering);
    cycle_destroy(cycle->coarser);
    vector_destroy(cycle->coarse.b);
    vector_destroy(cycle->coarse.x);
    vector_destroy(cycle->coarse.start);
    vector_destroy(cycle->level->spare);
    cycle->level->spare = NULL;
    memory_free(cycle);
}

static void visit(struct cycle *stage, struct cycle_plan plan, const struct vector *b,
                  struct vector *x, bool from_zero, struct scalars *sums);

/* The vectors are copies, so that the task's bookkeeping is its own. */
struct tail {
    struct cycle *stage;
    struct cycle_plan plan;
    struct vector b, x;
    bool from_zero;
};

static void run_tail(void *const data[], const void *arguments)
{
    (void)data;
    struct tail tail = *(const struct tail *)arguments;
    tasks_run_inline(true);
    visit(tail.stage, tail.plan, &tail.b, &tail.x, tail.from_zero, NULL);
    tasks_run_inline(false);
}

static struct codelet tail_codelet = {.name = "coarse_levels", .run = run_tail, .urgency = URGENT};

/* Everything else that the tail touches is its alone, and x orders one visit after another. */
static void submit_tail(struct cycle *stage, struct cycle_plan plan, const struct vector *b,
                        struct vector *x, bool from_zero)
{
    vector_touch(x);
    if (x->layout->count == 0)
        return;
    struct task task = {.codelet = &tail_codelet,
                        .flops = levels_flops(stage->level, plan.pre + plan.post)};
    const struct tail tail = {stage, plan, *b, *x, from_zero};
    task_read(&task, b, 0);
    task_update(&task, x, 0);
    task_submit(&task, &tail, sizeof tail);
}

/* Under relaxed dependencies or a Krylov smoother the sweeps are made here, and none are left for a
 * fused operation. */
static struct smoothing relax(struct cycle *stage, struct cycle_plan plan,
                              struct smoothing smoothing, const struct vector *b, struct vector *x)
{
    if (plan.krylov && smoothing.sweeps > 0) {
        stage->strict_sweeps += steering_smooth(stage->steering, smoothing, b, x);
        return (struct smoothing){0};
    }
    if (!stage->chaos || smoothing.sweeps == 0) {
        stage->strict_sweeps += smoothing.sweeps;
        return smoothing;
    }
    const int counted =
        plan.counted > 0 && plan.counted < smoothing.sweeps ? plan.counted : smoothing.sweeps;
    chaos_begin(
        stage->chaos,
        (struct relaxation){smoothing, counted, plan.pre == 0 && plan.counted > 0, plan.bound}, b,
        x);
    chaos_end(stage->chaos);
    return (struct smoothing){0};
}

static void smooth(struct cycle *stage, struct cycle_plan plan, struct smoothing smoothing,
                   const struct vector *b, struct vector *x)
{
    smoothing = relax(stage, plan, smoothing, b, x);
    if (smoothing.sweeps > 0)
        stage->level->operations->smooth(stage->level, smoothing, b, x);
}

static void solve_coarse(struct cycle *stage, struct cycle_plan plan, bool once)
{
    struct cycle *coarser = stage->coarser;
    const int level = label_for(NULL).level;
    label_level(level + (nesting <= 1));
    if (coarser) {
        visit(coarser, plan, stage->coarse.b, stage->coarse.x, !stage->level->nonlinear, NULL);
        const bool again = !once && (plan.shape == SHAPE_W || plan.shape == SHAPE_F);
        plan.shape = plan.shape == SHAPE_F ? SHAPE_V : plan.shape;
        if (again && !coarser->level->operations->solve) {
            if (plan.overshoots)
                vector_scale(stage->coarse.x, 0.5);
            visit(coarser, plan, stage->coarse.b, stage->coarse.x, false, NULL);
        }
    }
    label_level(level);
    vector_touch(stage->coarse.x);
}

/* The start of full multigrid: x from the solution of the restricted problem. */
static void start_from_coarse(struct cycle *stage, struct cycle_plan plan, const struct vector *b,
                              struct vector *x)
{
    struct level *level = stage->level;
    level->operations->restrict_to(level, b, stage->coarse.b);
    if (level->nonlinear)
        level->operations->inject(level, x, stage->coarse.x);
    solve_coarse(stage, plan, false);
    if (level->operations->interpolate)
        level->operations->interpolate(level, stage->coarse.x, x);
    else
        level->operations->prolong(level, stage->coarse.x, x, false);
}

static void visit_once(struct cycle *stage, struct cycle_plan plan, const struct vector *b,
                       struct vector *x, bool from_zero, struct scalars *sums)
{
    struct level *level = stage->level;
    if (plan.shape == SHAPE_FULL && !level_is_last(level)) {
        start_from_coarse(stage, plan, b, x);
        plan.shape = level->nonlinear ? SHAPE_F : SHAPE_V;
        from_zero = false;
    }
    const struct smoothing pre = {plan.pre, from_zero, false};
    const struct smoothing post = {plan.post, from_zero && plan.pre == 0, plan.mirrored};
    if (level->operations->solve) {
        level->operations->solve(level, b, x);
    } else if (level_is_last(level)) {
        const int visits = level->nonlinear && plan.shape == SHAPE_FULL ? STARTING_VISITS : 1;
        for (int done = 0; done < visits; done++) {
            smooth(stage, plan, pre, b, x);
            smooth(stage, plan, post, b, x);
        }
    } else if (level->nonlinear) {
        smooth(stage, plan, pre, b, x);
        approximation_descend(level, b, x, stage->coarse);
        solve_coarse(stage, plan, false);
        approximation_ascend(level, stage->coarse, x);
        smooth(stage, plan, post, b, x);
    } else {
        level_descend(level, relax(stage, plan, pre, b, x), b, x, stage->coarse.b);
        solve_coarse(stage, plan, false);
        if (!stage->chaos && !plan.krylov) {
            level_ascend(level, relax(stage, plan, post, b, x), stage->coarse.x, b, x, sums);
            return;
        }
        level->operations->prolong(level, stage->coarse.x, x, !post.from_zero);
        smooth(stage, plan, (struct smoothing){post.sweeps, false, post.reverse}, b, x);
    }
    if (sums)
        vector_dot(b, x, sums);
}

static void visit(struct cycle *stage, struct cycle_plan plan, const struct vector *b,
                  struct vector *x, bool from_zero, struct scalars *sums)
{
    if (stage->is_tail && !tasks_are_inline()) {
        submit_tail(stage, plan, b, x, from_zero);
        return;
    }
    visit_once(stage, plan, b, x, from_zero, sums);
    for (int visits = 1; plan.shape == SHAPE_DYNAMIC && stage->steering &&
                         visits < stage->most_visits && !steering_is_solved(stage->steering, b, x);
         visits++)
        visit_once(stage, plan, b, x, false, NULL);
}

void cycle_submit(struct cycle *cycle, struct cycle_plan plan, const struct vector *b,
                  struct vector *x, struct scalars *sums)
{
    nesting++;
    if (cycle->additive)
        additive_submit(cycle->additive, plan, b, x, sums);
    else
        visit(cycle, plan, b, x, !cycle->level->nonlinear, sums);
    nesting--;
}

void cycle_rebound(struct cycle *cycle, struct cycle_plan plan, bool afresh, struct rebound rebound)
{
    struct level *level = cycle->level;
    nesting++;
    if (afresh)
        level->operations->restrict_to(level, rebound.r, cycle->coarse.b);
    plan.mirrored = false;
    solve_coarse(cycle, plan, plan.hasty);
    rebound.sweeps = plan.pre + plan.post;
    rebound.coarse_x = cycle->coarse.x;
    rebound.coarse_b = cycle->coarse.b;
    level->operations->rebound(level, &rebound);
    cycle->strict_sweeps += rebound.sweeps;
    nesting--;
}
