/* Setup work whose results have sizes not known beforehand, so that handles cannot describe it. */
#ifndef STARMG_RUNTIME_PHASE_H
#define STARMG_RUNTIME_PHASE_H

#include "runtime/team.h"

typedef starmg_status phase_function(void *context, int index);

/* Waits for earlier tasks, runs `function` for each index below `count` as a task called `name`,
 * and waits for those. They may allocate and fail; the failure with the lowest rank and index is
 * returned on all ranks. Collective. */
starmg_status phase_run(struct team *team, const char *name, int count, phase_function *function,
                        void *context);

/* The same without the agreement. */
starmg_status phase_run_alone(const char *name, int count, phase_function *function, void *context);

/* Starts a phase that cannot fail as background tasks, beside all that follows. The second call
 * waits for all such, as does leaving the runtime. */
void phase_start(const char *name, int count, phase_function *function, void *context);
void phases_finish(void);

#endif
