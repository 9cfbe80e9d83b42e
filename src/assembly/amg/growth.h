/* How fast the neighbourhood of a row grows, which decides how dense coarse matrices get. */
#ifndef STARMG_ASSEMBLY_AMG_GROWTH_H
#define STARMG_ASSEMBLY_AMG_GROWTH_H

#include "assembly/sparse/rows.h"

/* The rows within four steps of a row over those within two, from a sample and within tiles: about
 * 3.3 on a surface and 5 in a volume. Collective. */
starmg_status rows_growth(const struct rows *rows, double *growth);

#endif
