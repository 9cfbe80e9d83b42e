#include "assembly/tree/operators.h"
#include "codelets/tree/assembly.h"
#include "codelets/tree/kernels.h"
#include "runtime/phase.h"
#include <string.h>

struct job {
    struct tree_mesh *mesh;
    int local, depth;
};

enum { VALUES, MATRICES, GHOST_VALUES, GHOST_MATRICES, RESULT, BLOCK_VALUES, BLOCK_MATRICES };

static void run_stencils(void *const data[], const void *arguments)
{
    const struct job *job = arguments;
    struct tree_mesh *mesh = job->mesh;
    const struct patch_tile *tile = &mesh->distribution.tiles[job->local];
    const struct cell_ghosts ghosts = {data[GHOST_VALUES], data[GHOST_MATRICES]};
    for (int32_t i = tile->slot_end[job->depth - 1]; i < tile->slot_end[job->depth]; i++)
        if (mesh->stale[tile->slots[i].patch] & STALE_STENCILS)
            patch_form_stencils(tile, i, ghosts);
    if (job->depth == ROOT_DEPTH)
        mesh->factorised = root_factorise(tile, mesh->band);
}

static void run_galerkin(void *const data[], const void *arguments)
{
    const struct job *job = arguments;
    const struct patch_tile *tile = &job->mesh->distribution.tiles[job->local];
    const struct cell_ghosts ghosts = {data[GHOST_VALUES], data[GHOST_MATRICES]};
    const int64_t blocks = cell_children(tile->dimensions);
    for (int32_t i = tile->slot_end[job->depth - 1]; i < tile->slot_end[job->depth]; i++)
        if (job->mesh->stale[tile->slots[i].patch] & STALE_PRODUCT)
            patch_coarsen(
                tile, i, ghosts, job->mesh->boxmg, (double *)data[BLOCK_VALUES] + i * blocks,
                (double *)data[BLOCK_MATRICES] + i * blocks * cell_pairs(tile->dimensions));
}

static struct codelet stencils_codelet = {.name = "patch_stencils", .run = run_stencils};
static struct codelet galerkin_codelet = {.name = "patch_galerkin", .run = run_galerkin};

static bool any_stale(const struct tree_mesh *mesh, int depth, int what)
{
    for (int32_t number = mesh->tree.end[depth - 1]; number < mesh->tree.end[depth]; number++)
        if (mesh->stale[number] & what)
            return true;
    return false;
}

/* A task for each tile that has patches of this depth. */
static void submit(struct tree_mesh *mesh, int depth, struct codelet *codelet)
{
    struct vector *const *fields = mesh->fields;
    for (int local = 0; local < tree_mesh_layout(mesh)->count; local++) {
        const struct patch_tile *tile = &mesh->distribution.tiles[local];
        struct task task = {.codelet = codelet};
        if (tile->slot_end[depth] == tile->slot_end[depth - 1])
            continue;
        task_read(&task, fields[FIELD_VALUES], local);
        task_read(&task, fields[FIELD_MATRICES], local);
        task_read(&task, fields[FIELD_GHOST_VALUES], local);
        task_read(&task, fields[FIELD_GHOST_MATRICES], local);
        task_update(&task, fields[codelet == &stencils_codelet ? FIELD_STENCILS : FIELD_TRANSFERS],
                    local);
        if (codelet == &galerkin_codelet) {
            task_update(&task, fields[FIELD_BLOCK_VALUES], local);
            task_update(&task, fields[FIELD_BLOCK_MATRICES], local);
        }
        task.flops = deepest_flops((struct patch_level){tile, depth}) *
                     (codelet == &galerkin_codelet ? cell_corners(tile->dimensions) : 1);
        task_submit(&task, &(struct job){mesh, local, depth}, sizeof(struct job));
    }
}

/* The tasks read the marks, so these are cleared only afterwards. */
static void renew_stencils(struct tree_mesh *mesh, int shallowest, int deepest)
{
    for (int depth = shallowest; depth <= deepest; depth++) {
        if (!any_stale(mesh, depth, STALE_STENCILS))
            continue;
        for (int part = 0; part < 2 && mesh->depths[depth].cells[part]; part++)
            exchange_forward(mesh->depths[depth].cells[part], mesh->fields[FIELD_VALUES + part],
                             mesh->fields[FIELD_GHOST_VALUES + part]);
        submit(mesh, depth, &stencils_codelet);
    }
    tasks_wait();
    for (int32_t i = mesh->tree.end[shallowest - 1]; i < mesh->tree.end[deepest]; i++)
        mesh->stale[i] &= ~STALE_STENCILS;
}

/* BoxMG's weights on a face depend on the cells beyond it. */
static void mark_changed(struct tree_mesh *mesh, int32_t number)
{
    const int32_t *neighbours = mesh->tree.patches[number].neighbours;
    mesh->stale[number] |= STALE_PRODUCT;
    for (int direction = 0; direction < cell_children(mesh->tree.dimensions); direction++)
        if (neighbours[direction] >= 0)
            mesh->stale[neighbours[direction]] |=
                STALE_STENCILS | (mesh->boxmg ? STALE_PRODUCT : 0);
}

void tree_choose_transfers(struct tree_mesh *mesh, bool boxmg)
{
    for (int32_t number = 0; boxmg != mesh->boxmg && number < tree_size(&mesh->tree); number++)
        mesh->stale[number] |= STALE_PRODUCT;
    mesh->boxmg = boxmg;
}

starmg_status tree_absorb(struct tree_mesh *mesh, double mark)
{
    const struct layout *layout = tree_mesh_layout(mesh);
    const int32_t size = tree_size(&mesh->tree);
    tasks_wait();
    memset(mesh->tallies, 0, (size_t)size * sizeof *mesh->tallies);
    for (int local = 0; local < layout->count; local++) {
        const struct patch_tile *tile = &mesh->distribution.tiles[local];
        const double *marks = mesh->fields[FIELD_MARKS]->tiles[local].data;
        for (int32_t index = 0; index < tile->slot_end[mesh->tree.depth]; index++)
            mesh->tallies[tile->slots[index].patch] = marks[index] == mark;
    }
    TRY(team_sum(layout->team, mesh->tallies, size));
    for (int32_t number = 0; number < size; number++)
        if (mesh->tallies[number] > 0)
            mark_changed(mesh, number);
    renew_stencils(mesh, ROOT_DEPTH, mesh->tree.depth);
    return STARMG_OK;
}

void tree_ripple(struct tree_mesh *mesh, int depth)
{
    if (!any_stale(mesh, depth, STALE_PRODUCT))
        return;
    submit(mesh, depth, &galerkin_codelet);
    for (int part = 0; part < 2; part++)
        exchange_backward(mesh->depths[depth].blocks[part], mesh->fields[FIELD_BLOCK_VALUES + part],
                          mesh->fields[FIELD_VALUES + part], false);
    tasks_wait();
    for (int32_t number = mesh->tree.end[depth - 1]; number < mesh->tree.end[depth]; number++) {
        if (mesh->stale[number] & STALE_PRODUCT)
            mark_changed(mesh, mesh->tree.patches[number].parent);
        mesh->stale[number] &= ~STALE_PRODUCT;
    }
    renew_stencils(mesh, depth - 1, depth - 1);
}

/* New patches gather in few tiles, so each tile's are dealt out to several tasks. */
enum { LOAD_TASKS_PER_TILE = 4 };

struct loading {
    const struct tree_mesh *mesh;
    const struct element_load *load;
};

static starmg_status integrate_loads(void *context, int task)
{
    const struct loading *loading = context;
    const struct tree_mesh *mesh = loading->mesh;
    const struct patch_tile *tile = &mesh->distribution.tiles[task / LOAD_TASKS_PER_TILE];
    for (int32_t index = task % LOAD_TASKS_PER_TILE; index < tile->slot_end[mesh->tree.depth];
         index += LOAD_TASKS_PER_TILE)
        if (patch_is_fresh(mesh, &tile->slots[index]))
            patch_integrate_load(tile, index, loading->load->source, loading->load->context);
    return STARMG_OK;
}

starmg_status tree_integrate_load(struct tree_mesh *mesh, const struct element_load *load)
{
    const struct layout *layout = tree_mesh_layout(mesh);
    return phase_run(layout->team, "patch_loads", LOAD_TASKS_PER_TILE * layout->count,
                     integrate_loads, &(struct loading){mesh, load});
}
