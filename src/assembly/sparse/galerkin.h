#ifndef STARMG_ASSEMBLY_SPARSE_GALERKIN_H
#define STARMG_ASSEMBLY_SPARSE_GALERKIN_H

#include "assembly/sparse/transfer.h"

/* P^T A P on the transfer's coarse layout, not yet connected or counted. Its pattern depends on the
 * pattern of A and not on its values. Collective on the fine level's team. */
starmg_status galerkin_product(const struct rows *fine, const struct transfer *transfer,
                               struct rows **coarse);

#endif
