/* The rows of any level that can give them, for algebraic levels below it or for block smoothers.
 */
#ifndef STARMG_ASSEMBLY_SPARSE_ROW_SOURCE_H
#define STARMG_ASSEMBLY_SPARSE_ROW_SOURCE_H

#include "assembly/sparse/rows.h"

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

/* Only fills, connects and counts rows, which may be any. Called again, it takes new values on the
 * same pattern. Collective. */
starmg_status rows_read(const struct row_source *source, struct rows *rows);

/* Connected, counted and surveyed. The caller destroys them, even on failure. Collective on the
 * layout's team. */
starmg_status rows_from_source(const struct row_source *source, struct rows **rows);

#endif
