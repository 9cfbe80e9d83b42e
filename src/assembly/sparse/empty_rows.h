/* Rows that are all zero are no unknowns. They are given a diagonal, so that x is 0 there. */
#ifndef STARMG_ASSEMBLY_SPARSE_EMPTY_ROWS_H
#define STARMG_ASSEMBLY_SPARSE_EMPTY_ROWS_H

#include "assembly/sparse/survey.h"

/* Lists them in each tile, whose matrix becomes a copy until rows_tile_restore. The rows are as
 * they were surveyed, and need another survey afterwards. Collective. */
starmg_status rows_fill_empty(struct rows *rows, const struct rows_survey *survey);

#endif
