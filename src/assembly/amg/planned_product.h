/* The Galerkin product for new values, along a plan that is made once. It is as exact as single
 * precision, and not for a transfer in blocks. Calls are collective on the fine level's team. */
#ifndef STARMG_ASSEMBLY_AMG_PLANNED_PRODUCT_H
#define STARMG_ASSEMBLY_AMG_PLANNED_PRODUCT_H

#include "assembly/amg/transfer.h"

struct product_plan;

/* `coarse` is the result of galerkin_product, of which only the pattern is read. Its tiles borrow
 * their values from the plan afterwards. The transfer has its transpose. The plan holds while the
 * fine rows stay symmetric, or stay unsymmetric, as the coarse ones then are. */
starmg_status product_plan_create(const struct rows *fine, const struct transfer *transfer,
                                  struct rows *coarse, struct product_plan **plan);
void product_plan_destroy(struct product_plan *plan);

/* Allocates nothing, and sends only to neighbours. */
starmg_status product_plan_run(struct product_plan *plan, const struct rows *fine);

/* The same in two parts. The first reads the fine rows in a background phase, and leaves the coarse
 * ones as they are. */
void product_plan_start(struct product_plan *plan, const struct rows *fine);
starmg_status product_plan_finish(struct product_plan *plan);

#endif
