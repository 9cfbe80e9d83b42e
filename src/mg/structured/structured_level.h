/* A structured level: a stencil of up to 27 points on a tiled grid. */
#ifndef STARMG_MG_STRUCTURED_STRUCTURED_LEVEL_H
#define STARMG_MG_STRUCTURED_STRUCTURED_LEVEL_H

#include "assembly/structured/halving.h"
#include "mg/structured/blocks.h"

struct structured_level {
    struct level level;
    const struct coefficients *coefficients;
    struct coefficients *owned; /* the same on the finest level; others' are the finer one's */
    struct box_halo halo;
    enum smoother smoother; /* unless there are blocks */
    double omega;
    struct blocks blocks;
    int solving_sweeps; /* each way, on the critical level of a U-cycle */

    /* Unless this level is the coarsest: */
    struct halving halving;
    struct subgrid coarse;
    struct vector *residual;
    bool spans;            /* a block is a whole plane across the one halved axis */
    bool injects;          /* a sweep leaves no residual but in the coarse cells */
    struct method *bottom; /* for the level below, if that is solved directly */
};

/* For a level that is smoothed, and for a last one that solves. */
extern const struct level_operations structured_operations, structured_last_operations;

/* NULL for a level of another kind. */
static inline struct structured_level *structured_level_of(struct level *level)
{
    return level->operations->residual == structured_operations.residual
               ? (struct structured_level *)level
               : NULL;
}

/* A level on the coefficients and those below it, which get their values from the second call, and
 * again after the coefficients have changed. Both are collective. */
starmg_status structured_levels_create(const struct coefficients *coefficients,
                                       const struct recipe *recipe, struct level **level);
starmg_status structured_levels_fill(struct level *level);

void structured_level_destroy(struct level *level);

/* Creates the direct solver if *level is NULL, and otherwise refills it. Collective. */
starmg_status structured_direct_fill(const struct coefficients *coefficients,
                                     const struct method *method, struct level **level);

#endif
