/* The automatic choices for element problems. */
#ifndef STARMG_MG_ELEMENT_CHOICE_H
#define STARMG_MG_ELEMENT_CHOICE_H

#include "assembly/element/input.h"
#include "mg/method.h"

/* Replaces "auto" for the coarsening, the smoother, the sweeps, omega and the assembly, but
 * leaves an algebraic hierarchy its own choices. Refuses,
 * with the reason, what elements cannot take. */
starmg_status element_method_settle(const struct element_input *input, struct method *method);

/* The weight of step `index` in a smoother of so many sweeps. */
double element_step_weight(enum smoother smoother, double omega, int sweeps, int index);

#endif
