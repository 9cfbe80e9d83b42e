/* The launches that make each sparse codelet on a device. Buffers are as in codelets.c. */
#include "codelets/sparse/device_tiles.h"
#include "codelets/sparse/jobs.h"
#include "codelets/vector/combination.h"
#include "runtime/device/groups.h"

static struct device_kernel kernel_in(size_t real_bytes, const char *name)
{
    return (struct device_kernel){"sparse", name, real_bytes};
}

static struct device_tile tile_of(struct device *device, const struct job *job)
{
    return (struct device_tile){device, job->tile, precision_bytes(job->precision)};
}

static void *scratch_for(struct device_tile a)
{
    return device_scratch(a.device, 0, (size_t)a.tile->rows * a.real_bytes);
}

/* One group takes a run of narrow waves, since its barrier costs less than a launch. A run is kept
 * short of a display driver's time limit. Returns the items to launch. */
static int32_t choose_waves(const struct schedule *schedule, int32_t left,
                            struct sweep_launch *launch)
{
    enum { NARROW = 2 * GROUP_SIZE, LONGEST_RUN = 4096 };
    for (launch->waves = 0; launch->waves < left && launch->waves < LONGEST_RUN; launch->waves++) {
        const int32_t wave = launch->first_wave + launch->waves * launch->direction;
        const int32_t width = SLICE_ROWS * (schedule->start[wave + 1] - schedule->start[wave]);
        if (width > NARROW && launch->waves > 0)
            break;
        if (width > NARROW) {
            launch->waves = 1;
            return width;
        }
    }
    return GROUP_SIZE;
}

/* Without `b` it is the back substitution, which counts as from zero. */
static void sweep(struct device_tile a, bool backward, bool from_zero, void *b, void *ghosts,
                  void *x)
{
    void *table = NULL;
    const struct schedule *schedule = device_schedule(a, &table);
    if (!schedule)
        return;
    struct sweep_launch launch = {
        .slices = a.tile->slices, .direction = backward ? -1 : 1, .from_zero = from_zero};
    for (int32_t left = schedule->waves; left > 0; left -= launch.waves) {
        launch.first_wave = backward ? left - 1 : schedule->waves - left;
        const int32_t items = choose_waves(schedule, left, &launch);
        DEVICE_LAUNCH(a.device, kernel_in(a.real_bytes, "sweep"), items, launch, table,
                      device_operator(a), b, ghosts, x);
    }
}

static int64_t lanes_of(struct device_tile a)
{
    return (int64_t)a.tile->slices * SLICE_ROWS;
}

/* Without `b`, that which a forward sweep from zero has left. Returns `r`. */
static void *residual(struct device_tile a, void *b, void *x, void *ghosts, void *r)
{
    const struct slices_launch launch = {.slices = a.tile->slices};
    DEVICE_LAUNCH(a.device, kernel_in(a.real_bytes, "residual"), lanes_of(a), launch,
                  device_operator(a), b, x, ghosts, r);
    return r;
}

static void add_to(struct device_tile a, enum precision precision, void *change, void *x)
{
    const struct combination sum = {a.tile->rows, precision, precision, factor_of(1), factor_of(1)};
    combine_on_device(a.device, (void *[COMBINED_BUFFERS]){x, change}, &sum);
}

void sparse_sweep_on(struct device *device, void *const data[], const void *arguments)
{
    const struct job *job = arguments;
    const struct device_tile a = tile_of(device, job);
    const struct rows_launch launch = {.rows = a.tile->rows};
    sweep(a, job->backward, job->from_zero, data[0], data[1], data[2]);
    if (!data[3])
        return;
    DEVICE_LAUNCH(device, kernel_in(a.real_bytes, "dot_product"), launch.rows, launch, data[0],
                  data[2], device_partials(device, data[3]));
    device_add_partials(device, launch.rows, 1, data[3], 0);
}

void sparse_block_solve_on(struct device *device, void *const data[], const void *arguments)
{
    const struct job *job = arguments;
    const struct device_tile a = tile_of(device, job);
    void *z = job->add ? scratch_for(a) : data[1];
    sweep(a, job->block == BLOCK_BACKWARD, true, data[0], NULL, z);
    if (job->block == BLOCK_FACTORED)
        sweep(a, true, true, NULL, NULL, z);
    if (job->add)
        add_to(a, job->precision, z, data[1]);
}

void sparse_jacobi_on(struct device *device, void *const data[], const void *arguments)
{
    const struct job *job = arguments;
    const struct device_tile a = tile_of(device, job);
    const struct slices_launch launch = {job->weight, a.tile->slices, true};
    void *change = job->from_zero ? data[2] : scratch_for(a);
    DEVICE_LAUNCH(device, kernel_in(a.real_bytes, "residual"), lanes_of(a), launch,
                  device_operator(a), data[0], job->from_zero ? NULL : data[2], data[1], change);
    if (!job->from_zero)
        add_to(a, job->precision, change, data[2]);
}

void sparse_residual_on(struct device *device, void *const data[], const void *arguments)
{
    residual(tile_of(device, arguments), data[0], data[1], data[2], data[3]);
}

void sparse_restrict_on(struct device *device, void *const data[], const void *arguments)
{
    const struct job *job = arguments;
    const struct device_tile a = tile_of(device, job);
    void *r = data[1] ? residual(a, data[0], data[1], data[2], scratch_for(a)) : data[0];
    const struct rows_launch launch = {.rows = job->prolongation->window};
    DEVICE_LAUNCH(device, kernel_in(a.real_bytes, "transfer"), launch.rows, launch,
                  device_restriction(device, job->prolongation, a.real_bytes), r, data[3]);
}

void sparse_prolong_on(struct device *device, void *const data[], const void *arguments)
{
    const struct job *job = arguments;
    const size_t real_bytes = precision_bytes(job->precision);
    const struct rows_launch launch = {.rows = job->prolongation->rows, .add = job->add};
    DEVICE_LAUNCH(device, kernel_in(real_bytes, "transfer"), launch.rows, launch,
                  device_prolongation(device, job->prolongation, real_bytes), data[0], data[1]);
}

void sparse_product_on(struct device *device, void *const data[], const void *arguments)
{
    const struct device_tile a = tile_of(device, arguments);
    const struct slices_launch launch = {.slices = a.tile->slices};
    DEVICE_LAUNCH(device, kernel_in(a.real_bytes, "product"), lanes_of(a), launch,
                  device_operator(a), data[0], data[1], data[2], device_partials(device, data[3]));
    device_add_partials(device, lanes_of(a), 1, data[3], 0);
}

void csr_residual_on(struct device *device, void *const data[], const void *arguments)
{
    const struct csr_job *job = arguments;
    const struct csr_launch launch = {job->factor.value, job->tile->rows, job->conserving,
                                      job->precision == PRECISION_SINGLE};
    DEVICE_LAUNCH(device, kernel_in(sizeof(double), "csr_residual"), launch.rows, launch,
                  device_csr(device, job->tile), data[0], data[1], data[2], data[3], data[4],
                  device_partials(device, data[5]));
    device_add_partials(device, launch.rows, 1, data[5], 0);
}

void csr_advance_on(struct device *device, void *const data[], const void *arguments)
{
    const struct csr_job *job = arguments;
    combine_on_device(device,
                      (void *[COMBINED_BUFFERS]){
                          [COMBINED_Y] = data[2], [COMBINED_X] = data[1], [COMBINED_A] = data[0]},
                      &(struct combination){job->rows, PRECISION_DOUBLE, job->precision,
                                            job->factor, factor_of(1)});
}

void csr_pin_on(struct device *device, void *const data[], const void *arguments)
{
    const struct pins *pins = arguments;
    const struct rows_launch launch = {.rows = pins->count};
    DEVICE_LAUNCH(device, kernel_in(sizeof(double), "solve_pins"), launch.rows, launch,
                  device_constant(device, pins->list, (size_t)pins->count * sizeof *pins->list),
                  data[0], data[1]);
}
