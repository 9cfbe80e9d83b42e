/* Generalised conjugate residuals (Eisenstat, Elman and Schultz, 1983), for a solve that wants only
 * a few digits. Like FGMRES it leaves the least residual, which at such a tolerance saves a third
 * of the cycles that conjugate gradients take. But it works in the cycle's precision:
 *
 *     z_j = M r,  q_j = A z_j,  r = the first r less its projection on q_0 to q_j
 *
 * The q are few, so their Gram matrix takes the place of making them orthogonal. x takes the same
 * combination of the z at the end, and then the true residual decides. The first z may be
 * the corrections of earlier solves. */
#include "codelets/vector/operations.h"
#include "graphs/krylov/iteration.h"
#include "graphs/krylov/least_squares.h"
#include <math.h>

/* The most that it is asked to gain. */
static const double LOOSE = 1e-4;

enum { PRODUCTS = SLOT_METHOD };
_Static_assert(2 * MOST_BASIS < RESTART_LENGTH && (int)MOST_EARLIER < (int)MOST_BASIS,
               "the vectors must fit");

struct space {
    struct vector *z[MOST_BASIS], *q[MOST_BASIS + 1], *r;
    struct least_squares fit;
    double weights[MOST_BASIS];
};

static starmg_status multiply(struct iteration *iteration, const struct vector *z, struct vector *q)
{
    struct level *finest = iteration->finest;
    struct vector *zero = NULL;
    if (finest->fused->product) {
        finest->fused->product(finest, z, q, iteration->workspace->scalars);
        return STARMG_OK;
    }
    TRY(iteration_cycle_vector(iteration, 2 * MOST_BASIS, &zero));
    vector_fill(zero, 0);
    level_residual(finest, zero, z, q);
    vector_scale(q, -1);
    return STARMG_OK;
}

/* Adds z to the space, unless its product adds nothing. Notes r's product with that. */
static starmg_status extend(struct iteration *iteration, struct space *space, struct vector *z,
                            double projections[MOST_BASIS], bool *added)
{
    struct scalars *scalars = iteration->workspace->scalars;
    const int j = space->fit.size;
    space->z[j] = z;
    TRY(iteration_cycle_vector(iteration, 2 * j + 1, &space->q[j]));
    TRY(multiply(iteration, z, space->q[j]));
    space->q[j + 1] = space->r;
    vector_dots(space->q[j], 1, j + 2, (const struct vector *const *)space->q, scalars);
    scalars_reduce(scalars, PRODUCTS, j + 2, NULL);
    const double *values = scalars_wait(scalars) + PRODUCTS;
    projections[j] = values[j + 1];
    *added = least_squares_extend(&space->fit, values);
    return STARMG_OK;
}

/* Takes from r all that the space holds of it, and sets the norm. */
static void reduce_r(struct iteration *iteration, struct space *space,
                     double projections[MOST_BASIS])
{
    struct scalars *scalars = iteration->workspace->scalars;
    double *values = scalars_wait(scalars) + PRODUCTS;
    least_squares_solve(&space->fit, projections);
    for (int i = 0; i < space->fit.size; i++)
        space->weights[i] += values[i] = projections[i];
    vector_add_many(space->r, -1, space->fit.size, (const struct vector *const *)space->q, scalars,
                    PRODUCTS, true);
    iteration_reduce_norm(iteration, space->r);
}

/* Corrections that explain little of the residual are left out. They would bring their own peaks
 * into x, where weak couplings may hide those from a loose tolerance. */
static starmg_status project(struct iteration *iteration, struct space *space)
{
    const double worthwhile = 0.8 * iteration->norm * iteration->spread;
    double projections[MOST_BASIS] = {0};
    bool added = false;
    for (int n = 0; n < iteration->earlier_count; n++)
        TRY(extend(iteration, space, iteration->earlier[n], projections, &added));
    if (space->fit.size == 0)
        return STARMG_OK;
    reduce_r(iteration, space, projections);
    if (!(iteration->norm * iteration->spread <= worthwhile)) {
        *space = (struct space){.r = space->r};
        iteration_measure(iteration, space->r, true);
    }
    return STARMG_OK;
}

/* r is already orthogonal to the earlier products. */
static starmg_status step(struct iteration *iteration, struct space *space, bool *added)
{
    double projections[MOST_BASIS] = {0};
    struct vector *z = NULL;
    TRY(iteration_cycle_vector(iteration, 2 * space->fit.size, &z));
    cycle_submit(iteration->cycle, iteration->plan, space->r, z, NULL);
    TRY(extend(iteration, space, z, projections, added));
    if (!*added)
        return STARMG_OK;
    reduce_r(iteration, space, projections);
    return iteration_estimate(iteration, iteration->norm);
}

static void move_x(struct iteration *iteration, const struct space *space)
{
    struct scalars *scalars = iteration->workspace->scalars;
    double *values = scalars_wait(scalars) + PRODUCTS;
    for (int i = 0; i < space->fit.size; i++)
        values[i] = space->weights[i];
    vector_add_many(iteration->x, iteration->system->gain / iteration->scale, space->fit.size,
                    (const struct vector *const *)space->z, scalars, PRODUCTS, false);
}

/* Rounding, or weights on the rows, can leave x worse than it was. */
static void conclude(struct iteration *iteration, struct space *space)
{
    move_x(iteration, space);
    iteration_measure(iteration, space->r, false);
    if (!(iteration->norm <= iteration->progress.first)) {
        for (int i = 0; i < space->fit.size; i++)
            space->weights[i] = -space->weights[i];
        move_x(iteration, space);
        iteration_measure(iteration, space->r, false);
    }
    iteration_note_norm(iteration, iteration->norm);
}

starmg_status iterate_gcr(struct iteration *iteration, bool cycles)
{
    const struct progress *progress = &iteration->progress;
    struct space space = {0};
    TRY(workspace_vector(iteration->workspace, WORK_RESIDUAL, iteration->finest->precision,
                         &space.r));
    TRY(iteration_start(iteration, space.r, true));
    if (iteration->verdict != GOING_ON)
        return STARMG_OK;
    const double first = iteration->norm * iteration->spread;
    TRY(project(iteration, &space));
    const double projected = iteration->norm * iteration->spread;
    bool goes_on =
        cycles && iteration->norm > progress->target && progress->target >= LOOSE * progress->first;
    while (goes_on && iteration->verdict == GOING_ON && space.fit.size < MOST_BASIS)
        TRY(step(iteration, &space, &goes_on));
    if (space.fit.size > 0)
        conclude(iteration, &space);
    const double after = progress->done > 0 ? projected : iteration->norm * iteration->spread;
    iteration->projected_gain = fmin(log(first / after), log(1e16));
    /* A projection that ends the solve is its one iteration, so the history keeps the guess's. */
    if (space.fit.size > 0 && progress->done == 0 && iteration->norm <= progress->target)
        TRY(iteration_judge(iteration));
    if (iteration->verdict != STOPPED && iteration->verdict != EXHAUSTED)
        iteration->verdict = iteration->norm <= progress->target ? REACHED : TOO_SLOW;
    iteration->has_residual = space.fit.size == 0;
    return STARMG_OK;
}
