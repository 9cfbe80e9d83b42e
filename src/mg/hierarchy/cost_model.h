/* A model of the time that a cycle spends on a level, from which the ranks for each level are
 * chosen. May et al. leave such a model as future work. */
#ifndef STARMG_MG_HIERARCHY_COST_MODEL_H
#define STARMG_MG_HIERARCHY_COST_MODEL_H

#include "mg/solver/method.h"

struct level_load {
    double unknowns;
    double seconds; /* of arithmetic and memory traffic, for one visit by one rank alone */
    int tiles;
};

/* Seconds for one visit to a level that is spread over `ranks`. */
double model_visit(const struct machine *machine, struct level_load load, int ranks);

/* Seconds for a vector to go from `ranks` to `fewer`, and another to come back. */
double model_move(const struct machine *machine, double unknowns, int ranks, int fewer);

/* The power of two by which to divide `ranks` for this level, so that it and all coarser ones take
 * least time, if each is `ratio` times smaller than the last and keeps `least` unknowns in a tile.
 */
int model_best_factor(const struct machine *machine, struct level_load load, int ranks,
                      double ratio, double least);

#endif
