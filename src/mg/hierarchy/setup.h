/* What a hierarchy is built from, and what building it has shown. */
#ifndef STARMG_MG_HIERARCHY_SETUP_H
#define STARMG_MG_HIERARCHY_SETUP_H

#include "mg/solver/method.h"

struct findings {
    unsigned traits;     /* of the problem and its levels; see capabilities.h */
    bool shuns_geometry; /* geometric coarsening has failed, and "auto" must not choose it */
    bool may_fuse;       /* cycles, if the finest level can */
    bool has_jumps;      /* the levels were fitted to them, and need a W-cycle */
    bool is_even;        /* all cells are about alike, so coarse grids match the fine one closely */
    bool is_semi;        /* some level halves only some of its axes */
    bool forward_only;   /* post-smoothing is not the adjoint of pre-smoothing */
};

/* What a hierarchy has been used for since it was built. */
struct usage {
    int64_t cycles;
    int64_t misfits; /* rows whose couplings are now in other proportions, as far as is known */
    bool has_old_transfers; /* on structured levels, which otherwise follow the operator */
    bool renews_all;        /* in the next refill, whatever a level's own estimate of its lag */
};

struct setup {
    const struct method *asked;
    struct method chosen; /* the same, with the choices that took the place of "auto" */
    struct findings found;
    struct usage usage;
};

#endif
