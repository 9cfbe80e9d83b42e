/* The smoother and the coarsening of a flow. */
#ifndef STARMG_MG_LEVELS_FLOW_CHOICE_H
#define STARMG_MG_LEVELS_FLOW_CHOICE_H

#include "assembly/flow/model.h"
#include "codelets/flow/plane_smoother.h"
#include "mg/solver/method.h"

struct flow_scheme {
    bool by_planes;
    struct plane_axes roles;
    double omega;
};

/* Replaces "auto" in `method`, and refuses planes that cannot be solved. */
starmg_status flow_choose(const struct flow_model *model, struct method *method,
                          struct flow_scheme *scheme);

/* The axes of the next coarser level. Returns false if there is none. */
bool flow_coarsen(const struct flow_axis *const fine[AXES], enum coarsening coarsening,
                  const struct flow_axis *coarse[AXES]);

/* Whether a level with this axis does without QUICK along it. The finest never does. */
bool flow_is_first_order(const struct flow_model *model, int which, const struct flow_axis *axis);

#endif
