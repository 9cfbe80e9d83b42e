/* Restricted additive Schwarz (May et al., 4.3): each tile takes the residual on itself and its
 * overlap, sweeps there alone, and keeps its own part of the correction. */
#ifndef STARMG_MG_SCHWARZ_H
#define STARMG_MG_SCHWARZ_H

#include "assembly/sparse/rows.h"
#include "data/exchange.h"

/* All but the first two start zeroed. */
struct schwarz {
    int layers;
    double lowest; /* of the eigenvalues that its polynomial damps */

    int count; /* of local tiles */
    struct sparse_tile *blocks;
    struct layout *layout; /* of the tiles with their overlaps */
    struct exchange *spread;
    struct vector *residual;
};

/* For `gain` times the rows, in place of any earlier ones. Collective. */
starmg_status schwarz_fill(struct schwarz *schwarz, const struct rows *rows, double gain,
                           enum precision precision);
void schwarz_clear(struct schwarz *schwarz);

/* x += M^-1 r, or x = M^-1 r, with Chebyshev's polynomial of this degree. */
void schwarz_correct(const struct schwarz *schwarz, int degree, const struct vector *r, bool add,
                     struct vector *x);

#endif
