/* An operator laid out in tiles for one solver: its system, the way to the caller's arrays, and the
 * hierarchies that can be built on it. Grids, matrices and elements each implement this. */
#ifndef STARMG_MG_SOLVER_PROBLEM_H
#define STARMG_MG_SOLVER_PROBLEM_H

#include "data/port.h"
#include "graphs/system.h"
#include "mg/hierarchy/builder.h"
#include "mg/hierarchy/capabilities.h"
#include "runtime/memory.h"

struct problem;

/* How much of an unfinished operator is assembled before the next cycle. */
enum haste {
    HASTE_NONE,
    HASTE_CATCH_UP, /* the iteration is ahead of the operator, so waiting costs it nothing */
    HASTE_FINISH
};

struct assembly_news {
    bool changed;  /* the system, and maybe its b */
    bool drastic;  /* so much that the coarse levels have been cut off */
    bool deepened; /* the cycle has another level */
    bool final;    /* all integration and rippling have finished */
};

/* A part of the unknowns that nothing couples to the rest, and whose rows sum to zero. */
struct floating_part {
    int64_t parts;  /* how many there are */
    int64_t name;   /* an unknown of the one where b is furthest from the range */
    double outside; /* that distance */
};

/* All but the last three are collective. */
struct problem_operations {
    /* Reads and checks the operator's present values and describes the system. Called once before
     * anything else, and again after the values change. Optional if they are fixed. */
    starmg_status (*load)(struct problem *problem);

    /* Optional, in the place of `load` for a refill of these levels: the same at less cost. */
    starmg_status (*reload)(struct problem *problem, struct level *finest);

    /* Creates the finest level on the system's layout and has the builder descend from it, after
     * replacing "auto" in the setup's choices for the coarsening, the smoother, the sweeps and
     * omega. May be called again once the earlier levels are destroyed. In a refill, which follows
     * a `load`, it gives the levels the new values instead. */
    starmg_status (*descend)(struct problem *problem, struct stage *stage);

    /* Optional, in place of the port: makes the vectors of a solve from the caller's arrays, which
     * it checks for NULL, and brings x back. The vectors are destroyed by the caller. */
    starmg_status (*open)(struct problem *problem, const double *b, const double *x,
                          struct vector **opened_b, struct vector **opened_x);
    starmg_status (*store)(struct problem *problem, const double *b, const struct vector *opened_x,
                           double *x);

    /* With those, for submitted cycles: what port_pieces and port_exchange would give, and the
     * tasks that complete b and x once that exchange has opened them. */
    starmg_status (*reserve_pieces)(struct problem *problem, const struct layout **pieces,
                                    struct exchange **move);
    void (*submit_boundary)(struct problem *problem, const struct vector *b, struct vector *x,
                            struct vector *opened_b);

    /* Optional, for an operator that is still being assembled when a solve begins: one step of
     * that, which also keeps b up to date. Called first after `open`, and until it is final. */
    starmg_status (*assemble)(struct problem *problem, enum haste haste, struct level *finest,
                              struct vector *b, struct assembly_news *news);

    /* Optional, for a mesh that adapts, once its operator is final and x about solves it. If it is
     * refined, the system has a new layout: the caller then destroys its vectors, builds new
     * levels, and opens with NULL arrays to get x back. */
    starmg_status (*refine)(struct problem *problem, const struct vector *x, bool *refined);

    /* With it: see starmg_solver_leaves. */
    starmg_status (*list_leaves)(struct problem *problem, int64_t *count,
                                 const starmg_leaf **leaves);

    /* Optional: refuses a b that is not 0 where there is no unknown, and makes x 0 there. */
    starmg_status (*admit)(struct problem *problem, const struct vector *b, struct vector *x);

    /* Optional, to explain a solve of `scale` b that failed. May leave *found as it is. */
    starmg_status (*find_floating)(struct problem *problem, const struct vector *b, double scale,
                                   struct floating_part *found);

    /* Optional: at the end of every solve, however it went. No task may be left running. */
    void (*pause)(struct problem *problem);

    /* Writes "row 12" or "cell (3, 4, 5)" for a local unknown. */
    void (*describe)(const struct problem *problem, int64_t name, char *text, size_t capacity);

    void (*destroy)(struct problem *problem); /* what it holds besides its port */
};

/* The first member of each implementation's own structure. */
struct problem {
    const struct problem_operations *operations;
    struct system *system;
    struct port *port;
    unsigned traits; /* beyond those of its operator's kind, once it is loaded */
    /* Its tiles or its axes suit one hierarchy, so another needs a new problem. */
    bool is_for_one_method;
    bool has_no_rows;    /* so no algebraic hierarchy can take over from its own levels */
    bool spent;          /* a solve has shaped it, or it cannot hold the values last loaded */
    const char *warning; /* about the values last loaded, or NULL */
    char note[160];      /* for the report, on a choice made in laying it out; may be empty */
};

static inline void problem_destroy(struct problem *problem)
{
    if (problem) {
        port_destroy(problem->port);
        problem->operations->destroy(problem);
    }
    memory_free(problem);
}

#endif
