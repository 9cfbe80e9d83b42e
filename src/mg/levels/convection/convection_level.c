#include "mg/levels/convection/convection_level.h"
#include "codelets/vector/operations.h"

static struct convection_level *self_of(struct level *level)
{
    return (struct convection_level *)level;
}

/* Against the flow a sweep would do next to nothing, so there is no reverse. */
static void relax_tile(struct level *level, int local, struct sweep sweep, const struct vector *b,
                       struct vector *x)
{
    slab_sweep(slabs_local(&self_of(level)->slabs, local), sweep.from_zero, b,
               sweep.from_zero ? NULL : halo_peek(level->halo), x);
}

/* Each sweep makes one more run of colours exact, and a single slab is marched through at once. */
static void solve(struct level *level, const struct vector *b, struct vector *x)
{
    const struct slabs *slabs = &self_of(level)->slabs;
    const struct layout *layout = level->layout;
    if (layout->total_tiles > 1) {
        const int64_t runs = (slabs->grid->tiling->cells[Z] - 1) / slabs->colours + 1;
        level_sweep(level, (struct smoothing){(int)runs, .from_zero = true}, b, x);
        return;
    }
    vector_touch(x);
    if (layout->count > 0) {
        struct slab slab = slabs_local(slabs, 0);
        slab.colours = slab.end;
        slab_sweep(slab, true, b, NULL, x);
    }
}

static void residual(struct level *level, const struct vector *b, const struct vector *x,
                     struct vector *r)
{
    slabs_residual(&self_of(level)->slabs, 1, b, x, r);
}

/* Of `fine`, or of its residual if `b` is not NULL. */
static void restrict_from(struct level *level, const struct vector *b, bool swept,
                          const struct vector *fine, struct vector *coarse_b)
{
    const struct convection_level *self = self_of(level);
    const struct vector *ghosts = halo_fill(self->slabs.halo, fine);
    struct vector *odd = self->staged ? self->staged : coarse_b;
    vector_touch(odd);
    for (int local = 0; local < level->layout->count; local++) {
        if (b)
            slab_restrict_residual(slabs_local(&self->slabs, local), swept, b, ghosts, fine, odd);
        else
            slab_restrict(slabs_local(&self->slabs, local), ghosts, fine, odd);
    }
    if (self->staged)
        exchange_forward(self->move, odd, coarse_b);
}

static void restrict_to(struct level *level, const struct vector *r, struct vector *coarse_b)
{
    restrict_from(level, NULL, false, r, coarse_b);
}

static void prolong_to(struct level *level, const struct vector *coarse_x, struct vector *x,
                       bool add, bool for_sweep)
{
    const struct convection_level *self = self_of(level);
    if (self->staged)
        exchange_backward(self->move, coarse_x, self->staged, false);
    const struct vector *odd = self->staged ? self->staged : coarse_x;
    const struct vector *ghosts = for_sweep ? NULL : halo_fill(self->coarse_halo, odd);
    vector_touch(x);
    for (int local = 0; local < level->layout->count; local++)
        slab_prolong(slabs_local(&self->slabs, local), add, for_sweep, ghosts, odd, x);
}

static void prolong(struct level *level, const struct vector *coarse_x, struct vector *x, bool add)
{
    prolong_to(level, coarse_x, x, add, false);
}

static void descend(struct level *level, struct smoothing smoothing, const struct vector *b,
                    struct vector *x, struct vector *coarse_b)
{
    level_smooth(level, smoothing, b, x);
    restrict_from(level, b, smoothing.sweeps > 0, x, coarse_b);
}

static void ascend(struct level *level, struct smoothing smoothing, const struct vector *coarse_x,
                   const struct vector *b, struct vector *x, struct scalars *sums)
{
    const struct slabs *slabs = &self_of(level)->slabs;
    prolong_to(level, coarse_x, x, !smoothing.from_zero,
               smoothing.sweeps > 0 || slabs->colours == 1);
    /* Interpolation would leave the even planes their residual, which Jacobi only hands on to the
     * odd ones. Solving them takes the same one exchange. */
    if (slabs->colours == 1) {
        const struct vector *ghosts = halo_fill(slabs->halo, x);
        vector_touch(x);
        for (int local = 0; local < level->layout->count; local++)
            slab_sweep_even(slabs_local(slabs, local), b, ghosts, x);
    }
    smoothing.from_zero = false;
    level_smooth(level, smoothing, b, x);
    if (sums)
        vector_dot(b, x, sums);
}

void convection_level_destroy(struct level *level)
{
    struct convection_level *self = self_of(level);
    halo_destroy(self->slabs.halo);
    halo_destroy(self->coarse_halo);
    exchange_destroy(self->move);
    vector_destroy(self->staged);
    tiled_grid_destroy(&self->odd);
    tiled_grid_destroy(&self->coarse);
}

/* In the form (1 - a d2) u[k] - interpolated u[k - 1], and without regard to the walls. */
static int64_t stencil_points(const struct plane_step *step)
{
    int64_t own = 1;
    int64_t upstream = 1;
    for (int axis = X; axis <= Y; axis++) {
        own *= step->along[axis].decay > 0 ? 3 : 1;
        upstream *= step->along[axis].fraction > 0 ? 2 : 1;
    }
    return own + upstream;
}

starmg_status convection_level_create(const struct level_kind *kind, struct slabs slabs,
                                      struct stage *stage)
{
    static const struct operator_operations operations = {
        .relax_tile = relax_tile, residual, .solve = solve};
    static const struct transfer_operations transfer = {.restrict_to = restrict_to, prolong};
    static const struct fused_operations jacobi = {.ascend = ascend},
                                         coloured = {.descend = descend, ascend};
    const struct layout *layout = slabs.grid->layout;
    TRY(level_create(stage, sizeof(struct convection_level),
                     (struct level){kind, "convection",
                                    layout->unknowns * stencil_points(&slabs.step), &operations,
                                    layout, .transfer = &transfer,
                                    .fused = slabs.colours > 1 ? &coloured : &jacobi}));
    struct convection_level *self = self_of(*stage->level);
    self->slabs = slabs;
    self->slabs.halo = NULL;
    TRY(slabs_halo(slabs.grid, &self->slabs.halo));
    self->level.halo = self->slabs.halo;
    return STARMG_OK;
}

static bool lies_above_coarse(const struct convection_level *self)
{
    const struct tiled_grid *fine = self->slabs.grid;
    bool above = self->coarse.layout->team == fine->layout->team &&
                 self->coarse.layout->total_tiles == fine->layout->total_tiles;
    for (int slab = 0; above && slab < fine->layout->total_tiles; slab++)
        above = self->coarse.tiling->cut[Z][slab] == fine->tiling->cut[Z][slab] / 2;
    return above;
}

starmg_status convection_level_connect(struct convection_level *self)
{
    const struct tiled_grid *fine = self->slabs.grid;
    self->level.coarse_layout = self->coarse.layout;
    if (lies_above_coarse(self))
        return slabs_halo(&self->coarse, &self->coarse_halo);

    const int slabs = fine->layout->total_tiles;
    TRY(layout_create(fine->layout->team, slabs, &self->odd.layout));
    TRY(tiling_create(self->coarse.tiling->cells, fine->tiling->periodic, fine->tiling->count,
                      &self->odd.tiling));
    for (int slab = 0; slab <= slabs; slab++)
        self->odd.tiling->cut[Z][slab] = fine->tiling->cut[Z][slab] / 2;
    tiled_grid_measure(&self->odd);
    TRY(vector_create(self->odd.layout, PRECISION_DOUBLE, &self->staged));
    TRY(box_move_create(&self->odd, &self->coarse, PRECISION_DOUBLE, &self->move));
    return slabs_halo(&self->odd, &self->coarse_halo);
}
