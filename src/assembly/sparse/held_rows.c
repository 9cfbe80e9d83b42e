/* A row holds a value if it has only a diagonal, or if it is heavy and its diagonal far outweighs
 * the entries of the other sign, as a penalty or a Robin term of linear elements does.
 *
 * The Robin term of higher elements has both signs. Its rows are heavy and anchored: far from
 * summing to zero, unlike those of a good conductor. The few that do sum to zero are known by their
 * company, so rows are counted in bands by the size of their diagonal. */
#include "assembly/sparse/held_rows.h"
#include "runtime/memory.h"
#include <math.h>
#include <string.h>

/* Where heavy rows begin: times the smallest diagonal for a dominant row and for a band, and times
 * the median one for a row that is anchored. */
static const double HEAVY = 10, FAR_HEAVIER = 100;

/* The least range of the diagonal at which anchored rows are looked for. */
static const double WIDE_RANGE = 1e3;

/* The sum of an anchored row, over its diagonal. */
static const double ANCHORED = 0.25;

/* Beyond this share of deficient rows, the unknowns are scaled unevenly and sums tell nothing. */
static const double UNEVEN = 0.1;

/* The last band takes all beyond. */
enum { BAND_BITS = 3, BANDS = 64, COMPANY = 2 };

struct tally {
    int64_t held, rows[BANDS], anchored[BANDS];
};

enum { TALLY_NUMBERS = sizeof(struct tally) / sizeof(int64_t) };

struct job {
    const struct rows *rows;
    const struct rows_survey *survey;
    int least_exponent;
    double dominance, *imbalances; /* the latter of each local tile */
    struct vector *held;
    struct tally *tallies;
    enum { HOLDS_NONE, HOLDS_ANCHORED, HOLDS_ALL } verdicts[BANDS];
};

static bool is_dominant(const struct job *job, const struct rows_tile *tile, int32_t i)
{
    const struct csr *a = &tile->csr;
    const double diagonal = tile->diagonal[i];
    if (fabs(diagonal) < HEAVY * job->survey->smallest)
        return csr_row_is_pinned(a, i);
    double opposed = 0;
    for (int32_t k = a->start[i]; k < a->start[i + 1]; k++)
        opposed +=
            (a->value[k] < 0) != (rows_sign(job->rows) * diagonal < 0) ? fabs(a->value[k]) : 0;
    return fabs(diagonal) >= job->dominance * opposed;
}

static bool is_anchored(const struct rows_tile *tile, int32_t i)
{
    return fabs(tile->sum[i]) >= ANCHORED * fabs(tile->diagonal[i]);
}

static int exponent_of(double value)
{
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    return (int)(bits << 1 >> 53);
}

static int band_of(const struct job *job, double diagonal)
{
    const int band = (exponent_of(diagonal) - job->least_exponent) / BAND_BITS;
    return band < BANDS ? band : BANDS - 1;
}

static starmg_status find_imbalance(void *context, int local)
{
    const struct job *job = context;
    const struct rows_tile *tile = &job->rows->tiles[local];
    double most = 1;
    for (int32_t i = 0; i < tile->csr.rows; i++)
        most = fmax(most, -tile->sum[i] / tile->diagonal[i]);
    job->imbalances[local] = most;
    return STARMG_OK;
}

/* A scaling that leaves some rows far from dominant makes others dominant by as much. */
static starmg_status raise_dominance(struct job *job)
{
    const struct layout *layout = job->rows->layout;
    TRY(ALLOCATE(job->imbalances, layout->count));
    TRY(rows_phase(job->rows, "held_rows", find_imbalance, job));
    for (int local = 0; local < layout->count; local++)
        job->dominance = fmax(job->dominance, DOMINANCE * job->imbalances[local]);
    return team_max(layout->team, &job->dominance, 1);
}

static starmg_status mark_dominant(void *context, int local)
{
    const struct job *job = context;
    const struct rows_tile *tile = &job->rows->tiles[local];
    double *held = job->held->tiles[local].data;
    struct tally tally = {0};
    for (int32_t i = 0; i < tile->csr.rows; i++) {
        const bool holds = job->survey->rows.dominant > 0 && is_dominant(job, tile, i);
        const int band = band_of(job, tile->diagonal[i]);
        held[i] = holds ? fabs(tile->diagonal[i]) : 0;
        tally.held += holds;
        tally.rows[band] += !holds;
        tally.anchored[band] += !holds && is_anchored(tile, i);
    }
    job->tallies[local] = tally;
    return STARMG_OK;
}

static starmg_status mark_bands(void *context, int local)
{
    const struct job *job = context;
    const struct rows_tile *tile = &job->rows->tiles[local];
    double *held = job->held->tiles[local].data;
    for (int32_t i = 0; i < tile->csr.rows; i++) {
        const int band = band_of(job, tile->diagonal[i]);
        if (job->verdicts[band] == HOLDS_ALL ||
            (job->verdicts[band] == HOLDS_ANCHORED && is_anchored(tile, i)))
            held[i] = fabs(tile->diagonal[i]);
    }
    return STARMG_OK;
}

/* Whether most rows are anchored, from this band up to one of the next few. */
static bool keeps_anchored_company(const struct tally *all, int band)
{
    int64_t lead = 0;
    for (int next = band; next < BANDS && next <= band + COMPANY; next++) {
        lead += 2 * all->anchored[next] - all->rows[next];
        if (lead > 0)
            return true;
    }
    return false;
}

/* Returns how many rows that adds. */
static int64_t judge_bands(struct job *job, const struct tally *all)
{
    const int far = (int)ceil(log2(FAR_HEAVIER) / BAND_BITS);
    const int64_t half = (job->rows->layout->unknowns - all->held) / 2;
    int median = 0;
    for (int64_t lighter = all->rows[0]; lighter < half;)
        lighter += all->rows[++median];
    int64_t added = 0;
    for (int band = far; band < BANDS; band++)
        if (keeps_anchored_company(all, band)) {
            job->verdicts[band] = HOLDS_ALL;
            added += all->rows[band];
        } else if (band >= median + far) {
            job->verdicts[band] = HOLDS_ANCHORED;
            added += all->anchored[band];
        }
    return added;
}

static starmg_status mark(struct job *job, bool by_bands, int64_t *count)
{
    const struct layout *layout = job->rows->layout;
    const bool uneven = (double)job->survey->rows.deficient > UNEVEN * (double)layout->unknowns;
    if (uneven)
        TRY(raise_dominance(job));
    TRY(ALLOCATE(job->tallies, layout->count));
    TRY(rows_phase(job->rows, "held_rows", mark_dominant, job));
    struct tally all = {0};
    for (const struct tally *tally = job->tallies; tally < job->tallies + layout->count; tally++) {
        all.held += tally->held;
        for (int band = 0; band < BANDS; band++) {
            all.rows[band] += tally->rows[band];
            all.anchored[band] += tally->anchored[band];
        }
    }
    TRY(team_sum(layout->team, (int64_t *)&all, TALLY_NUMBERS));
    const int64_t added = by_bands && !uneven ? judge_bands(job, &all) : 0;
    *count = all.held + added;
    return added > 0 ? rows_phase(job->rows, "held_rows", mark_bands, job) : STARMG_OK;
}

starmg_status rows_find_held(const struct rows *rows, const struct rows_survey *survey,
                             struct vector **held, bool *any)
{
    const double range = survey->largest / survey->smallest;
    int64_t count = 0;
    if (survey->rows.pinned > 0 || range >= (survey->rows.dominant > 0 ? HEAVY : WIDE_RANGE)) {
        if (!*held)
            TRY(vector_create(rows->layout, PRECISION_DOUBLE, held));
        vector_touch(*held);
        struct job job = {rows, survey, exponent_of(survey->smallest), DOMINANCE, .held = *held};
        const starmg_status status = mark(&job, range >= WIDE_RANGE, &count);
        FREE_ALL(job.tallies, job.imbalances);
        TRY(status);
    }
    *any = count > 0 && count < rows->layout->unknowns;
    return STARMG_OK;
}
