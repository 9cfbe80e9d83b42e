#include "mg/levels/tree/tree_level.h"
#include "assembly/tree/operators.h"
#include "assembly/tree/products.h"
#include "codelets/tree/assembly.h"
#include "codelets/vector/operations.h"
#include "mg/hierarchy/capabilities.h"
#include "mg/levels/element/element_level.h"
#include "runtime/scratch.h"

struct tree_level {
    struct level level;
    struct tree_mesh *mesh;
    int depth;
};

static const struct tree_level *tree_level_of(const struct level *level)
{
    return (const struct tree_level *)level;
}

static const struct mesh_depth *exchanges_of(const struct level *level)
{
    return &tree_level_of(level)->mesh->depths[tree_level_of(level)->depth];
}

struct job {
    const struct tree_mesh *mesh;
    struct patch_level level;
    struct patch_sweep sweep;
    bool adds, injects;
};

static struct job job_for(const struct level *level, int local)
{
    const struct tree_level *self = tree_level_of(level);
    return (struct job){.mesh = self->mesh,
                        .level = distribution_level(&self->mesh->distribution, self->depth, local)};
}

static const struct level_kernels *kernels(void)
{
    return level_kernels_for(PRECISION_DOUBLE);
}

/* ---- Smoothing ---- */

enum { RIGHT, SOLUTION, GHOSTS };

static void run_sweep(void *const data[], const void *arguments)
{
    const struct job *job = arguments;
    kernels()->sweep(job->level, job->sweep, data[RIGHT], data[GHOSTS], data[SOLUTION],
                     scratch_get());
}

/* Without a factor, symmetric Gauss-Seidel stands in. */
static void run_solve(void *const data[], const void *arguments)
{
    const struct job *job = arguments;
    if (job->mesh->factorised)
        root_solve(job->mesh->tree.dimensions, job->mesh->band, data[RIGHT], data[SOLUTION]);
    for (int half = 0; !job->mesh->factorised && half < 2; half++)
        kernels()->sweep(job->level, (struct patch_sweep){1, false, half == 1, half == 0},
                         data[RIGHT], NULL, data[SOLUTION], NULL);
}

static struct codelet sweep_codelet = {.name = "patch_sweep", .run = run_sweep};
static struct codelet solve_codelet = {.name = "patch_solve", .run = run_solve};

static void submit_sweep(const struct level *level, struct codelet *codelet, int local,
                         struct patch_sweep sweep, const struct vector *b, struct vector *x)
{
    struct task task = {.codelet = codelet};
    struct job job = job_for(level, local);
    job.sweep = sweep;
    job.sweep.jacobi = level->relaxation != RELAX_GAUSS_SEIDEL;
    task_read(&task, b, local);
    task_use(&task, &x->tiles[local], sweep.from_zero ? STARPU_W : STARPU_RW);
    task_read(&task, sweep.from_zero ? NULL : halo_peek(level->halo), local);
    task.flops = deepest_flops(job.level);
    task_submit(&task, &job, sizeof job);
}

static void solve(struct level *level, const struct vector *b, struct vector *x)
{
    if (level->layout->count > 0)
        submit_sweep(level, &solve_codelet, 0, (struct patch_sweep){.from_zero = true}, b, x);
    vector_touch(x);
}

static void relax_tile(struct level *level, int local, struct sweep sweep, const struct vector *b,
                       struct vector *x)
{
    const struct patch_sweep how = {
        .omega = sweep.weight, .reverse = sweep.reverse, .from_zero = sweep.from_zero};
    submit_sweep(level, &sweep_codelet, local, how, b, x);
}

static void find_adjacent(const struct level *level, int local, int32_t *places)
{
    distribution_find_adjacent(job_for(level, local).level, places);
}

/* ---- The operator ---- */

static void residual(struct level *level, const struct vector *b, const struct vector *x,
                     struct vector *r)
{
    tree_residual(tree_level_of(level)->mesh, tree_level_of(level)->depth, 1, b, x, r);
}

static void update_direction(struct level *level, struct vector *z, struct factor beta,
                             struct vector *p, struct scalars *sums)
{
    vector_combine(p, factor_of(1), z, beta, NULL);
    tree_energy(tree_level_of(level)->mesh, tree_level_of(level)->depth, p, sums);
}

/* ---- Transfers ---- */

enum { FINE, FEET, SHALLOW };

static void run_coarsen(void *const data[], const void *arguments)
{
    const struct job *job = arguments;
    kernels()->coarsen(job->level, job->injects, data[FINE], data[FEET], data[SHALLOW]);
}

static void run_prolong(void *const data[], const void *arguments)
{
    const struct job *job = arguments;
    kernels()->prolong(job->level, data[FEET], data[SHALLOW], job->adds, data[FINE]);
}

static struct codelet restrict_codelet = {.name = "patch_restrict", .run = run_coarsen};
static struct codelet inject_codelet = {.name = "patch_inject", .run = run_coarsen};
static struct codelet prolong_codelet = {.name = "patch_prolong", .run = run_prolong};

static int shallow_of(const struct level *level, int local)
{
    const struct tree_level *self = tree_level_of(level);
    return distribution_shallow(&self->mesh->distribution, self->depth, local);
}

static void coarsen(struct level *level, struct codelet *codelet, const struct vector *fine,
                    struct vector *coarse)
{
    struct halo *feet = exchanges_of(level)->feet;
    struct vector *sums = halo_ghosts(feet);
    for (int local = 0; local < level->layout->count; local++) {
        struct task task = {.codelet = codelet};
        struct job job = job_for(level, local);
        const int shallow = shallow_of(level, local);
        job.injects = codelet == &inject_codelet;
        task_read(&task, fine, local);
        task_write(&task, sums, local);
        task_write(&task, shallow < 0 ? NULL : coarse, shallow);
        task.flops = deepest_flops(job.level) / 4;
        task_submit(&task, &job, sizeof job);
    }
    halo_return(feet, coarse);
}

static void restrict_to(struct level *level, const struct vector *r, struct vector *coarse_b)
{
    coarsen(level, &restrict_codelet, r, coarse_b);
}

static void inject(struct level *level, const struct vector *x, struct vector *coarse_x)
{
    coarsen(level, &inject_codelet, x, coarse_x);
}

static void prolong(struct level *level, const struct vector *coarse_x, struct vector *x, bool add)
{
    const struct vector *feet = halo_fill(exchanges_of(level)->feet, coarse_x);
    vector_touch(x);
    for (int local = 0; local < level->layout->count; local++) {
        struct task task = {.codelet = &prolong_codelet};
        struct job job = job_for(level, local);
        const int shallow = shallow_of(level, local);
        job.adds = add;
        (add ? task_update : task_write)(&task, x, local);
        task_read(&task, feet, local);
        task_read(&task, shallow < 0 ? NULL : coarse_x, shallow);
        task.flops = deepest_flops(job.level) / 4;
        task_submit(&task, &job, sizeof job);
    }
}

/* ---- The hierarchy ---- */

static starmg_status hand_over(struct level *level, struct stage *next)
{
    return tree_level_create(tree_level_of(level)->mesh, tree_level_of(level)->depth - 1, next);
}

starmg_status tree_level_create(struct tree_mesh *mesh, int depth, struct stage *stage)
{
    static const struct level_kind kind = {ON_ELEMENTS, .hand_over = hand_over};
    static const struct operator_operations operations = {
        .relax_tile = relax_tile, residual, .solve = solve, find_adjacent};
    static const struct transfer_operations transfer = {restrict_to, prolong, .inject = inject};
    static const struct fused_operations fused = {.update_direction = update_direction};
    struct layout *const *layouts = mesh->distribution.layouts;
    const bool root = depth == ROOT_DEPTH;
    TRY(level_create(stage, sizeof(struct tree_level),
                     (struct level){&kind, root ? "dense" : "elements",
                                    layouts[depth]->unknowns * cell_children(mesh->tree.dimensions),
                                    &operations, layouts[depth],
                                    .halo = mesh->depths[depth].deepest, .lowest = ELEMENT_LOWEST,
                                    .solves = root, .transfer = &transfer,
                                    .coarse_layout = layouts[depth - 1], .fused = &fused}));
    struct tree_level *self = (struct tree_level *)*stage->level;
    self->mesh = mesh;
    self->depth = depth;
    return STARMG_OK;
}

void tree_level_ripple(struct level *level, double mark)
{
    (void)mark;
    tree_ripple(tree_level_of(level)->mesh, tree_level_of(level)->depth);
}
