/* The application's codelet as the solver within the sub-domains of a level. */
#ifndef STARMG_MG_OWN_SMOOTHER_H
#define STARMG_MG_OWN_SMOOTHER_H

#include "codelets/sparse/tile.h"
#include "data/vector.h"
#include "mg/method.h"

struct own_smoother;

/* `layout` has a tile for each sub-domain. */
starmg_status own_smoother_create(const struct method *method, const struct layout *layout,
                                  struct own_smoother **smoother);
void own_smoother_destroy(struct own_smoother *smoother);

/* Its blocks are replaced by these three in turn, of which the second is for a phase. It keeps
 * `gain` times the block, without the ghost's column. */
void own_smoother_clear(struct own_smoother *smoother);
starmg_status own_smoother_take(struct own_smoother *smoother, int local, const struct csr *block,
                                double gain);
void own_smoother_register(struct own_smoother *smoother);

/* Tells it which level it is on. */
void own_smoother_place(struct own_smoother *smoother, int level);

/* Submits the codelet on each sub-domain, and returns the vector that it writes. */
const struct vector *own_smoother_submit(struct own_smoother *smoother, bool reverse,
                                         const struct vector *r);

#endif
