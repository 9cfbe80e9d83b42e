#include "codelets/vector/held_rows.h"
#include <math.h>

enum operation { FROM_SUMS, TAKE_VALUES, MOVE_VALUES, DROP_SETTLED };

struct arguments {
    enum operation operation;
    int64_t length;
    double bound;
};

static void run(void *const data[], const void *block)
{
    const struct arguments *arguments = block;
    const double *held = data[0], *in = data[1], bound = arguments->bound;
    double *out = data[2];
    for (int64_t i = 0; i < arguments->length; i++)
        switch (arguments->operation) {
        case FROM_SUMS:
            out[i] = fabs(out[i]) >= bound ? fabs(out[i]) : 0;
            break;
        case TAKE_VALUES:
            out[i] = held[i] > 0 ? in[i] : 0;
            break;
        case MOVE_VALUES:
            out[i] = held[i] > 0 ? 0 : fmax(fabs(in[i] - out[i]), bound * fabs(in[i]));
            break;
        case DROP_SETTLED:
            out[i] = fabs(in[i] - out[i]) <= bound * held[i] ? 0 : in[i] - out[i];
            break;
        }
}

static void submit(enum operation operation, const struct vector *held, const struct vector *in,
                   double bound, struct vector *out)
{
    static struct codelet codelet = {.name = "held_rows", .run = run};
    vector_touch(out);
    for (int local = 0; local < out->layout->count; local++) {
        const struct arguments arguments = {operation, out->layout->length[local], bound};
        struct task task = {.codelet = &codelet, .flops = (double)arguments.length};
        task_read(&task, held, local);
        task_read(&task, in, local);
        (operation == TAKE_VALUES ? task_write : task_update)(&task, out, local);
        task_submit(&task, &arguments, sizeof arguments);
    }
}

void held_from_sums(struct vector *sums, double least)
{
    submit(FROM_SUMS, NULL, NULL, least, sums);
}

void held_take_values(const struct vector *held, const struct vector *x, struct vector *values)
{
    submit(TAKE_VALUES, held, x, 0, values);
}

void held_move_values(const struct vector *held, const struct vector *b, double noise,
                      struct vector *image)
{
    submit(MOVE_VALUES, held, b, noise, image);
}

void held_drop_settled(const struct vector *held, const struct vector *b, double error,
                       struct vector *image)
{
    submit(DROP_SETTLED, held, b, error, image);
}
