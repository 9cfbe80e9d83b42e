#include "codelets/flow/codelets.h"
#include "mg/hierarchy/capabilities.h"
#include "mg/levels/flow/flow_grid.h"
#include "runtime/memory.h"
#include "runtime/scratch.h"

struct flow_level {
    struct level level;
    const struct flow_model *model;
    const struct flow_grid *grid;
    struct flow_scheme scheme;
    bool falling;      /* the flow crosses the planes from the last to the first */
    struct halo *load; /* the tiles' copies of b */

    struct flow_grid coarse;
    struct halo *down, *up;            /* what the transfers read */
    struct flow_transfer *downs, *ups; /* for each local tile of their targets */
};

static void relax(struct level *level, struct sweep sweep, const struct vector *b, struct vector *x)
{
    const struct flow_level *self = (struct flow_level *)level;
    const struct flow_grid *grid = self->grid;
    const struct flow_scheme *scheme = &self->scheme;
    const int colour = level_colour(level, self->falling, sweep.first);
    const struct vector *b_copy = halo_fill(self->load, b);
    if (scheme->by_planes && colour >= grid->axes[scheme->roles.normal]->cells)
        return;
    halo_fill(grid->state, x);
    struct vector *x_copy = halo_ghosts(grid->state);
    vector_touch(x);
    for (int local = 0; local < x->layout->count; local++) {
        const struct flow_sweep how = {&grid->tiles[local], scheme->omega, .roles = scheme->roles,
                                       .colour = colour, .backwards = sweep.index % 2};
        if (scheme->by_planes)
            flow_submit_planes(how, local, b_copy, x_copy, x);
        else
            flow_submit_cells(how, local, b_copy, x_copy, x);
    }
}

static void residual_tile(struct level *level, int local, const struct vector *b,
                          const struct vector *x, struct vector *r)
{
    (void)x;
    flow_submit_residual(&((struct flow_level *)level)->grid->tiles[local], local, b,
                         halo_peek(level->halo), 1, r, NULL);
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
    FREE_ALL(self->downs, self->ups);
    flow_grid_destroy(&self->coarse);
}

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

static starmg_status coarsen(struct level *level, struct stage *stage)
{
    struct flow_level *self = (struct flow_level *)level;
    const struct flow_grid *grid = self->grid;
    if (!flow_coarsen(grid->axes, stage->method.coarsening, self->coarse.axes))
        return STARMG_OK;
    TRY(flow_grid_place(self->model, &stage->method, &self->scheme, grid, &self->coarse));
    level->coarse_layout = self->coarse.values.layout;
    TRY(connect(&(struct direction){self, RESTRICTION, grid, &self->coarse}, &self->downs,
                &self->down));
    return connect(&(struct direction){self, PROLONGATION, &self->coarse, grid}, &self->ups,
                   &self->up);
}

static starmg_status hand_over(struct level *level, struct stage *next)
{
    struct flow_level *self = (struct flow_level *)level;
    TRY(flow_grid_equip(self->model, &self->coarse));
    return flow_level_create(self->model, &self->scheme, &self->coarse, next);
}

/* Of the linearised operator, without regard to boundaries. */
static int64_t count_nonzeros(const struct flow_grid *grid)
{
    int varying = 0;
    for (int axis = X; axis < AXES; axis++)
        varying += grid->axes[axis]->cells > 1;
    return grid->values.layout->unknowns / FLOW_WIDTH * (AXES * (1 + 4 * varying) + 4 * varying);
}

starmg_status flow_level_create(const struct flow_model *model, const struct flow_scheme *scheme,
                                const struct flow_grid *grid, struct stage *stage)
{
    static const struct level_kind kind = {ON_FLOW, coarsen, .hand_over = hand_over,
                                           .destroy = destroy};
    static const struct operator_operations operations = {residual_tile, .relax = relax};
    static const struct transfer_operations transfer = {restrict_to, prolong, inject, interpolate};
    TRY(level_create(stage, sizeof(struct flow_level),
                     (struct level){&kind, "grid", count_nonzeros(grid), &operations,
                                    grid->values.layout, .halo = grid->state, .nonlinear = true,
                                    .colours = scheme->by_planes ? PLANE_COLOURS : 1,
                                    .transfer = &transfer}));
    struct flow_level *self = (struct flow_level *)*stage->level;
    self->model = model;
    self->grid = grid;
    self->scheme = *scheme;
    self->falling = model->drift[scheme->roles.normal] < 0;
    if (scheme->by_planes)
        TRY(scratch_reserve(plane_scratch_bytes(grid->axes, scheme->roles)));
    return flow_grid_copies(grid, &self->load);
}
