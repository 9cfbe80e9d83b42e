/* BiCGStab, preconditioned from the right. An iteration takes two cycles M:
 *
 *     v = A M p,  alpha = s.r / s.v,  x += alpha M p,  r -= alpha v      (s is the first r)
 *     t = A M r,  omega = t.r / t.t,  x += omega M r,  r -= omega t
 *     p = r + (s.r / the s.r before) (alpha / omega) (p - omega v)
 */
#include "codelets/vector/operations.h"
#include "graphs/krylov/iteration.h"
#include <math.h>

enum { SQUARE = SLOT_METHOD, RHO, OLD_RHO, SHADOW_V, ALPHA, T_T, T_S, OMEGA, BETA };

enum { R, SHADOW, P, V, T, WIDE, VECTORS };

static double finite_or_zero(double value)
{
    return isfinite(value) ? value : 0;
}

static void derive_alpha(double *values)
{
    values[ALPHA] = finite_or_zero(values[RHO] / values[SHADOW_V]);
    values[OLD_RHO] = values[RHO];
}

static void derive_omega(double *values)
{
    values[OMEGA] = finite_or_zero(values[T_S] / values[T_T]);
}

static void derive_beta(double *values)
{
    values[BETA] = finite_or_zero(values[RHO] / values[OLD_RHO] * (values[ALPHA] / values[OMEGA]));
}

/* x += slot M u and r -= slot A M u, given M u and its image. */
static void take_step(struct iteration *iteration, struct vector *const v[], int slot,
                      const struct vector *image)
{
    const struct scalars *scalars = iteration->workspace->scalars;
    vector_combine(iteration->x, (struct factor){1 / iteration->scale, scalars, slot}, v[WIDE],
                   factor_of(1), NULL);
    vector_combine(v[R], (struct factor){-1, scalars, slot}, image, factor_of(1), NULL);
}

static starmg_status submit_iteration(struct iteration *iteration, struct vector *const v[],
                                      struct vector *z)
{
    struct scalars *scalars = iteration->workspace->scalars;
    TRY(iteration_precondition(iteration, v[P], z, v[WIDE], v[V]));
    vector_dot(v[SHADOW], v[V], scalars);
    scalars_reduce(scalars, SHADOW_V, 1, derive_alpha);
    take_step(iteration, v, ALPHA, v[V]);

    TRY(iteration_precondition(iteration, v[R], z, v[WIDE], v[T]));
    vector_dots(v[T], 1, 2, (const struct vector *[]){v[T], v[R]}, scalars);
    scalars_reduce(scalars, T_T, 2, derive_omega);
    take_step(iteration, v, OMEGA, v[T]);

    vector_dots(v[R], 1, 2, (const struct vector *[]){v[R], v[SHADOW]}, scalars);
    scalars_reduce(scalars, SQUARE, 2, derive_beta);
    vector_combine(v[P], (struct factor){-1, scalars, OMEGA}, v[V], factor_of(1), NULL);
    vector_combine(v[P], factor_of(1), v[R], (struct factor){1, scalars, BETA}, NULL);
    return STARMG_OK;
}

starmg_status iterate_bicgstab(struct iteration *iteration)
{
    struct scalars *scalars = iteration->workspace->scalars;
    struct vector *v[VECTORS];
    struct vector *z = NULL;
    for (int i = 0; i < VECTORS; i++)
        TRY(iteration_vector(iteration, i, &v[i]));
    TRY(iteration_cycle_vector(iteration, 0, &z));

    TRY(iteration_start(iteration, v[R], false));
    scalars_wait(scalars)[RHO] = iteration->norm * iteration->norm;
    vector_copy(v[SHADOW], v[R]);
    vector_copy(v[P], v[R]);
    while (iteration->verdict == GOING_ON) {
        TRY(iteration_keep_best(iteration));
        TRY(submit_iteration(iteration, v, z));
        const double *values = scalars_wait(scalars);
        const double norm = sqrt(values[SQUARE]);
        const bool broke_down = values[BETA] == 0;
        iteration_note_norm(iteration, norm);
        TRY(iteration_estimate(iteration, norm));
        if (broke_down && iteration->verdict == GOING_ON)
            iteration->verdict = BROKE_DOWN;
    }
    return STARMG_OK;
}
