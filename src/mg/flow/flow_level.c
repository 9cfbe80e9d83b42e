#include "mg/flow/flow_level.h"
#include "codelets/flow/codelets.h"
#include "runtime/memory.h"
#include "runtime/scratch.h"

struct flow_level {
    struct level level;
    const struct flow_grid *grid;
    struct flow_scheme scheme;
    bool falling;      /* the flow crosses the planes from the last to the first */
    struct halo *load; /* the tiles' copies of b */

    struct flow_grid coarse;
    struct halo *down, *up;            /* what the transfers read */
    struct flow_transfer *downs, *ups; /* for each local tile of their targets */
};

static void sweep_planes(struct flow_level *self, const struct vector *b_copy, struct vector *x)
{
    const struct flow_grid *grid = self->grid;
    const int64_t planes = grid->axes[self->scheme.roles.normal]->cells;
    for (int turn = 0; turn < PLANE_COLOURS; turn++) {
        const int colour = self->falling ? PLANE_COLOURS - 1 - turn : turn;
        if (colour >= planes)
            continue;
        const struct vector *x_copy = halo_fill(grid->state, x);
        vector_touch(x);
        for (int local = 0; local < x->layout->count; local++)
            flow_submit_planes((struct flow_sweep){&grid->tiles[local], self->scheme.omega,
                                                   .roles = self->scheme.roles, .colour = colour},
                               local, b_copy, x_copy, x);
    }
}

static void sweep_cells(struct flow_level *self, const struct vector *b_copy, struct vector *x,
                        bool backwards)
{
    const struct flow_grid *grid = self->grid;
    halo_fill(grid->state, x);
    struct vector *x_copy = halo_ghosts(grid->state);
    vector_touch(x);
    for (int local = 0; local < x->layout->count; local++)
        flow_submit_cells(
            (struct flow_sweep){&grid->tiles[local], self->scheme.omega, .backwards = backwards},
            local, b_copy, x_copy, x);
}

static void smooth(struct level *level, struct smoothing smoothing, const struct vector *b,
                   struct vector *x)
{
    struct flow_level *self = (struct flow_level *)level;
    const struct vector *b_copy = halo_fill(self->load, b);

    for (int sweep = 0; sweep < smoothing.sweeps; sweep++)
        if (self->scheme.by_planes)
            sweep_planes(self, b_copy, x);
        else
            sweep_cells(self, b_copy, x, sweep % 2);
}

static void residual(struct level *level, const struct vector *b, const struct vector *x,
                     struct vector *r)
{
    const struct flow_grid *grid = ((struct flow_level *)level)->grid;
    const struct vector *x_copy = halo_fill(grid->state, x);
    vector_touch(r);
    for (int local = 0; local < r->layout->count; local++)
        flow_submit_residual(&grid->tiles[local], local, b, x_copy, 1, r, NULL);
}

static void go_down(struct level *level, enum transfer_kind kind, const struct vector *fine,
                    struct vector *coarse)
{
    const struct flow_level *self = (struct flow_level *)level;
    const struct vector *from = halo_fill(self->down, fine);
    vector_touch(coarse);
    for (int local = 0; local < coarse->layout->count; local++) {
        struct flow_transfer transfer = self->downs[local];
        transfer.kind = kind;
        flow_submit_transfer(&transfer, local, from, coarse);
    }
}

static void restrict_to(struct level *level, const struct vector *r, struct vector *coarse_b)
{
    go_down(level, RESTRICTION, r, coarse_b);
}

static void inject(struct level *level, const struct vector *x, struct vector *coarse_x)
{
    go_down(level, INJECTION, x, coarse_x);
}

static void go_up(struct level *level, const struct vector *coarse, struct vector *fine, bool add,
                  bool is_solution)
{
    const struct flow_level *self = (struct flow_level *)level;
    const struct vector *from = halo_fill(self->up, coarse);
    vector_touch(fine);
    for (int local = 0; local < fine->layout->count; local++) {
        struct flow_transfer transfer = self->ups[local];
        transfer.add = add;
        transfer.boundary = is_solution ? &self->grid->tiles[local] : NULL;
        flow_submit_transfer(&transfer, local, from, fine);
    }
}

static void prolong(struct level *level, const struct vector *coarse_x, struct vector *x, bool add)
{
    go_up(level, coarse_x, x, add, false);
}

static void interpolate(struct level *level, const struct vector *coarse_x, struct vector *x)
{
    go_up(level, coarse_x, x, false, true);
}

static void destroy(struct level *level)
{
    struct flow_level *self = (struct flow_level *)level;
    halo_destroy(self->load);
    halo_destroy(self->down);
    halo_destroy(self->up);
    memory_free(self->downs);
    memory_free(self->ups);
    flow_grid_destroy(&self->coarse);
    memory_free(self);
}

static const struct level_operations operations = {.smooth = smooth,
                                                   .residual = residual,
                                                   .restrict_to = restrict_to,
                                                   .prolong = prolong,
                                                   .inject = inject,
                                                   .interpolate = interpolate,
                                                   .destroy = destroy};

struct direction {
    const struct flow_level *level;
    enum transfer_kind kind;
    const struct flow_grid *from, *to;
};

static struct flow_transfer transfer_to(const struct direction *direction, int tile)
{
    const struct flow_level *level = direction->level;
    struct flow_transfer transfer = {.kind = direction->kind,
                                     .target = tiling_box(direction->to->cells, tile)};
    for (int axis = X; axis < AXES; axis++)
        if (level->coarse.axes[axis] != level->grid->axes[axis])
            transfer.halved[axis] = level->grid->axes[axis];
    transfer.source = flow_transfer_source(&transfer);
    return transfer;
}

static int want_source(const void *direction, int tile, struct box boxes[GHOST_REGIONS])
{
    boxes[0] = box_widened(transfer_to(direction, tile).source, FLOW_WIDTH);
    return 1;
}

static starmg_status connect(const struct direction *direction, struct flow_transfer **transfers,
                             struct halo **halo)
{
    const struct layout *readers = direction->to->values.layout;
    TRY(ALLOCATE(*transfers, readers->count));
    for (int local = 0; local < readers->count; local++)
        (*transfers)[local] = transfer_to(direction, readers->first_tile + local);
    return box_copies_create(&direction->from->values, readers, want_source, direction,
                             PRECISION_DOUBLE, halo);
}

struct descent {
    const struct flow_model *model;
    const struct method *method;
    struct flow_level *finer;
};

static starmg_status build_coarser(void *context)
{
    const struct descent *descent = context;
    struct flow_level *finer = descent->finer;
    TRY(flow_grid_equip(descent->model, &finer->coarse));
    return flow_levels_build(descent->model, descent->method, &finer->scheme, &finer->coarse,
                             &finer->level.coarser);
}

/* Of the linearised operator, without regard to boundaries. */
static int64_t count_nonzeros(const struct flow_grid *grid)
{
    int varying = 0;
    for (int axis = X; axis < AXES; axis++)
        varying += grid->axes[axis]->cells > 1;
    return grid->values.layout->unknowns / FLOW_WIDTH * (AXES * (1 + 4 * varying) + 4 * varying);
}

starmg_status flow_levels_build(const struct flow_model *model, const struct method *method,
                                const struct flow_scheme *scheme, const struct flow_grid *grid,
                                struct level **level)
{
    struct flow_level *self = NULL;
    TRY(ALLOCATE_ZEROED(self, 1));
    *level = &self->level;
    self->level = (struct level){.operations = &operations,
                                 .layout = grid->values.layout,
                                 .precision = PRECISION_DOUBLE,
                                 .nonlinear = true,
                                 .kind = "grid",
                                 .nonzeros = count_nonzeros(grid)};
    self->grid = grid;
    self->scheme = *scheme;
    self->falling = model->drift[scheme->roles.normal] < 0;
    if (scheme->by_planes)
        TRY(scratch_reserve(plane_scratch_bytes(grid->axes, scheme->roles)));
    TRY(flow_grid_copies(grid, &self->load));
    if (!flow_coarsen(grid->axes, method->coarsening, self->coarse.axes))
        return STARMG_OK;
    TRY(flow_grid_place(model, method, scheme, grid, &self->coarse));
    self->level.coarse_layout = self->coarse.values.layout;
    TRY(connect(&(struct direction){self, RESTRICTION, grid, &self->coarse}, &self->downs,
                &self->down));
    TRY(connect(&(struct direction){self, PROLONGATION, &self->coarse, grid}, &self->ups,
                &self->up));
    return team_delegate(self->level.layout->team, self->level.coarse_layout->team, build_coarser,
                         &(struct descent){model, method, self});
}
