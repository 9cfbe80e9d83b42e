#ifndef STARMG_MG_FLOW_FLOW_PROBLEM_H
#define STARMG_MG_FLOW_FLOW_PROBLEM_H

#include "assembly/flow/input.h"
#include "mg/problem.h"

/* On failure, what is in *problem is still destroyed by the caller. Collective. */
starmg_status flow_problem_create(const struct flow_input *input, const struct method *method,
                                  struct problem **problem);

#endif
