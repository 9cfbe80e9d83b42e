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
    for (bool first = true; iteration->verdict == GOING_ON; first = false) {
        cycle_submit(iteration->cycle, iteration->plan, r, z, scalars);
        scalars_reduce(scalars, RHO, 1, first ? NULL : derive_beta);
        if (flexible && !first) {
            vector_dot(z, other_r, scalars);
            scalars_reduce(scalars, OVERLAP, 1, derive_beta);
        }
        finest->operations->redirect(
            finest, z, first ? factor_of(0) : (struct factor){1, scalars, BETA}, p, scalars);
        scalars_reduce(scalars, ENERGY, 1, derive_step);

        struct vector *new_r = other_r;
        other_r = r;
        r = new_r;
        TRY(iteration_advance(iteration, p, r));
    }
    return STARMG_OK;
}
