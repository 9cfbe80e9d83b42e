#include "mg/levels/grid/choice.h"
#include "assembly/grid/axes.h"
#include "assembly/grid/remeshing.h"
#include "mg/hierarchy/capabilities.h"
#include <math.h>

/* Halving the others makes them four times weaker, so an axis within that is taken along. */
static const double strong_share = 0.3;

/* Conjugate gradients need some 30 iterations at either limit; an algebraic setup costs more than
 * that many geometric ones. */
static const double most_anisotropy = 30;
static const double most_jump = 50;

/* A cell of an algebraic level costs about so many of a grid level. */
static const double most_fitted = 8;

/* Blocks between jumps are by then a cell or two wide, which rediscretising serves badly. */
static const double last_with_jumps = 4000;

/* Around inclusions in 3D, BoxMG takes a third of the time of an algebraic hierarchy. In 2D, or
 * with jumps at most cells, it takes as long or longer. */
static const double most_roughness = 0.1, most_boxmg_anisotropy = 4;

bool choose_coarsened_axes(const struct mesh *mesh, const struct survey *survey,
                           enum coarsening coarsening, bool halve[AXES])
{
    double strength[AXES];
    double strongest = -INFINITY;
    for (int axis = X; axis < AXES; axis++) {
        strength[axis] =
            log(survey->typical_k[axis]) - 2 * log(axis_widths(&mesh->axes[axis]).mean);
        if (mesh->axes[axis].cells > 1)
            strongest = fmax(strongest, strength[axis]);
    }
    bool all = true;
    for (int axis = X; axis < AXES; axis++) {
        halve[axis] =
            mesh->axes[axis].cells > 1 &&
            (coarsening == COARSENING_FULL || strength[axis] >= strongest + log(strong_share));
        all = all && (halve[axis] || mesh->axes[axis].cells == 1);
    }
    return all;
}

/* How much more one axis may outweigh another in a cell than in the typical one. Semicoarsening
 * evens out the anisotropy that all cells share; what differs between cells stays on every level.
 */
static double excess_anisotropy(const struct mesh *mesh, const struct survey *survey,
                                bool by_widths)
{
    double most = 1;
    for (int a = X; a < AXES; a++)
        for (int b = X; b < AXES; b++) {
            if (a == b || mesh->axes[a].cells == 1 || mesh->axes[b].cells == 1)
                continue;
            const struct width_range along = axis_widths(&mesh->axes[a]);
            const struct width_range across = axis_widths(&mesh->axes[b]);
            const double stretch =
                by_widths ? along.mean / along.least * (across.most / across.mean) : 1;
            const double excess =
                survey->excess[a][b] / (survey->typical_k[a] / survey->typical_k[b]);
            most = fmax(most, excess * stretch * stretch);
        }
    return most;
}

bool suits_rediscretising(const struct mesh *mesh, const struct survey *survey)
{
    return excess_anisotropy(mesh, survey, true) <= most_anisotropy && survey->jump <= most_jump;
}

bool suits_boxmg(const struct mesh *mesh, const struct survey *survey)
{
    bool halve[AXES];
    return mesh->dimensions == 3 && survey->roughness <= most_roughness &&
           excess_anisotropy(mesh, survey, true) <= most_boxmg_anisotropy &&
           choose_coarsened_axes(mesh, survey, COARSENING_SEMI, halve);
}

bool same_anisotropy(const double before[AXES], const double now[AXES])
{
    double least = INFINITY, most = 0;
    for (int axis = X; axis < AXES; axis++) {
        least = fmin(least, now[axis] / before[axis]);
        most = fmax(most, now[axis] / before[axis]);
    }
    return most <= 2 * least;
}

static double count_cells(const struct axis axes[AXES])
{
    return (double)axes[X].cells * (double)axes[Y].cells * (double)axes[Z].cells;
}

bool fitting_ends(const struct axis axes[AXES], const struct survey *survey)
{
    return !can_fit(axes, survey->typical_k) ||
           (survey->has_jumps && count_cells(axes) <= last_with_jumps);
}

/* Adds up the cells of the fitted levels from here on, and of the last one. */
static starmg_status count_fitted(const struct axis axes[AXES], const struct survey *survey,
                                  double *total, double *last)
{
    *total += *last = count_cells(axes);
    if (fitting_ends(axes, survey))
        return STARMG_OK;
    struct axis coarse[AXES] = {0};
    struct remeshing remeshing = {0};
    starmg_status status = remesh_fitted(axes, survey->typical_k, coarse, &remeshing);
    remeshing_destroy(&remeshing);
    if (status == STARMG_OK)
        status = count_fitted(coarse, survey, total, last);
    for (int axis = X; axis < AXES; axis++)
        axis_destroy(&coarse[axis]);
    return status;
}

starmg_status suits_fitting(const struct mesh *mesh, const struct survey *survey, bool *suits)
{
    double total = 0, last = 0;
    const double cells = count_cells(mesh->axes);
    TRY(team_agree(mesh->grid.layout->team, count_fitted(mesh->axes, survey, &total, &last)));
    *suits = excess_anisotropy(mesh, survey, false) <= most_anisotropy &&
             total <= most_fitted * cells && last <= cells / most_fitted;
    return STARMG_OK;
}

void choose_grid_smoother(const struct mesh *mesh, const struct survey *survey, struct stage *stage)
{
    struct method *method = &stage->method;
    struct findings *found = &stage->setup->found;
    const bool solid =
        mesh->axes[X].cells > 1 && mesh->axes[Y].cells > 1 && mesh->axes[Z].cells > 1;
    found->is_even = survey->contrast * excess_anisotropy(mesh, survey, true) < 1.1;
    found->has_jumps = method->coarsening == COARSENING_FITTED && survey->has_jumps;
    /* Red, black, red, black halves the convergence factor of red, black, black, red, which is
     * worth more than the symmetry. Not so for the rough coefficients that a stack is for. */
    const bool alternates = !found->has_jumps && method->coarsening != COARSENING_NONE &&
                            method->stack.count == LIST_AUTO;
    const bool fuses = alternates && found->may_fuse && !method_remeshes(method);
    capabilities_choose(method, ON_GRID_LEVELS | (solid ? 0 : ON_TWO_AXES) |
                                    (found->has_jumps ? ON_JUMPS : 0) | (fuses ? ON_FUSING : 0));
    found->forward_only = alternates && method->smoother == SMOOTHER_GAUSS_SEIDEL &&
                          method->subdomains.count == LIST_AUTO;
}
