/* The automatic choice of the outer method, and what to try when an attempt fails. */
#ifndef STARMG_MG_SOLVER_STRATEGY_H
#define STARMG_MG_SOLVER_STRATEGY_H

#include "graphs/krylov/iteration.h"
#include "mg/solver/solver.h"

/* The options in force, with no "auto" left. Refuses, with the reason, what cannot work. */
starmg_status strategy_choose(const starmg_solver *solver, struct method *method);

struct cycle_plan strategy_cycle(const starmg_solver *solver, const struct method *method);

/* Readies the iteration for an attempt by that method. */
void strategy_arm(const starmg_solver *solver, const struct method *method,
                  struct iteration *iteration);

/* After a poor verdict, moves to a stronger method if "auto" leaves one, and says so in the notes.
 * Collective. */
starmg_status strategy_escalate(starmg_solver *solver, enum verdict verdict, bool *escalated);

/* Whether the options leave a solve free to begin with cycles alone; see graphs/cycles/fused.c. */
bool strategy_may_fuse(const struct method *asked, const struct system *system);

/* Whether the coarse unknowns and transfers were chosen for other values. */
bool strategy_can_refresh(const starmg_solver *solver);

/* Whether a solve that wants only a few digits may be left to GCR, and with what cycle. */
bool strategy_may_hurry(const starmg_solver *solver, const struct iteration *iteration,
                        struct cycle_plan *plan);

#endif
