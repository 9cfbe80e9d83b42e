/* A whole kind of level, as small as one can be: a ring of unknowns with the stencil (-1, 2.01,
 * -1), in tiles of equal length, with linear interpolation and Galerkin levels. */
#ifndef STARMG_TESTS_MG_RING_H
#define STARMG_TESTS_MG_RING_H

#include "mg/solver/operator.h"

enum { RING_TILES = 4, RING_LENGTH = 64, RING_UNKNOWNS = RING_TILES * RING_LENGTH };

struct ring {
    struct level level;
    double centre, side;
    struct layout *coarse;
    struct halo *coarse_halo;
};

struct ring_job {
    enum { RING_RESIDUAL, RING_RELAX, RING_RESTRICT, RING_PROLONG } work;
    const struct ring *ring;
    struct sweep sweep; /* whose weight scales a residual, and which prolongs from zero or adds */
};

/* The ghosts are the unknown before a tile and the one after it. */
static double ring_at(const double *x, const double *ghosts, int64_t i, int64_t length)
{
    return i >= 0 && i < length ? x[i] : ghosts ? ghosts[i >= length] : 0;
}

static void ring_run(void *const data[], const void *arguments)
{
    const struct ring_job *job = arguments;
    const struct ring *ring = job->ring;
    const int64_t n = ring->level.layout->unknowns / RING_TILES;
    const double *b = data[0], *in = data[1], *ghosts = data[2];
    double *out = data[3], old[RING_LENGTH];
    for (int64_t i = 0; job->work != RING_RESTRICT && i < n; i++)
        out[i] = old[i] = job->sweep.from_zero || job->work == RING_RESIDUAL ? 0 : out[i];
    const double *x = in ? in : ring->level.relaxation == RELAX_GAUSS_SEIDEL ? out : old;
    for (int64_t step = 0; step < n; step++) {
        const int64_t i = job->sweep.reverse ? n - 1 - step : step;
        if (job->work == RING_PROLONG) {
            out[i] += (x[i / 2] + ring_at(x, ghosts, (i + 1) / 2, n / 2)) / 2;
            continue;
        }
        const double sides = ring_at(x, ghosts, i - 1, n) + ring_at(x, ghosts, i + 1, n);
        const double r = (b ? b[i] : 0) - ring->centre * x[i] - ring->side * sides;
        if (job->work != RING_RESTRICT)
            out[i] += job->sweep.weight * r / (job->work == RING_RELAX ? ring->centre : 1);
        else if (i % 2 == 0)
            out[i / 2] = x[i] + sides / 2;
    }
}

static void ring_submit(struct ring_job job, int local, const struct vector *b,
                        const struct vector *in, const struct vector *ghosts, struct vector *out)
{
    static struct codelet codelet = {.name = "ring", .run = ring_run};
    struct task task = {.codelet = &codelet};
    task_read(&task, b, local);
    task_read(&task, in, local);
    task_read(&task, ghosts, local);
    task_update(&task, out, local);
    task_submit(&task, &job, sizeof job);
}

static void ring_submit_all(struct ring_job job, struct halo *halo, const struct vector *b,
                            const struct vector *in, struct vector *out)
{
    const struct vector *ghosts = halo_fill(halo, in);
    vector_touch(out);
    for (int local = 0; local < out->layout->count; local++)
        ring_submit(job, local, b, in, ghosts, out);
}

static void ring_residual(struct level *level, int local, const struct vector *b,
                          const struct vector *x, struct vector *r)
{
    const struct ring_job job = {RING_RESIDUAL, (struct ring *)level, {.weight = 1}};
    ring_submit(job, local, b, x, halo_peek(level->halo), r);
}

static void ring_relax(struct level *level, int local, struct sweep sweep, const struct vector *b,
                       struct vector *x)
{
    const struct ring_job job = {RING_RELAX, (struct ring *)level, sweep};
    ring_submit(job, local, b, NULL, sweep.from_zero ? NULL : halo_peek(level->halo), x);
}

static void ring_restrict(struct level *level, const struct vector *r, struct vector *coarse_b)
{
    const struct ring_job job = {RING_RESTRICT, .ring = (struct ring *)level};
    ring_submit_all(job, level->halo, NULL, r, coarse_b);
}

static void ring_prolong(struct level *level, const struct vector *from, struct vector *x, bool add)
{
    const struct ring_job job = {RING_PROLONG, (struct ring *)level, {.from_zero = !add}};
    ring_submit_all(job, job.ring->coarse_halo, NULL, from, x);
}

static starmg_status ring_layout(struct team *team, int64_t length, struct layout **layout)
{
    TRY(layout_create(team, RING_TILES, layout));
    (*layout)->unknowns = RING_TILES * length;
    for (int local = 0; local < (*layout)->count; local++)
        (*layout)->length[local] = length;
    return STARMG_OK;
}

static starmg_status ring_halo(const struct layout *layout, struct halo **halo)
{
    struct link links[2 * RING_TILES];
    for (int n = 0; n < 2 * layout->count; n++) {
        const int local = n / 2, after = n % 2, tile = layout->first_tile + local + 2 * after - 1;
        links[n] = (struct link){(tile + RING_TILES) % RING_TILES, local,
                                 selection_run(after ? 0 : layout->length[local] - 1, 1),
                                 selection_run(after, 1)};
    }
    return halo_create(layout, layout, (int64_t[RING_TILES]){2, 2, 2, 2}, PRECISION_DOUBLE, links,
                       2 * layout->count, halo);
}

static starmg_status ring_coarsen(struct level *level, struct stage *stage)
{
    struct ring *ring = (struct ring *)level;
    const int64_t length = level->layout->unknowns / RING_TILES;
    if (length == 2 || stage->method.coarsening == COARSENING_NONE)
        return STARMG_OK;
    TRY(ring_layout(level->layout->team, length / 2, &ring->coarse));
    level->coarse_layout = ring->coarse;
    return ring_halo(ring->coarse, &ring->coarse_halo);
}

static void ring_destroy(struct level *level)
{
    halo_destroy(level->halo);
    halo_destroy(((struct ring *)level)->coarse_halo);
    layout_destroy(((struct ring *)level)->coarse);
}

static starmg_status ring_hand_over(struct level *level, struct stage *next);

static starmg_status ring_create(const struct layout *layout, double centre, double side,
                                 struct stage *stage)
{
    static const struct level_kind kind = {
        .coarsen = ring_coarsen, .hand_over = ring_hand_over, .destroy = ring_destroy};
    static const struct operator_operations operations = {ring_residual, .relax_tile = ring_relax};
    static const struct transfer_operations transfer = {ring_restrict, .prolong = ring_prolong};
    TRY(level_create(stage, sizeof(struct ring),
                     (struct level){&kind, "ring", 3 * layout->unknowns, &operations, layout,
                                    .lowest = 1, .transfer = &transfer}));
    struct ring *ring = (struct ring *)*stage->level;
    ring->centre = centre;
    ring->side = side;
    return ring_halo(layout, &ring->level.halo);
}

static starmg_status ring_hand_over(struct level *level, struct stage *next)
{
    const struct ring *fine = (struct ring *)level;
    return ring_create(fine->coarse, 1.5 * fine->centre + 2 * fine->side,
                       fine->centre / 4 + fine->side, next);
}

#endif
