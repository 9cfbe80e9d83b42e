/* The storage of a grid level. */
#include "mg/grid/grid_level.h"
#include "mg/subdomains.h"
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

starmg_status grid_level_create(struct mesh *mesh, const struct method *method,
                                struct level **level)
{
    struct grid_level *created = NULL;
    TRY(ALLOCATE_ZEROED(created, 1));
    *level = &created->level;
    created->level = (struct level){.operations = &grid_level_operations,
                                    .layout = mesh->grid.layout,
                                    .precision = method_precision(method),
                                    .kind = "grid",
                                    .nonzeros = count_nonzeros(mesh)};
    created->mesh = mesh;
    created->smoother = method->smoother;
    created->omega = method->omega;
    for (int axis = X; axis < AXES; axis++)
        created->has_seam = created->has_seam || axis_has_seam(&mesh->axes[axis]);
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
    const int steps_per_sweep = level->smoother == SMOOTHER_GAUSS_SEIDEL ? 2 : 1;
    const int down = method->sweeps.pre * steps_per_sweep - 1 + level->restriction_depth;
    const int up = method->sweeps.post * steps_per_sweep;
    int depth = down > up ? down : up;
    if (level->most_steps == 1 || subdomains_wanted(method) ||
        (method_is_relaxed(method) && level->level.layout->total_tiles > 1))
        depth = 1;
    depth = depth < MOST_DEPTH ? depth : MOST_DEPTH;
    return depth > level->restriction_depth ? depth : level->restriction_depth;
}

/* Beyond this, a rebound repeats more work on its ghosts than it saves. */
static const double most_rebound_reach = 2.5;

/* The depth of a rebound's halo, or 0 where other cycles are better. */
static int rebound_depth(const struct grid_level *level, const struct method *method)
{
    const struct tiling *tiling = level->mesh->grid.tiling;
    const int steps = 2 * (method->sweeps.pre + method->sweeps.post);
    const int depth = steps + level->restriction_depth;
    if (!method->may_rebound || !method->forward_only || level->smoother != SMOOTHER_GAUSS_SEIDEL ||
        subdomains_wanted(method) || !level->level.coarse_layout || level->step.remeshes ||
        steps > level->most_steps)
        return 0;
    double reach = 1;
    for (int axis = X; axis < AXES; axis++) {
        const int cuts = tiling->count[axis] - !tiling->periodic[axis];
        reach *= 1 + 2.0 * depth * cuts / (double)tiling->cells[axis];
    }
    return reach <= most_rebound_reach ? depth : 0;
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
    const struct layout *layout = level->level.layout;
    const enum precision precision = level->level.precision;
    if (level->step.remeshes) {
        TRY(vector_create(layout, precision, &level->defect));
        return remap_create(level->step.remeshing.corrections, &level->mesh->grid,
                            &level->step.coarse.grid, precision, &level->remap);
    }
    TRY(sources_create(level, level->depth, &level->sources));
    if (level->level.rebounds) {
        TRY(sources_create(level, level->stencil.depth, &level->rebound_sources));
        TRY(box_halo_create(&level->mesh->grid, level->stencil.depth - 1, precision,
                            &level->r_halo));
    }
    return landing_create(&level->step.aligned, &level->step.coarse.grid, precision,
                          &level->landing);
}

starmg_status grid_level_complete(struct grid_level *level, const struct method *method,
                                  bool finest)
{
    const struct tiled_grid *grid = &level->mesh->grid;
    const enum precision precision = level->level.precision;
    const bool coloured = level->smoother == SMOOTHER_GAUSS_SEIDEL;
    level->level.coarse_layout = level->step.coarse.grid.layout;
    level->restriction_depth =
        level->level.coarse_layout && !level->step.remeshes ? restriction_depth(level->mesh) : 1;
    /* Across a seam a ghost has the other colour than its original, so it cannot be relaxed in its
     * stead. */
    level->most_steps = coloured && level->has_seam ? 1 : MAX_STEPS;
    const int depth = level->depth = choose_depth(level, method);
    const int deeper = finest ? rebound_depth(level, method) : 0;
    const int reach = deeper > depth ? deeper : depth;
    level->level.rebounds = deeper > 0;
    TRY(stencil_create(level->mesh, reach, reach + 1, !coloured, precision, &level->stencil));
    TRY(box_halo_create(grid, depth, precision, &level->x_halo));
    TRY(box_halo_create(grid, depth, precision, &level->b_halo));
    if (finest || method_is_relaxed(method))
        TRY(box_halo_create(grid, 1, precision, &level->z_halo));
    if (finest)
        TRY(box_halo_create(grid, 1, precision, &level->p_halo));
    return level->level.coarse_layout ? connect_to_coarse(level) : STARMG_OK;
}

void grid_level_destroy(struct level *level)
{
    struct grid_level *grid = (struct grid_level *)level;
    remap_destroy(&grid->remap);
    vector_destroy(grid->defect);
    sources_destroy(&grid->sources);
    sources_destroy(&grid->rebound_sources);
    box_halo_destroy(&grid->r_halo);
    landing_destroy(&grid->landing);
    box_halo_destroy(&grid->x_halo);
    box_halo_destroy(&grid->b_halo);
    box_halo_destroy(&grid->z_halo);
    box_halo_destroy(&grid->p_halo);
    stencil_destroy(&grid->stencil);
    mesh_step_destroy(&grid->step);
    memory_free(grid);
}
