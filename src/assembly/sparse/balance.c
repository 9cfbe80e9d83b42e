#include "assembly/sparse/balance.h"
#include "assembly/sparse/mirror.h"
#include "assembly/sparse/sharing.h"
#include "runtime/memory.h"
#include <math.h>

/* Constant convection can be symmetrised too, by weights that grow exponentially along the flow.
 * Beyond this range of the diagonal that does more harm than good. */
static const double WIDEST_SYMMETRIC = 1e10;

/* Scaling is suspected if more than this share of the rows or columns are deficient. */
static const double SUSPICIOUS = 0.05;

/* A column is deficient if its sum is below minus this share of its diagonal. */
static const double COLUMN_DEFICIT = 0.5;

enum { SHAPE_SWEEPS = 12, EQUILIBRATION_SWEEPS = 3 };

struct job {
    struct rows *rows;
    struct balance *balance;
    void **vector;  /* doubles for rows and ghosts: the scaling being worked on */
    void **mirrors; /* if not NULL, relaxation uses these values */
    int64_t *counts;
    double power;
};

static starmg_status resurvey(const struct job *job)
{
    return rows_survey(job->rows, (struct survey_request){.symmetry = true}, &job->balance->survey);
}

static starmg_status new_vector(struct job *job)
{
    rows_arrays_destroy(job->rows, job->vector);
    return rows_arrays_create(job->rows, &job->vector);
}

static double *vector_tile(const struct job *job, int local)
{
    const struct rows_tile *tile = &job->rows->tiles[local];
    if (!job->vector[local])
        job->vector[local] = memory_allocate((size_t)tile->csr.rows + tile->ghosts, sizeof(double));
    return job->vector[local];
}

/* Runs a phase that writes the vector's rows, and brings its ghosts up to date. */
static starmg_status update_vector(struct job *job, starmg_status (*phase)(void *, int))
{
    TRY(rows_phase(job->rows, "balance", phase, job));
    return rows_share_arrays(job->rows, job->vector, sizeof(double));
}

/* a_ij becomes left_i a_ij right_j, where NULL is all ones. A 0 in `right` spares the
 * diagonal. */
static starmg_status scale_tile(struct rows_tile *tile, const double *left, const double *right)
{
    const struct csr a = tile->csr;
    if (!tile->scaled)
        TRY(ALLOCATE(tile->scaled, a.start[a.rows]));
    for (int32_t i = 0; i < a.rows; i++) {
        const double row_factor = left ? left[i] : 1;
        for (int32_t k = a.start[i]; k < a.start[i + 1]; k++) {
            const int32_t j = a.column[k];
            const bool spared = !right || (j == i && right[j] == 0);
            tile->scaled[k] = row_factor * a.value[k] * (spared ? 1 : right[j]);
        }
    }
    tile->csr.value = tile->scaled;
    return STARMG_OK;
}

static starmg_status negate_values(void *rows, int local)
{
    struct rows_tile *tile = &((struct rows *)rows)->tiles[local];
    const int64_t entries = tile->csr.start[tile->csr.rows];
    if (!tile->scaled)
        TRY(ALLOCATE(tile->scaled, entries));
    for (int64_t k = 0; k < entries; k++)
        tile->scaled[k] = -tile->csr.value[k];
    tile->csr.value = tile->scaled;
    return STARMG_OK;
}

/* What a survey has found stays true, but for the signs. */
static starmg_status apply_sign(void *context, int local)
{
    struct rows_tile *tile = &((const struct job *)context)->rows->tiles[local];
    for (int32_t i = 0; i < tile->csr.rows; i++) {
        tile->diagonal[i] = -tile->diagonal[i];
        tile->sum[i] = 0 - tile->sum[i];
    }
    return negate_values(((const struct job *)context)->rows, local);
}

starmg_status rows_settle_sign(struct rows *rows)
{
    const bool is_negated = rows->is_negated;
    rows->is_negated = false;
    return is_negated ? rows_phase(rows, "balance", negate_values, rows) : STARMG_OK;
}

static starmg_status apply_to_columns(void *context, int local)
{
    const struct job *job = context;
    return scale_tile(&job->rows->tiles[local], NULL, job->vector[local]);
}

static starmg_status apply_to_both(void *context, int local)
{
    const struct job *job = context;
    return scale_tile(&job->rows->tiles[local], job->vector[local], job->vector[local]);
}

static starmg_status apply_to_rows(void *context, int local)
{
    const struct job *job = context;
    struct rows_tile *tile = &job->rows->tiles[local];
    double *factors = job->vector[local], *earlier = job->balance->weights[local];
    TRY(scale_tile(tile, factors, NULL));
    for (int32_t i = 0; earlier && i < tile->csr.rows; i++)
        factors[i] *= earlier[i];
    job->balance->weights[local] = factors;
    job->vector[local] = earlier;
    return STARMG_OK;
}

/* Makes the vector part of W. */
static starmg_status weigh_rows(struct job *job)
{
    if (!job->balance->weights)
        TRY(rows_arrays_create(job->rows, &job->balance->weights));
    TRY(rows_phase(job->rows, "balance", apply_to_rows, job));
    return resurvey(job);
}

/* The diagonal's magnitude to the job's power, with its sign. */
static starmg_status take_diagonal(void *context, int local)
{
    const struct job *job = context;
    const struct rows_tile *tile = &job->rows->tiles[local];
    double *vector = vector_tile(job, local);
    if (!vector)
        return STARMG_FAILURE;
    for (int32_t i = 0; i < tile->csr.rows; i++)
        vector[i] = copysign(pow(fabs(tile->diagonal[i]), job->power), tile->diagonal[i]);
    return STARMG_OK;
}

static starmg_status start_from_diagonal(struct job *job, double power)
{
    job->power = power;
    return update_vector(job, take_diagonal);
}

static starmg_status make_diagonal_positive(struct job *job)
{
    struct balance *balance = job->balance;
    if (balance->survey.rows.negative == job->rows->layout->unknowns) {
        balance->sign = -1;
        balance->survey.rows.negative = 0;
        return rows_phase(job->rows, "balance", apply_sign, job);
    }
    TRY(start_from_diagonal(job, 0));
    return weigh_rows(job);
}

static starmg_status mark_free_rows(void *context, int local)
{
    const struct job *job = context;
    const struct csr *a = &job->rows->tiles[local].csr;
    double *is_free = vector_tile(job, local);
    if (!is_free)
        return STARMG_FAILURE;
    for (int32_t i = 0; i < a->rows; i++)
        is_free[i] = !csr_row_is_pinned(a, i);
    return STARMG_OK;
}

static starmg_status unpin(struct job *job)
{
    job->balance->unpinned = true;
    TRY(update_vector(job, mark_free_rows));
    TRY(rows_phase(job->rows, "balance", apply_to_columns, job));
    return resurvey(job);
}

/* A symmetric Gauss-Seidel sweep on A v = 0. Rows that would drive v towards 0, as the strongly
 * dominant do, say nothing about its shape and are left out. */
static starmg_status relax(void *context, int local)
{
    const struct job *job = context;
    const struct rows_tile *tile = &job->rows->tiles[local];
    const struct csr *a = &tile->csr;
    const double *value = job->mirrors ? job->mirrors[local] : a->value;
    double *v = job->vector[local];
    for (int64_t step = 0; step < 2 * (int64_t)a->rows; step++) {
        const int32_t i = (int32_t)(step < a->rows ? step : 2 * (int64_t)a->rows - 1 - step);
        double product = 0;
        for (int32_t k = a->start[i]; k < a->start[i + 1]; k++)
            product += value[k] * v[a->column[k]];
        const double relaxed = v[i] - product / tile->diagonal[i];
        if (relaxed > 0.25 * v[i])
            v[i] = relaxed;
    }
    return STARMG_OK;
}

static starmg_status count_deficient_columns(void *context, int local)
{
    const struct job *job = context;
    const struct rows_tile *tile = &job->rows->tiles[local];
    const struct csr *a = &tile->csr;
    const double *mirror = job->mirrors[local], *weight = job->vector[local];
    int64_t count = 0;
    for (int32_t i = 0; i < a->rows; i++) {
        double sum = 0;
        for (int32_t k = a->start[i]; k < a->start[i + 1]; k++)
            sum += mirror[k] * weight[a->column[k]];
        count += sum < -COLUMN_DEFICIT * weight[i] * tile->diagonal[i];
    }
    job->counts[local] = count;
    return STARMG_OK;
}

/* Of the matrix whose rows are weighted by that power of their diagonal. */
static starmg_status try_power(struct job *job, double power, int64_t *deficient)
{
    const struct layout *layout = job->rows->layout;
    TRY(start_from_diagonal(job, power));
    TRY(rows_phase(job->rows, "balance", count_deficient_columns, job));
    *deficient = 0;
    for (int local = 0; local < layout->count; local++)
        *deficient += job->counts[local];
    return team_sum(layout->team, deficient, 1);
}

/* Restriction by P^T suits a matrix whose columns sum to about 0, as its rows do. */
static starmg_status equilibrate(struct job *job)
{
    int64_t as_given = 0, equilibrated = 0;
    TRY(ALLOCATE(job->counts, job->rows->layout->count));
    TRY(try_power(job, 0, &as_given));
    if ((double)as_given <= SUSPICIOUS * (double)job->rows->layout->unknowns)
        return STARMG_OK;
    TRY(try_power(job, -1, &equilibrated));
    if (equilibrated >= as_given)
        return STARMG_OK;
    for (int sweep = 0; sweep < EQUILIBRATION_SWEEPS; sweep++)
        TRY(update_vector(job, relax));
    return weigh_rows(job);
}

static starmg_status scale_unsymmetric(struct job *job)
{
    const struct rows_survey *survey = &job->balance->survey;
    const double range = survey->largest / survey->smallest; /* scaled columns square it */
    bool found = false;
    TRY(rows_arrays_create(job->rows, &job->mirrors));
    TRY(rows_mirror(job->rows, job->mirrors));
    TRY(new_vector(job));
    TRY(rows_symmetrise(job->rows, job->mirrors, fmax(WIDEST_SYMMETRIC, range * range), job->vector,
                        &found));
    TRY(found ? weigh_rows(job) : equilibrate(job));
    rows_arrays_destroy(job->rows, job->mirrors);
    job->mirrors = NULL;
    return STARMG_OK;
}

/* For D A D, whose smooth vectors are those of A divided by D. The start makes the result the same
 * for every D. */
static starmg_status find_shape(struct job *job)
{
    TRY(start_from_diagonal(job, -0.5));
    for (int sweep = 0; sweep < SHAPE_SWEEPS; sweep++)
        TRY(update_vector(job, relax));
    TRY(rows_phase(job->rows, "balance", apply_to_both, job));
    job->balance->shape = job->vector;
    job->vector = NULL;
    return resurvey(job);
}

bool balance_seeks_shape(const struct rows *rows, const struct rows_survey *survey)
{
    const int64_t coupled = rows->layout->unknowns - survey->rows.pinned;
    return rows->symmetric && rows->block_size == 0 &&
           (double)survey->rows.deficient > SUSPICIOUS * (double)coupled;
}

static starmg_status run_steps(struct job *job)
{
    const struct rows_survey *survey = &job->balance->survey;
    TRY(new_vector(job));
    if (survey->rows.negative > 0)
        TRY(make_diagonal_positive(job));
    if (survey->rows.lopsided > 0 && survey->rows.pinned > 0)
        TRY(unpin(job));
    if (survey->rows.lopsided > 0)
        TRY(scale_unsymmetric(job));
    job->rows->symmetric = survey->rows.lopsided == 0;
    if (balance_seeks_shape(job->rows, survey))
        TRY(find_shape(job));
    return rows_clean_sums(job->rows, survey);
}

starmg_status rows_balance(struct rows *rows, const struct rows_survey *survey,
                           struct balance *balance)
{
    *balance = (struct balance){.sign = 1, .survey = *survey};
    struct job job = {.rows = rows, .balance = balance};
    const starmg_status status = run_steps(&job);
    rows_arrays_destroy(rows, job.vector);
    rows_arrays_destroy(rows, job.mirrors);
    memory_free(job.counts);
    return status;
}

void balance_clear(const struct rows *rows, struct balance *balance)
{
    rows_arrays_destroy(rows, balance->weights);
    rows_arrays_destroy(rows, balance->shape);
    *balance = (struct balance){0};
}
