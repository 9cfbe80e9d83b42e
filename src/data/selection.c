#include "data/copy.h"
#include "data/selection_device.h"
#include <string.h>

#define INLINE static inline __attribute__((always_inline))

/* One row of a selection; `precision` and `add` are constants once this is inlined. */
INLINE void copy_row(enum precision precision, bool add, int64_t count, const void *source,
                     const int32_t *from, void *target, const int32_t *to)
{
    for (int64_t i = 0; i < count; i++) {
        const int64_t s = from ? from[i] : i;
        const int64_t t = to ? to[i] : i;
        if (precision == PRECISION_SINGLE)
            ((float *)target)[t] =
                ((const float *)source)[s] + (add ? ((float *)target)[t] : -0.0F);
        else
            ((double *)target)[t] =
                ((const double *)source)[s] + (add ? ((double *)target)[t] : -0.0);
    }
}

static bool is_run(const struct selection *selection)
{
    return !selection->index && selection->extent[1] == 1 && selection->extent[2] == 1;
}

/* A run, seen as a dense box with the other selection's extents. */
static struct selection shaped_like(const struct selection *run, const struct selection *other)
{
    struct selection shaped = *run;
    if (is_run(run)) {
        memcpy(shaped.extent, other->extent, sizeof shaped.extent);
        shaped.stride[0] = shaped.extent[0];
        shaped.stride[1] = shaped.extent[0] * shaped.extent[1];
    }
    return shaped;
}

void selection_copy(enum precision precision, const void *source, const struct selection *from,
                    void *target, const struct selection *to, bool add)
{
    const struct selection in = shaped_like(from, to);
    const struct selection out = shaped_like(to, from);
    const int64_t size = (int64_t)precision_bytes(precision);
    int64_t count = in.extent[0];
    int64_t rows = in.extent[1];
    if (in.stride[0] == count && out.stride[0] == count) {
        count *= rows;
        rows = 1;
    }
    for (int64_t k = 0; k < in.extent[2]; k++)
        for (int64_t j = 0; j < rows; j++) {
            const char *s =
                (const char *)source + size * (in.offset + j * in.stride[0] + k * in.stride[1]);
            char *t = (char *)target + size * (out.offset + j * out.stride[0] + k * out.stride[1]);
            if (!add && !in.index && !out.index)
                memcpy(t, s, (size_t)(count * size));
            else if (precision == PRECISION_SINGLE && add)
                copy_row(PRECISION_SINGLE, true, count, s, in.index, t, out.index);
            else if (precision == PRECISION_SINGLE)
                copy_row(PRECISION_SINGLE, false, count, s, in.index, t, out.index);
            else if (add)
                copy_row(PRECISION_DOUBLE, true, count, s, in.index, t, out.index);
            else
                copy_row(PRECISION_DOUBLE, false, count, s, in.index, t, out.index);
        }
}

void selection_copy_on(struct device *device, enum precision precision, void *source,
                       const struct selection *from, void *target, const struct selection *to,
                       bool add)
{
    if (!device) {
        selection_copy(precision, source, from, target, to, add);
        return;
    }
    const struct selection in = shaped_like(from, to);
    const struct selection out = shaped_like(to, from);
    const struct copy_launch launch = {
        {in.offset, out.offset},
        {{in.stride[0], in.stride[1]}, {out.stride[0], out.stride[1]}},
        (int32_t)in.extent[0],
        (int32_t)in.extent[1],
        (int32_t)selection_size(&in),
        add};
    const struct device_kernel kernel = {"copy", "copy", precision_bytes(precision)};
    const size_t index_bytes = (size_t)in.extent[0] * sizeof *in.index;
    if (launch.count > 0)
        DEVICE_LAUNCH(device, kernel, launch.count, launch, source,
                      device_constant(device, in.index, index_bytes), target,
                      device_constant(device, out.index, index_bytes));
}
