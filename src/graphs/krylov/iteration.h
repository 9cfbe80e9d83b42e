/* What the outer methods share: the true residual, the best iterate and the verdict.
 *
 * Residuals are multiplied by `scale`, a power of two that brings b to about 1, and so are all
 * norms here. A cycle turns the weighted residual into a correction that is scale / gain times too
 * large. */
#ifndef STARMG_GRAPHS_KRYLOV_ITERATION_H
#define STARMG_GRAPHS_KRYLOV_ITERATION_H

#include "graphs/cycles/cycle.h"
#include "graphs/krylov/cg.h"
#include "graphs/krylov/progress.h"
#include "graphs/system.h"

struct iteration {
    struct system *system;
    struct level *finest;
    struct cycle *cycle;
    struct cycle_plan plan;
    struct workspace *workspace;
    const struct vector *b;
    struct vector *x;
    double scale;
    /* If not 0, |W 1|: the part of the residual along W 1, which the cycle cannot reduce, is left
     * out of it. */
    double null_norm;

    struct progress progress;
    int longest_stall; /* in iterations, before there is something else to try; or 0 */
    enum verdict verdict;
    /* Told of the norm at an attempt's start and after each iteration; may set the verdict to
     * STOPPED. Collective. */
    starmg_status (*listen)(struct iteration *iteration, double norm, bool stepped);

    /* While this is set, `listen` calls no collective and stops the solve by a vote. */
    bool listens_alone;

    double norm_of_zero; /* |b| if the next attempt may take b for its residual, or 0 */
    bool has_residual;   /* the last attempt has left the next one its own, in WORK_RESIDUAL */
    double norm;         /* the last one */
    bool norm_is_true;   /* it is |b - A x| of the present x */
    double best_norm;
    bool best_is_kept; /* in WORK_BEST; otherwise x is the best */

    /* Corrections to project on, in the cycle's precision, and the logarithm of what that gained.
     */
    struct vector *earlier[MOST_EARLIER];
    int earlier_count;
    double projected_gain;

    /* Methods work in the 2-norm. For a tolerance in the 1-norm, `spread` is the ratio of that to
     * the 2-norm for the residual whose norm was `spread_norm`, and the target follows it. */
    bool wants_one_norm;
    double spread, spread_norm;
};

/* Each runs an attempt from the present x until there is a verdict. Collective. */
starmg_status iterate_richardson(struct iteration *iteration);
starmg_status iterate_fused(struct iteration *iteration);   /* may end as TOO_SLOW */
starmg_status iterate_chaotic(struct iteration *iteration); /* for a relaxed multiplicative cycle */
starmg_status iterate_cg(struct iteration *iteration);
starmg_status iterate_bicgstab(struct iteration *iteration);
starmg_status iterate_fgmres(struct iteration *iteration);

/* Projects on the earlier corrections. With `cycles`, which needs the product below, it goes on if
 * only a few digits are wanted. It ends as TOO_SLOW where another method has to take over. */
starmg_status iterate_gcr(struct iteration *iteration, bool cycles);

/* One of those around an asynchronous additive cycle, so that it waits for no late correction. */
starmg_status iterate_asynchronously(struct iteration *iteration,
                                     starmg_status (*iterate)(struct iteration *iteration));

/* Whether the finest level's product may stand in for the system's, for a few digits. */
static inline bool iteration_has_product(const struct iteration *iteration)
{
    return iteration->finest->fused->product && !iteration->system->weights &&
           !iteration->system->has_near_null && iteration->null_norm == 0 &&
           !iteration->listens_alone;
}

/* ---- For the methods ---- */

/* The method's own vector `index`, in double or in the cycle's precision. */
starmg_status iteration_vector(struct iteration *iteration, int index, struct vector **vector);
starmg_status iteration_cycle_vector(struct iteration *iteration, int index,
                                     struct vector **vector);

starmg_status directions_reserve(struct iteration *iteration, bool conjugate,
                                 struct directions *directions);

/* These submit the cycle on r and what leads to SLOT_STEP, for a step along z and along p. The
 * second leaves r naming the vector for the next residual. */
void richardson_submit_step(struct iteration *iteration, struct cycle_plan plan,
                            const struct directions *directions);
void cg_submit_step(struct iteration *iteration, struct directions *directions, bool afresh);

/* Submits x += SLOT_STEP p unless p is NULL, then SLOT_NORM and r for the next cycle. */
void iteration_submit_update(struct iteration *iteration, const struct vector *p, struct vector *r);

/* r = b - A x, weighted and projected if it is for the cycle; sets `norm`. Waits. */
void iteration_measure(struct iteration *iteration, struct vector *r, bool for_cycle);

/* The same, as the start of an attempt. */
starmg_status iteration_start(struct iteration *iteration, struct vector *r, bool for_cycle);

/* For a method that measures by itself and has set `norm`: the start, and each iteration. */
starmg_status iteration_begin(struct iteration *iteration);
starmg_status iteration_judge(struct iteration *iteration);

/* One iteration: x += SLOT_STEP p, and r for the next cycle. A step of 0 is a breakdown. */
starmg_status iteration_advance(struct iteration *iteration, const struct vector *p,
                                struct vector *r);

/* The same by the recurrence r -= SLOT_STEP q, where q is the finest level's product with p. Where
 * that brings the norm below `trusted`, or does not lower it, r is formed from x after all. */
starmg_status iteration_recur(struct iteration *iteration, const struct vector *p,
                              const struct vector *q, double trusted, struct vector *r);

/* Sets `norm` from an r that such a recurrence has given, whose square is partial 0. Waits. */
void iteration_reduce_norm(struct iteration *iteration, const struct vector *r);

/* iteration_advance in two halves, between which other work can be submitted, for a method that
 * keeps its best iterate beforehand and judges by itself. */
void iteration_launch(struct iteration *iteration, const struct vector *p, struct vector *r);
void iteration_read_norm(struct iteration *iteration);

/* Sets `norm` for a new x, which may be the best. */
void iteration_note_norm(struct iteration *iteration, double norm);

/* One iteration of a method that estimates its residual. */
starmg_status iteration_estimate(struct iteration *iteration, double norm);

/* Submits z = M W v for an unweighted v in double, and image = gain A z, which is near v. `wide`
 * receives gain z in double. */
starmg_status iteration_precondition(struct iteration *iteration, const struct vector *v,
                                     struct vector *z, struct vector *wide, struct vector *image);

/* Copies x aside, unless a better iterate already is. */
starmg_status iteration_keep_best(struct iteration *iteration);

/* ---- For the caller ---- */

/* Submits r = b - A x for any b and x, neither scaled nor weighted. */
void iteration_plain_residual(struct iteration *iteration, const struct vector *b, struct vector *x,
                              struct vector *r);

/* The 2-norm of scale r, for an r that is not weighted, and the spread too if it is wanted. Waits.
 */
double iteration_norm_of(struct iteration *iteration, const struct vector *r, double scale);

void iteration_restore_best(struct iteration *iteration);

/* Whether `norm` is about what rounding x to double precision changes the residual by. */
starmg_status iteration_is_at_floor(struct iteration *iteration, double norm, bool *at_floor);

#endif
