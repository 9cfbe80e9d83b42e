/* The connected parts of a matrix whose rows all sum to zero. */
#ifndef STARMG_MG_SPARSE_FLOATING_H
#define STARMG_MG_SPARSE_FLOATING_H

#include "mg/problem.h"
#include "mg/sparse/matrix_system.h"

/* As problem.find_floating. It finds none unless the rows are symmetric, since only then is their
 * range known. */
starmg_status floating_find(const struct matrix_system *system, const struct rows *rows,
                            const struct vector *b, double scale, struct floating_part *found);

#endif
