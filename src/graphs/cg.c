/* Preconditioned conjugate gradients on gain W A.
 *
 * The residual is not updated but recomputed as b - A x, in the pass that moves x. That costs no
 * more memory traffic, every norm reported is a true one, and all vectors but x and b can be in the
 * cycle's precision: rounding them bends the direction a little, and cannot falsify the answer. */
#include "codelets/vector/operations.h"
#include "graphs/iteration.h"
#include <math.h>

enum { RHO = SLOT_METHOD, OLD_RHO, OVERLAP, BETA, ENERGY };

/* OVERLAP is z.r of the new z and the old r: 0 for a symmetric cycle, and otherwise what makes this
 * the flexible form of Polak and Ribiere. */
static void derive_beta(double *values)
{
    /* Between steps of such different sizes, rounding outweighs what makes the directions
     * conjugate, and the method would never recover: it starts afresh. */
    const double change = fabs(values[RHO] / values[OLD_RHO]);
    values[BETA] =
        change > 1e-10 && change < 1e10 ? (values[RHO] - values[OVERLAP]) / values[OLD_RHO] : 0;
}

static void derive_step(double *values)
{
    const double step = values[RHO] / values[ENERGY];
    values[SLOT_STEP] = values[ENERGY] > 0 && isfinite(step) ? step : 0;
    values[OLD_RHO] = values[RHO];
}

/* Near the floor, rounding x undoes a part of each step, and the old directions then lead away from
 * the solution. The last digit is won without them. */
static starmg_status notice_rounding(struct iteration *iteration, bool *near_floor)
{
    enum { IDLE_STEPS = 2, NEAR = 8 };
    const struct progress *progress = &iteration->progress;
    if (iteration->verdict != GOING_ON || progress->lowest == progress->first)
        return STARMG_OK;
    if (!*near_floor && progress->since_gain == IDLE_STEPS)
        return iteration_is_at_floor(iteration, progress->lowest / NEAR, near_floor);
    /* A target that is close may still be met by chance. */
    bool at_floor = false;
    if (*near_floor && progress->since_gain == 2 * IDLE_STEPS &&
        progress->lowest > 2 * progress->target)
        TRY(iteration_is_at_floor(iteration, NEAR * progress->lowest, &at_floor));
    if (at_floor)
        iteration->verdict = AT_FLOOR;
    return STARMG_OK;
}

starmg_status iterate_cg(struct iteration *iteration)
{
    struct scalars *scalars = iteration->workspace->scalars;
    struct level *finest = iteration->finest;
    const bool flexible = !cycle_is_symmetric(iteration->plan);
    struct vector *r = NULL;
    struct vector *z = NULL;
    struct vector *p = NULL;
    TRY(workspace_vector(iteration->workspace, WORK_RESIDUAL, finest->precision, &r));
    TRY(iteration_cycle_vector(iteration, 0, &z));
    TRY(iteration_cycle_vector(iteration, 1, &p));
    struct vector *other_r = r;
    if (flexible)
        TRY(iteration_cycle_vector(iteration, 2, &other_r));

    TRY(iteration_start(iteration, r, true));
    scalars_wait(scalars)[OVERLAP] = 0;
    bool near_floor = false;
    for (bool afresh = true; iteration->verdict == GOING_ON; afresh = near_floor) {
        cycle_submit(iteration->cycle, iteration->plan, r, z, scalars);
        scalars_reduce(scalars, RHO, 1, afresh ? NULL : derive_beta);
        if (flexible && !afresh) {
            vector_dot(z, other_r, scalars);
            scalars_reduce(scalars, OVERLAP, 1, derive_beta);
        }
        finest->operations->redirect(
            finest, z, afresh ? factor_of(0) : (struct factor){1, scalars, BETA}, p, scalars);
        scalars_reduce(scalars, ENERGY, 1, derive_step);

        struct vector *new_r = other_r;
        other_r = r;
        r = new_r;
        TRY(iteration_advance(iteration, p, r));
        TRY(notice_rounding(iteration, &near_floor));
    }
    return STARMG_OK;
}
