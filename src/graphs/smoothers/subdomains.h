/* What block smoothers share: x += M^-1 (b - A x), where M has a block for each sub-domain. The
 * level forms the residual on its tiles; it moves to the sub-domains, wherever they are, and the
 * correction moves back (May et al. 2016, 3.3.4 and 3.3.5). */
#ifndef STARMG_GRAPHS_SMOOTHERS_SUBDOMAINS_H
#define STARMG_GRAPHS_SMOOTHERS_SUBDOMAINS_H

#include "assembly/sparse/rows.h"
#include "codelets/sparse/codelets.h"
#include "graphs/smoothers/smoother.h"

struct subdomains;

/* Makes M from a local sub-domain's block, in a phase; see struct block_request. */
typedef starmg_status block_taker(struct subdomains *self, int local,
                                  const struct rows_tile *block);

/* x += M^-1 r, or x = M^-1 r, where the vectors' tiles are the sub-domains from `first` on. */
typedef void block_solver(struct subdomains *self, int first, bool reverse, const struct vector *r,
                          bool add, struct vector *x);

struct subdomains {
    struct smoother smoother;
    block_taker *take;
    block_solver *solve;
    struct subdomain_map map;
    struct sparse_tile *blocks;                 /* for `take`, which finds its own zeroed */
    struct vector *moved_residual, *correction; /* on the sub-domains, if those are not the tiles */
    bool symmetric;                             /* of the rows being taken */
    double gain;
};

starmg_status subdomains_create(struct smoother *smoother, const struct smoother_request *request,
                                block_taker *take, block_solver *solve);

/* For a smoother_type. Single tiles can be smoothed only if they are the sub-domains. */
starmg_status subdomains_fill(struct smoother *smoother, const struct rows *rows, double gain);
void subdomains_destroy(struct smoother *smoother);
void subdomains_smooth(struct smoother *smoother, struct smoothing smoothing,
                       const struct vector *b, struct vector *x);
void subdomains_smooth_tile(struct smoother *smoother, int local, struct smoothing smoothing,
                            const struct vector *b, struct vector *x);

#endif
