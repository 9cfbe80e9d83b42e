/* The linear equations for the change of all unknowns of one plane of cells. Its lines run along
 * one axis, and its coarser levels have fewer lines. */
#ifndef STARMG_CODELETS_FLOW_PLANE_H
#define STARMG_CODELETS_FLOW_PLANE_H

#include "codelets/flow/axis.h"
#include <stddef.h>

/* A cell's unknowns: the velocities on its low faces along and across the lines, those through the
 * two sides of the plane, and the pressure. */
enum { ALONG, ACROSS, BELOW, ABOVE, PLANE_PRESSURE, PLANE_WIDTH };

/* Pulls as in struct momentum. All are 0 for a velocity that is given. */
struct plane_row {
    double along[SIDES], across[SIDES];
    double inflow[SIDES]; /* across */
    double through;       /* to both sides of the plane */
};

static inline double plane_row_diagonal(const struct plane_row *row)
{
    return row->along[LOW] + row->along[HIGH] + row->across[LOW] + row->across[HIGH] + row->through;
}

struct plane_cell {
    struct plane_row rows[PLANE_PRESSURE];
    double b[PLANE_WIDTH], x[PLANE_WIDTH];
};

struct plane {
    const struct flow_axis *along, *across;
    double gradient[SIDES]; /* of BELOW and ABOVE, with their signs */
    struct divergence through;
    struct plane_cell *cells; /* line after line, and then the coarser levels' */
    void *work;               /* of line_work_bytes */
};

static inline struct plane_cell *plane_line(const struct plane *plane, int64_t line)
{
    const int64_t lines = plane->across->cells;
    const int64_t inside = line < 0 ? line + lines : line >= lines ? line - lines : line;
    return plane->cells + inside * plane->along->cells;
}

size_t line_work_bytes(const struct flow_axis *along);

/* Solves for all unknowns of one line at once, and moves them by `omega` of the way. */
void plane_relax_line(const struct plane *plane, int64_t line, double omega);

/* Of all levels. */
int64_t plane_cell_count(const struct flow_axis *along, const struct flow_axis *across);

/* One cycle from x = 0, which the caller sets along with the rows and b. */
void plane_solve(const struct plane *plane);

enum { LINE_FLOPS = 750 };

#endif
