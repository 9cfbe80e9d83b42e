#include "graphs/steering.h"
#include "codelets/vector/operations.h"
#include "runtime/memory.h"
#include <math.h>

/* The first is the paper's. It solves coarse levels to the outer tolerance, which takes many more
 * visits than the second and saves no iteration. */
static const double smoothed = 0.15, solved = 0.1;

enum { RESIDUAL, SWEPT, DIRECTION, IMAGE, ZEROS, VECTORS };
enum { SQUARE, FIRST_SQUARE, RHO, OLD_RHO, BETA, ENERGY, STEP };

struct steering {
    struct level *level;
    struct scalars *scalars;
    struct vector *vectors[VECTORS];
};

starmg_status steering_create(struct level *level, struct steering **steering)
{
    TRY(ALLOCATE_ZEROED(*steering, 1));
    (*steering)->level = level;
    for (int i = 0; i < VECTORS; i++)
        TRY(vector_create(level->layout, level->precision, &(*steering)->vectors[i]));
    vector_fill((*steering)->vectors[ZEROS], 0);
    return scalars_create(level->layout, &(*steering)->scalars);
}

void steering_destroy(struct steering *steering)
{
    if (!steering)
        return;
    for (int i = 0; i < VECTORS; i++)
        vector_destroy(steering->vectors[i]);
    scalars_destroy(steering->scalars);
    memory_free(steering);
}

/* Also true for a NaN, which no further work would mend. */
static bool has_fallen(struct steering *steering, double share)
{
    const double *values = steering->scalars->values.data;
    if (!tasks_are_inline()) {
        scalars_request(steering->scalars);
        values = scalars_await(steering->scalars);
    }
    return !(values[SQUARE] > share * share * values[FIRST_SQUARE]);
}

static void sum_square(struct steering *steering, const struct vector *vector, int slot)
{
    vector_dot(vector, vector, steering->scalars);
    scalars_reduce(steering->scalars, slot, 1, NULL);
}

bool steering_is_solved(struct steering *steering, const struct vector *b, const struct vector *x)
{
    struct level *level = steering->level;
    level->operations->residual(level, b, x, steering->vectors[RESIDUAL]);
    sum_square(steering, b, FIRST_SQUARE);
    sum_square(steering, steering->vectors[RESIDUAL], SQUARE);
    return has_fallen(steering, solved);
}

static void derive_beta(double *values)
{
    values[BETA] = values[OLD_RHO] > 0 ? values[RHO] / values[OLD_RHO] : 0;
}

/* ENERGY is -p.Ap. */
static void derive_step(double *values)
{
    const double step = -values[RHO] / values[ENERGY];
    values[STEP] = values[ENERGY] < 0 && isfinite(step) ? step : 0;
    values[OLD_RHO] = values[RHO];
}

int steering_smooth(struct steering *steering, struct smoothing smoothing, const struct vector *b,
                    struct vector *x)
{
    struct level *level = steering->level;
    struct scalars *scalars = steering->scalars;
    struct vector *const *vectors = steering->vectors;
    struct vector *r = vectors[RESIDUAL], *p = vectors[DIRECTION];
    const struct factor step = {1, scalars, STEP};
    if (smoothing.from_zero) {
        vector_fill(x, 0);
        vector_copy(r, b);
    } else {
        level->operations->residual(level, b, x, r);
    }
    sum_square(steering, r, FIRST_SQUARE);
    int done = 0;
    for (; done < smoothing.sweeps && (done == 0 || !has_fallen(steering, smoothed)); done++) {
        struct vector *z = done == 0 ? p : vectors[SWEPT];
        level->operations->smooth(level, (struct smoothing){1, true, false}, r, z);
        vector_dot(r, z, scalars);
        scalars_reduce(scalars, RHO, 1, derive_beta);
        if (done > 0)
            vector_combine(p, factor_of(1), z, (struct factor){1, scalars, BETA}, NULL);
        level->operations->residual(level, vectors[ZEROS], p, vectors[IMAGE]);
        vector_dot(p, vectors[IMAGE], scalars);
        scalars_reduce(scalars, ENERGY, 1, derive_step);
        vector_combine(x, step, p, factor_of(1), NULL);
        vector_combine(r, step, vectors[IMAGE], factor_of(1), scalars);
        scalars_reduce(scalars, SQUARE, 1, NULL);
    }
    return done;
}
