/* Symmetry is tested by (A - A^T) v for a random v, which needs no search for mirror entries. */
#include "assembly/sparse/survey.h"
#include "assembly/sparse/sharing.h"
#include "runtime/memory.h"
#include <inttypes.h>
#include <math.h>

/* Row sums relative to the sum of magnitudes: the rounding of doubles, and of a file's 8 digits. */
static const double ROUNDING = 1e-14, FILE_ROUNDING = 1e-7;

/* Relative to the diagonal. Conjugate gradients do not notice less asymmetry. */
static const double DEFICIT = 0.05, ASYMMETRY = 1e-5;

struct job {
    struct rows *rows;
    struct survey_request request;
    struct rows_survey *parts; /* of each local tile */
    void **skews;              /* (A - A^T) v, for rows and ghosts */
};

static double larger(double a, double b)
{
    return a > b ? a : b;
}

static float probe_of(int64_t name)
{
    uint64_t bits = (uint64_t)name * 0x9e3779b97f4a7c15;
    bits = (bits ^ bits >> 29) * 0xbf58476d1ce4e5b9;
    return (float)(int32_t)(bits >> 32) * 0x1p-31F;
}

static starmg_status refuse_row(const struct job *job, int local, int32_t i)
{
    const struct rows_tile *tile = &job->rows->tiles[local];
    const int64_t row = row_numbering_find(job->request.numbering, job->rows, local, i);
    const struct csr *a = &tile->csr;
    bool stored = false;
    for (int32_t k = a->start[i]; k < a->start[i + 1]; k++) {
        const int32_t j = a->column[k];
        stored |= j == i;
        if (isfinite(a->value[k]))
            continue;
        const int64_t column = row_numbering_find(job->request.numbering, job->rows, local, j);
        return fail(STARMG_BAD_INPUT,
                    "row %" PRId64 " of the matrix has %s in column %" PRId64
                    ": values must be finite",
                    row + 1, isnan(a->value[k]) ? "a NaN" : "an infinity", column + 1);
    }
    if (tile->diagonal[i] != 0)
        return fail(STARMG_BAD_INPUT, "row %" PRId64 " of the matrix is too large to be summed",
                    row + 1);
    return fail(STARMG_BAD_INPUT,
                "row %" PRId64 " of the matrix has %s: multigrid needs a nonzero diagonal", row + 1,
                stored ? "a zero diagonal" : "no diagonal entry");
}

/* Returns the row's sum as the hierarchy is to see it. */
static inline double count_row(struct rows_survey *part, double diagonal, double sum,
                               double magnitude)
{
    const double size = fabs(diagonal), excess = diagonal < 0 ? -sum : sum;
    const bool anchored = fabs(sum) > FILE_ROUNDING * magnitude;
    const bool noticeable = fabs(sum) > ROUNDING * magnitude;
    part->rows.negative += diagonal < 0;
    part->rows.pinned += magnitude == size;
    part->rows.empty += magnitude == 0;
    part->rows.dominant += DOMINANCE * (magnitude - excess) <= 2 * size;
    part->rows.outweighed += magnitude - 2 * size > FILE_ROUNDING * magnitude;

    part->largest = larger(part->largest, size);
    part->smallest = size > 0 && size < part->smallest ? size : part->smallest;
    if (!noticeable)
        return 0;
    part->rows.anchored += anchored;
    part->rows.above += !anchored & (excess > 0);
    part->rows.below += !anchored & (excess < 0);
    part->rows.deficient += excess < -DEFICIT * size;
    return sum;
}

static inline __attribute__((always_inline)) starmg_status
survey_rows(const struct job *job, int local, const float *probe, double *skew)
{
    const struct rows_tile *tile = &job->rows->tiles[local];
    const struct csr a = tile->csr;
    struct rows_survey part = {.smallest = INFINITY};
    for (int32_t i = 0; i < a.rows; i++) {
        const double own_probe = probe ? probe[i] : 0;
        double sum = 0, magnitude = 0, product = 0;
        int32_t place = -1;
        for (int32_t k = a.start[i], end = a.start[i + 1]; k < end; k++) {
            const int32_t j = a.column[k];
            const double value = a.value[k];
            place += (k + 1) & -(j == i);
            sum += value;
            magnitude += fabs(value);
            if (probe) {
                product += value * probe[j];
                skew[j] -= value * own_probe;
            }
        }
        if (probe)
            skew[i] += product;
        const double diagonal = tile->diagonal[i] = place >= 0 ? a.value[place] : 0;
        if (job->request.numbering && ((diagonal == 0 && magnitude != 0) || !isfinite(magnitude)))
            return refuse_row(job, local, i);
        tile->sum[i] = count_row(&part, diagonal, sum, magnitude);
    }
    job->parts[local] = part;
    return STARMG_OK;
}

static starmg_status survey_tile(void *context, int local)
{
    const struct job *job = context;
    if (!job->request.symmetry)
        return survey_rows(job, local, NULL, NULL);
    const struct rows_tile *tile = &job->rows->tiles[local];
    const int32_t rows = tile->csr.rows;
    double *skew = NULL;
    float *probe = NULL;
    TRY(ALLOCATE_ZEROED(skew, rows + tile->ghosts));
    job->skews[local] = skew;
    TRY(ALLOCATE(probe, rows + tile->ghosts));
    for (int32_t i = 0; i < rows; i++)
        probe[i] = probe_of(unknown_name(job->rows->layout->first_tile + local, i));
    for (int32_t ghost = 0; ghost < tile->ghosts; ghost++)
        probe[rows + ghost] = probe_of(tile->ghost_name[ghost]);
    const starmg_status status = survey_rows(job, local, probe, skew);
    memory_free(probe);
    return status;
}

static starmg_status count_lopsided(void *context, int local)
{
    const struct job *job = context;
    const struct rows_tile *tile = &job->rows->tiles[local];
    const double *skew = job->skews[local];
    int64_t lopsided = 0;
    for (int32_t i = 0; i < tile->csr.rows; i++)
        lopsided += !(fabs(skew[i]) <= ASYMMETRY * fabs(tile->diagonal[i]));
    job->parts[local].rows.lopsided = lopsided;
    return STARMG_OK;
}

static starmg_status combine(const struct job *job, struct rows_survey *all)
{
    const struct layout *layout = job->rows->layout;
    double extremes[] = {-INFINITY, 0};
    *all = (struct rows_survey){0};
    for (const struct rows_survey *part = job->parts; part < job->parts + layout->count; part++) {
        all->rows.negative += part->rows.negative;
        all->rows.pinned += part->rows.pinned;
        all->rows.empty += part->rows.empty;
        all->rows.dominant += part->rows.dominant;
        all->rows.anchored += part->rows.anchored;
        all->rows.above += part->rows.above;
        all->rows.below += part->rows.below;
        all->rows.deficient += part->rows.deficient;
        all->rows.outweighed += part->rows.outweighed;
        all->rows.lopsided += part->rows.lopsided;
        extremes[0] = larger(extremes[0], -part->smallest);
        extremes[1] = larger(extremes[1], part->largest);
    }
    TRY(team_sum(layout->team, (int64_t *)&all->rows, sizeof all->rows / sizeof(int64_t)));
    TRY(team_max(layout->team, extremes, 2));
    all->smallest = -extremes[0];
    all->largest = extremes[1];

    return STARMG_OK;
}

static starmg_status run_survey(struct job *job, struct rows_survey *survey)
{
    TRY(ALLOCATE(job->parts, job->rows->layout->count));
    TRY(rows_arrays_create(job->rows, &job->skews));
    TRY(rows_phase(job->rows, "survey", survey_tile, job));
    if (job->request.symmetry) {
        TRY(rows_return_sums(job->rows, job->skews));
        TRY(rows_phase(job->rows, "survey", count_lopsided, job));
    }
    return combine(job, survey);
}

starmg_status rows_survey(struct rows *rows, struct survey_request request,
                          struct rows_survey *survey)
{
    struct job job = {.rows = rows, .request = request};
    const starmg_status status = run_survey(&job, survey);
    rows_arrays_destroy(rows, job.skews);
    memory_free(job.parts);
    return status;
}

static starmg_status clean_tile(void *context, int local)
{
    const struct rows_tile *tile = &((struct rows *)context)->tiles[local];
    const struct csr *a = &tile->csr;
    for (int32_t i = 0; i < a->rows; i++) {
        double magnitude = 0;
        for (int32_t k = a->start[i]; k < a->start[i + 1]; k++)
            magnitude += fabs(a->value[k]);
        if (fabs(tile->sum[i]) <= FILE_ROUNDING * magnitude)
            tile->sum[i] = 0;
    }
    return STARMG_OK;
}

starmg_status rows_clean_sums(struct rows *rows, const struct rows_survey *survey)
{
    return survey->rows.below > 0 ? rows_phase(rows, "clean_sums", clean_tile, rows) : STARMG_OK;
}
