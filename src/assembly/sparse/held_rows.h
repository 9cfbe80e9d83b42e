/* The rows of a matrix that hold a value, as Dirichlet conditions are written. */
#ifndef STARMG_ASSEMBLY_SPARSE_HELD_ROWS_H
#define STARMG_ASSEMBLY_SPARSE_HELD_ROWS_H

#include "assembly/sparse/survey.h"
#include "data/vector.h"

/* Writes a system's `held`, which it creates if need be, unless it clears *any. The rows are as
 * they were surveyed. Collective. */
starmg_status rows_find_held(const struct rows *rows, const struct rows_survey *survey,
                             struct vector **held, bool *any);

#endif
