/* An outer method around an asynchronous additive cycle. */
#include "graphs/krylov/iteration.h"

starmg_status iterate_asynchronously(struct iteration *iteration,
                                     starmg_status (*iterate)(struct iteration *iteration))
{
    /* Allocating is collective, and would wait for all tasks. */
    const int on_demand[] = {WORK_BEST, WORK_PROBE, WORK_PROBE_IMAGE};
    struct vector *vector = NULL;
    for (size_t i = 0; i < sizeof on_demand / sizeof on_demand[0]; i++)
        TRY(workspace_vector(iteration->workspace, on_demand[i], PRECISION_DOUBLE, &vector));
    struct scalars *scalars = iteration->workspace->scalars;
    iteration->listens_alone = scalars->waits_alone = true;
    /* With no later cycle, what is late would be waited for all the same, and then lost. */
    if (iteration->progress.allowed == 1)
        iteration->plan.bound = 1;
    starmg_status status = iterate(iteration);
    /* A cycle for which all were late has nothing to add, which is no fault of the method. */
    while (status == STARMG_OK && iteration->verdict == BROKE_DOWN &&
           asynchrony_has_lapsed(cycle_asynchrony(iteration->cycle))) {
        iteration->progress.allowed -= iteration->progress.done;
        iteration_restore_best(iteration);
        status = iterate(iteration);
    }
    iteration->listens_alone = scalars->waits_alone = scalars->votes = false;
    return status;
}
