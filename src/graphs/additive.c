/* With r' = P'r on the next coarser level, e' the correction from there, S the level's smoother and
 * S' that level's, a level's correction is
 *
 *     additive        e = S r + P e'
 *     damped          e = S r + 0.7 P e'
 *     bpx             e = S r + P e', where S is the inverse diagonal on all levels but the finest
 *     afacx           e = S (r - A P S' r') + P e'
 *     adafac-pi       e = S r + P (e' - I S r)
 *     adafac-jac      e = S r + P (e' - S' P'A S r)
 *     adafac-jacp     e = S r + P e' - S A P S' r'
 *     mult-additive   e = (S + S* - S* A S) r + (1 - S* A) P e', where r' = P'(1 - A S) r
 *
 * and the last level's is S r. Each S' is computed for the level that needs it, so a level's
 * smoothing waits for restrictions and for no other level's smoothing. */
#include "graphs/additive.h"
#include "codelets/vector/operations.h"
#include "runtime/label.h"

static const double level_damping = 0.7;

/* The work of a level on a right-hand side. */
typedef void stage_work(struct additive *stage, struct cycle_plan plan, const struct vector *r,
                        struct vector *e);

/* ---- Smoothers and transfers ---- */

/* Of S, of S* and of the two in turn. */
static struct sweep_runs runs_of(struct cycle_plan plan, bool plain, bool adjoint)
{
    return (struct sweep_runs){
        {plain * plan.pre, plain * plan.post, adjoint * plan.post, adjoint * plan.pre}};
}

struct smoother {
    struct sweep_runs runs;
    double weight;
};

/* S, or with `own` what the level makes of its own residual. */
static struct smoother smoother_of(const struct additive *stage, struct cycle_plan plan, bool own)
{
    if (plan.variant == BPX && stage->depth > 0)
        return (struct smoother){{{1}}, 1 / plan.jacobi_weight};
    const bool twice = own && plan.variant == MULT_ADDITIVE && !level_is_last(stage->level);
    return (struct smoother){runs_of(plan, true, twice), 1};
}

static void apply(struct level *level, struct smoother smoother, const struct vector *r,
                  struct vector *c)
{
    if (level->operations->solve) {
        level->operations->solve(level, r, c);
        return;
    }
    level_sweep(level, smoother.runs, true, r, c);
    if (smoother.weight != 1)
        vector_scale(c, smoother.weight);
}

/* c = S r */
static void smooth(struct additive *stage, struct cycle_plan plan, const struct vector *r,
                   struct vector *c)
{
    apply(stage->level, smoother_of(stage, plan, false), r, c);
}

static void add(struct vector *y, double a, const struct vector *x)
{
    vector_combine(y, factor_of(a), x, factor_of(1), NULL);
}

/* coarse_r = P'(r - A x) */
static void restrict_defect(struct level *level, const struct vector *r, struct vector *x,
                            struct vector *coarse_r)
{
    level_descend(level, (struct smoothing){0}, r, x, coarse_r);
}

/* e += (1 - S A) P coarse, or the same with S*. */
static void add_smoothed(struct additive *stage, struct cycle_plan plan, bool adjoint,
                         const struct vector *coarse, struct vector *e)
{
    struct level *level = stage->level;
    level->operations->prolong(level, coarse, stage->work, false);
    vector_fill(stage->other, 0);
    level_sweep(level, runs_of(plan, !adjoint, adjoint), false, stage->other, stage->work);
    add(e, 1, stage->work);
}

/* damping = I c. Where coarse unknowns are not fine ones, I is the mean with the weights of P, so
 * that I P keeps constants. */
static void inject(struct additive *stage, const struct vector *c)
{
    struct level *level = stage->level;
    if (level->operations->inject) {
        level->operations->inject(level, c, stage->damping);
        return;
    }
    level->operations->restrict_to(level, c, stage->auxiliary_r);
    vector_weigh(stage->damping, 1, stage->lumped, stage->auxiliary_r);
}

/* ---- The coarser levels ---- */

/* The vectors are copies, so that the task's bookkeeping is its own. */
struct tail {
    stage_work *work;
    struct additive *stage;
    struct cycle_plan plan;
    struct vector r, e;
};

static void run_tail(void *const data[], const void *arguments)
{
    (void)data;
    struct tail tail = *(const struct tail *)arguments;
    tasks_run_inline(true);
    tail.work(tail.stage, tail.plan, &tail.r, &tail.e);
    tasks_run_inline(false);
}

static struct codelet tail_codelet = {.name = "coarse_levels", .run = run_tail, .urgency = URGENT};

/* Has the next coarser level do some work, in one task if it is small. */
static void delegate(const struct additive *stage, stage_work *work, struct cycle_plan plan,
                     const struct vector *r, struct vector *e)
{
    struct additive *coarser = stage->coarser;
    const int level = label_level(stage->depth + 1);
    if (coarser && (!coarser->is_tail || tasks_are_inline())) {
        work(coarser, plan, r, e);
    } else if (coarser && e->layout->count > 0) {
        struct task task = {.codelet = &tail_codelet,
                            .flops = levels_flops(coarser->level, plan.pre + plan.post)};
        const struct tail tail = {work, coarser, plan, *r, *e};
        task_read(&task, r, 0);
        task_write(&task, e, 0);
        task_use(&task, &coarser->token, STARPU_RW);
        task_submit(&task, &tail, sizeof tail);
    }
    label_level(level);
    vector_touch(e);
}

static stage_work correct;

/* damping = S' r' */
static void guess_from_coarse(struct additive *stage, struct cycle_plan plan)
{
    if (plan.variant == AFACX || plan.variant == ADAFAC_JACP)
        delegate(stage, smooth, plan, stage->coarse_r, stage->damping);
}

/* damping = S' P'A S r, from auxiliary_r = P'(r - A S r). */
static void smooth_auxiliary(struct additive *stage, struct cycle_plan plan)
{
    vector_combine(stage->auxiliary_r, factor_of(1), stage->coarse_r, factor_of(-1), NULL);
    delegate(stage, smooth, plan, stage->auxiliary_r, stage->damping);
}

/* coarse_e = e', from coarse_r. */
static void correct_coarse(struct additive *stage, struct cycle_plan plan)
{
    delegate(stage, correct, plan, stage->coarse_r, stage->coarse_e);
    if (plan.variant == DAMPED)
        vector_scale(stage->coarse_e, level_damping);
}

/* ---- A level ---- */

static void restrict_residual(struct additive *stage, struct cycle_plan plan,
                              const struct vector *r)
{
    struct level *level = stage->level;
    if (plan.variant == MULT_ADDITIVE) {
        smooth(stage, plan, r, stage->work);
        restrict_defect(level, r, stage->work, stage->coarse_r);
    } else {
        level->operations->restrict_to(level, r, stage->coarse_r);
    }
}

static void smooth_own(struct additive *stage, struct cycle_plan plan, const struct vector *r,
                       struct vector *c)
{
    struct level *level = stage->level;
    if (plan.variant == AFACX && !level_is_last(level)) {
        level->operations->prolong(level, stage->damping, stage->work, false);
        level->operations->residual(level, r, stage->work, stage->other);
        r = stage->other;
    }
    apply(level, smoother_of(stage, plan, true), r, c);
}

/* coarse_e -= damping, for the level's own correction c. */
static void damp(struct additive *stage, struct cycle_plan plan, const struct vector *r,
                 struct vector *c)
{
    if (plan.variant == ADAFAC_PI) {
        inject(stage, c);
    } else if (plan.variant == ADAFAC_JAC) {
        restrict_defect(stage->level, r, c, stage->auxiliary_r);
        smooth_auxiliary(stage, plan);
    } else if (plan.variant != ADAFAC_JACP) {
        return;
    }
    add(stage->coarse_e, -1, stage->damping);
}

static void add_coarse(struct additive *stage, struct cycle_plan plan,
                       const struct vector *coarse_e, const struct vector *damping,
                       struct vector *e)
{
    if (plan.variant == ADAFAC_JACP)
        add_smoothed(stage, plan, false, damping, e);
    if (plan.variant == MULT_ADDITIVE)
        add_smoothed(stage, plan, true, coarse_e, e);
    else
        stage->level->operations->prolong(stage->level, coarse_e, e, true);
}

static void correct_strictly(struct additive *stage, struct cycle_plan plan, const struct vector *r,
                             struct vector *e)
{
    if (level_is_last(stage->level)) {
        smooth_own(stage, plan, r, e);
        return;
    }
    restrict_residual(stage, plan, r);
    guess_from_coarse(stage, plan);
    smooth_own(stage, plan, r, e);
    correct_coarse(stage, plan);
    damp(stage, plan, r, e);
    add_coarse(stage, plan, stage->coarse_e, stage->damping, e);
}

/* The same steps, with the level's smoothing and all that is below it as errands. */
static void correct_at_own_pace(struct additive *stage, struct cycle_plan plan,
                                const struct vector *r, struct vector *e)
{
    const struct smoother own = smoother_of(stage, plan, true);
    struct tile_smoothing *smoothing = &stage->smoothing;
    const bool last = level_is_last(stage->level);
    const bool sends_down = !last && errands_are_all_in(stage->below);
    if (sends_down)
        restrict_residual(stage, plan, r);
    if (smoothing->errands)
        tile_smoothing_start(smoothing, own.runs, r);
    else
        apply(stage->level, own, r, e);
    if (sends_down) {
        guess_from_coarse(stage, plan);
        correct_coarse(stage, plan);
    }
    if (smoothing->errands) {
        errands_await(smoothing->errands);
        errands_collect(smoothing->errands, own.weight, smoothing->c, e);
    }
    if (last)
        return;
    if (sends_down) {
        damp(stage, plan, r, e);
        for (int local = 0; local < stage->coarse_e->layout->count; local++)
            errand_send(stage->below, local, stage->coarse_e, stage->damping);
    }
    errands_await(stage->below);
    errands_collect(stage->below, 1, stage->coarse_e, stage->arrived_e);
    if (plan.variant == ADAFAC_JACP)
        errands_collect(stage->below, 1, stage->damping, stage->arrived_damping);
    add_coarse(stage, plan, stage->arrived_e, stage->arrived_damping, e);
}

static void correct(struct additive *stage, struct cycle_plan plan, const struct vector *r,
                    struct vector *e)
{
    (stage->pace ? correct_at_own_pace : correct_strictly)(stage, plan, r, e);
}

static void count_cycle(struct additive *finest, struct cycle_plan plan)
{
    const struct sweep_runs runs = smoother_of(finest, plan, true).runs;
    finest->cycles++;
    finest->sweeps = 0;
    for (int run = 0; run < SWEEP_RUNS && !finest->level->operations->solve; run++)
        finest->sweeps += runs.count[run];
}

void additive_submit(struct additive *additive, struct cycle_plan plan, const struct vector *r,
                     struct vector *e, struct scalars *sums)
{
    count_cycle(additive, plan);
    if (additive->pace) {
        /* The same operator, whose smoothing does not wait for the coarser level's guess. */
        plan.variant = plan.variant == AFACX ? ADAFAC_JACP : plan.variant;
        pace_begin(additive->pace, plan.bound);
    }
    correct(additive, plan, r, e);
    if (additive->pace)
        pace_end(additive->pace);
    if (sums)
        vector_dot(r, e, sums);
}

/* ---- The finest level in one pass ---- */

bool additive_can_turn_over(const struct additive *additive, struct cycle_plan plan)
{
    const struct level_operations *operations = additive->level->operations;
    return operations->turn_over && !operations->solve && plan.jacobi_weight > 0 &&
           plan.pre + plan.post == 1 && plan.bound == 0;
}

void additive_ask(struct additive *additive, struct cycle_plan plan, struct turnover *turnover)
{
    turnover->restricted = turnover->defect = turnover->injected = NULL;
    if (level_is_last(additive->level))
        return;
    if (plan.variant == MULT_ADDITIVE)
        turnover->defect = additive->coarse_r;
    else
        turnover->restricted = additive->coarse_r;
    if (plan.variant == ADAFAC_JAC)
        turnover->defect = additive->auxiliary_r;
    if (plan.variant == ADAFAC_PI)
        turnover->injected = additive->damping;
}

void additive_answer(struct additive *additive, struct cycle_plan plan, struct turnover *turnover)
{
    count_cycle(additive, plan);
    turnover->presmooths = true;
    turnover->inner = turnover->outer = NULL;
    if (level_is_last(additive->level))
        return;
    guess_from_coarse(additive, plan);
    correct_coarse(additive, plan);
    if (plan.variant == MULT_ADDITIVE) {
        turnover->inner = additive->coarse_e;
        return;
    }
    if (plan.variant == ADAFAC_JAC)
        smooth_auxiliary(additive, plan);
    if (plan.variant == AFACX || plan.variant == ADAFAC_JACP) {
        turnover->presmooths = false;
        turnover->inner = additive->damping;
    }
    if (additive->damping)
        add(additive->coarse_e, -1, additive->damping);
    turnover->outer = additive->coarse_e;
}
