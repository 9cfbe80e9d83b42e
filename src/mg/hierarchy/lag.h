/* Rippling through a time loop (Murray and Weinzierl, 2020): a level that has new values passes
 * them on to the coarser ones only when that pays. All is decided by counts, alike on all ranks. */
#ifndef STARMG_MG_HIERARCHY_LAG_H
#define STARMG_MG_HIERARCHY_LAG_H

#include "assembly/sparse/rows.h"
#include "mg/hierarchy/setup.h"

/* Of one level. Starts zeroed. */
struct lag {
    void **earlier; /* for each local tile, floats as the kernel `drift` takes them */
    struct row_drift *drifts;
    double loss;    /* the cycles that the lag is thought to have cost */
    int64_t cycles; /* the setup's, at the last look */
};

/* Whether the coarser levels are to be formed from these rows. Collective. */
starmg_status lag_is_over(struct lag *lag, const struct rows *rows, double gain,
                          const struct usage *usage, double cost, bool *over);

/* Notes that they have been. Not collective. */
starmg_status lag_end(struct lag *lag, const struct rows *rows, double gain,
                      const struct usage *usage);

void lag_clear(struct lag *lag, const struct layout *layout);

#endif
