/* A convection operator laid out in slabs. */
#ifndef STARMG_MG_CONVECTION_PROBLEM_H
#define STARMG_MG_CONVECTION_PROBLEM_H

#include "mg/convection/flow.h"
#include "mg/problem.h"

starmg_status convection_problem_create(const struct flow *flow, const struct method *method,
                                        struct problem **problem);

#endif
