/* Flexible GMRES, restarted:
 *
 *     z_j = M v_j,  and v_j+1 is A z_j made orthonormal to the v before it
 *     x += the combination of the z_j that leaves the least residual
 *
 * Classical Gram-Schmidt is done twice, which is as stable as the modified form and needs two
 * reductions whatever the size of the basis. */
#include "codelets/vector/operations.h"
#include "graphs/krylov/iteration.h"
#include <math.h>

enum { SQUARE = SLOT_METHOD, INVERSE_NORM, FIRST_PASS, SECOND_PASS = FIRST_PASS + RESTART_LENGTH };
_Static_assert(SECOND_PASS + RESTART_LENGTH <= SLOT_VOTES, "the coefficients must fit the scalars");

struct arnoldi {
    struct vector *basis[RESTART_LENGTH + 1], *corrections[RESTART_LENGTH], *wide;
    int size;
    /* The Hessenberg matrix by columns, rotated to a triangle, and the residual rotated with it. */
    double triangle[RESTART_LENGTH][RESTART_LENGTH + 1];
    double cosine[RESTART_LENGTH], sine[RESTART_LENGTH], residual[RESTART_LENGTH + 1];
};

static void derive_inverse_norm(double *values)
{
    values[INVERSE_NORM] = values[SQUARE] > 0 ? 1 / sqrt(values[SQUARE]) : 0;
}

static starmg_status submit_extension(struct iteration *iteration, struct arnoldi *arnoldi)
{
    struct scalars *scalars = iteration->workspace->scalars;
    const int j = arnoldi->size;
    const struct vector *const *basis = (const struct vector *const *)arnoldi->basis;
    TRY(iteration_vector(iteration, j + 2, &arnoldi->basis[j + 1]));
    TRY(iteration_cycle_vector(iteration, j, &arnoldi->corrections[j]));
    struct vector *next = arnoldi->basis[j + 1];
    TRY(iteration_precondition(iteration, basis[j], arnoldi->corrections[j], arnoldi->wide, next));
    for (int slot = FIRST_PASS; slot <= SECOND_PASS; slot += RESTART_LENGTH) {
        vector_dots(next, 1, j + 1, basis, scalars);
        scalars_reduce(scalars, slot, j + 1, NULL);
        vector_add_many(next, -1, j + 1, basis, scalars, slot, slot == SECOND_PASS);
    }
    scalars_reduce(scalars, SQUARE, 1, derive_inverse_norm);
    vector_combine(next, factor_of(0), NULL, (struct factor){1, scalars, INVERSE_NORM}, NULL);
    return STARMG_OK;
}

/* Returns false, and leaves the space as it was, if the new column adds nothing to it. */
static bool add_column(struct arnoldi *arnoldi, const double *values)
{
    const int j = arnoldi->size;
    double *column = arnoldi->triangle[j];
    double length = column[j + 1] = sqrt(values[SQUARE]);
    for (int i = 0; i <= j; i++) {
        column[i] = values[FIRST_PASS + i] + values[SECOND_PASS + i];
        length = hypot(length, column[i]);
    }
    for (int i = 0; i < j; i++) {
        const double upper = column[i];
        column[i] = arnoldi->cosine[i] * upper + arnoldi->sine[i] * column[i + 1];
        column[i + 1] = arnoldi->cosine[i] * column[i + 1] - arnoldi->sine[i] * upper;
    }
    const double pivot = hypot(column[j], column[j + 1]);
    if (!(pivot > 1e-14 * length && isfinite(length)))
        return false;
    arnoldi->cosine[j] = column[j] / pivot;
    arnoldi->sine[j] = column[j + 1] / pivot;
    column[j] = pivot;
    arnoldi->residual[j + 1] = -arnoldi->sine[j] * arnoldi->residual[j];
    arnoldi->residual[j] *= arnoldi->cosine[j];
    arnoldi->size++;
    return true;
}

static void submit_update(struct iteration *iteration, const struct arnoldi *arnoldi)
{
    struct scalars *scalars = iteration->workspace->scalars;
    double *weights = scalars_wait(scalars) + FIRST_PASS;
    for (int i = arnoldi->size - 1; i >= 0; i--) {
        weights[i] = arnoldi->residual[i];
        for (int j = i + 1; j < arnoldi->size; j++)
            weights[i] -= arnoldi->triangle[j][i] * weights[j];
        weights[i] /= arnoldi->triangle[i][i];
    }
    vector_add_many(iteration->x, iteration->system->gain / iteration->scale, arnoldi->size,
                    (const struct vector *const *)arnoldi->corrections, scalars, FIRST_PASS, false);
}

/* From a true residual in basis[0] to the next. */
static starmg_status run_period(struct iteration *iteration, struct arnoldi *arnoldi)
{
    arnoldi->size = 0;
    arnoldi->residual[0] = iteration->norm;
    vector_combine(arnoldi->basis[0], factor_of(0), NULL, factor_of(1 / iteration->norm), NULL);
    while (iteration->verdict == GOING_ON && arnoldi->size < RESTART_LENGTH) {
        TRY(submit_extension(iteration, arnoldi));
        if (add_column(arnoldi, scalars_wait(iteration->workspace->scalars)))
            TRY(iteration_estimate(iteration, fabs(arnoldi->residual[arnoldi->size])));
        else
            iteration->verdict = BROKE_DOWN;
    }
    /* On a singular system the estimate can part from the truth altogether. */
    TRY(iteration_keep_best(iteration));
    submit_update(iteration, arnoldi);
    iteration_measure(iteration, arnoldi->basis[0], false);
    iteration_note_norm(iteration, iteration->norm);
    if (iteration->verdict == GOING_ON && iteration->norm <= iteration->progress.target)
        iteration->verdict = REACHED;
    return STARMG_OK;
}

starmg_status iterate_fgmres(struct iteration *iteration)
{
    struct arnoldi arnoldi;
    TRY(iteration_vector(iteration, 0, &arnoldi.wide));
    TRY(iteration_vector(iteration, 1, &arnoldi.basis[0]));
    TRY(iteration_start(iteration, arnoldi.basis[0], false));
    while (iteration->verdict == GOING_ON)
        TRY(run_period(iteration, &arnoldi));
    return STARMG_OK;
}
