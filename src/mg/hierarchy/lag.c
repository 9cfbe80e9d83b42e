#include "mg/hierarchy/lag.h"
#include "codelets/sparse/kernels.h"
#include "runtime/memory.h"
#include "runtime/phase.h"
#include <math.h>

/* A solve is taken to slow by the mean relative change of the diagonal, and by these shares of that
 * of the row sums and of the largest in any row. They were fitted to runs of flow codes. */
static const double SUM_WEIGHT = 0.25, OUTLIER_WEIGHT = 0.03;

/* The next values are expected to serve as many cycles as the last, and at least so many. */
static const double FEWEST_CYCLES = 2;

static const double URGENCY = 3;

static void read_rows(const void *context, int local, int64_t first, struct gauged_rows *rows)
{
    const struct rows_tile *tile = &((const struct rows *)context)->tiles[local];
    rows->count = tile->csr.rows - first;
    rows->diagonal = tile->diagonal + first;
    rows->sum = tile->sum + first;
}

struct gauge gauge_of_rows(const struct rows *rows, double gain)
{
    return (struct gauge){rows->layout, gain, rows, read_rows};
}

struct job {
    struct lag *lag;
    const struct gauge *gauge;
};

static starmg_status measure(void *context, int local)
{
    const struct job *job = context;
    const struct gauge *gauge = job->gauge;
    struct row_drift all = {0};
    struct gauged_rows rows;
    for (int64_t first = 0; first < gauge->layout->length[local]; first += rows.count) {
        gauge->read(gauge->context, local, first, &rows);
        const struct row_drift part =
            survey_kernels()->drift(rows.count, rows.diagonal, rows.sum, gauge->gain,
                                    (const float *)job->lag->earlier[local] + 2 * first);
        all = (struct row_drift){all.change + part.change, all.sum_change + part.sum_change,
                                 all.sums + part.sums, fmax(all.most, part.most)};
    }
    job->lag->drifts[local] = all;
    return STARMG_OK;
}

starmg_status lag_review(struct lag *lag, const struct gauge *gauge, const struct usage *usage,
                         double cost, enum renewal *renewal)
{
    const struct layout *layout = gauge->layout;
    *renewal = RENEWAL_URGENT;
    if (!lag->earlier)
        return STARMG_OK;
    TRY(phase_run_alone("drift", layout->count, measure, &(struct job){lag, gauge}));
    double most[] = {0, 0, 0};
    int64_t change = 0;
    for (const struct row_drift *drift = lag->drifts; drift < lag->drifts + layout->count;
         drift++) {
        change += (int64_t)(1024 * drift->change);
        most[0] = fmax(most[0], drift->sum_change);
        most[1] = fmax(most[1], drift->sums);
        most[2] = fmax(most[2], drift->most);
    }
    TRY(team_max_and_sum(layout->team, most, 3, &change, 1));
    const double mean = (double)change / 1024 / (double)layout->unknowns;
    const double sums = most[0] > 0 ? most[0] / most[1] : 0;
    const double slowing = mean + SUM_WEIGHT * sums + OUTLIER_WEIGHT * fmin(most[2], 10);
    lag->loss += slowing * fmax(FEWEST_CYCLES, (double)(usage->cycles - lag->cycles));
    lag->cycles = usage->cycles;
    if (!usage->renews_all && lag->loss < URGENCY * cost)
        *renewal = lag->loss < cost ? RENEWAL_NONE : RENEWAL_DUE;
    return STARMG_OK;
}

static starmg_status remember(void *context, int local)
{
    const struct job *job = context;
    const struct gauge *gauge = job->gauge;
    const int64_t length = gauge->layout->length[local];
    float *earlier = job->lag->earlier[local];
    if (!earlier)
        TRY(ALLOCATE(earlier, 2 * length));
    job->lag->earlier[local] = earlier;
    struct gauged_rows rows;
    for (int64_t first = 0; first < length; first += rows.count, earlier += 2 * rows.count) {
        gauge->read(gauge->context, local, first, &rows);
        for (int64_t i = 0; i < rows.count; i++) {
            earlier[i] = (float)(gauge->gain * rows.diagonal[i]);
            earlier[rows.count + i] = (float)(gauge->gain * rows.sum[i]);
        }
    }
    return STARMG_OK;
}

starmg_status lag_end(struct lag *lag, const struct gauge *gauge, const struct usage *usage)
{
    if (!lag->earlier) {
        TRY(ALLOCATE_ZEROED(lag->earlier, gauge->layout->count));
        TRY(ALLOCATE(lag->drifts, gauge->layout->count));
    }
    lag->loss = 0;
    lag->cycles = usage->cycles;
    return phase_run_alone("drift", gauge->layout->count, remember, &(struct job){lag, gauge});
}

void lag_clear(struct lag *lag, const struct layout *layout)
{
    for (int local = 0; lag->earlier && local < layout->count; local++)
        memory_free(lag->earlier[local]);
    FREE_ALL(lag->earlier, lag->drifts);
}
