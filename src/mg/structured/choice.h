/* Which options lead to structured levels, and what "auto" means on them. */
#ifndef STARMG_MG_STRUCTURED_CHOICE_H
#define STARMG_MG_STRUCTURED_CHOICE_H

#include "assembly/structured/source.h"
#include "mg/method.h"

static inline bool structured_is_semi(const struct method *method)
{
    return method->coarsening >= COARSENING_SEMI_X && method->coarsening <= COARSENING_SEMI_Z;
}

static inline bool structured_has_blocks(const struct method *method)
{
    return method->smoother == SMOOTHER_LINE || method->smoother == SMOOTHER_PLANE ||
           method->smoother == SMOOTHER_HYBRID;
}

/* Whether a grid needs structured levels for this method. */
static inline bool structured_wanted(const struct method *method)
{
    return structured_is_semi(method) || method->coarsening == COARSENING_BOXMG ||
           structured_has_blocks(method) || method->cycle == CHOOSE_U;
}

/* Whether "auto" may choose them for the caller's other options. */
static inline bool structured_can_serve(const struct method *method)
{
    return method->smoother <= SMOOTHER_CHEBYSHEV && method->subdomains.count == LIST_AUTO &&
           !method_is_relaxed(method);
}

/* A Galerkin product holds weak couplings as differences of strong ones. Semicoarsening, within
 * planes too, widens that gap with every level, up to the operator's condition number. */
static inline bool structured_needs_double(const struct method *method, double condition)
{
    return (structured_is_semi(method) || structured_has_blocks(method)) && condition > 1e8;
}

/* For matrices and elements, which have no lines or planes. */
starmg_status structured_refuse(const struct method *method, const char *kind);

/* Refuses what structured levels cannot do, and replaces "auto". */
starmg_status structured_settle(const struct stencil_source *source, struct method *method);

/* How all levels of a hierarchy are made. */
struct recipe {
    const struct method *method;
    int semi_axis;      /* halved alone for as long as it can be, or -1 to halve all */
    int block_axes;     /* 0 for points, 1 for lines and 2 for planes */
    bool in_planes;     /* the hierarchy smooths another's planes, and ends with single lines */
    int critical[AXES]; /* on a level with fewer cells along an axis, zebra gives way to Jacobi */
};

struct recipe structured_recipe(const struct stencil_source *source, const struct method *method);

#endif
