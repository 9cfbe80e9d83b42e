#include "mg/structured/choice.h"
#include "assembly/grid/input.h"
#include "mg/subdomains.h"

static const char *block_name(const struct method *method)
{
    return method->smoother == SMOOTHER_LINE    ? "line"
           : method->smoother == SMOOTHER_PLANE ? "plane"
                                                : "hybrid";
}

starmg_status structured_refuse(const struct method *method, const char *kind)
{
    if (structured_has_blocks(method))
        return fail(STARMG_BAD_INPUT,
                    "smoother %s is for grids and stencils, and not for %s: it solves whole lines "
                    "or planes of cells",
                    block_name(method), kind);
    if (method->cycle == CHOOSE_U)
        return fail(STARMG_BAD_INPUT,
                    "cycle u is for grids and stencils, and not for %s: it ends where a tile has "
                    "one plane of cells",
                    kind);
    return STARMG_OK;
}

static starmg_status check(const struct stencil_source *source, const struct method *method)
{
    static const char levels[] =
        "structured levels (coarsening boxmg or semi-x, -y or -z, smoother "
        "line, plane or hybrid, or cycle u)";
    const enum coarsening coarsening = method->coarsening;
    if (coarsening > COARSENING_FULL && coarsening != COARSENING_BOXMG &&
        !structured_is_semi(method))
        return fail(STARMG_BAD_INPUT,
                    "%s take the coarsening full, boxmg, semi-x, semi-y, semi-z or none", levels);
    if (method->stack.count != LIST_AUTO)
        return fail(STARMG_BAD_INPUT, "%s are all Galerkin products, so they take no stack",
                    levels);
    if (subdomains_wanted(method))
        return fail(STARMG_BAD_INPUT, "%s take no subdomains, and no smoother ilu, schwarz or own",
                    levels);
    if (method_is_relaxed(method))
        return fail(STARMG_BAD_INPUT, "%s take only strict dependencies, and no chaotic cycle",
                    levels);
    if (source->dimensions == 2 && coarsening == COARSENING_SEMI_Z)
        return fail(STARMG_BAD_INPUT, "coarsening semi-z needs a grid with a z axis: use semi-x or "
                                      "semi-y");
    if (source->dimensions == 2 && method->smoother == SMOOTHER_PLANE)
        return fail(STARMG_BAD_INPUT,
                    "smoother plane needs a grid with three axes: on one with two, use line");
    return STARMG_OK;
}

starmg_status structured_settle(const struct stencil_source *source, struct method *method)
{
    TRY(check(source, method));
    if (method->coarsening == COARSENING_AUTO)
        method->coarsening = COARSENING_BOXMG;
    method_settle_additive(method);
    if (method->smoother == SMOOTHER_AUTO)
        method->smoother = !structured_is_semi(method) ? SMOOTHER_GAUSS_SEIDEL
                           : source->dimensions == 2   ? SMOOTHER_LINE
                                                       : SMOOTHER_PLANE;
    const int sweeps = structured_has_blocks(method)               ? 1
                       : method->smoother == SMOOTHER_GAUSS_SEIDEL ? 2
                                                                   : 3;
    if (method->sweeps.pre + method->sweeps.post == 0)
        method->sweeps = (struct sweeps){sweeps, sweeps};
    if (method->omega == 0)
        method->omega = method->smoother == SMOOTHER_JACOBI ? 0.8 : 1;
    return STARMG_OK;
}

struct recipe structured_recipe(const struct stencil_source *source, const struct method *method)
{
    struct recipe recipe = {.method = method, .semi_axis = -1};
    if (structured_is_semi(method))
        recipe.semi_axis = inner_axis(source->dimensions, method->coarsening - COARSENING_SEMI_X);
    if (structured_has_blocks(method))
        recipe.block_axes = method->smoother == SMOOTHER_LINE ? 1 : source->dimensions - 1;
    for (int axis = X; method->smoother == SMOOTHER_HYBRID && axis < AXES; axis++)
        recipe.critical[axis] = source->grid->tiling->count[axis];
    return recipe;
}
