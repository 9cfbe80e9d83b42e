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

struct job {
    struct lag *lag;
    const struct rows *rows;
    double gain;
};

static starmg_status measure(void *context, int local)
{
    const struct job *job = context;
    const struct rows_tile *tile = &job->rows->tiles[local];
    job->lag->drifts[local] = survey_kernels()->drift(tile->csr.rows, tile->diagonal, tile->sum,
                                                      job->gain, job->lag->earlier[local]);
    return STARMG_OK;
}

starmg_status lag_is_over(struct lag *lag, const struct rows *rows, double gain,
                          const struct usage *usage, double cost, bool *over)
{
    const struct layout *layout = rows->layout;
    TRY(phase_run_alone("drift", layout->count, measure, &(struct job){lag, rows, gain}));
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
    *over = usage->renews_all || !(lag->loss < cost);
    return STARMG_OK;
}

static starmg_status remember(void *context, int local)
{
    const struct job *job = context;
    const struct rows_tile *tile = &job->rows->tiles[local];
    const int64_t rows = tile->csr.rows;
    float *earlier = job->lag->earlier[local];
    if (!earlier)
        TRY(ALLOCATE(earlier, 2 * rows));
    job->lag->earlier[local] = earlier;
    for (int64_t i = 0; i < rows; i++) {
        earlier[i] = (float)(job->gain * tile->diagonal[i]);
        earlier[rows + i] = (float)(job->gain * tile->sum[i]);
    }
    return STARMG_OK;
}

starmg_status lag_end(struct lag *lag, const struct rows *rows, double gain,
                      const struct usage *usage)
{
    if (!lag->earlier) {
        TRY(ALLOCATE_ZEROED(lag->earlier, rows->layout->count));
        TRY(ALLOCATE(lag->drifts, rows->layout->count));
    }
    lag->loss = 0;
    lag->cycles = usage->cycles;
    return phase_run_alone("drift", rows->layout->count, remember, &(struct job){lag, rows, gain});
}

void lag_clear(struct lag *lag, const struct layout *layout)
{
    for (int local = 0; lag->earlier && local < layout->count; local++)
        memory_free(lag->earlier[local]);
    FREE_ALL(lag->earlier, lag->drifts);
}
