/* Algebraic levels for rows that are connected, counted and surveyed. Collective on their team. */
#ifndef STARMG_MG_SPARSE_HIERARCHY_H
#define STARMG_MG_SPARSE_HIERARCHY_H

#include "assembly/sparse/rows.h"
#include "graphs/level.h"
#include "mg/method.h"

/* The levels hold `gain` times the rows, which they do not need afterwards. Replaces "auto" in
 * `method`. On failure, what is in *finest is still destroyed by the caller. */
starmg_status hierarchy_create(struct rows *rows, double gain, struct method *method,
                               struct level **finest);

/* Keeps the transfers and forms the coarse matrices anew. Clears *done, and changes nothing, if the
 * number of entries shows that the pattern is another. */
starmg_status hierarchy_refill(struct rows *rows, double gain, struct level *finest, bool *done);

#endif
