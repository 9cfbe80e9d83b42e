/* Preconditioned conjugate gradients on gain W A:
 *
 *     z = M r,  p = z + (r.z / the r.z before) p,  x += (r.z / p.Ap) p,  r = b - A x
 *
 * The residual is not updated but recomputed as b - A x, in the pass that moves x. So all vectors
 * but x and b can be in the cycle's precision: rounding them bends the direction a little, and
 * cannot falsify the answer. On a grid that costs no more memory traffic. A matrix in double is
 * twice the cycle's, so there r -= step A p serves for three digits at a time, and never for the
 * last step (van der Vorst and Ye, 2000). */
#include "codelets/vector/operations.h"
#include "graphs/krylov/iteration.h"
#include <math.h>

enum { RHO = SLOT_METHOD, OLD_RHO, OVERLAP, BETA, ENERGY };
_Static_assert((int)ENERGY < (int)CG_SLOTS, "the slots must be those that cg.h reserves");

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

static void clear_overlap(double *values)
{
    values[OVERLAP] = 0;
}

static void derive_step(double *values)
{
    const double step = values[RHO] / values[ENERGY];
    values[SLOT_STEP] = values[ENERGY] > 0 && isfinite(step) ? step : 0;
    values[OLD_RHO] = values[RHO];
}

/* Near the floor, rounding x undoes a part of each step, and the old directions then lead away from
 * the solution. The last digit is won without them. A digit further up they are dropped once, if
 * the residual has not fallen for twice as long. */
static starmg_status notice_rounding(struct iteration *iteration, bool *near_floor, bool *restarts)
{
    enum { IDLE_STEPS = 2, NEAR = 8 };
    const struct progress *progress = &iteration->progress;
    *restarts = false;
    if (iteration->verdict != GOING_ON || progress->lowest == progress->first)
        return STARMG_OK;
    if (!*near_floor && progress->since_gain == IDLE_STEPS)
        return iteration_is_at_floor(iteration, progress->lowest / NEAR, near_floor);
    if (!*near_floor && progress->since_gain == 2 * IDLE_STEPS)
        return iteration_is_at_floor(iteration, progress->lowest / (NEAR * NEAR), restarts);
    /* A target that is close may still be met by chance. */
    bool at_floor = false;
    if (*near_floor && progress->since_gain == 2 * IDLE_STEPS &&
        progress->lowest > 2 * progress->target)
        TRY(iteration_is_at_floor(iteration, NEAR * progress->lowest, &at_floor));
    if (at_floor)
        iteration->verdict = AT_FLOOR;
    return STARMG_OK;
}

void cg_submit_direction(struct level *level, struct scalars *scalars,
                         struct directions *directions, bool afresh)
{
    struct vector *r = directions->r;
    scalars_reduce(scalars, RHO, 1, afresh ? clear_overlap : derive_beta);
    if (directions->other_r != r && !afresh) {
        vector_dot(directions->z, directions->other_r, scalars);
        scalars_reduce(scalars, OVERLAP, 1, derive_beta);
    }
    level_update_direction(level, directions->z,
                           afresh ? factor_of(0) : (struct factor){1, scalars, BETA}, directions->p,
                           scalars);
    scalars_reduce(scalars, ENERGY, 1, derive_step);
    directions->r = directions->other_r;
    directions->other_r = r;
}

bool norm_has_fallen(struct scalars *scalars, int first_slot, int slot, double share)
{
    const double *values = scalars->values.data;
    if (!tasks_are_inline()) {
        scalars_request(scalars);
        values = scalars_await(scalars);
    }
    return !(values[slot] > share * share * values[first_slot]);
}

void cg_submit_step(struct iteration *iteration, struct directions *directions, bool afresh)
{
    struct scalars *scalars = iteration->workspace->scalars;
    cycle_submit(iteration->cycle, iteration->plan, directions->r, directions->z, scalars);
    cg_submit_direction(iteration->finest, scalars, directions, afresh);
}

static bool can_recur(const struct iteration *iteration, const struct directions *directions)
{
    return iteration_has_product(iteration) && directions->other_r == directions->r;
}

starmg_status iterate_cg(struct iteration *iteration)
{
    const double reach = 1e-3;
    const struct progress *progress = &iteration->progress;
    struct directions directions;
    TRY(directions_reserve(iteration, true, &directions));
    TRY(iteration_start(iteration, directions.r, true));
    const bool recurs = can_recur(iteration, &directions);
    bool near_floor = false, restarts = false;
    double trusted = 0, rate = 0.5;
    for (bool afresh = true; iteration->verdict == GOING_ON; afresh = near_floor || restarts) {
        const double before = iteration->norm;
        if (iteration->norm_is_true)
            trusted = reach * before;
        cg_submit_step(iteration, &directions, afresh);
        if (recurs && !near_floor && progress->since_gain == 0 &&
            rate * before > fmax(trusted, progress->target))
            TRY(iteration_recur(iteration, directions.p, directions.z, trusted, directions.r));
        else
            TRY(iteration_advance(iteration, directions.p, directions.r));
        rate = iteration->norm / before;
        TRY(notice_rounding(iteration, &near_floor, &restarts));
    }
    return STARMG_OK;
}
