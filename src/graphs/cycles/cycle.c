#include "graphs/cycles/cycle.h"
#include "codelets/vector/operations.h"
#include "graphs/cycles/tail.h"
#include "runtime/label.h"
#include "runtime/memory.h"

static starmg_status create_stage(struct level *level, bool may_be_tail, struct cycle **cycle)
{
    TRY(ALLOCATE_ZEROED(*cycle, 1));
    struct cycle *stage = *cycle;
    stage->level = level;
    stage->is_tail = may_be_tail && level_is_small(level);
    if (!level->coarse_layout)
        return STARMG_OK;
    TRY(vector_create(level->coarse_layout, level->precision, &stage->coarse_b));
    TRY(vector_create(level->coarse_layout, level->precision, &stage->coarse_x));
    if (level->nonlinear)
        TRY(vector_create(level->coarse_layout, level->precision, &stage->coarse_start));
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

void cycle_destroy(struct cycle *cycle)
{
    if (!cycle)
        return;
    additive_destroy(cycle->additive);
    cycle_destroy(cycle->coarser);
    scalars_destroy(cycle->norms);
    vector_destroy(cycle->coarse_b);
    vector_destroy(cycle->coarse_x);
    vector_destroy(cycle->coarse_start);
    memory_free(cycle);
}

struct sweep_tally cycle_take_tally(struct cycle *cycle)
{
    if (cycle->additive)
        return additive_take_tally(cycle->additive);
    const struct sweep_tally tally =
        smoother_take_tally(cycle->level->smoother, cycle->level->solves ? 0 : cycle->sweeps);
    cycle->sweeps = 0;
    return cycle->level->layout->count > 0 ? tally : (struct sweep_tally){.least = INT64_MAX};
}

static void visit_in_tail(void *stage, struct cycle_plan plan, const struct vector *b,
                          struct vector *x, bool from_zero)
{
    cycle_visit(stage, plan, b, x, from_zero, NULL);
}

void cycle_visit(struct cycle *stage, struct cycle_plan plan, const struct vector *b,
                 struct vector *x, bool from_zero, struct scalars *sums)
{
    cycle_method *method = plan.shape == SHAPE_FULL      ? full_multigrid
                           : plan.shape == SHAPE_DYNAMIC ? dynamic_cycle
                           : stage->level->nonlinear     ? fas_cycle
                                                         : multiplicative_cycle;
    if (stage->is_tail && !tasks_are_inline())
        tail_submit((struct tail){visit_in_tail, stage, plan, from_zero}, stage->level, NULL, b, x);
    else
        method(stage, plan, b, x, from_zero, sums);
}

void cycle_solve_coarse(struct cycle *stage, struct cycle_plan plan, bool once)
{
    struct cycle *coarser = stage->coarser;
    const int level = label_level(label_for(NULL).level + !plan.is_nested);
    if (coarser) {
        cycle_visit(coarser, plan, stage->coarse_b, stage->coarse_x, !stage->level->nonlinear,
                    NULL);
        const bool again = !once && (plan.shape == SHAPE_W || plan.shape == SHAPE_F);
        plan.shape = plan.shape == SHAPE_F ? SHAPE_V : plan.shape;
        if (again && !coarser->level->solves) {
            if (plan.overshoots)
                vector_scale(stage->coarse_x, 0.5);
            cycle_visit(coarser, plan, stage->coarse_b, stage->coarse_x, false, NULL);
        }
    }
    label_level(level);
    vector_touch(stage->coarse_x);
}

void cycle_submit(struct cycle *cycle, struct cycle_plan plan, const struct vector *b,
                  struct vector *x, struct scalars *sums)
{
    cycle->sweeps += plan.pre + plan.post;
    if (cycle->additive)
        additive_submit(cycle->additive, plan, b, x, sums);
    else
        cycle_visit(cycle, plan, b, x, !cycle->level->nonlinear, sums);
}
