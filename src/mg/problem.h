/* An operator laid out in tiles for one solver: its system, the way to the caller's arrays, and the
 * hierarchies that can be built on it. Grids and matrices each implement this. */
#ifndef STARMG_MG_PROBLEM_H
#define STARMG_MG_PROBLEM_H

#include "data/port.h"
#include "graphs/level.h"
#include "graphs/system.h"
#include "mg/method.h"

struct problem;

/* All but the last two are collective. */
struct problem_operations {
    /* Reads and checks the operator's present values and describes the system. Called once before
     * anything else, and again after the values change. */
    starmg_status (*load)(struct problem *problem);

    /* Builds levels on the system's layout, and replaces "auto" by what it chose for the
     * coarsening, the smoother, the sweeps and omega. Refuses, with the reason, what cannot work.
     * May be called again with another method once the earlier levels are destroyed. On failure,
     * what is in *finest is still destroyed by the caller. */
    starmg_status (*build)(struct problem *problem, struct method *method, struct level **finest);

    /* After `load`, gives the levels the new values. Clears *done if only a new build will do. */
    starmg_status (*refill)(struct problem *problem, const struct method *method,
                            struct level *finest, bool *done);

    /* Writes "row 12" or "cell (3, 4, 5)" for a local unknown. */
    void (*describe)(const struct problem *problem, int64_t name, char *text, size_t capacity);

    void (*destroy)(struct problem *problem);
};

/* The first member of each implementation's own structure. */
struct problem {
    const struct problem_operations *operations;
    struct system *system;
    struct port *port;
    char note[160]; /* for the report, on a choice made in laying it out; may be empty */
};

#endif
