/* The solver object. */
#ifndef STARMG_MG_SOLVER_SOLVER_H
#define STARMG_MG_SOLVER_SOLVER_H

#include "graphs/cycles/cycle.h"
#include "graphs/krylov/progress.h"
#include "graphs/krylov/workspace.h"
#include "mg/solver/observer.h"
#include "mg/solver/operator.h"
#include "mg/solver/projection.h"
#include "mg/solver/record.h"
#include "mg/solver/wear.h"

/* What failed attempts have taught the automatic choices. It holds for later solves too. */
struct lessons {
    bool algebraic, double_precision, not_definite;
};

struct starmg_solver {
    starmg_operator *op;
    struct method asked;
    starmg_monitor monitor;
    void *monitor_context;
    struct record record;
    struct observer observer;

    /* As they were when the problem and the hierarchy were made. */
    struct method built_for;
    bool may_fuse;
    uint64_t shape_version, pattern, value_version;

    struct problem *problem;
    struct workspace workspace;
    struct projection projection;
    struct lessons lessons;

    struct setup setup;
    struct level *finest;
    struct cycle *cycle;
    struct offer *offers;
    struct submission *submission;
    bool refilled;
    struct wear wear;
};

/* Of the operator and its problem; see capabilities.h. */
unsigned solver_traits(const starmg_solver *solver);

starmg_status solver_check(const starmg_solver *solver);

/* Whether, for all that this rank knows, solver_prepare would find nothing to do. */
bool solver_is_current(const starmg_solver *solver);

/* All collective, between runtime_enter and runtime_leave. */

/* That the ranks have the same. It comes before all that they decide. */
starmg_status solver_check_options(const starmg_solver *solver);

/* Brings the problem and the hierarchy up to date. On failure the solver has neither. */
starmg_status solver_prepare(starmg_solver *solver);
starmg_status solver_rebuild(starmg_solver *solver);
starmg_status solver_follow_layout(starmg_solver *solver); /* after the problem has changed it */
void solver_discard(starmg_solver *solver);

/* The levels and the cycle of a solver that has a problem and neither. */
starmg_status solver_build_cycle(starmg_solver *solver, bool has_devices);

starmg_status solver_run(starmg_solver *solver, const double *b, double *x);
starmg_status solver_precondition(starmg_solver *solver, const double *r, double *z);

/* What a solver keeps for that, as long as its problem. */
struct submission;

void submission_destroy(struct submission *submission);

/* A list, with an entry for each level that was asked for. */
struct offer;

/* Before their levels change. Leaves the list empty. */
void offers_destroy(struct offer **offers);

#endif
