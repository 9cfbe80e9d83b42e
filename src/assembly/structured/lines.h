/* The lines along one axis through a colour set, factored, and their exact relaxation. */
#ifndef STARMG_ASSEMBLY_STRUCTURED_LINES_H
#define STARMG_ASSEMBLY_STRUCTURED_LINES_H

#include "assembly/structured/coefficients.h"

/* What each piece of the lines tells the others, and all pieces' as each gets them. */
struct line_ends {
    struct job_store own;
    struct halo *all;
};

struct lines {
    const struct coefficients *coefficients;
    struct job job;
    struct job_store factors, solution;
    struct job_store joins; /* this and the next only if they are joined */
    struct line_ends ends;
};

/* Both are collective. */
starmg_status lines_create(const struct coefficients *coefficients, int axis,
                           struct colour_set colour_set, struct lines *lines);
starmg_status lines_fill(struct lines *lines);
void lines_destroy(struct lines *lines);

/* x += omega T^-1 (b - A x) on the lines, with T = A within each. Without a halo x starts at 0. */
void lines_relax(const struct lines *lines, double omega, const struct box_halo *halo,
                 const struct vector *b, struct vector *x);

#endif
