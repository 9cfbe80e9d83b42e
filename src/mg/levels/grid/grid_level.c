/* The storage of a grid level. */
#include "mg/levels/grid/grid_level.h"
#include "mg/hierarchy/capabilities.h"
#include "runtime/memory.h"

/* Deeper halos would cost more in repeated work than they save in passes. */
enum { MOST_DEPTH = 6 };

static int64_t count_nonzeros(const struct mesh *mesh)
{
    const int64_t cells = mesh->grid.layout->unknowns;
    int64_t nonzeros = cells;
    for (int axis = X; axis < AXES; axis++)
        nonzeros += 2 * (cells - (mesh->axes[axis].periodic ? 0 : cells / mesh->axes[axis].cells));
    return nonzeros;
}

starmg_status grid_level_create(const struct level_kind *kind, bool has_transfer, struct mesh *mesh,
                                const struct survey *survey, struct stage *stage)
{
    /* What coarsening leaves of the spectrum of D^-1 A starts at about 1 / d. */
    TRY(level_create(stage, sizeof(struct grid_level),
                     (struct level){kind, "grid", count_nonzeros(mesh), &grid_operations,
                                    mesh->grid.layout, .lowest = 1.0 / mesh->dimensions,
                                    .transfer = &grid_transfer,
                                    .fused = has_transfer ? &grid_passes : &grid_operator_passes}));
    struct grid_level *self = (struct grid_level *)*stage->level;
    self->level.colours = self->level.relaxation == RELAX_GAUSS_SEIDEL ? 2 : 1;
    self->mesh = mesh;
    self->survey = survey;
    for (int axis = X; axis < AXES; axis++)
        self->has_odd_wrap = self->has_odd_wrap || axis_has_odd_wrap(&mesh->axes[axis]);
    return STARMG_OK;
}

/* Restriction reads the residual one cell outside a tile, or two where a cut parts two children. */
static int restriction_depth(const struct mesh *mesh)
{
    const struct tiling *tiling = mesh->grid.tiling;
    for (int axis = X; axis < AXES; axis++)
        for (int place = 1; mesh->axes[axis].halved && place < tiling->count[axis]; place++)
            if (tiling->cut[axis][place] % 2 == 1)
                return 3;
    return 2;
}

/* Deep enough, within reason, to descend from zero and to ascend in one pass each. */
static int choose_depth(const struct grid_level *level, const struct method *method)
{
    const bool one_sweep = smoother_type_of(method)->is_nonlinear;
    const struct sweeps sweeps = one_sweep ? (struct sweeps){1, 1} : method->sweeps;
    const int down = sweeps.pre * level->level.colours - 1 + level->restriction_depth;
    const int up = sweeps.post * level->level.colours;
    int depth = down > up ? down : up;
    if (level->most_steps == 1 || method_needs_rows(method) ||
        (method_is_relaxed(method) && level->level.layout->total_tiles > 1))
        depth = 1;
    depth = depth < MOST_DEPTH ? depth : MOST_DEPTH;
    return depth > level->restriction_depth ? depth : level->restriction_depth;
}

/* Beyond this, a fused cycle repeats more work on its ghosts than it saves. */
static const double most_fused_reach = 2.5;

/* The depth of a fused cycle's halo, or 0 where other cycles are better. It tells why not. */
static int fused_depth(const struct grid_level *level, const struct method *method,
                       struct findings *found)
{
    const struct tiling *tiling = level->mesh->grid.tiling;
    const int steps = 2 * (method->sweeps.pre + method->sweeps.post);
    const int depth = steps + level->restriction_depth;
    double reach = 1;
    for (int axis = X; axis < AXES; axis++) {
        const int cuts = tiling->count[axis] - !tiling->periodic[axis];
        reach *= 1 + 2.0 * depth * cuts / (double)tiling->cells[axis];
    }
    if (!found->forward_only || level->step.remeshes)
        return 0;
    const unsigned obstacle = level->has_odd_wrap         ? ON_ODD_WRAP
                              : steps > level->most_steps ? ON_MANY_SWEEPS
                              : reach > most_fused_reach  ? ON_THIN_TILES
                                                          : 0;
    found->traits = (found->traits & ~ON_NOT_HALVED) | obstacle;
    return found->may_fuse && !obstacle ? depth : 0;
}

struct interpolating {
    const struct grid_level *level;
    int depth;
};

static int interpolation_sources(const void *context, int tile, struct box boxes[GHOST_REGIONS])
{
    const struct interpolating *interpolating = context;
    const struct grid_level *level = interpolating->level;
    const struct tiling *coarse = level->step.coarse.grid.tiling;
    const struct box own = tiling_box(level->mesh->grid.tiling, tile);
    struct box box = tiling_grow(level->mesh->grid.tiling, &own, interpolating->depth);
    for (int axis = X; axis < AXES; axis++) {
        if (!level->mesh->axes[axis].halved)
            continue;
        int64_t first = (box.first[axis] >> 1) - 1;
        int64_t end = ((box_end(&box, axis) - 1) >> 1) + 2;
        if (!level->mesh->axes[axis].periodic) {
            first = first < 0 ? 0 : first;
            end = end > coarse->cells[axis] ? coarse->cells[axis] : end;
        }
        box.first[axis] = first;
        box.count[axis] = end - first;
    }
    boxes[0] = box;
    return 1;
}

static starmg_status sources_create(const struct grid_level *level, int depth,
                                    struct sources *sources)
{
    const struct layout *layout = level->level.layout;
    const struct interpolating interpolating = {level, depth};
    TRY(ALLOCATE(sources->boxes, layout->count));
    for (int local = 0; local < layout->count; local++) {
        struct box boxes[GHOST_REGIONS];
        interpolation_sources(&interpolating, layout->first_tile + local, boxes);
        sources->boxes[local] = boxes[0];
    }
    return box_copies_create(&level->step.coarse.grid, layout, interpolation_sources,
                             &interpolating, level->level.precision, &sources->copies);
}

static void sources_destroy(struct sources *sources)
{
    halo_destroy(sources->copies);
    memory_free(sources->boxes);
}

static starmg_status connect_to_coarse(struct grid_level *level)
{
    const enum precision precision = level->level.precision;
    if (level->step.remeshes) {
        TRY(level_reserve_spare(&level->level));
        return remap_create(level->step.remeshing.corrections, &level->mesh->grid,
                            &level->step.coarse.grid, precision, &level->remap);
    }
    TRY(sources_create(level, level->depth, &level->sources));
    if (level->level.fuses_cycles) {
        TRY(sources_create(level, level->stencil.depth, &level->fused_sources));
        TRY(box_halo_create(&level->mesh->grid, level->stencil.depth - 1, precision,
                            &level->r_halo));
    }
    return redistribution_create(&level->step.aligned, &level->step.coarse.grid, precision,
                                 &level->redistribution);
}

starmg_status grid_level_complete(struct grid_level *level, const struct stage *stage)
{
    const struct method *method = &stage->method;
    const bool finest = stage->depth == 0;
    const struct tiled_grid *grid = &level->mesh->grid;
    const enum precision precision = level->level.precision;
    const bool coloured = level->level.colours > 1;
    level->level.coarse_layout = level->step.coarse.grid.layout;
    level->restriction_depth =
        level->level.coarse_layout && !level->step.remeshes ? restriction_depth(level->mesh) : 1;
    /* Across an odd periodic wrap a ghost has the other colour than its original, so it cannot be
     * relaxed in its stead. */
    level->most_steps = coloured && level->has_odd_wrap ? 1 : MAX_STEPS;
    const int depth = level->depth = choose_depth(level, method);
    const int deeper = finest ? fused_depth(level, method, &stage->setup->found) : 0;
    const int reach = deeper > depth ? deeper : depth;
    level->level.fuses_cycles = deeper > 0;
    TRY(stencil_create(level->mesh, reach, reach + 1, !coloured, precision, &level->stencil));
    TRY(box_halo_create(grid, depth, precision, &level->x_halo));
    TRY(box_halo_create(grid, depth, precision, &level->b_halo));
    const bool has_directions = finest || smoother_type_of(method)->is_nonlinear;
    if (has_directions || method_is_relaxed(method))
        TRY(box_halo_create(grid, 1, precision, &level->z_halo));
    if (has_directions)
        TRY(box_halo_create(grid, 1, precision, &level->p_halo));
    level->level.halo = level->z_halo.halo;
    return level->level.coarse_layout ? connect_to_coarse(level) : STARMG_OK;
}

void grid_level_destroy(struct level *level)
{
    struct grid_level *grid = (struct grid_level *)level;
    remap_destroy(&grid->remap);
    algebraic_clear(&grid->algebraic);
    sources_destroy(&grid->sources);
    sources_destroy(&grid->fused_sources);
    box_halo_destroy(&grid->r_halo);
    redistribution_destroy(&grid->redistribution);
    box_halo_destroy(&grid->x_halo);
    box_halo_destroy(&grid->b_halo);
    box_halo_destroy(&grid->z_halo);
    box_halo_destroy(&grid->p_halo);
    stencil_destroy(&grid->stencil);
    mesh_step_destroy(&grid->step);
}
