/* Multigrid within a plane: line relaxation, and semicoarsening across the lines. */
#include "codelets/flow/plane.h"
#include <string.h>

static enum site site_of(int unknown)
{
    return unknown == ACROSS ? NORMAL : unknown == PLANE_PRESSURE ? CENTRAL : TANGENTIAL;
}

int64_t plane_cell_count(const struct flow_axis *along, const struct flow_axis *across)
{
    int64_t lines = 0;
    for (; across; across = across->coarser)
        lines += across->cells;
    return lines * along->cells;
}

/* Pulls along the lines and through the plane are means, like residuals. */
static void average_rows(const struct plane *fine, const struct plane *coarse, int64_t line,
                         int unknown)
{
    const struct taps *taps = &fine->across->taps[RESTRICTION][site_of(unknown)][line];
    struct plane_cell *cells = plane_line(coarse, line);
    for (int tap = 0; tap < taps->count; tap++) {
        const struct plane_cell *children = plane_line(fine, taps->index[tap]);
        const double weight = taps->weight[tap];
        for (int64_t index = 0; index < fine->along->cells; index++) {
            struct plane_row *row = &cells[index].rows[unknown];
            const struct plane_row *child = &children[index].rows[unknown];
            row->along[LOW] += weight * child->along[LOW];
            row->along[HIGH] += weight * child->along[HIGH];
            row->through += weight * child->through;
        }
    }
}

/* Pulls across the lines keep the wind and the viscosity, over the coarse distances. */
static void widen_rows(const struct plane *fine, const struct plane *coarse, int64_t line,
                       int unknown)
{
    const enum site site = site_of(unknown);
    const struct flow_axis *across = coarse->across;
    if (axis_is_flat(across) || (site == NORMAL && !axis_has_unknown_face(across, line)))
        return;
    const int64_t *first_child = fine->across->first_child;
    struct plane_cell *cells = plane_line(coarse, line);
    for (int side = LOW; side < SIDES; side++) {
        const int64_t outer =
            site == NORMAL || side == LOW ? first_child[line] : first_child[line + 1] - 1;
        const struct span *from = &fine->across->spans[site][outer],
                          *to = &across->spans[site][line];
        const bool open = site == NORMAL && across->ends[side] == STARMG_FLOW_OUTFLOW &&
                          !axis_has_unknown_face(across, line + 2 * side - 1);
        const double thinning = open ? 0 : to->per_width / from->per_width;
        const double viscous = thinning * to->per_gap[side] / from->per_gap[side];
        const struct plane_cell *children = plane_line(fine, outer);
        for (int64_t index = 0; index < fine->along->cells; index++) {
            struct plane_row *row = &cells[index].rows[unknown];
            const struct plane_row *child = &children[index].rows[unknown];
            row->inflow[side] = thinning * child->inflow[side];
            row->across[side] =
                row->inflow[side] + viscous * (child->across[side] - child->inflow[side]);
        }
    }
}

static void restrict_load(const struct plane *fine, const struct plane *coarse, int64_t line,
                          int unknown)
{
    const struct taps *taps = &fine->across->taps[RESTRICTION][site_of(unknown)][line];
    struct plane_cell *cells = plane_line(coarse, line);
    for (int tap = 0; tap < taps->count; tap++) {
        const struct plane_cell *children = plane_line(fine, taps->index[tap]);
        for (int64_t index = 0; index < fine->along->cells; index++)
            cells[index].b[unknown] += taps->weight[tap] * children[index].b[unknown];
    }
}

static void descend(const struct plane *fine, const struct plane *coarse)
{
    for (int64_t line = 0; line < coarse->across->cells; line++) {
        memset(plane_line(coarse, line), 0, (size_t)fine->along->cells * sizeof *coarse->cells);
        for (int unknown = 0; unknown < PLANE_WIDTH; unknown++)
            restrict_load(fine, coarse, line, unknown);
        for (int unknown = 0; unknown < PLANE_PRESSURE; unknown++) {
            average_rows(fine, coarse, line, unknown);
            widen_rows(fine, coarse, line, unknown);
        }
    }
}

static void ascend(const struct plane *coarse, const struct plane *fine)
{
    for (int64_t line = 0; line < fine->across->cells; line++)
        for (int unknown = 0; unknown < PLANE_WIDTH; unknown++) {
            const struct taps *taps = &fine->across->taps[PROLONGATION][site_of(unknown)][line];
            struct plane_cell *cells = plane_line(fine, line);
            for (int tap = 0; tap < taps->count; tap++) {
                const struct plane_cell *parents = plane_line(coarse, taps->index[tap]);
                for (int64_t index = 0; index < fine->along->cells; index++)
                    cells[index].x[unknown] += taps->weight[tap] * parents[index].x[unknown];
            }
        }
}

/* A line's step is damped, as two lines move each face between them. */
static const double line_omega = 0.8;

/* Sweeps on the way down as well would not speed up the outer cycle. */
void plane_solve(const struct plane *plane)
{

    const int64_t lines = plane->across->cells;
    if (lines == 1) {
        plane_relax_line(plane, 0, 1);
        return;
    }
    struct plane coarse = *plane;
    coarse.across = plane->across->coarser;
    coarse.cells += lines * plane->along->cells;

    descend(plane, &coarse);
    plane_solve(&coarse);
    ascend(&coarse, plane);
    for (int64_t line = 0; line < lines; line++)
        plane_relax_line(plane, line, line_omega);
}
