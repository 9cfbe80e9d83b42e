/* Kernels run along x, so a grid that is thin along x is solved with x and its longest axis
 * exchanged. Only its port and its messages know of that. */
#ifndef STARMG_MG_LEVELS_GRID_TRANSPOSITION_H
#define STARMG_MG_LEVELS_GRID_TRANSPOSITION_H

#include "assembly/grid/input.h"
#include "mg/solver/problem.h"

/* The axis to exchange with x, which may be X. The same on any ranks. */
int transposition_choose(const int64_t cells[AXES], const struct method *method);

/* Makes *own, which starts zeroed, the given input as the problem is to see it. The caller frees
 * own->boxes. */
starmg_status transposition_create(const struct grid_input *given, const struct method *method,
                                   struct grid_input *own, struct problem *problem);

/* Takes up the given fields again. */
void transposition_renew(const struct grid_input *given, struct grid_input *own);

#endif
