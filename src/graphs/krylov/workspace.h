/* The vectors and scalars of the outer iteration. A vector is allocated when first asked for and
 * kept for later solves, so a method pays only for those it reaches. */
#ifndef STARMG_GRAPHS_KRYLOV_WORKSPACE_H
#define STARMG_GRAPHS_KRYLOV_WORKSPACE_H

#include "data/scalars.h"
#include "data/vector.h"

enum { RESTART_LENGTH = 30, MOST_EARLIER = 8 };

enum work_vector {
    WORK_BEST,         /* the best iterate */
    WORK_GUESS,        /* x before its pinned rows were set */
    WORK_CONSISTENT_B, /* b without its part outside the range */
    WORK_DEFECT,       /* the b and the x of a solve for a correction */
    WORK_CORRECTION,
    WORK_PROBE,
    WORK_PROBE_IMAGE,
    WORK_START, /* x before a solve, and the corrections that earlier solves made */
    WORK_EARLIER,
    WORK_RESIDUAL = WORK_EARLIER + MOST_EARLIER,
    /* The running method's own: those in double, and those in the cycle's precision. */
    WORK_METHOD,
    WORK_CYCLE = WORK_METHOD + RESTART_LENGTH + 2,
    WORK_VECTORS = WORK_CYCLE + RESTART_LENGTH
};

/* The second and the third are those of vector_norms. */
enum work_slot { SLOT_NORM, SLOT_MAGNITUDES, SLOT_SQUARES, SLOT_SUM, SLOT_STEP, SLOT_METHOD };

struct workspace {
    const struct layout *layout;
    struct scalars *scalars;
    struct vector *vectors[2][WORK_VECTORS]; /* for each precision */
};

starmg_status workspace_create(const struct layout *layout, struct workspace *workspace);
void workspace_destroy(struct workspace *workspace);

/* Collective. */
starmg_status workspace_vector(struct workspace *workspace, int index, enum precision precision,
                               struct vector **vector);

/* Reduces partial 0 and waits for it. */
double workspace_sum(struct workspace *workspace);

#endif
