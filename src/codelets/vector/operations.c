#include "codelets/vector/operations.h"
#include "codelets/dispatch.h"
#include "codelets/vector/combination.h"
#include "codelets/vector/kernels.h"
#include "codelets/vector/launches.h"
#include "runtime/memory.h"
#include <math.h>

DEFINE_KERNEL_DISPATCH(vector_kernels)

static enum precision precision_of(const struct vector *vector)
{
    return vector ? vector->precision : PRECISION_DOUBLE;
}

static void run_combine(void *const data[], const void *arguments)
{
    const struct combination *c = arguments;
    const double sum =
        vector_kernels_for(c->y_precision)
            ->combine(c->length, data[COMBINED_Y], factor_value(c->a, data[COMBINED_A]),
                      data[COMBINED_WEIGHTS], (struct operand){data[COMBINED_X], c->x_precision},
                      factor_value(c->b, data[COMBINED_B]), data[COMBINED_SUMS] != NULL);
    if (data[COMBINED_SUMS])
        *(double *)data[COMBINED_SUMS] = sum;
}

static struct device_kernel kernel_called(const char *name)
{
    return (struct device_kernel){"vector", name, sizeof(double)};
}

void combine_on_device(struct device *device, void *const data[], const void *arguments)
{
    const struct combination *c = arguments;
    const struct combine_launch launch = {c->a.value,
                                          c->b.value,
                                          c->a.slot,
                                          c->b.slot,
                                          (int32_t)c->length,
                                          c->y_precision == PRECISION_SINGLE,
                                          c->x_precision == PRECISION_SINGLE};
    DEVICE_LAUNCH(device, kernel_called("combine"), c->length, launch, data[COMBINED_Y],
                  data[COMBINED_X], data[COMBINED_WEIGHTS], data[COMBINED_A], data[COMBINED_B],
                  device_partials(device, data[COMBINED_SUMS]));
    device_add_partials(device, c->length, 1, data[COMBINED_SUMS], 0);
}

static struct codelet combine_codelet = {
    .name = "combine", .run = run_combine, .on_device = combine_on_device};

static void submit_combine(struct vector *y, struct factor a, const struct vector *weights,
                           const struct vector *x, struct factor b, struct scalars *sums)
{
    vector_touch(y);
    for (int local = 0; local < y->layout->count; local++) {
        struct task task = {.codelet = &combine_codelet};
        const struct combination c = {y->layout->length[local], y->precision, precision_of(x), a,
                                      b};
        (b.value != 0 ? task_update : task_write)(&task, y, local);
        task_read(&task, x, local);
        task_read(&task, weights, local);
        task_factor(&task, a);
        task_factor(&task, b);
        task_sum(&task, sums, local);
        task.flops =
            (double)c.length * (1 + (weights != NULL) + 2 * (b.value != 0) + 2 * (sums != NULL));
        task_submit(&task, &c, sizeof c);
    }
}

void vector_combine(struct vector *y, struct factor a, const struct vector *x, struct factor b,
                    struct scalars *sums)
{
    submit_combine(y, a, NULL, x, b, sums);
}

void vector_weigh(struct vector *y, double a, const struct vector *weights, const struct vector *x)
{
    submit_combine(y, factor_of(a), weights, x, factor_of(0), NULL);
}

void vector_fill(struct vector *y, double value)
{
    vector_weigh(y, value, NULL, NULL);
}

void vector_copy(struct vector *y, const struct vector *x)
{
    vector_weigh(y, 1, NULL, x);
}

void vector_scale(struct vector *y, double a)
{
    vector_combine(y, factor_of(0), NULL, factor_of(a), NULL);
}

struct draw {
    int64_t length, first_name;
    enum precision precision;
    uint64_t seed;
};

/* The finaliser of the SplitMix64 generator. */
static uint64_t scramble(uint64_t bits)
{
    bits = (bits ^ (bits >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    bits = (bits ^ (bits >> 27)) * UINT64_C(0x94d049bb133111eb);
    return bits ^ (bits >> 31);
}

static void run_random(void *const data[], const void *arguments)
{
    const struct draw *draw = arguments;
    const uint64_t stream = scramble(draw->seed + 1);
    for (int64_t i = 0; i < draw->length; i++) {
        const uint64_t bits = scramble(stream + (uint64_t)(draw->first_name + i));
        const float value = (float)(bits >> 40) * 0x1p-23F - 1;
        if (draw->precision == PRECISION_SINGLE)
            ((float *)data[0])[i] = value;
        else
            ((double *)data[0])[i] = value;
    }
}

static struct codelet random_codelet = {.name = "random", .run = run_random};

void vector_randomise(struct vector *y, uint64_t seed)
{
    vector_touch(y);
    for (int local = 0; local < y->layout->count; local++) {
        struct task task = {.codelet = &random_codelet};
        const struct draw draw = {y->layout->length[local],
                                  unknown_name(y->layout->first_tile + local, 0), y->precision,
                                  seed};
        task_write(&task, y, local);
        task.flops = 2 * (double)draw.length;
        task_submit(&task, &draw, sizeof draw);
    }
}

static void run_invert(void *const data[], const void *length)
{
    double *y = data[0];
    for (int64_t i = 0; i < *(const int64_t *)length; i++)
        y[i] = y[i] > 0 ? 1 / y[i] : 0;
}

static struct codelet invert_codelet = {.name = "invert", .run = run_invert};

void vector_invert(struct vector *y)
{
    vector_touch(y);
    for (int local = 0; local < y->layout->count; local++) {
        struct task task = {.codelet = &invert_codelet};
        task_update(&task, y, local);
        task.flops = (double)y->layout->length[local];
        task_submit(&task, &y->layout->length[local], sizeof(int64_t));
    }
}

/* One vector against several. */
enum { MANY_VECTOR, MANY_SUMS, MANY_VALUES, MANY_OTHERS };

struct many {
    int64_t length;
    double scale;
    int count, slot;
    enum precision precision, other_precision[SCALAR_MAX_SUMS];
};

static void list_operands(const struct many *many, void *const data[], struct operand *operands)
{
    for (int i = 0; i < many->count; i++)
        operands[i] = (struct operand){data[MANY_OTHERS + i], many->other_precision[i]};
}

static void run_dots(void *const data[], const void *arguments)
{
    const struct many *many = arguments;
    struct operand others[SCALAR_MAX_SUMS];
    list_operands(many, data, others);
    vector_kernels_for(many->precision)
        ->dots(many->length, data[MANY_VECTOR], many->scale, many->count, others, data[MANY_SUMS]);
}

static void run_add_many(void *const data[], const void *arguments)
{
    const struct many *many = arguments;
    struct operand others[SCALAR_MAX_SUMS];
    double factors[SCALAR_MAX_SUMS];
    list_operands(many, data, others);
    for (int i = 0; i < many->count; i++)
        factors[i] = many->scale * ((const double *)data[MANY_VALUES])[many->slot + i];
    const double sum = vector_kernels_for(many->precision)
                           ->add_many(many->length, data[MANY_VECTOR], many->count, factors, others,
                                      data[MANY_SUMS] != NULL);
    if (data[MANY_SUMS])
        *(double *)data[MANY_SUMS] = sum;
}

/* For as many of the others as a kernel takes, from `first` on. */
static struct many_launch list_on_device(const struct many *many, void *const data[], int first,
                                         void *others[MOST_DEVICE_SUMS])
{
    struct many_launch launch = {.scale = many->scale,
                                 .length = (int32_t)many->length,
                                 .slot = many->slot + first,
                                 .is_single = many->precision == PRECISION_SINGLE};
    for (int i = 0; i < MOST_DEVICE_SUMS; i++) {
        const bool present = first + i < many->count;
        others[i] = present ? data[MANY_OTHERS + first + i] : NULL;
        launch.count += present;
        launch.other_is_single[i] = present && many->other_precision[first + i] == PRECISION_SINGLE;
        launch.other_is_itself[i] = others[i] == data[MANY_VECTOR];
    }
    return launch;
}

static void dots_on_device(struct device *device, void *const data[], const void *arguments)
{
    const struct many *many = arguments;
    for (int first = 0; first < many->count; first += MOST_DEVICE_SUMS) {
        void *others[MOST_DEVICE_SUMS];
        const struct many_launch launch = list_on_device(many, data, first, others);
        DEVICE_LAUNCH(device, kernel_called("dots"), many->length, launch, data[MANY_VECTOR],
                      others[0], others[1], others[2], others[3],
                      device_partials(device, data[MANY_SUMS]));
        device_add_partials(device, many->length, launch.count, data[MANY_SUMS], first);
    }
}

static void add_many_on_device(struct device *device, void *const data[], const void *arguments)
{
    const struct many *many = arguments;
    for (int first = 0; first == 0 || first < many->count; first += MOST_DEVICE_SUMS) {
        void *others[MOST_DEVICE_SUMS];
        const struct many_launch launch = list_on_device(many, data, first, others);
        DEVICE_LAUNCH(device, kernel_called("add_many"), many->length, launch, data[MANY_VECTOR],
                      others[0], others[1], others[2], others[3], data[MANY_VALUES],
                      device_partials(device, data[MANY_SUMS]));
    }
    device_add_partials(device, many->length, 1, data[MANY_SUMS], 0);
}

static struct codelet dots_codelet = {.name = "dots", .run = run_dots, .on_device = dots_on_device};
static struct codelet add_many_codelet = {
    .name = "add_many", .run = run_add_many, .on_device = add_many_on_device};

static void submit_many(struct task *task, struct many many, const struct vector *vector,
                        const struct vector *const others[], int local)
{
    many.length = vector->layout->length[local];
    many.precision = vector->precision;
    for (int i = 0; i < many.count; i++) {
        many.other_precision[i] = precision_of(others[i]);
        task_read(task, others[i], local);
    }
    task->flops = 2 * (double)many.length * many.count;
    task_submit(task, &many, sizeof many);
}

void vector_dots(const struct vector *x, double scale, int count,
                 const struct vector *const others[], struct scalars *sums)
{
    for (int local = 0; local < x->layout->count; local++) {
        struct task task = {.codelet = &dots_codelet};
        task_read(&task, x, local);
        task_sum(&task, sums, local);
        task_use(&task, NULL, STARPU_R);
        submit_many(&task, (struct many){.scale = scale, .count = count}, x, others, local);
    }
}

void vector_dot(const struct vector *x, const struct vector *y, struct scalars *sums)
{
    vector_dots(x, 1, 1, &y, sums);
}

void vector_add_many(struct vector *y, double a, int count, const struct vector *const others[],
                     struct scalars *scalars, int slot, bool sum)
{
    vector_touch(y);
    for (int local = 0; local < y->layout->count; local++) {
        struct task task = {.codelet = &add_many_codelet};
        task_update(&task, y, local);
        task_sum(&task, sum ? scalars : NULL, local);
        task_use(&task, &scalars->values, STARPU_R);
        submit_many(&task, (struct many){.scale = a, .count = count, .slot = slot}, y, others,
                    local);
    }
}

static void run_norms(void *const data[], const void *arguments)
{
    const struct many *many = arguments;
    vector_kernels_for(many->precision)
        ->norms(many->length, data[MANY_VECTOR], many->scale, data[MANY_OTHERS],
                (double *)data[MANY_SUMS] + 1);
}

static void norms_on_device(struct device *device, void *const data[], const void *arguments)
{
    const struct many *many = arguments;
    void *others[MOST_DEVICE_SUMS];
    const struct many_launch launch = list_on_device(many, data, 0, others);
    DEVICE_LAUNCH(device, kernel_called("norms"), many->length, launch, data[MANY_VECTOR],
                  others[0], device_partials(device, data[MANY_SUMS]));
    device_add_partials(device, many->length, 2, data[MANY_SUMS], 1);
}

void vector_norms(const struct vector *x, double scale, const struct vector *weights,
                  struct scalars *sums)
{
    static struct codelet codelet = {
        .name = "norms", .run = run_norms, .on_device = norms_on_device};
    for (int local = 0; local < x->layout->count; local++) {
        struct task task = {.codelet = &codelet};
        task_read(&task, x, local);
        task_use(&task, &sums->partial[local], STARPU_RW);
        task_use(&task, NULL, STARPU_R);
        submit_many(&task, (struct many){.scale = scale, .count = 1}, x, &weights, local);
    }
}

struct scan {
    int64_t length;
    enum precision precision;
    struct extremes *found;
};

static void run_scan(void *const data[], const void *arguments)
{
    const struct scan *scan = arguments;
    double square = 0;
    scan->found->largest = vector_kernels_for(scan->precision)
                               ->largest(scan->length, data[0], &scan->found->first_bad, &square);
    if (data[1])
        *(double *)data[1] = square;
}

static struct codelet scan_codelet = {.name = "scan", .run = run_scan};

starmg_status vector_extremes(const struct vector *x, struct scalars *sums,
                              struct extremes *extremes)
{
    const struct layout *layout = x->layout;
    struct extremes *tiles = NULL;
    TRY(ALLOCATE_ZEROED(tiles, layout->count));
    for (int local = 0; local < layout->count; local++) {
        struct task task = {.codelet = &scan_codelet};
        task_read(&task, x, local);
        task_sum(&task, sums, local);
        task.flops = 3.0 * (double)layout->length[local];
        task_submit(&task, &(struct scan){layout->length[local], x->precision, &tiles[local]},
                    sizeof(struct scan));
    }
    tasks_finish();
    *extremes = (struct extremes){0, -1};
    for (int local = layout->count - 1; local >= 0; local--) {
        extremes->largest = fmax(extremes->largest, tiles[local].largest);
        if (tiles[local].first_bad >= 0)
            extremes->first_bad =
                unknown_name(layout->first_tile + local, (int32_t)tiles[local].first_bad);
    }
    memory_free(tiles);
    return team_max(layout->team, &extremes->largest, 1);
}
