/* The Krylov smoother (Esmaily-Moghadam et al., algorithm 1): conjugate gradients, preconditioned
 * by a Jacobi sweep, for as many iterations as there are sweeps or until
 *
 *     |b - A x| <= 0.15 |b - A x_0|.
 *
 * Unlike other smoothers it waits, for sums over the level's team. */
#include "codelets/vector/operations.h"
#include "graphs/krylov/cg.h"
#include "graphs/smoothers/smoother.h"

static const double smoothed = 0.15;

enum { FIRST_SQUARE = CG_SLOTS, SQUARE };

struct krylov_smoother {
    struct smoother smoother;
    int jacobi_sweeps;
    struct scalars *scalars;
    struct directions directions;
    int64_t iterations;
};

static starmg_status create(struct smoother *smoother, const struct smoother_request *request)
{
    struct krylov_smoother *self = (struct krylov_smoother *)smoother;
    const struct level *level = smoother->level;
    self->jacobi_sweeps = request->repeats;
    smoother->repeats = 1;
    TRY(vector_create(level->layout, level->precision, &self->directions.r));
    TRY(vector_create(level->layout, level->precision, &self->directions.z));
    TRY(vector_create(level->layout, level->precision, &self->directions.p));
    self->directions.other_r = self->directions.r;
    return scalars_create(level->layout, &self->scalars);
}

static void destroy(struct smoother *smoother)
{
    struct krylov_smoother *self = (struct krylov_smoother *)smoother;
    vector_destroy(self->directions.r);
    vector_destroy(self->directions.z);
    vector_destroy(self->directions.p);
    scalars_destroy(self->scalars);
}

static void smooth(struct smoother *smoother, struct smoothing smoothing, const struct vector *b,
                   struct vector *x)
{
    struct krylov_smoother *self = (struct krylov_smoother *)smoother;
    struct level *level = smoother->level;
    struct directions *directions = &self->directions;
    if (smoothing.from_zero)
        vector_fill(x, 0);
    for (int done = 0; done < smoothing.sweeps; done++, self->iterations++) {
        const struct vector *r = done == 0 && smoothing.from_zero ? b : directions->r;
        if (r != b)
            level_residual(level, b, x, directions->r);
        vector_dot(r, r, self->scalars);
        scalars_reduce(self->scalars, done == 0 ? FIRST_SQUARE : SQUARE, 1, NULL);
        if (done > 0 && norm_has_fallen(self->scalars, FIRST_SQUARE, SQUARE, smoothed))
            break;
        level_sweep(level, (struct smoothing){self->jacobi_sweeps, .from_zero = true}, r,
                    directions->z);
        vector_dot(r, directions->z, self->scalars);
        cg_submit_direction(level, self->scalars, directions, done == 0);
        vector_combine(x, (struct factor){1, self->scalars, SLOT_STEP}, directions->p, factor_of(1),
                       NULL);
    }
}

static struct sweep_tally take_tally(struct smoother *smoother, int64_t asked)
{
    (void)asked;
    struct krylov_smoother *self = (struct krylov_smoother *)smoother;
    const struct sweep_tally tally = {.least = self->iterations, .most = self->iterations};
    self->iterations = 0;
    return tally;
}

const struct smoother_type krylov_smoother = {.needs_bound = true,
                                              .is_nonlinear = true,
                                              .bytes = sizeof(struct krylov_smoother),
                                              .create = create,
                                              .destroy = destroy,
                                              .smooth = smooth,
                                              .take_tally = take_tally};
