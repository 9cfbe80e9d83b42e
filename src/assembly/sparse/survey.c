/* Symmetry is tested by (A - A^T) v for a random v, which needs no search for mirror entries. */
#include "assembly/sparse/survey.h"
#include "assembly/sparse/sharing.h"
#include "codelets/sparse/kernels.h"
#include "runtime/memory.h"
#include <inttypes.h>
#include <math.h>
#include <string.h>

/* Relative to the diagonal. Conjugate gradients do not notice less asymmetry. */
static const double ASYMMETRY = 1e-5;

struct job {
    struct rows *rows;
    struct survey_request request;
    struct rows_survey *parts; /* of each local tile */
    void **skews;              /* (A - A^T) v, for rows and ghosts */
};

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

static inline __attribute__((always_inline)) starmg_status
survey_rows(const struct job *job, int local, const float *probe, double *skew)
{
    const struct rows_tile *tile = &job->rows->tiles[local];
    const struct csr a = tile->csr;
    struct rows_survey part = {.smallest = INFINITY};
    enum { BLOCK = 256 };
    double others[BLOCK];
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
        tile->sum[i] = sum;
        others[i % BLOCK] = magnitude - fabs(diagonal);
        const int32_t first = i - i % BLOCK;
        if (i + 1 == first + BLOCK || i + 1 == a.rows)
            survey_kernels()->count(i + 1 - first, tile->diagonal + first, tile->sum + first,
                                    others, NEGLIGIBLE_SUM, &part);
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

starmg_status survey_combine(const struct layout *layout, const struct rows_survey *parts,
                             int64_t *extra, int extra_count, struct rows_survey *all)
{
    enum { COUNTS = sizeof(struct row_counts) / sizeof(int64_t) };
    double extremes[] = {-INFINITY, 0};
    int64_t sums[MOST_JOINT_NUMBERS] = {0};
    for (const struct rows_survey *part = parts; part < parts + layout->count; part++) {
        int64_t counts[COUNTS];
        memcpy(counts, &part->rows, sizeof counts);
        for (int n = 0; n < COUNTS; n++)
            sums[n] += counts[n];
        extremes[0] = fmax(extremes[0], -part->smallest);
        extremes[1] = fmax(extremes[1], part->largest);
    }
    for (int n = 0; n < extra_count; n++)
        sums[COUNTS + n] = extra[n];
    TRY(team_max_and_sum(layout->team, extremes, 2, sums, COUNTS + extra_count));
    for (int n = 0; n < extra_count; n++)
        extra[n] = sums[COUNTS + n];
    *all = (struct rows_survey){.smallest = -extremes[0], .largest = extremes[1]};
    memcpy(&all->rows, sums, sizeof all->rows);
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
    return survey_combine(job->rows->layout, job->parts, NULL, 0, survey);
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
