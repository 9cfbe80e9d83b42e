#include "codelets/sparse/gathers.h"
#include "codelets/sparse/kernels.h"
#include "runtime/runtime.h"
#include <math.h>
#include <pthread.h>

enum { SLICES = 32, ROWS = SLICES * SLICE_ROWS, GROUPS = 4, TRIALS = 6 };

static bool are_fast;

/* The product with a small matrix of zeros, whose triangles share their arrays. */
static void compare(void)
{
    static float zeros[ROWS * GROUPS], result[ROWS];
    static uint16_t offset[ROWS * GROUPS];
    static int32_t row[ROWS];
    static struct slice slices[SLICES + 1];
    for (int k = 0; k < ROWS * GROUPS; k++)
        row[k % ROWS] = offset[k] = (uint16_t)(k * 37 % ROWS);
    for (int slice = 0; slice <= SLICES; slice++)
        slices[slice].first = slice * GROUPS;
    struct sparse_tile tile = {.rows = ROWS,
                               .slices = SLICES,
                               .part = {slices, slices},
                               .value = zeros,
                               .offset = offset,
                               .row = row,
                               .sum = zeros};
    double least[] = {INFINITY, INFINITY};
    for (int trial = 0; trial < 2 * TRIALS; trial++) {
        tile.gathers = trial % 2;
        const double start = runtime_seconds();
        relaxation_kernels_for(PRECISION_SINGLE)->product(&tile, zeros, NULL, result);
        least[tile.gathers] = fmin(least[tile.gathers], runtime_seconds() - start);
    }
    are_fast = least[true] < least[false];
}

bool gathers_are_fast(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, compare);
    return are_fast;
}
