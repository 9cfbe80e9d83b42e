#include "graphs/krylov/progress.h"
#include <math.h>

/* Conjugate gradients may raise the residual by the root of the condition number on their way. */
static const double divergence = 1e10;

/* An estimate keeps falling when the true residual no longer can. */
static const double deepest_estimate = 1e-15;

static const double worthwhile_gain = 0.9;

enum { STALL_INTERVAL = 6, LEAST_TO_JUDGE = 6, NEARLY_DONE = 10 };

enum verdict progress_start(struct progress *progress, double norm)
{
    progress->done = progress->since_gain = 0;
    progress->first = progress->lowest = progress->last_gain = norm;
    for (int i = 0; i < RATE_WINDOW; i++)
        progress->recent[i] = norm;
    if (norm <= progress->target)
        return REACHED;
    if (!isfinite(norm))
        return DIVERGED;
    return progress->allowed > 0 ? GOING_ON : EXHAUSTED;
}

static bool is_too_slow(const struct progress *progress, double earlier)
{
    const double gain = log(earlier / progress->lowest) / RATE_WINDOW;
    const double goal = fmax(progress->target, deepest_estimate * progress->first);
    const double remaining = log(progress->lowest / goal) / gain;
    return progress->patience > 0 && progress->done >= LEAST_TO_JUDGE && remaining > NEARLY_DONE &&
           progress->done + remaining > progress->patience;
}

enum verdict progress_step(struct progress *progress, double norm, bool estimated)
{
    double *oldest = &progress->recent[progress->done++ % RATE_WINDOW];
    const double earlier = *oldest;
    *oldest = progress->lowest = fmin(progress->lowest, norm);
    progress->since_gain++;
    if (norm < worthwhile_gain * progress->last_gain) {
        progress->last_gain = norm;
        progress->since_gain = 0;
    }

    if (norm <= progress->target || (estimated && norm <= deepest_estimate * progress->first))
        return REACHED;
    if (!(norm <= divergence * progress->first))
        return DIVERGED;
    if (progress->done >= progress->allowed)
        return EXHAUSTED;
    if (is_too_slow(progress, earlier))
        return TOO_SLOW;
    const int intervals = progress->since_gain / STALL_INTERVAL;
    const bool due = progress->since_gain % STALL_INTERVAL == 0 && intervals > 0 &&
                     (intervals & (intervals - 1)) == 0;
    return due ? STALLED : GOING_ON;
}
