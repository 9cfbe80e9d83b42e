/* Richardson's iteration, or cycles alone. Its forms differ in how a step is submitted. */
#ifndef STARMG_GRAPHS_KRYLOV_RICHARDSON_H
#define STARMG_GRAPHS_KRYLOV_RICHARDSON_H

#include "graphs/cycles/fused.h"
#include "graphs/krylov/iteration.h"

/* The first member of each form's own structure. */
struct richardson {
    starmg_status (*step)(struct richardson *form, struct iteration *iteration);
    struct directions directions;
};

/* Steps until there is a verdict, once the form has started the iteration. */
starmg_status richardson_run(struct richardson *form, struct iteration *iteration);

/* The form that iterate_richardson takes where it can. */
starmg_status iterate_fused_additive(struct iteration *iteration);

#endif
