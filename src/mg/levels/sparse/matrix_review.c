/* New values without a survey. The finest level packs them, and finds on the way all that is needed
 * to tell that they are of the same kind as before. Any doubt leaves them to the survey, which also
 * names what is wrong with them. */
#include "assembly/sparse/balance.h"
#include "codelets/sparse/kernels.h"
#include "mg/levels/sparse/matrix_system.h"
#include "mg/levels/sparse/sparse_level.h"
#include "runtime/memory.h"
#include "runtime/phase.h"
#include <float.h>
#include <math.h>

/* Of the skew, over the root of the sum of its terms' squares. */
static const double ASYMMETRY = 2e-6;

/* Sums over the tiles are made in whole multiples of its inverse. */
static const double QUANTA = 0x1p30, FARTHEST_SKEW = 0x1p10;

/* The diagonal may move so far from where the gain suits it. */
static const double GAIN_RANGE = 1e3;

struct job {
    struct matrix_system *self;
    struct rows *rows;
    struct level *finest;
};

/* That of the couplings to other tiles, which their mirror images there cancel. */
static double border_skew(const struct rows_tile *tile, int number)
{
    const struct csr *a = &tile->csr;
    double skew = 0;
    for (const int32_t *row = a->border; row < a->border + a->border_count; row++)
        for (int32_t k = a->start[*row]; k < a->start[*row + 1]; k++) {
            if (a->column[k] < a->rows)
                continue;
            const int64_t own = unknown_name(number, *row);
            const int64_t other = tile->ghost_name[a->column[k] - a->rows];
            const uint64_t bits = (uint64_t)(own + other) * UINT64_C(0x9e3779b97f4a7c15);
            skew += (other < own ? 0x1p-64 : -0x1p-64) * (double)bits * a->value[k];
        }
    return skew;
}

static starmg_status review_tile(void *context, int local)
{
    const struct job *job = context;
    struct matrix_system *self = job->self;
    struct rows_tile *tile = &job->rows->tiles[local];
    struct review *review = &self->reviews[local];
    double *others = review->others;
    if (!others)
        TRY(ALLOCATE(others, tile->csr.rows));
    *review =
        (struct review){tile->diagonal, tile->sum, others,
                        .negligible = self->survey.rows.below > 0 ? FILE_ROUNDING : NEGLIGIBLE_SUM};
    self->tiles[local] = tile->csr;
    TRY(sparse_level_pack(job->finest, job->rows, self->rows_gain, local, review));
    review->skew += rows_sign(job->rows) * self->rows_gain *
                    border_skew(tile, job->rows->layout->first_tile + local);
    self->parts[local] = (struct rows_survey){.smallest = INFINITY};
    survey_kernels()->count(tile->csr.rows, tile->diagonal, tile->sum, others, review->negligible,
                            &self->parts[local]);
    return STARMG_OK;
}

static bool is_same_kind(const struct matrix_system *self, const struct rows *rows,
                         const struct rows_survey *now)
{
    const struct rows_survey *before = &self->survey;
    const double centre = sqrt(now->smallest) * sqrt(now->largest) * self->rows_gain;
    return now->rows.negative + now->rows.empty + now->rows.faulty == 0 &&
           (now->rows.below > 0) == (before->rows.below > 0) &&
           (now->rows.pinned == before->rows.pinned || rows->symmetric) &&
           !balance_seeks_shape(rows, now) && centre < GAIN_RANGE && centre > 1 / GAIN_RANGE &&
           (now->largest / now->smallest > SINGLE_RANGE) == self->system.needs_double;
}

/* The tiles' skews are added in a unit that all know: the largest of their sizes. */
static starmg_status test_symmetry(const struct matrix_system *self, bool *symmetric)
{
    const struct layout *layout = self->system.layout;
    double squares = DBL_MIN;
    for (int local = 0; local < layout->count; local++)
        squares = fmax(squares, self->reviews[local].squares);
    TRY(team_max(layout->team, &squares, 1));
    int64_t total = 0;
    for (int local = 0; local < layout->count; local++) {
        const double skew = self->reviews[local].skew / sqrt(squares);
        total += (int64_t)(QUANTA * (fabs(skew) < FARTHEST_SKEW ? skew : FARTHEST_SKEW));
    }
    TRY(team_sum(layout->team, &total, 1));
    *symmetric = fabs((double)total) <= QUANTA * ASYMMETRY * sqrt(layout->total_tiles);
    return STARMG_OK;
}

starmg_status matrix_system_review(struct matrix_system *system, struct rows *rows,
                                   struct level *finest, bool *suits)
{
    const struct layout *layout = rows->layout;
    if (!system->reviews) {
        TRY(ALLOCATE_ZEROED(system->reviews, layout->count));
        TRY(ALLOCATE(system->parts, layout->count));
    }
    rows->is_negated = system->system.gain < 0;
    TRY(phase_run_alone("pack", layout->count, review_tile, &(struct job){system, rows, finest}));
    int64_t misfits = 0;
    for (int local = 0; local < layout->count; local++)
        misfits += system->reviews[local].misfits;
    struct rows_survey survey;
    bool symmetric = false;
    TRY(survey_combine(layout, system->parts, &misfits, 1, &survey));
    TRY(test_symmetry(system, &symmetric));
    *suits = symmetric == rows->symmetric && is_same_kind(system, rows, &survey);
    rows->is_negated &= *suits;
    if (*suits) {
        matrix_system_describe(system, &survey);
        sparse_level_reviewed(finest, misfits);
    }
    return STARMG_OK;
}
