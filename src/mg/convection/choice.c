#include "mg/convection/choice.h"
#include "mg/options.h"

static starmg_status check(const struct method *method)
{
    TRY(options_refuse_elements(method, "convection operator"));
    if ((method->coarsening > COARSENING_NONE && method->coarsening != COARSENING_SEMI &&
         method->coarsening != COARSENING_SEMI_Z) ||
        method->stack.count != LIST_AUTO)
        return fail(STARMG_BAD_INPUT, "convection is coarsened along the flow alone: use the "
                                      "coarsening semi-z, none or auto, and no stack");
    if ((method->smoother != SMOOTHER_AUTO && method->smoother != SMOOTHER_PLANE &&
         method->smoother != SMOOTHER_HYBRID) ||
        method->subdomains.count > 0)
        return fail(STARMG_BAD_INPUT, "convection levels solve whole planes: use the smoother "
                                      "plane, hybrid or auto, and no subdomains");
    if (method->omega != 0 && method->omega != 1)
        return fail(STARMG_BAD_INPUT, "the transfers of convection levels need planes that are "
                                      "solved exactly, so omega is 1");
    if (method_is_relaxed(method))
        return fail(STARMG_BAD_INPUT,
                    "convection levels take only strict dependencies, and no chaotic cycle");
    if (method_is_additive(method) || method->cycle == CHOOSE_DYNAMIC)
        return fail(STARMG_BAD_INPUT, "the additive and dynamic cycles are for elliptic problems: "
                                      "for convection use v, w, f, fmg, u or sawtooth");
    if (method->precision == CHOOSE_SINGLE)
        return fail(STARMG_BAD_INPUT,
                    "convection levels are in double precision: use precision auto");
    return STARMG_OK;
}

starmg_status convection_method_settle(struct method *method)
{
    TRY(check(method));
    if (method->coarsening != COARSENING_NONE)
        method->coarsening = COARSENING_SEMI_Z;
    if (method->smoother == SMOOTHER_AUTO)
        method->smoother = SMOOTHER_PLANE;
    if (method->sweeps.pre + method->sweeps.post == 0)
        method->sweeps = (struct sweeps){1, 1};
    method->omega = 1;
    method->forward_only = true;
    return STARMG_OK;
}
