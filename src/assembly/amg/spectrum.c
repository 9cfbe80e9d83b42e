#include "assembly/amg/spectrum.h"
#include "assembly/sparse/assumed_partition.h"
#include "assembly/sparse/sharing.h"
#include "data/exact_sum.h"
#include "runtime/memory.h"
#include <math.h>

/* LAPACK's eigenvalues of a symmetric tridiagonal matrix, ascending. */
void dsterf_(const int *n, double *diagonal, double *beside, int *info);

/* Lanczos's method for D^-1 A in the inner product of D. Lists have doubles for each local tile. */
struct lanczos {
    const struct rows *rows;
    void **scales;
    void **newest, **older; /* for rows and ghosts; the next vector takes the older one's place */
    double alpha, beta;
    double *partial; /* of each local tile */
    struct exact_sum *of_ranks;
};

static double *new_array(const struct rows_tile *tile)
{
    return memory_zeroed((size_t)tile->csr.rows + (size_t)tile->ghosts, sizeof(double));
}

static starmg_status take_scales(void *context, int local)
{
    const struct lanczos *job = context;
    const struct rows_tile *tile = &job->rows->tiles[local];
    double *scale = job->scales[local] = new_array(tile);
    for (int32_t i = 0; scale && i < tile->csr.rows; i++)
        scale[i] = tile->diagonal[i] > 0 ? 1 / sqrt(tile->diagonal[i]) : 0;
    return scale ? STARMG_OK : STARMG_FAILURE;
}

starmg_status rows_unit_scales(const struct rows *rows, void ***scales)
{
    TRY(rows_arrays_create(rows, scales));
    TRY(rows_phase(rows, "spectrum", take_scales,
                   &(struct lanczos){.rows = rows, .scales = *scales}));
    return rows_share_arrays(rows, *scales, sizeof(double));
}

static starmg_status start(void *context, int local)
{
    const struct lanczos *job = context;
    const struct rows_tile *tile = &job->rows->tiles[local];
    const double *scale = job->scales[local];
    double *next = job->older[local] = new_array(tile);
    job->newest[local] = new_array(tile);
    if (!next || !job->newest[local])
        return STARMG_FAILURE;
    const int64_t first = unknown_name(job->rows->layout->first_tile + local, 0);
    for (int32_t i = 0; i < tile->csr.rows; i++)
        next[i] = scale[i] * (row_hash(first + i, 0) * 0x1p-31 - 1);
    return STARMG_OK;
}

/* next -= alpha newest, and its square norm. */
static starmg_status deflate(void *context, int local)
{
    const struct lanczos *job = context;
    const struct rows_tile *tile = &job->rows->tiles[local];
    const double *newest = job->newest[local];
    double *next = job->older[local], square = 0;
    for (int32_t i = 0; i < tile->csr.rows; i++) {
        next[i] -= job->alpha * newest[i];
        square += next[i] * tile->diagonal[i] * next[i];
    }
    job->partial[local] = square;
    return STARMG_OK;
}

/* Normalises the newest vector, whose norm is beta. Then next = D^-1 A newest - beta older, and the
 * energy of the newest. */
static starmg_status multiply(void *context, int local)
{
    const struct lanczos *job = context;
    const struct rows_tile *tile = &job->rows->tiles[local];
    const struct csr a = tile->csr;
    const double *scale = job->scales[local];
    double *newest = job->newest[local], *next = job->older[local], energy = 0;
    for (int32_t i = 0; i < a.rows + tile->ghosts; i++)
        newest[i] /= job->beta;
    for (int32_t i = 0; i < a.rows; i++) {
        double even = 0, odd = 0; /* two chains of additions run at once */
        int32_t k = a.start[i];
        for (; k + 1 < a.start[i + 1]; k += 2) {
            even += a.value[k] * newest[a.column[k]];
            odd += a.value[k + 1] * newest[a.column[k + 1]];
        }
        if (k < a.start[i + 1])
            even += a.value[k] * newest[a.column[k]];
        energy += newest[i] * (even + odd);
        next[i] = scale[i] * (even + odd) * scale[i] - job->beta * next[i];
    }
    job->partial[local] = energy;
    return STARMG_OK;
}

static starmg_status sum_phase(struct lanczos *job, starmg_status (*phase)(void *, int),
                               double *sum)
{
    const struct layout *layout = job->rows->layout;
    struct exact_sum mine = {0}, all = {0};
    TRY(rows_phase(job->rows, "spectrum", phase, job));
    for (int local = 0; local < layout->count; local++)
        exact_sum_add(&mine, job->partial[local]);
    TRY(team_gather(layout->team, &mine, sizeof mine, job->of_ranks));
    for (int rank = 0; rank < layout->team->size; rank++)
        exact_sum_merge(&all, &job->of_ranks[rank]);
    *sum = exact_sum_value(&all);
    return STARMG_OK;
}

static starmg_status iterate(struct lanczos *job, int steps, double *radius)
{
    const double exhausted = 1e-12; /* a square norm: the vectors so far span all that they can */
    const struct rows *rows = job->rows;
    double alphas[MOST_LANCZOS_STEPS] = {0}, betas[MOST_LANCZOS_STEPS] = {0};
    TRY(ALLOCATE(job->partial, rows->layout->count));
    TRY(ALLOCATE(job->of_ranks, rows->layout->team->size));
    TRY(rows_arrays_create(rows, &job->newest));
    TRY(rows_arrays_create(rows, &job->older));
    TRY(rows_unit_scales(rows, &job->scales));
    TRY(rows_phase(rows, "spectrum", start, job));
    int done = 0, info = 0;
    for (; done < steps; done++) {
        double square = 0;
        TRY(sum_phase(job, deflate, &square));
        if (!(square > exhausted) || isinf(square))
            break;
        void **next = job->older;
        job->older = job->newest;
        job->newest = next;
        betas[done] = job->beta = sqrt(square);
        TRY(rows_share_arrays(rows, job->newest, sizeof(double)));
        TRY(sum_phase(job, multiply, &job->alpha));
        alphas[done] = job->alpha;
    }
    dsterf_(&done, alphas, betas + 1, &info);
    *radius = done > 0 ? fmax(1, alphas[done - 1]) : 1; /* the eigenvalues' mean is 1 */
    return info == 0 ? STARMG_OK : fail(STARMG_FAILURE, "LAPACK's dsterf returned %d", info);
}

starmg_status rows_radius(const struct rows *rows, int steps, double *radius)
{
    struct lanczos job = {.rows = rows};
    const starmg_status status = iterate(&job, steps, radius);
    rows_arrays_destroy(rows, job.scales);
    rows_arrays_destroy(rows, job.newest);
    rows_arrays_destroy(rows, job.older);
    FREE_ALL(job.partial, job.of_ranks);
    return status;
}
