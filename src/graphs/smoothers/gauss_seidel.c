/* Gauss-Seidel, or SOR with omega above 1: x_i += omega (b - A x)_i / a_ii, for one unknown after
 * another. A level takes them colour by colour, or slice by slice within each tile. Sub-domains
 * take them in their natural order. */
#include "assembly/sparse/packing.h"
#include "graphs/smoothers/subdomains.h"

static starmg_status take(struct subdomains *self, int local, const struct rows_tile *block)
{
    const struct packing packing = {self->gain, sweep_pivot_rule(self->symmetric),
                                    self->smoother.omega, .in_order = true};
    return pack_tile(block, &packing, self->smoother.level->precision, NULL, &self->blocks[local]);
}

static void solve(struct subdomains *self, int first, bool reverse, const struct vector *r,
                  bool add, struct vector *x)
{
    sparse_block_solve(self->blocks + first, reverse ? BLOCK_BACKWARD : BLOCK_FORWARD, r, add, x);
}

static starmg_status create(struct smoother *smoother, const struct smoother_request *request)
{
    return subdomains_create(smoother, request, take, solve);
}

static const struct smoother_type in_subdomains = {.relaxation = RELAX_GAUSS_SEIDEL,
                                                   .bytes = sizeof(struct subdomains),
                                                   .create = create,
                                                   .fill = subdomains_fill,
                                                   .destroy = subdomains_destroy,
                                                   .smooth = subdomains_smooth,
                                                   .smooth_tile = subdomains_smooth_tile};

const struct smoother_type gauss_seidel_smoother = {.relaxation = RELAX_GAUSS_SEIDEL,
                                                    .in_subdomains = &in_subdomains};
