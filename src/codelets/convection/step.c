/* Llorente's step for convection (2001), which keeps the cross-characteristic interaction the same
 * on all levels. T is a product of one factor along x and one along y, each of which is
 *
 *     (linear interpolation at the foot of the characteristic) (1 - a d2)^-1.
 *
 * The first is the narrow discretisation, d2 the second difference, and a the explicit term. */
#include "codelets/convection/step.h"
#include "codelets/denormals.h"
#include <math.h>
#include <string.h>

/* Interpolation with the weights s and 1 - s spreads a point with the variance s (1 - s). Over many
 * steps these add up, and the explicit term, whose variance is 2 a, makes up for what one long step
 * lacks. */
struct drift drift_over(int64_t cells, bool periodic, double shift, int64_t steps, bool cross_terms)
{
    const double distance = shift * (double)steps;
    const double fine = shift - floor(shift);
    const double own = distance - floor(distance);
    const double lacking = (double)steps * fine * (1 - fine) - own * (1 - own);
    const double variance = cross_terms ? fmax(lacking, 0) : 0;
    return (struct drift){cells, periodic, (int64_t)floor(distance), own,
                          variance / (1 + variance + sqrt(1 + 2 * variance))};
}

double step_flops(const struct plane_step *step)
{
    double flops = 7;
    for (int axis = X; axis <= Y; axis++)
        if (step->along[axis].decay > 0)
            flops += step->along[axis].periodic ? 12 : 6;
    return flops;
}

/* ---- The explicit terms ---- */

/* So many lines are solved at once, which hides the latency of their recurrences. */
enum { LINES = 8 };

struct lines {
    int count;
    int64_t along, across; /* the strides */
};

/* carry = decay carry + (1 - decay) in, cell by cell; written to `out` unless that is NULL. */
static inline __attribute__((always_inline)) void
recur(const struct drift *drift, struct lines lines, const double *in, double *out, double *carry)
{
    const double decay = drift->decay;
    for (int64_t cell = 0; cell < drift->cells; cell++) {
        const int64_t start = cell * lines.along;
        for (int line = 0; line < lines.count; line++)
            carry[line] = decay * carry[line] + (1 - decay) * in[start + line * lines.across];
        for (int line = 0; out && line < lines.count; line++)
            out[start + line * lines.across] = carry[line];
    }
}

/* 1 - a d2 is the product of a recurrence in each direction. A line that is not periodic is solved
 * as part of an endless one with zero data outside, since that is how the fine steps that it stands
 * for treat the walls. */
static inline __attribute__((always_inline)) void solve_lines(const struct drift *drift,
                                                              struct lines lines, const double *in,
                                                              double *out, double laps)
{
    const int64_t last = (drift->cells - 1) * lines.along;
    double carry[LINES] = {0};
    if (drift->periodic) {
        recur(drift, lines, in, NULL, carry);
        for (int line = 0; line < lines.count; line++)
            carry[line] *= laps;
    }
    recur(drift, lines, in, out, carry);

    lines.along = -lines.along;
    for (int line = 0; line < lines.count; line++)
        carry[line] *= drift->periodic ? 0 : drift->decay / (1 + drift->decay);
    if (drift->periodic) {
        recur(drift, lines, out + last, NULL, carry);
        for (int line = 0; line < lines.count; line++)
            carry[line] *= laps;
    }
    recur(drift, lines, out + last, out + last, carry);
}

static inline __attribute__((always_inline)) void solve_along(const struct drift *drift,
                                                              int64_t count, int64_t along,
                                                              int64_t across, const double *in,
                                                              double *out)
{
    /* The sum over all laps of a periodic line, for the first one's. */
    const double laps = 1 / (1 - pow(drift->decay, (double)drift->cells));
    int64_t line = 0;
    for (; line + LINES <= count; line += LINES)
        solve_lines(drift, (struct lines){LINES, along, across}, in + line * across,
                    out + line * across, laps);
    for (; line < count; line++)
        solve_lines(drift, (struct lines){1, along, across}, in + line * across,
                    out + line * across, laps);
}

/* Returns the solved plane, which is `plane` itself where there are no explicit terms. */
static const double *solve_plane(const struct plane_step *step, const double *plane, double *work)
{
    const struct drift x = step->along[X];
    const struct drift y = step->along[Y];
    if (x.decay > 0) {
        solve_along(&x, y.cells, 1, x.cells, plane, work);
        plane = work;
    }
    if (y.decay > 0) {
        solve_along(&y, x.cells, x.cells, 1, plane, work);
        plane = work;
    }
    return plane;
}

/* ---- Interpolation at the foot of the characteristic ---- */

static int64_t clamp(int64_t value, int64_t least, int64_t most)
{
    return value < least ? least : value > most ? most : value;
}

struct weighted_row {
    const double *cells;
    double weight;
};

/* Beyond a wall, the solution on the endless line decays from the last cell's. */
static struct weighted_row row_at(const struct plane_step *step, const double *plane, int64_t row,
                                  double weight)
{
    const struct drift *y = &step->along[Y];
    const int64_t inside = y->periodic ? wrap(row, y->cells) : clamp(row, 0, y->cells - 1);
    if (!y->periodic && inside != row)
        weight *= pow(y->decay, fabs((double)(row - inside)));
    return (struct weighted_row){plane + inside * step->along[X].cells, weight};
}

static inline double blend(const struct weighted_row rows[2], int64_t cell)
{
    return rows[0].weight * rows[0].cells[cell] + rows[1].weight * rows[1].cells[cell];
}

/* line[i] becomes the blend of the rows at cell i - whole - 1, for i from 0 to the row's length.
 * `reach` is the decay from a wall to the nearest of those cells that lies beyond it. */
static void gather_line(const struct drift *x, const struct weighted_row rows[2], double reach,
                        double *restrict line)
{
    const int64_t cells = x->cells;
    const int64_t lag = x->periodic ? wrap(x->whole, cells) + 1 : x->whole + 1;
    const int64_t begin = clamp(lag, 0, cells + 1);
    const int64_t end = clamp(lag + cells, 0, cells + 1);
    for (int64_t i = begin; i < end; i++)
        line[i] = blend(rows, i - lag);
    if (x->periodic) {
        for (int64_t i = 0; i < begin; i++)
            line[i] = blend(rows, i - lag + cells);
        return;
    }
    double value = reach * blend(rows, lag > 0 ? 0 : cells - 1);
    for (int64_t i = begin - 1; i >= 0; i--) {
        line[i] = value;
        value *= x->decay;
    }
    for (int64_t i = end; i <= cells; i++) {
        line[i] = value;
        value *= x->decay;
    }
}

static void interpolate(const struct plane_step *step, const double *plane, const double *addend,
                        double *out, double *restrict line)
{
    const struct drift x = step->along[X];
    const struct drift y = step->along[Y];
    const int64_t gap = (x.whole < 0 ? -x.whole : x.whole + 1) - x.cells;
    const double reach = pow(x.decay, gap > 1 ? (double)gap : 1);
    for (int64_t row = 0; row < y.cells; row++) {
        const struct weighted_row rows[] = {row_at(step, plane, row - y.whole, 1 - y.fraction),
                                            row_at(step, plane, row - y.whole - 1, y.fraction)};
        gather_line(&x, rows, reach, line);
        const int64_t start = row * x.cells;
        for (int64_t i = 0; i < x.cells; i++)
            out[start + i] = (addend ? addend[start + i] : 0) +
                             ((1 - x.fraction) * line[i + 1] + x.fraction * line[i]);
    }
}

void step_apply(const struct plane_step *step, const double *upstream, const double *addend,
                double *out, double *work)
{
    const size_t bytes = (size_t)plane_cells(step) * sizeof *out;
    if (!upstream) {
        if (addend)
            memmove(out, addend, bytes);
        else
            memset(out, 0, bytes);
        return;
    }
    /* The recurrences decay as far as corrections in single precision do. The finest level, which
     * decides convergence, has none. */
    const bool decays = step->along[X].decay > 0 || step->along[Y].decay > 0;
    const unsigned before = denormals_flush(decays ? PRECISION_SINGLE : PRECISION_DOUBLE);
    interpolate(step, solve_plane(step, upstream, work), addend, out, work + plane_cells(step));
    denormals_restore(before);
}
