#include "codelets/sparse/codelets.h"
#include "codelets/sparse/jobs.h"
#include "codelets/sparse/kernels.h"
#include "runtime/scratch.h"

static void read_operand(struct task *task, struct operand x, int local)
{
    task_read(task, x.own, local);
    task_read(task, x.ghosts, local);
}

static void write_or_update(struct task *task, struct vector *x, int local, bool overwrite)
{
    (overwrite ? task_write : task_update)(task, x, local);
}

/* Of a product with a tile's own columns. */
static double own_flops(const struct sparse_tile *tile)
{
    return 2 * (double)(tile->entries[PART_LOWER] + tile->entries[PART_UPPER] + tile->rows);
}

double sparse_product_flops(const struct sparse_tile *tile)
{
    return own_flops(tile) + 2 * (double)tile->entries[PART_BORDER];
}

/* A task streams as much of its tile as it does of a product's work. */
static double matrix_bytes(const struct sparse_tile *tile, double flops)
{
    return tile->rows > 0 ? flops / sparse_product_flops(tile) * (double)tile->bytes : 0;
}

static double transfer_bytes(const struct prolongation *prolongation)
{
    return (double)prolongation->sliced.bytes;
}

static double transfer_flops(const struct prolongation *prolongation)
{
    const struct block_weights *blocks = &prolongation->blocks;
    if (blocks->size > 0)
        return 2.0 * (double)blocks->start[prolongation->rows] * blocks->size;
    return 2.0 * prolongation->rows * prolongation->width;
}

static void run_sweep(void *const data[], const void *arguments)
{
    const struct job *job = arguments;
    const struct relaxation_kernels *kernels = relaxation_kernels_for(job->precision);
    if (job->from_zero) {
        kernels->sweep_from_zero(job->tile, job->backward, data[0], data[2]);
        return;
    }
    const double sum = kernels->sweep(job->tile, job->backward, data[0], data[1], data[2]);
    if (data[3])
        *(double *)data[3] = sum;
}

void sparse_sweep(const struct sparse_tile *tiles, bool backward, bool from_zero,
                  const struct vector *b, const struct vector *ghosts, struct vector *x,
                  struct scalars *sums)
{
    static struct codelet codelet = {
        .name = "sparse_sweep", .run = run_sweep, .on_device = sparse_sweep_on};
    struct job job = {.precision = x->precision, .backward = backward, .from_zero = from_zero};
    vector_touch(x);
    for (int local = 0; local < x->layout->count; local++) {
        struct task task = {.codelet = &codelet};
        task_read(&task, b, local);
        task_read(&task, ghosts, local);
        write_or_update(&task, x, local, from_zero);
        task_sum(&task, sums, local);
        job.tile = &tiles[local];
        task.flops = from_zero ? own_flops(job.tile) / 2 : sparse_product_flops(job.tile);
        task.other_bytes = matrix_bytes(job.tile, task.flops);
        task_submit(&task, &job, sizeof job);
    }
}

static void run_block_solve(void *const data[], const void *arguments)
{
    const struct job *job = arguments;
    relaxation_kernels_for(job->precision)
        ->block_solve(job->tile, job->block, data[0], job->add ? scratch_get() : data[1],
                      job->add ? data[1] : NULL);
}

void sparse_block_solve(const struct sparse_tile *tiles, enum block_solve how,
                        const struct vector *r, bool add, struct vector *x)
{
    static struct codelet codelet = {
        .name = "sparse_block_solve", .run = run_block_solve, .on_device = sparse_block_solve_on};
    struct job job = {.precision = x->precision, .block = how, .add = add};
    vector_touch(x);
    for (int local = 0; local < x->layout->count; local++) {
        struct task task = {.codelet = &codelet};
        task_read(&task, r, local);
        write_or_update(&task, x, local, !add);
        job.tile = &tiles[local];
        task.flops = own_flops(job.tile) / (how == BLOCK_FACTORED ? 1 : 2);
        task.other_bytes = matrix_bytes(job.tile, task.flops);
        task_submit(&task, &job, sizeof job);
    }
}

static void run_jacobi(void *const data[], const void *arguments)
{
    const struct job *job = arguments;
    relaxation_kernels_for(job->precision)
        ->jacobi(job->tile, job->weight, data[0], data[1], job->from_zero ? NULL : scratch_get(),
                 data[2]);
}

void sparse_jacobi(const struct sparse_tile *tiles, double weight, bool from_zero,
                   const struct vector *b, const struct vector *ghosts, struct vector *x)
{
    static struct codelet codelet = {
        .name = "sparse_jacobi", .run = run_jacobi, .on_device = sparse_jacobi_on};
    struct job job = {.precision = x->precision, .from_zero = from_zero, .weight = weight};
    vector_touch(x);
    for (int local = 0; local < x->layout->count; local++) {
        struct task task = {.codelet = &codelet};
        task_read(&task, b, local);
        task_read(&task, ghosts, local);

        write_or_update(&task, x, local, from_zero);
        job.tile = &tiles[local];
        task.flops = 5.0 * job.tile->rows + (from_zero ? 0 : sparse_product_flops(job.tile));
        task.other_bytes = matrix_bytes(job.tile, task.flops - 5.0 * job.tile->rows);
        task_submit(&task, &job, sizeof job);
    }
}

static void run_residual(void *const data[], const void *arguments)
{
    const struct job *job = arguments;
    relaxation_kernels_for(job->precision)->residual(job->tile, data[0], data[1], data[2], data[3]);
}

void sparse_residual(const struct sparse_tile *tiles, const struct vector *b, struct operand x,
                     struct vector *r)
{
    static struct codelet codelet = {
        .name = "sparse_residual", .run = run_residual, .on_device = sparse_residual_on};
    vector_touch(r);
    for (int local = 0; local < r->layout->count; local++) {
        struct task task = {.codelet = &codelet};
        task_read(&task, b, local);
        read_operand(&task, x, local);
        task_write(&task, r, local);
        const struct job job = {.tile = &tiles[local], .precision = r->precision};
        task.flops = sparse_product_flops(job.tile);
        task.other_bytes = matrix_bytes(job.tile, task.flops);
        task_submit(&task, &job, sizeof job);
    }
}

static void run_restrict(void *const data[], const void *arguments)
{
    const struct job *job = arguments;
    const struct relaxation_kernels *kernels = relaxation_kernels_for(job->precision);
    void *b = data[0], *x = data[1], *r = x ? scratch_get() : b;
    if (x && b)
        kernels->residual(job->tile, b, x, data[2], r);
    else if (x)
        kernels->swept_residual(job->tile, x, data[2], r);
    if (job->prolongation->blocks.size > 0)
        transfer_kernels_for(job->precision)->restrict_to(job->prolongation, r, data[3]);
    else
        kernels->transfer(&job->prolongation->sliced_transpose, r, false, data[3]);
}

void sparse_restrict(const struct sparse_tile *tiles, const struct prolongation *prolongations,
                     const struct vector *b, struct operand x, struct vector *windows)
{
    static struct codelet codelet = {
        .name = "sparse_restrict", .run = run_restrict, .on_device = sparse_restrict_on};
    struct job job = {.precision = windows->precision};
    vector_touch(windows);
    for (int local = 0; local < windows->layout->count; local++) {
        struct task task = {.codelet = &codelet};
        task_read(&task, b, local);
        read_operand(&task, x, local);
        task_write(&task, windows, local);
        job.tile = x.own ? &tiles[local] : NULL;
        job.prolongation = &prolongations[local];
        const double flops = job.tile ? sparse_product_flops(job.tile) / (b ? 1 : 2) : 0;
        task.flops = transfer_flops(job.prolongation) + flops;
        task.other_bytes =
            transfer_bytes(job.prolongation) + (job.tile ? matrix_bytes(job.tile, flops) : 0);
        task_submit(&task, &job, sizeof job);
    }
}

static void run_prolong(void *const data[], const void *arguments)
{
    const struct job *job = arguments;
    const struct prolongation *p = job->prolongation;
    if (p->blocks.size > 0)
        transfer_kernels_for(job->precision)->prolong(p, data[0], job->add, data[1]);
    else
        relaxation_kernels_for(job->precision)->transfer(&p->sliced, data[0], job->add, data[1]);
}

void sparse_prolong(const struct prolongation *prolongations, const struct vector *windows,
                    bool add, struct vector *x)
{
    static struct codelet codelet = {
        .name = "sparse_prolong", .run = run_prolong, .on_device = sparse_prolong_on};
    struct job job = {.precision = x->precision, .add = add};
    vector_touch(x);
    for (int local = 0; local < x->layout->count; local++) {
        struct task task = {.codelet = &codelet};
        task_read(&task, windows, local);
        write_or_update(&task, x, local, !add);
        job.prolongation = &prolongations[local];
        task.flops = transfer_flops(job.prolongation);
        task.other_bytes = transfer_bytes(job.prolongation);
        task_submit(&task, &job, sizeof job);
    }
}

static void run_product(void *const data[], const void *arguments)
{
    const struct job *job = arguments;
    *(double *)data[3] =
        relaxation_kernels_for(job->precision)->product(job->tile, data[0], data[1], data[2]);
}

void sparse_product(const struct sparse_tile *tiles, struct operand p, struct vector *q,
                    struct scalars *sums)
{
    static struct codelet codelet = {
        .name = "sparse_product", .run = run_product, .on_device = sparse_product_on};
    vector_touch(q);
    for (int local = 0; local < q->layout->count; local++) {
        struct task task = {.codelet = &codelet};
        read_operand(&task, p, local);
        task_write(&task, q, local);
        task_sum(&task, sums, local);
        const struct job job = {.tile = &tiles[local], .precision = q->precision};
        task.flops = sparse_product_flops(job.tile);
        task.other_bytes = matrix_bytes(job.tile, task.flops);
        task_submit(&task, &job, sizeof job);
    }
}

struct dense_job {
    const double *matrix;
    int32_t rows;
    enum precision precision;
};

static void run_dense(void *const data[], const void *arguments)
{
    const struct dense_job *job = arguments;
    transfer_kernels_for(job->precision)->dense_product(job->rows, job->matrix, data[0], data[1]);
}

void dense_apply(const double *matrix, const struct vector *b, struct vector *x)
{
    static struct codelet codelet = {.name = "dense_solve", .run = run_dense};
    vector_touch(x);
    if (x->layout->count == 0)
        return;
    struct task task = {.codelet = &codelet};
    task_read(&task, b, 0);
    task_write(&task, x, 0);
    const struct dense_job job = {matrix, (int32_t)x->layout->length[0], x->precision};
    task.flops = 2.0 * job.rows * job.rows;
    task_submit(&task, &job, sizeof job);
}

static void run_csr_residual(void *const data[], const void *arguments)
{
    const struct csr_job *job = arguments;
    const double square_norm = csr_kernels_for(job->precision)
                                   ->residual(job->tile, data[0], data[1], data[2],
                                              job->factor.value, data[3], job->conserving, data[4]);
    if (data[5])
        *(double *)data[5] = square_norm;
}

void csr_residual(const struct csr *tiles, const struct vector *b, struct operand x, double scale,
                  const struct vector *weights, bool conserving, struct vector *r,
                  struct scalars *sums)
{
    static struct codelet codelet = {
        .name = "csr_residual", .run = run_csr_residual, .on_device = csr_residual_on};
    struct csr_job job = {
        .precision = r->precision, .factor = factor_of(scale), .conserving = conserving};
    vector_touch(r);
    for (int local = 0; local < r->layout->count; local++) {
        struct task task = {.codelet = &codelet};
        task_read(&task, b, local);
        read_operand(&task, x, local);
        task_read(&task, weights, local);
        task_write(&task, r, local);
        task_sum(&task, sums, local);
        job.tile = &tiles[local];
        const double rows = job.tile->rows;
        const double entries = rows > 0 ? job.tile->start[job.tile->rows] - job.tile->start[0] : 0;
        task.flops = 2 * entries + 4 * rows;
        task.other_bytes = entries * sizeof(double) + (entries + rows) * sizeof(int32_t);
        task_submit(&task, &job, sizeof job);
    }
}

static void run_advance(void *const data[], const void *arguments)
{
    const struct csr_job *job = arguments;
    const double step = factor_value(job->factor, data[0]);
    if (step != 0)
        csr_kernels_for(job->precision)->advance(job->rows, step, data[1], data[2]);
}

void csr_advance(struct factor step, const struct vector *p, struct vector *x)
{
    static struct codelet codelet = {
        .name = "csr_advance", .run = run_advance, .on_device = csr_advance_on};
    struct csr_job job = {.precision = p->precision, .factor = step};
    vector_touch(x);
    for (int local = 0; local < x->layout->count; local++) {
        struct task task = {.codelet = &codelet};
        task_factor(&task, step);
        task_read(&task, p, local);
        task_update(&task, x, local);
        job.rows = (int32_t)x->layout->length[local];
        task.flops = 2.0 * job.rows;
        task_submit(&task, &job, sizeof job);
    }
}

static void run_pin(void *const data[], const void *arguments)
{
    const struct pins *pins = arguments;
    const double *b = data[0];
    double *x = data[1];
    for (const struct pin *pin = pins->list; pin < pins->list + pins->count; pin++)
        x[pin->row] = b[pin->row] / pin->diagonal;
}

void csr_pin(const struct pins *pins, const struct vector *b, struct vector *x)
{
    static struct codelet codelet = {.name = "csr_pin", .run = run_pin, .on_device = csr_pin_on};
    vector_touch(x);
    for (int local = 0; local < x->layout->count; local++) {
        if (pins[local].count == 0)
            continue;
        struct task task = {.codelet = &codelet};
        task_read(&task, b, local);
        task_update(&task, x, local);
        task.flops = pins[local].count;
        task_submit(&task, &pins[local], sizeof pins[local]);
    }
}
