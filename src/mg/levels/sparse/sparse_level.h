/* A level that holds a sparse matrix. */
#ifndef STARMG_MG_LEVELS_SPARSE_SPARSE_LEVEL_H
#define STARMG_MG_LEVELS_SPARSE_SPARSE_LEVEL_H

#include "mg/hierarchy/algebraic.h"
#include "mg/hierarchy/builder.h"

struct sparse_level {
    struct level level;
    struct algebraic algebraic;
    struct sparse_tile *tiles;
    double omega;    /* which is part of the pivots */
    double *inverse; /* of a level that solves, on the rank that has its tile */
    bool can_review;
    struct review *reviews; /* of each local tile */
    int64_t misfits;        /* among all rows, at the last refill */
    bool is_reviewed;       /* so the refill that follows finds it packed */
};

/* Makes the stage's rows the operator of its level. In a build it creates that, and replaces "auto"
 * in the stage's method. The first level's rows are connected, counted and surveyed. Collective. */
starmg_status sparse_level_take(struct stage *stage, struct algebraic_origin origin);

/* That and hierarchy_descend for a finest level, whose choices become the setup's. `status` is that
 * of making the rows. */
starmg_status sparse_hierarchy_descend(struct stage *stage, starmg_status status);

/* A review packs new values of the finest level before the refill, in a phase of its own. The last
 * call says that they suit it, and how many of the rows the tiles have found to be misfits. */
bool sparse_level_can_review(const struct level *level);
starmg_status sparse_level_pack(struct level *level, const struct rows *rows, double gain,
                                int local, struct review *review);
void sparse_level_reviewed(struct level *level, int64_t misfits);

/* Takes the place of the stage's finished level. V and its inverse stay the caller's. */
starmg_status rescaled_level_create(struct stage *stage, const struct vector *shape,
                                    const struct vector *inverse);

/* The level that a rescaled one stands on, or NULL for a level of another kind. */
struct level *rescaled_level_inner(struct level *level);

#endif
