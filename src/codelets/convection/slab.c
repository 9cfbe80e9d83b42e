#include "codelets/convection/slab.h"
#include "runtime/scratch.h"

struct job {
    struct slab slab;
    double scale;
    bool from_zero, swept, for_sweep;
};

/* Every codelet's buffers. The ghosts are the input's. */
enum { RIGHT, GHOSTS, INPUT, OUTPUT };

/* What a step needs, and then a plane. */
size_t slab_scratch_bytes(const struct plane_step *step)
{
    return (size_t)(step_work(step) + plane_cells(step)) * sizeof(double);
}

static double *spare_plane(const struct slab *slab)
{
    return (double *)scratch_get() + step_work(&slab->step);
}

static double *plane_of(const struct slab *slab, double *tile, int64_t plane)
{
    return tile ? tile + (plane - slab->first) * plane_cells(&slab->step) : NULL;
}

/* The coarse plane that is this odd one, or that follows this even one. */
static double *coarse_plane_of(const struct slab *slab, double *tile, int64_t plane)
{
    return tile + (plane / 2 - slab->first / 2) * plane_cells(&slab->step);
}

/* NULL at the inflow, where there are no ghosts. */
static const double *upstream_of(const struct slab *slab, const double *ghosts, double *tile,
                                 int64_t plane)
{
    return plane == slab->first ? ghosts : plane_of(slab, tile, plane - 1);
}

static void carry(const struct slab *slab, const double *upstream, const double *addend,
                  double *out)
{
    step_apply(&slab->step, upstream, addend, out, scratch_get());
}

/* Colour 0 reads old values and each other colour the one just before. So taking the runs of
 * colours from the last to the first gives the same result in one pass through memory. */
static void run_sweep(void *const data[], const void *arguments)
{
    const struct job *job = arguments;
    const struct slab *slab = &job->slab;
    for (int64_t start = (slab->end - 1) / slab->colours * slab->colours; start >= slab->first;
         start -= slab->colours)
        for (int64_t plane = start; plane < start + slab->colours && plane < slab->end; plane++) {
            const bool reads_zero = job->from_zero && plane == start;
            carry(slab, reads_zero ? NULL : upstream_of(slab, data[GHOSTS], data[OUTPUT], plane),
                  plane_of(slab, data[RIGHT], plane), plane_of(slab, data[OUTPUT], plane));
        }
}

static void run_sweep_even(void *const data[], const void *arguments)
{
    const struct slab *slab = &((const struct job *)arguments)->slab;
    for (int64_t plane = slab->first + slab->first % 2; plane < slab->end; plane += 2)
        carry(slab, upstream_of(slab, data[GHOSTS], data[OUTPUT], plane),
              plane_of(slab, data[RIGHT], plane), plane_of(slab, data[OUTPUT], plane));
}

static void plane_residual(const struct job *job, void *const data[], int64_t plane, double *r)
{
    const struct slab *slab = &job->slab;
    const double *x = plane_of(slab, data[INPUT], plane);
    const double scale = job->scale;
    carry(slab, upstream_of(slab, data[GHOSTS], data[INPUT], plane),
          plane_of(slab, data[RIGHT], plane), r);
    for (int64_t cell = 0; cell < plane_cells(&slab->step); cell++)
        r[cell] = scale * (r[cell] - x[cell]);
}

static void run_residual(void *const data[], const void *arguments)
{
    const struct job *job = arguments;
    for (int64_t plane = job->slab.first; plane < job->slab.end; plane++)
        plane_residual(job, data, plane, plane_of(&job->slab, data[OUTPUT], plane));
}

static void run_restrict(void *const data[], const void *arguments)
{
    const struct slab *slab = &((const struct job *)arguments)->slab;
    for (int64_t plane = slab->first | 1; plane < slab->end; plane += 2)
        carry(slab, upstream_of(slab, data[GHOSTS], data[INPUT], plane),
              plane_of(slab, data[INPUT], plane), coarse_plane_of(slab, data[OUTPUT], plane));
}

static void run_restrict_residual(void *const data[], const void *arguments)
{
    const struct job *job = arguments;
    const struct slab *slab = &job->slab;
    for (int64_t plane = slab->first; plane + 1 < slab->end; plane += 2) {
        double *coarse = coarse_plane_of(slab, data[OUTPUT], plane);
        double *r = !job->swept || plane % slab->colours == 0 ? spare_plane(slab) : NULL;
        if (r)
            plane_residual(job, data, plane, r);
        if (!job->swept)
            plane_residual(job, data, plane + 1, coarse);
        carry(slab, r, job->swept ? NULL : coarse, coarse);
    }
}

static void run_prolong(void *const data[], const void *arguments)
{
    const struct job *job = arguments;
    const struct slab *slab = &job->slab;
    for (int64_t plane = slab->first; plane < slab->end; plane++) {
        if (job->for_sweep && (plane % 2 == 0 || (plane + 1) % slab->colours != 0))
            continue;
        double *x = plane_of(slab, data[OUTPUT], plane);
        if (plane % 2 == 0) {
            carry(slab,
                  plane == slab->first ? data[GHOSTS]
                                       : coarse_plane_of(slab, data[INPUT], plane - 1),
                  job->from_zero ? NULL : x, x);
            continue;
        }
        const double *coarse = coarse_plane_of(slab, data[INPUT], plane);
        for (int64_t cell = 0; cell < plane_cells(&slab->step); cell++)
            x[cell] = job->from_zero ? coarse[cell] : x[cell] + coarse[cell];
    }
}

struct operands {
    const struct vector *right, *ghosts, *input;
    struct vector *output;
    bool updates;
};

static void submit(struct codelet *codelet, struct job job, struct operands operands,
                   double flops_per_cell)
{
    const struct slab *slab = &job.slab;
    const int64_t cells = (slab->end - slab->first) * plane_cells(&slab->step);
    if (operands.output->layout->length[slab->local] == 0)
        return;
    struct task task = {.codelet = codelet, .flops = flops_per_cell * (double)cells};
    task_read(&task, operands.right, slab->local);
    task_read(&task, operands.ghosts, slab->local);
    task_read(&task, operands.input, slab->local);
    (operands.updates ? task_update : task_write)(&task, operands.output, slab->local);
    task_submit(&task, &job, sizeof job);
}

void slab_sweep(struct slab slab, bool from_zero, const struct vector *b,
                const struct vector *ghosts, struct vector *x)
{
    static struct codelet codelet = {.name = "slab_sweep", .run = run_sweep};
    submit(&codelet, (struct job){slab, .from_zero = from_zero},
           (struct operands){b, ghosts, NULL, x, !from_zero}, step_flops(&slab.step));
}

void slab_sweep_even(struct slab slab, const struct vector *b, const struct vector *ghosts,
                     struct vector *x)
{
    static struct codelet codelet = {.name = "slab_sweep_even", .run = run_sweep_even};
    submit(&codelet, (struct job){.slab = slab}, (struct operands){b, ghosts, NULL, x, true},
           step_flops(&slab.step) / 2);
}

void slab_residual(struct slab slab, double scale, const struct vector *b,
                   const struct vector *ghosts, const struct vector *x, struct vector *r)
{
    static struct codelet codelet = {.name = "slab_residual", .run = run_residual};
    submit(&codelet, (struct job){slab, .scale = scale}, (struct operands){b, ghosts, x, r, false},
           step_flops(&slab.step) + 2);
}

void slab_restrict(struct slab slab, const struct vector *ghosts, const struct vector *r,
                   struct vector *coarse)
{
    static struct codelet codelet = {.name = "slab_restrict", .run = run_restrict};
    submit(&codelet, (struct job){.slab = slab}, (struct operands){NULL, ghosts, r, coarse, false},
           step_flops(&slab.step) / 2);
}

void slab_restrict_residual(struct slab slab, bool swept, const struct vector *b,
                            const struct vector *ghosts, const struct vector *x,
                            struct vector *coarse)
{
    static struct codelet codelet = {.name = "slab_restrict_residual",
                                     .run = run_restrict_residual};
    submit(&codelet, (struct job){slab, .scale = 1, .swept = swept},
           (struct operands){b, ghosts, x, coarse, false},
           swept ? (2 * step_flops(&slab.step) + 2) / (double)slab.colours
                 : 1.5 * step_flops(&slab.step) + 2);
}

void slab_prolong(struct slab slab, bool add, bool for_sweep, const struct vector *coarse_ghosts,
                  const struct vector *coarse, struct vector *x)
{
    static struct codelet codelet = {.name = "slab_prolong", .run = run_prolong};
    submit(&codelet, (struct job){slab, .from_zero = !add, .for_sweep = for_sweep},
           (struct operands){NULL, coarse_ghosts, coarse, x, add},
           for_sweep ? 1 / (double)slab.colours : (step_flops(&slab.step) + 1) / 2);
}
