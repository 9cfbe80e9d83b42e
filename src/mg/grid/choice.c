#include "mg/grid/choice.h"
#include "assembly/grid/axes.h"
#include "mg/subdomains.h"
#include <math.h>

/* Halving the others makes them four times weaker, so an axis within that is taken along. */
static const double strong_share = 0.3;

/* Conjugate gradients need some 30 iterations at either limit; an algebraic setup costs more than
 * that many geometric ones. */
static const double most_anisotropy = 30;
static const double most_jump = 50;

bool choose_halving(const struct mesh *mesh, const struct survey *survey,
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

bool suits_geometry(const struct mesh *mesh, const struct survey *survey)
{
    /* Semicoarsening evens out the anisotropy that all cells share; what differs between cells
     * stays on every level. */
    for (int a = X; a < AXES; a++)
        for (int b = X; b < AXES; b++) {
            if (a == b || mesh->axes[a].cells == 1 || mesh->axes[b].cells == 1)
                continue;
            const struct width_range along = axis_widths(&mesh->axes[a]);
            const struct width_range across = axis_widths(&mesh->axes[b]);
            const double stretch = along.mean / along.least * (across.most / across.mean);
            const double excess =
                survey->excess[a][b] / (survey->typical_k[a] / survey->typical_k[b]);
            if (excess * stretch * stretch > most_anisotropy)
                return false;
        }
    return survey->jump <= most_jump;
}

void choose_grid_smoother(const struct mesh *mesh, struct method *method)
{
    int dimensions = 0;
    for (int axis = X; axis < AXES; axis++)
        dimensions += mesh->axes[axis].cells > 1;
    method_settle_additive(method);
    if (method->smoother == SMOOTHER_AUTO)
        method->smoother = SMOOTHER_GAUSS_SEIDEL;
    if (method->sweeps.pre + method->sweeps.post == 0) {
        const int sweeps = method->smoother == SMOOTHER_ILU            ? 1
                           : method->smoother == SMOOTHER_GAUSS_SEIDEL ? 2
                                                                       : 3;
        method->sweeps = (struct sweeps){sweeps, sweeps};
    }
    const bool red_black = method->smoother == SMOOTHER_GAUSS_SEIDEL && !subdomains_wanted(method);
    /* Red, black, red, black halves the convergence factor of red, black, black, red, which is
     * worth more than the symmetry. Not so for the rough coefficients that a stack is for. */
    method->forward_only =
        red_black && method->coarsening != COARSENING_NONE && method->stack.count == LIST_AUTO;
    if (method->omega > 0)
        return;
    if (method->smoother == SMOOTHER_JACOBI)
        method->omega = dimensions == 3 ? 6.0 / 7 : 0.8;
    else if (red_black && method->coarsening != COARSENING_NONE && !method_is_additive(method))
        method->omega = dimensions == 3 ? 1.3 : 1.2;
    else
        method->omega = 1;
}
