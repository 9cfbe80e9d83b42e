#include "codelets/sparse/schwarz.h"
#include "codelets/denormals.h"
#include "codelets/sparse/jobs.h"
#include "codelets/sparse/kernels.h"
#include "data/selection_device.h"
#include "runtime/scratch.h"

struct sweeps {
    const struct sparse_tile *block;
    enum precision precision;
    struct polynomial polynomial;
    struct selection own;
    bool add;
};

enum { RIGHT_SIDE, SOLUTION };
enum { REST, CORRECTION, WORK_VECTORS };

static size_t vector_bytes(const struct sparse_tile *block, enum precision precision)
{
    return (size_t)block->rows * precision_bytes(precision);
}

size_t sparse_schwarz_scratch(const struct sparse_tile *block, enum precision precision)
{
    return WORK_VECTORS * vector_bytes(block, precision);
}

static double weight_of(struct polynomial polynomial, int step)
{
    return polynomial.weight(polynomial.lowest, polynomial.degree, step);
}

static void run_sweeps(void *const data[], const void *arguments)
{
    const struct sweeps *job = arguments;
    const struct relaxation_kernels *kernels = relaxation_kernels_for(job->precision);
    void *work[WORK_VECTORS];
    for (int n = 0; n < WORK_VECTORS; n++)
        work[n] = (char *)scratch_get() + (size_t)n * vector_bytes(job->block, job->precision);
    const unsigned before = denormals_flush(job->precision);
    for (int step = 0; step < job->polynomial.degree; step++)
        kernels->jacobi(job->block, weight_of(job->polynomial, step), data[RIGHT_SIDE], NULL,
                        step > 0 ? work[REST] : NULL, work[CORRECTION]);
    denormals_restore(before);
    selection_copy(job->precision, work[CORRECTION], &job->own, data[SOLUTION], &job->own,
                   job->add);
}

/* Jacobi's own form takes the first scratch array for the residual. */
static void sweeps_on_device(struct device *device, void *const data[], const void *arguments)
{
    const struct sweeps *sweeps = arguments;
    const size_t bytes = vector_bytes(sweeps->block, sweeps->precision);

    void *correction = device_scratch(device, CORRECTION, bytes);
    for (int done = 0; done < sweeps->polynomial.degree; done++) {
        struct job job = {.tile = sweeps->block,
                          .precision = sweeps->precision,
                          .from_zero = done == 0,
                          .weight = weight_of(sweeps->polynomial, done)};
        sparse_jacobi_on(device, (void *[]){data[RIGHT_SIDE], NULL, correction}, &job);
    }
    selection_copy_on(device, sweeps->precision, correction, &sweeps->own, data[SOLUTION],
                      &sweeps->own, sweeps->add);
}

void sparse_schwarz(const struct sparse_tile *blocks, struct polynomial polynomial,
                    const struct vector *r, bool add, struct vector *x)
{
    static struct codelet codelet = {
        .name = "schwarz", .run = run_sweeps, .on_device = sweeps_on_device};
    vector_touch(x);
    for (int local = 0; local < x->layout->count; local++) {
        struct task task = {.codelet = &codelet};
        const struct sweeps job = {&blocks[local], x->precision, polynomial,
                                   selection_run(0, x->layout->length[local]), add};
        task.flops = 5.0 * polynomial.degree * job.block->rows +
                     (polynomial.degree - 1) * sparse_product_flops(job.block);
        task_read(&task, r, local);
        (add ? task_update : task_write)(&task, x, local);
        if (x->layout->length[local] > 0)
            task_submit(&task, &job, sizeof job);
    }
}
