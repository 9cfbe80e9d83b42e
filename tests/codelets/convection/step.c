/* The step from plane to plane, against what it stands for. */
#include "codelets/convection/step.h"
#include "support/harness.h"
#include <math.h>

enum { LONG = 401, MIDDLE = LONG / 2, WIDE = 11 };

/* A drift along one axis, over WIDE lines that stay where they are. */
static struct plane_step step_along(int axis, struct drift drift)
{
    struct plane_step step;
    step.along[axis] = drift;
    step.along[1 - axis] = drift_over(WIDE, false, 0, 1, true);
    return step;
}

/* Carries the same line in all rows or columns, and returns the first and checks the last. */
static void carry_line(int axis, struct drift drift, const double *in, double *out)
{
    static double plane[LONG * WIDE];
    static double carried[LONG * WIDE];
    static double work[LONG * WIDE + LONG + 1];
    const struct plane_step step = step_along(axis, drift);
    const int64_t along = axis == X ? 1 : WIDE;
    const int64_t across = axis == X ? drift.cells : 1;
    for (int64_t cell = 0; cell < drift.cells; cell++)
        for (int line = 0; line < WIDE; line++)
            plane[cell * along + line * across] = in[cell];
    step_apply(&step, plane, NULL, carried, work);
    for (int64_t cell = 0; cell < drift.cells; cell++) {
        out[cell] = carried[cell * along];
        CHECK_NEAR(carried[cell * along + (WIDE - 1) * across], out[cell], 1e-14);
    }
}

static void a_long_step_spreads_like_the_short_ones(void)
{
    const double shifts[] = {0.3, -0.3, 0.5, 1, -1.85, 0.01};
    for (int trial = 0; trial < 24; trial++) {
        const double shift = shifts[trial / 4];
        const int64_t steps = trial & 2 ? 32 : 2;
        const double point[LONG] = {[MIDDLE] = 1};
        double out[LONG] = {0};
        carry_line(trial & 1, drift_over(LONG, false, shift, steps, true), point, out);
        double moments[3] = {0};
        for (int cell = 0; cell < LONG; cell++)
            for (int power = 0; power < 3; power++)
                moments[power] += out[cell] * pow(cell - MIDDLE - shift * (double)steps, power);
        const double fraction = shift - floor(shift);
        CHECK_NEAR(moments[0], 1, 1e-12);
        CHECK_NEAR(moments[1], 0, 1e-10);
        CHECK_NEAR(moments[2], (double)steps * fraction * (1 - fraction), 1e-9);
    }
}

/* A short line acts as a piece of a long one, whose other cells are 0 or else repeat it. */
static void short_lines_are_pieces_of_endless_ones(void)
{
    const double shifts[] = {0.02, -0.02, 0.2, -0.2, 0.45, -0.45, 1.3, -1.3};
    for (int trial = 0; trial < 64; trial++) {
        const int axis = trial & 1;
        const bool periodic = trial & 2;
        const int64_t cells = trial & 4 ? 7 : 1;
        const double shift = shifts[trial / 8];
        double in[LONG];
        double whole[LONG];
        double piece[LONG];
        for (int cell = 0; cell < LONG; cell++) {
            const int64_t image = wrap(cell - MIDDLE, cells);
            in[cell] = periodic || image == cell - MIDDLE ? cos(3.0 * (double)image) : 0;
        }
        carry_line(axis, drift_over(LONG, false, shift, 16, true), in, whole);
        carry_line(axis, drift_over(cells, periodic, shift, 16, true), in + MIDDLE, piece);
        for (int cell = 0; cell < cells; cell++)
            CHECK_NEAR(piece[cell], whole[MIDDLE + cell], 1e-14);
    }
}

TEST_MAIN(TEST(a_long_step_spreads_like_the_short_ones),
          TEST(short_lines_are_pieces_of_endless_ones))
