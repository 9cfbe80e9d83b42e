/* Hierarchies of stencils: transfers that follow the operator, Galerkin products, and point, line
 * or plane smoothers, down to a direct solve. */
#ifndef STARMG_MG_STRUCTURED_HIERARCHY_H
#define STARMG_MG_STRUCTURED_HIERARCHY_H

#include "assembly/structured/source.h"
#include "graphs/level.h"
#include "mg/method.h"

/* As problem.build. The coarsening "auto" becomes boxmg, and "full" has the same levels. Refuses
 * what structured levels cannot do, algebraic coarsening included. The source is not needed
 * afterwards, but its grid is. Collective. */
starmg_status structured_hierarchy_build(const struct stencil_source *source, struct method *method,
                                         struct level **finest);

/* As problem.refill, for levels from the call above. Transfers are formed anew too. Clears *done if
 * the source has other points or another symmetry. Collective. */
starmg_status structured_hierarchy_refill(const struct stencil_source *source, struct level *finest,
                                          bool *done);

#endif
