/* Lets a sparse level that holds V A V, for a diagonal V, stand for A. */
#ifndef STARMG_MG_SPARSE_RESHAPED_LEVEL_H
#define STARMG_MG_SPARSE_RESHAPED_LEVEL_H

#include "mg/sparse/sparse_level.h"

/* V and its inverse stay the caller's. */
starmg_status sparse_level_reshape(struct sparse_level *level, const struct vector *shape,
                                   const struct vector *inverse);

#endif
