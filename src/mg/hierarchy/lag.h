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

enum { GAUGED_ROWS = 512 };

/* The diagonal of some rows, or another measure of their couplings, and their sums. They may lie in
 * `room`. */
struct gauged_rows {
    int64_t count;
    const double *diagonal, *sum;
    double room[2][GAUGED_ROWS];
};

/* What a level's changes are measured by. */
struct gauge {
    const struct layout *layout;
    double gain;
    const void *context;
    /* Takes at least one row from `first` on, and the same ones each time. */
    void (*read)(const void *context, int local, int64_t first, struct gauged_rows *rows);
};

struct gauge gauge_of_rows(const struct rows *rows, double gain);

/* It is urgent if a single solve would lose several times what it costs. */
enum renewal { RENEWAL_NONE, RENEWAL_DUE, RENEWAL_URGENT };

/* Whether the coarser levels are to be formed anew, for `cost` cycles. Collective. */
starmg_status lag_review(struct lag *lag, const struct gauge *gauge, const struct usage *usage,
                         double cost, enum renewal *renewal);

/* Notes that they are. Not collective. */
starmg_status lag_end(struct lag *lag, const struct gauge *gauge, const struct usage *usage);

void lag_clear(struct lag *lag, const struct layout *layout);

#endif
