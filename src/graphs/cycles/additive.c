/* The additive cycles of Murray (2021): additive multigrid, its exponential damping, BPX, AFACx and
 * mult-additive (chapter 3), and the three forms of adAFAC (chapter 5).
 *
 * With r' = P'r on the next coarser level, e' the correction from there, S the level's smoother and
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
#include "graphs/cycles/additive.h"
#include "codelets/vector/operations.h"
#include "graphs/cycles/fused.h"
#include "graphs/cycles/tail.h"
#include "runtime/label.h"

static const double level_damping = 0.7;

/* The work of a level on a right-hand side. */
typedef void stage_work(void *stage, struct cycle_plan plan, const struct vector *r,
                        struct vector *e, bool from_zero);

/* ---- Smoothers and transfers ---- */

/* Of S, of S* and of the two in turn. */
static struct sweep_runs runs_of(struct cycle_plan plan, bool plain, bool adjoint)
{
    return (struct sweep_runs){
        {plain * plan.pre, plain * plan.post, adjoint * plan.post, adjoint * plan.pre}};
}

struct weighted_runs {
    struct sweep_runs runs;
    double weight;
};

/* S, or with `own` what the level makes of its own residual. */
static struct weighted_runs smoother_of(const struct additive *stage, struct cycle_plan plan,
                                        bool own)
{
    if (plan.variant == BPX && stage->depth > 0)
        return (struct weighted_runs){{{1}}, 1 / plan.jacobi_weight};
    const bool twice = own && plan.variant == MULT_ADDITIVE && !level_is_last(stage->level);
    return (struct weighted_runs){runs_of(plan, true, twice), 1};
}

static void apply(struct level *level, struct weighted_runs smoother, const struct vector *r,
                  struct vector *c)
{
    if (level->solves) {
        level_solve(level, r, c);
        return;
    }
    level_smooth_in_runs(level, smoother.runs, true, r, c);
    if (smoother.weight != 1)
        vector_scale(c, smoother.weight);
}

/* c = S r */
static void smooth(void *stage, struct cycle_plan plan, const struct vector *r, struct vector *c,
                   bool from_zero)
{
    (void)from_zero;
    apply(((struct additive *)stage)->level, smoother_of(stage, plan, false), r, c);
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
    level->transfer->prolong(level, coarse, stage->work, false);
    vector_fill(stage->other, 0);
    level_smooth_in_runs(level, runs_of(plan, !adjoint, adjoint), false, stage->other, stage->work);
    add(e, 1, stage->work);
}

/* damping = I c. Where coarse unknowns are not fine ones, I is the mean with the weights of P, so
 * that I P keeps constants. */
static void inject(struct additive *stage, const struct vector *c)
{
    struct level *level = stage->level;
    if (level->transfer->inject) {
        level->transfer->inject(level, c, stage->damping);
        return;
    }
    level->transfer->restrict_to(level, c, stage->auxiliary_r);
    vector_weigh(stage->damping, 1, stage->lumped, stage->auxiliary_r);
}

/* ---- The coarser levels ---- */

/* Has the next coarser level do some work, in one task if it is small. */
static void delegate(const struct additive *stage, stage_work *work, struct cycle_plan plan,
                     const struct vector *r, struct vector *e)
{
    struct additive *coarser = stage->coarser;
    const int level = label_level(stage->depth + 1);
    if (coarser && coarser->is_tail && !tasks_are_inline())
        tail_submit((struct tail){work, coarser, plan, true}, coarser->level, &coarser->token, r,
                    e);
    else if (coarser)
        work(coarser, plan, r, e, true);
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
        smooth(stage, plan, r, stage->work, true);
        restrict_defect(level, r, stage->work, stage->coarse_r);
    } else {
        level->transfer->restrict_to(level, r, stage->coarse_r);
    }
}

static void smooth_own(struct additive *stage, struct cycle_plan plan, const struct vector *r,
                       struct vector *c)
{
    struct level *level = stage->level;
    if (plan.variant == AFACX && !level_is_last(level)) {
        level->transfer->prolong(level, stage->damping, stage->work, false);
        level_residual(level, r, stage->work, stage->other);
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
        stage->level->transfer->prolong(stage->level, coarse_e, e, true);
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

/* The same steps, with the level's smoothing and all that is below it as pending corrections. */
static void correct_asynchronously(struct additive *stage, struct cycle_plan plan,
                                   const struct vector *r, struct vector *e)
{
    const struct weighted_runs own = smoother_of(stage, plan, true);
    struct tile_smoothing *smoothing = &stage->smoothing;
    const bool last = level_is_last(stage->level);
    const bool sends_down = !last && pending_are_all_in(stage->below);
    if (sends_down)
        restrict_residual(stage, plan, r);
    if (smoothing->pending)
        tile_smoothing_start(smoothing, own.runs, r);
    else
        apply(stage->level, own, r, e);
    if (sends_down) {
        guess_from_coarse(stage, plan);
        correct_coarse(stage, plan);
    }
    if (smoothing->pending) {
        pending_await(smoothing->pending);
        pending_collect(smoothing->pending, own.weight, smoothing->c, e);
    }
    if (last)
        return;
    if (sends_down) {
        damp(stage, plan, r, e);
        for (int local = 0; local < stage->coarse_e->layout->count; local++)
            pending_send(stage->below, local, stage->coarse_e, stage->damping);
    }
    pending_await(stage->below);
    pending_collect(stage->below, 1, stage->coarse_e, stage->arrived_e);
    if (plan.variant == ADAFAC_JACP)
        pending_collect(stage->below, 1, stage->damping, stage->arrived_damping);
    add_coarse(stage, plan, stage->arrived_e, stage->arrived_damping, e);
}

static void correct(void *stage, struct cycle_plan plan, const struct vector *r, struct vector *e,
                    bool from_zero)
{
    (void)from_zero;
    (((struct additive *)stage)->asynchrony ? correct_asynchronously
                                            : correct_strictly)(stage, plan, r, e);
}

static void count_cycle(struct additive *finest, struct cycle_plan plan)
{
    const struct sweep_runs runs = smoother_of(finest, plan, true).runs;
    finest->cycles++;
    finest->sweeps = 0;
    for (int run = 0; run < SWEEP_RUNS && !finest->level->solves; run++)
        finest->sweeps += runs.count[run];
}

void additive_submit(struct additive *additive, struct cycle_plan plan, const struct vector *r,
                     struct vector *e, struct scalars *sums)
{
    count_cycle(additive, plan);
    if (additive->asynchrony) {
        /* The same operator, whose smoothing does not wait for the coarser level's guess. */
        plan.variant = plan.variant == AFACX ? ADAFAC_JACP : plan.variant;
        asynchrony_begin(additive->asynchrony, plan.bound);
    }
    correct(additive, plan, r, e, true);
    if (additive->asynchrony)
        asynchrony_end(additive->asynchrony);
    if (sums)
        vector_dot(r, e, sums);
}

/* ---- The finest level in one pass ---- */

bool additive_can_fuse(const struct additive *additive, struct cycle_plan plan)
{
    return additive->level->fused->additive && !additive->level->solves && plan.jacobi_weight > 0 &&
           plan.pre + plan.post == 1 && plan.bound == 0;
}

void additive_ask(struct additive *additive, struct cycle_plan plan, struct fused_additive *pass)
{
    pass->restricted = pass->defect = pass->injected = NULL;
    if (level_is_last(additive->level))
        return;
    if (plan.variant == MULT_ADDITIVE)
        pass->defect = additive->coarse_r;
    else
        pass->restricted = additive->coarse_r;
    if (plan.variant == ADAFAC_JAC)
        pass->defect = additive->auxiliary_r;
    if (plan.variant == ADAFAC_PI)
        pass->injected = additive->damping;
}

void additive_answer(struct additive *additive, struct cycle_plan plan, struct fused_additive *pass)
{
    count_cycle(additive, plan);
    pass->presmooths = true;
    pass->inner = pass->outer = NULL;
    if (level_is_last(additive->level))
        return;
    guess_from_coarse(additive, plan);
    correct_coarse(additive, plan);
    if (plan.variant == MULT_ADDITIVE) {
        pass->inner = additive->coarse_e;
        return;
    }
    if (plan.variant == ADAFAC_JAC)
        smooth_auxiliary(additive, plan);
    if (plan.variant == AFACX || plan.variant == ADAFAC_JACP) {
        pass->presmooths = false;
        pass->inner = additive->damping;
    }
    if (additive->damping)
        add(additive->coarse_e, -1, additive->damping);
    pass->outer = additive->coarse_e;
}
