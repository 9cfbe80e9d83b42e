/* y = a weights x + b y on one tile, for device forms that have it as a step. */
#ifndef STARMG_CODELETS_VECTOR_COMBINATION_H
#define STARMG_CODELETS_VECTOR_COMBINATION_H

#include "data/precision.h"
#include "data/scalars.h"

struct combination {
    int64_t length;
    enum precision y_precision, x_precision;
    struct factor a, b;
};

enum {
    COMBINED_Y,
    COMBINED_X,
    COMBINED_WEIGHTS,
    COMBINED_A,
    COMBINED_B,
    COMBINED_SUMS,
    COMBINED_BUFFERS
};

device_function combine_on_device;

#endif
