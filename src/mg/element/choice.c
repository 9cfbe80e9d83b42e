#include "mg/element/choice.h"
#include "mg/chebyshev.h"
#include "mg/structured/choice.h"

static starmg_status check(const struct method *method)
{
    const bool algebraic = method_is_algebraic(method);
    TRY(structured_refuse(method, "elements"));
    if ((method->coarsening >= COARSENING_SEMI && method->coarsening < COARSENING_BOXMG) ||
        method->stack.count != LIST_AUTO)
        return fail(
            STARMG_BAD_INPUT,
            "elements are coarsened by 3 along every axis, or else "
            "algebraically, so they take no coarsening of grids but full and boxmg, and no stack");
    if (algebraic && (method->adapt || method->assembly > ASSEMBLY_EAGER))
        return fail(STARMG_BAD_INPUT, "an algebraic hierarchy needs the finished operator, so it "
                                      "goes with neither adapt nor any assembly but eager");
    if (!algebraic && (method->smoother > SMOOTHER_CHEBYSHEV || method->subdomains.count > 0))
        return fail(STARMG_BAD_INPUT, "element levels take the smoother jacobi, gauss-seidel or "
                                      "chebyshev, and no subdomains");
    if (method->precision == CHOOSE_SINGLE)
        return fail(STARMG_BAD_INPUT,
                    "the cycle on elements is in double precision, as it shares the stencils that "
                    "decide convergence: use precision auto");
    return STARMG_OK;
}

starmg_status element_method_settle(const struct element_input *input, struct method *method)
{
    TRY(check(method));
    const bool additive = method_is_additive(method);
    if (method->assembly == ASSEMBLY_AUTO)
        method->assembly = ASSEMBLY_EAGER;
    if (method->coarsening == COARSENING_AUTO && method->shun_geometry)
        method->coarsening = COARSENING_CLASSICAL;
    if (method_is_algebraic(method))
        return STARMG_OK;
    if (method->coarsening == COARSENING_AUTO)
        method->coarsening =
            input->material.kind == MATERIAL_UNIFORM ? COARSENING_FULL : COARSENING_BOXMG;
    /* Chebyshev is the fastest, but has no omega and cannot sweep for longer than planned. */
    const bool fixed_steps = !method_is_relaxed(method) && method->omega == 0;
    if (method->smoother == SMOOTHER_AUTO)
        method->smoother = additive      ? SMOOTHER_JACOBI
                           : fixed_steps ? SMOOTHER_CHEBYSHEV
                                         : SMOOTHER_GAUSS_SEIDEL;
    if (method->sweeps.pre + method->sweeps.post == 0) {
        const int sweeps = method->smoother == SMOOTHER_GAUSS_SEIDEL ? 2 : 3;
        method->sweeps = additive ? (struct sweeps){1, 0} : (struct sweeps){sweeps, sweeps};
    }
    if (method->omega == 0)
        method->omega = method->smoother != SMOOTHER_JACOBI ? 1 : additive ? 0.6 : 0.8;
    return STARMG_OK;
}

/* With safe pivots the spectrum ends at 2, and what is left after coarsening by 3 starts at 3/8. */
double element_step_weight(enum smoother smoother, double omega, int sweeps, int index)
{
    return smoother == SMOOTHER_CHEBYSHEV ? chebyshev_step_weight(0.375, 2, sweeps, index) : omega;
}
