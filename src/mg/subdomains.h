/* Block smoothers for any level that can give its rows: x += M^-1 (b - A x), where M is ILU(0) or
 * Gauss-Seidel within each sub-domain, or Schwarz's method. The level forms the residual on its
 * tiles; it moves to the sub-domains, wherever they are, and the correction moves back (May et
 * al., 3.3.4 and 3.3.5). */
#ifndef STARMG_MG_SUBDOMAINS_H
#define STARMG_MG_SUBDOMAINS_H

#include "assembly/sparse/rows.h"
#include "mg/subdomain_map.h"

static inline bool subdomains_wanted(const struct method *method)
{
    return method->smoother == SMOOTHER_ILU || method->smoother == SMOOTHER_SCHWARZ ||
           method->smoother == SMOOTHER_OWN || method->subdomains.count != LIST_AUTO;
}

/* Refuses sub-domains that cannot work, and replaces "auto" for the smoother of those that can and
 * for ILU's omega. `dimensions` is 0 for a matrix. */
starmg_status subdomains_settle(struct method *method, int dimensions);

/* Takes the place of the level's own smoother, and is destroyed with it. Each sweep that a cycle
 * asks for is made `repeats` times. Collective on the level's team. */
starmg_status subdomains_attach(struct level *level, const struct subdomain_request *request,
                                int repeats);

/* Tells the application's smoother, on all levels that have it, which one it is on. */
void subdomains_place(const struct level *finest);

/* Tells them that the level's operator is now `gain` times the connected rows. Collective. */
starmg_status subdomains_fill(struct subdomains *subdomains, const struct rows *rows, double gain);

#endif
