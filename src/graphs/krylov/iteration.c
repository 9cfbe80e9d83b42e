#include "graphs/krylov/iteration.h"
#include "codelets/sparse/codelets.h"
#include "codelets/vector/operations.h"
#include <float.h>
#include <math.h>

starmg_status iteration_vector(struct iteration *iteration, int index, struct vector **vector)
{
    return workspace_vector(iteration->workspace, WORK_METHOD + index, PRECISION_DOUBLE, vector);
}

starmg_status iteration_cycle_vector(struct iteration *iteration, int index, struct vector **vector)
{
    return workspace_vector(iteration->workspace, WORK_CYCLE + index, iteration->finest->precision,
                            vector);
}

starmg_status directions_reserve(struct iteration *iteration, bool conjugate,
                                 struct directions *directions)
{
    *directions = (struct directions){0};
    TRY(workspace_vector(iteration->workspace, WORK_RESIDUAL, iteration->finest->precision,
                         &directions->r));
    TRY(iteration_cycle_vector(iteration, 0, &directions->z));
    directions->other_r = directions->r;
    if (conjugate)
        TRY(iteration_cycle_vector(iteration, 1, &directions->p));
    if (conjugate && !cycle_is_symmetric(iteration->plan))
        TRY(iteration_cycle_vector(iteration, 2, &directions->other_r));
    return STARMG_OK;
}

static struct factor step_factor(const struct iteration *iteration, double sign)
{
    return (struct factor){sign * iteration->system->gain / iteration->scale,
                           iteration->workspace->scalars, SLOT_STEP};
}

/* Partial 0 is the square of r's norm. */
static void reduce_norms(struct iteration *iteration, const struct vector *r, double scale,
                         const struct vector *weights)
{
    struct scalars *scalars = iteration->workspace->scalars;
    if (iteration->wants_one_norm)
        vector_norms(r, scale, weights, scalars);
    scalars_reduce(scalars, SLOT_NORM, iteration->wants_one_norm ? 3 : 1, NULL);
}

/* The margin is for a residual that was rounded to single precision. */
static void take_spread(struct iteration *iteration, const double *values, double norm)
{
    if (!iteration->wants_one_norm)
        return;
    const double spread = (1 + 2e-7) * values[SLOT_MAGNITUDES] / sqrt(values[SLOT_SQUARES]);
    if (isfinite(spread) && spread > 0) {
        iteration->progress.target *= iteration->spread / spread;
        iteration->spread = spread;
    }
    iteration->spread_norm = norm;
}

double iteration_norm_of(struct iteration *iteration, const struct vector *r, double scale)
{
    struct scalars *scalars = iteration->workspace->scalars;
    vector_dots(r, scale, 1, &r, scalars);
    reduce_norms(iteration, r, scale, NULL);
    const double *values = scalars_wait(scalars), norm = sqrt(values[SLOT_NORM]);
    take_spread(iteration, values, norm);
    return norm;
}

static void submit_update(struct iteration *iteration, const struct vector *p, struct vector *r,
                          bool for_cycle)
{
    struct system *system = iteration->system;
    struct scalars *scalars = iteration->workspace->scalars;
    const bool projects = for_cycle && iteration->null_norm > 0;
    system_residual(system,
                    &(struct residual_request){.b = iteration->b,
                                               .x = iteration->x,
                                               .p = p,
                                               .step = p ? step_factor(iteration, 1) : factor_of(0),
                                               .r = r,
                                               .scale = iteration->scale,
                                               .weighted = for_cycle,
                                               .sums = scalars});
    reduce_norms(iteration, r, 1, for_cycle ? system->weights : NULL);
    if (projects) {
        vector_dot(r, NULL, scalars);
        scalars_reduce(scalars, SLOT_SUM, 1, NULL);
        vector_combine(r, (struct factor){-1 / (double)system->layout->unknowns, scalars, SLOT_SUM},
                       NULL, factor_of(1), NULL);
    }
}

void iteration_submit_update(struct iteration *iteration, const struct vector *p, struct vector *r)
{
    submit_update(iteration, p, r, true);
}

static void take_norm(struct iteration *iteration, const double *values, bool for_cycle)
{
    const bool projects = for_cycle && iteration->null_norm > 0;
    const double outside = projects ? values[SLOT_SUM] / iteration->null_norm : 0;
    const double square = values[SLOT_NORM] - outside * outside;
    iteration->norm = square < 0 ? 0 : sqrt(square);
    iteration->norm_is_true = !projects;
    take_spread(iteration, values, iteration->norm);
}

static void update(struct iteration *iteration, const struct vector *p, struct vector *r,
                   bool for_cycle)
{
    submit_update(iteration, p, r, for_cycle);
    take_norm(iteration, scalars_wait(iteration->workspace->scalars), for_cycle);
    if (for_cycle && cycle_asynchrony(iteration->cycle))
        asynchrony_note_norm(cycle_asynchrony(iteration->cycle), iteration->norm);
}

void iteration_note_norm(struct iteration *iteration, double norm)
{
    iteration->norm = norm;
    if (norm < iteration->best_norm) {
        iteration->best_norm = norm;
        iteration->best_is_kept = false;
    }
}

void iteration_measure(struct iteration *iteration, struct vector *r, bool for_cycle)
{
    update(iteration, NULL, r, for_cycle);
}

starmg_status iteration_start(struct iteration *iteration, struct vector *r, bool for_cycle)
{
    if (iteration->norm_of_zero > 0) {
        vector_weigh(r, iteration->scale, for_cycle ? iteration->system->weights : NULL,
                     iteration->b);
        iteration->norm = iteration->norm_of_zero;
        iteration->norm_is_true = true;
    } else if (!iteration->has_residual || !for_cycle) {
        iteration_measure(iteration, r, for_cycle);
    }
    iteration->has_residual = false;
    return iteration_begin(iteration);
}

starmg_status iteration_begin(struct iteration *iteration)
{
    iteration->norm_of_zero = 0;
    iteration->best_norm = iteration->norm;
    iteration->best_is_kept = false;
    iteration->verdict = progress_start(&iteration->progress, iteration->norm);
    return iteration->listen(iteration, iteration->norm, false);
}

void iteration_plain_residual(struct iteration *iteration, const struct vector *b, struct vector *x,
                              struct vector *r)
{
    system_residual(iteration->system,
                    &(struct residual_request){.b = b,
                                               .x = x,
                                               .step = factor_of(0),
                                               .r = r,
                                               .scale = 1,
                                               .sums = iteration->workspace->scalars});
}

/* What the residual of x changes by, but for its sign, if `change` is added. That may be spoilt. */
static starmg_status respond(struct iteration *iteration, struct vector *x, struct vector *change,
                             struct vector *image)
{
    struct vector *r = NULL;
    if (!iteration->system->nonlinear) {
        system_apply(iteration->system, change, image);
        return STARMG_OK;
    }
    TRY(iteration_vector(iteration, 0, &r));
    vector_combine(change, factor_of(1), x, factor_of(1), NULL);
    iteration_plain_residual(iteration, iteration->b, change, image);
    iteration_plain_residual(iteration, iteration->b, x, r);
    vector_combine(image, factor_of(-1), r, factor_of(1), NULL);
    return STARMG_OK;
}

static starmg_status compare_with_floor(struct iteration *iteration, struct vector *x, double norm,
                                        bool *at_floor)
{
    enum { MARGIN = 8 };
    struct workspace *workspace = iteration->workspace;
    struct vector *noise = NULL;
    struct vector *image = NULL;
    TRY(workspace_vector(workspace, WORK_PROBE, PRECISION_DOUBLE, &noise));
    TRY(workspace_vector(workspace, WORK_PROBE_IMAGE, PRECISION_DOUBLE, &image));
    vector_randomise(image, 1);
    vector_weigh(noise, DBL_EPSILON, image, x);
    TRY(respond(iteration, x, noise, image));
    vector_dots(image, iteration->scale, 1, (const struct vector *[]){image}, workspace->scalars);
    const double floor = sqrt(workspace_sum(workspace));
    *at_floor = isfinite(floor) && norm <= MARGIN * floor;
    return STARMG_OK;
}

starmg_status iteration_is_at_floor(struct iteration *iteration, double norm, bool *at_floor)
{
    if (!iteration->best_is_kept)
        return compare_with_floor(iteration, iteration->x, norm, at_floor);
    /* An iterate that has run away from the best would have a floor to excuse anything. But where
     * none has beaten the first, the floor may lie above that one's residual. */
    TRY(compare_with_floor(iteration, iteration->workspace->vectors[PRECISION_DOUBLE][WORK_BEST],
                           norm, at_floor));
    if (*at_floor || iteration->best_norm < iteration->progress.first)
        return STARMG_OK;
    return compare_with_floor(iteration, iteration->x, iteration->norm, at_floor);
}

static starmg_status judge(struct iteration *iteration, bool estimated)
{
    struct progress *progress = &iteration->progress;
    enum verdict verdict = progress_step(progress, iteration->norm, estimated);
    if (verdict == STALLED || verdict == TOO_SLOW) {
        bool at_floor = false;
        TRY(iteration_is_at_floor(iteration, progress->lowest, &at_floor));
        if (at_floor)
            verdict = progress->since_gain > RATE_WINDOW ? AT_FLOOR : GOING_ON;
        else if (verdict == STALLED &&
                 (iteration->longest_stall == 0 || progress->since_gain < iteration->longest_stall))
            verdict = GOING_ON;
    }
    iteration->verdict = verdict;
    TRY(iteration->listen(iteration, iteration->norm, true));
    if (iteration->listens_alone && scalars_await(iteration->workspace->scalars)[SLOT_VOTES] > 0)
        iteration->verdict = STOPPED;
    return STARMG_OK;
}

starmg_status iteration_judge(struct iteration *iteration)
{
    return judge(iteration, false);
}

starmg_status iteration_keep_best(struct iteration *iteration)
{
    struct vector *best = NULL;
    if (iteration->best_is_kept)
        return STARMG_OK;
    TRY(workspace_vector(iteration->workspace, WORK_BEST, PRECISION_DOUBLE, &best));
    vector_copy(best, iteration->x);
    iteration->best_is_kept = true;
    return STARMG_OK;
}

static starmg_status conclude_step(struct iteration *iteration, const struct vector *p)
{
    if (scalars_wait(iteration->workspace->scalars)[SLOT_STEP] == 0) {
        iteration->verdict = BROKE_DOWN;
        return STARMG_OK;
    }
    const bool worse = !(iteration->norm < iteration->best_norm);
    iteration_note_norm(iteration, iteration->norm);
    if (worse && !iteration->best_is_kept) {
        /* The iterate before was the best. Taking the step back only now costs a converging
         * iteration nothing. */
        TRY(iteration_keep_best(iteration));
        vector_combine(iteration->workspace->vectors[PRECISION_DOUBLE][WORK_BEST],
                       step_factor(iteration, -1), p, factor_of(1), NULL);
    }
    return judge(iteration, false);
}

starmg_status iteration_advance(struct iteration *iteration, const struct vector *p,
                                struct vector *r)
{
    update(iteration, p, r, true);
    return conclude_step(iteration, p);
}

void iteration_reduce_norm(struct iteration *iteration, const struct vector *r)
{
    reduce_norms(iteration, r, 1, NULL);
    take_norm(iteration, scalars_wait(iteration->workspace->scalars), true);
    iteration->norm_is_true = false;
}

starmg_status iteration_recur(struct iteration *iteration, const struct vector *p,
                              const struct vector *q, double trusted, struct vector *r)
{
    struct scalars *scalars = iteration->workspace->scalars;
    const double before = iteration->norm;
    csr_advance(step_factor(iteration, 1), p, iteration->x);
    vector_combine(r, (struct factor){-1, scalars, SLOT_STEP}, q, factor_of(1), scalars);
    iteration_reduce_norm(iteration, r);
    if (!(iteration->norm > fmax(trusted, iteration->progress.target) && iteration->norm < before))
        update(iteration, NULL, r, true);
    return conclude_step(iteration, p);
}

void iteration_launch(struct iteration *iteration, const struct vector *p, struct vector *r)
{
    submit_update(iteration, p, r, true);
    scalars_request(iteration->workspace->scalars);
}

void iteration_read_norm(struct iteration *iteration)
{
    take_norm(iteration, scalars_await(iteration->workspace->scalars), true);
    iteration_note_norm(iteration, iteration->norm);
}

starmg_status iteration_estimate(struct iteration *iteration, double norm)
{
    iteration->norm = norm;
    iteration->norm_is_true = false;
    return judge(iteration, true);
}

void iteration_restore_best(struct iteration *iteration)
{
    if (!iteration->best_is_kept)
        return;
    vector_copy(iteration->x, iteration->workspace->vectors[PRECISION_DOUBLE][WORK_BEST]);
    iteration->best_is_kept = false;
    iteration->norm_is_true = false;
}

starmg_status iteration_precondition(struct iteration *iteration, const struct vector *v,
                                     struct vector *z, struct vector *wide, struct vector *image)
{
    struct system *system = iteration->system;
    struct vector *r = NULL;
    TRY(workspace_vector(iteration->workspace, WORK_RESIDUAL, z->precision, &r));
    vector_weigh(r, 1, system->weights, v);
    cycle_submit(iteration->cycle, iteration->plan, r, z, NULL);
    vector_weigh(wide, system->gain, NULL, z);
    system_apply(system, wide, image);
    return STARMG_OK;
}
