/* The one builder of hierarchies. On each level, from the finest down, it has the level's kind
 * coarsen and place the next, adds the smoother, fills in the values, and lets the kind hand over
 * to the next level, which may be of another kind. A refill takes the same way. */
#ifndef STARMG_MG_HIERARCHY_BUILDER_H
#define STARMG_MG_HIERARCHY_BUILDER_H

#include "assembly/sparse/rows.h"
#include "data/tiling.h"
#include "graphs/level.h"
#include "graphs/smoothers/smoother.h"
#include "mg/hierarchy/setup.h"

/* The work on one level. The next level's begins with the first five as they are by then. */
struct stage {
    struct setup *setup;
    struct method method; /* in force from this level down */
    double gain;          /* for a kind that discretises: what its levels hold of the operator */
    double rows_gain;     /* the same of `rows` */
    bool *refilled;       /* NULL in a build; cleared in a refill if only a new build will do */

    int depth;
    struct level **level;

    /* The level's operator, if somebody has needed it or it came that way. It is destroyed before
     * the next level is begun, unless it is kept for `finish` or is borrowed. Of rows that it
     * `sheds`, only the values are. */
    struct rows *rows;
    bool keeps_rows, borrows_rows, sheds_rows;

    bool ends; /* the coarser levels keep their values */

    /* For the smoother, from the kind: */
    struct tiling *tiling; /* if the unknowns are the cells of a grid */
    int dimensions;
    bool sweeps_twice;
    bool lacks_values; /* the operator is assembled later, and then refilled */
};

/* All are optional, and all but `destroy` are collective on their level's team. */
struct level_kind {
    unsigned traits; /* see capabilities.h */

    /* In a build: chooses the coarse unknowns and their ranks, and makes the transfer. Leaves the
     * last level without a coarse_layout. */
    starmg_status (*coarsen)(struct level *level, struct stage *stage);

    /* In its place in a refill: a first look at the new values. */
    starmg_status (*review)(struct level *level, struct stage *stage);

    /* Gives the operator its values, and forms the coarse one. */
    starmg_status (*fill)(struct level *level, struct stage *stage);

    /* On the coarser level's team: gives `next` its operator, and in a build creates its level. */
    starmg_status (*hand_over)(struct level *level, struct stage *next);

    /* After all coarser levels, if it `keeps_rows`. */
    starmg_status (*finish)(struct level *level, struct stage *stage);

    /* Connected, counted and surveyed. The caller destroys them, even on failure. */
    starmg_status (*rows)(struct level *level, const struct stage *stage, struct rows **rows);

    /* What the kind has added to the level. Coarser ones are gone by then. */
    void (*destroy)(struct level *level);
};

/* For the finest level: in a build of it, or in a refill if `refilled` is not NULL. */
struct stage stage_first(struct setup *setup, struct level **finest, bool *refilled);

/* Makes the stage's level a zeroed structure of so many bytes that begins with `first`. That needs
 * neither precision nor relaxation, and has one colour unless it says otherwise. */
starmg_status level_create(struct stage *stage, size_t bytes, struct level first);

static inline bool stage_is_outdated(const struct stage *stage)
{
    return stage->refilled && !*stage->refilled;
}

/* Sees to it that the stage has its rows. */
starmg_status stage_need_rows(struct stage *stage);

/* Builds or refills the stage's level and all below it, unless `status`, which is that of creating
 * the level, is a failure. On failure the levels are still destroyed by the caller. Collective. */
starmg_status hierarchy_descend(struct stage *stage, starmg_status status);

/* Accepts NULL. */
void hierarchy_destroy(struct level *finest);

/* That of a method's smoother. */
const struct smoother_type *smoother_type_of(const struct method *method);

static inline bool method_needs_rows(const struct method *method)
{
    return smoother_type_of(method)->fill || method->subdomains.count > 0;
}

static inline bool method_is_zebra(const struct method *method)
{
    return smoother_type_of(method)->relaxation == RELAX_ZEBRA;
}

/* Makes the level the last if halving these axes would leave a tile without a plane, and returns
 * whether it did. Its smoother needs many sweeps only along the `swept` axes. Both are sets. */
bool u_cycle_ends(struct level *level, const struct tiling *tiling, unsigned halved,
                  unsigned swept);

#endif
