/* Block Jacobi with ILU(0) in each sub-domain (May et al. 2016, 3.3.4):
 *
 *     x += omega (L U)^-1 (b - A x),  where L U agrees with the sub-domain's block on its pattern.
 */
#include "assembly/sparse/ilu.h"
#include "assembly/sparse/packing.h"
#include "graphs/smoothers/subdomains.h"
#include "runtime/memory.h"

/* With nothing in the ghost's column, the rule for symmetric sweeps leaves the pivots alone. */
static starmg_status take(struct subdomains *self, int local, const struct rows_tile *block)
{
    const enum precision precision = self->smoother.level->precision;
    const struct packing packing = {self->gain / self->smoother.omega, PIVOT_SYMMETRIC_SWEEP, 1,
                                    .in_order = true};
    struct rows_tile factored = *block;
    double *factors = NULL;
    TRY(ALLOCATE(factors, block->csr.start[block->csr.rows]));
    starmg_status status = ilu_factor(&factored.csr, self->symmetric, precision, factors);
    factored.csr.value = factors;
    if (status == STARMG_OK)
        status = pack_tile(&factored, &packing, precision, NULL, &self->blocks[local]);
    memory_free(factors);
    return status;
}

static void solve(struct subdomains *self, int first, bool reverse, const struct vector *r,
                  bool add, struct vector *x)
{
    (void)reverse;
    sparse_block_solve(self->blocks + first, BLOCK_FACTORED, r, add, x);
}

static starmg_status create(struct smoother *smoother, const struct smoother_request *request)
{
    return subdomains_create(smoother, request, take, solve);
}

const struct smoother_type ilu_smoother = {.bytes = sizeof(struct subdomains),
                                           .create = create,
                                           .fill = subdomains_fill,
                                           .destroy = subdomains_destroy,
                                           .smooth = subdomains_smooth,
                                           .smooth_tile = subdomains_smooth_tile};
