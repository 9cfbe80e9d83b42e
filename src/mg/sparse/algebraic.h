/* Algebraic hierarchies, for a matrix or below any level that can give its rows. */
#ifndef STARMG_MG_SPARSE_ALGEBRAIC_H
#define STARMG_MG_SPARSE_ALGEBRAIC_H

#include "graphs/level.h"
#include "mg/method.h"

/* The rows of an operator with a positive diagonal that is already scaled for the cycle. */
struct row_source {
    const struct layout *layout;
    bool symmetric;
    int longest; /* no row has more entries */
    const void *context;
    /* Writes a row and returns its length. Columns are unknown_name()s, in any order, and may
     * repeat. Called from the tasks of a phase. */
    int (*row)(const void *context, int local, int32_t place, int64_t *columns, double *values);
};

/* Builds levels on the source's layout, and replaces "auto" in `method` as problem.build does. With
 * COARSENING_NONE there is one level, which only smooths; a geometric coarsening, which tells of
 * the levels above, is left in `method` and treated as auto. Collective on the layout's team. */
starmg_status algebraic_create(const struct row_source *source, struct method *method,
                               struct level **finest);

/* New values on the same pattern. Clears *done if only a new build will do. Collective. */
starmg_status algebraic_refill(const struct row_source *source, const struct method *method,
                               struct level *finest, bool *done);

#endif
