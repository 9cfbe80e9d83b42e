#include "assembly/tree/results.h"
#include "codelets/tree/assembly.h"
#include "data/mail.h"
#include "runtime/memory.h"
#include "runtime/phase.h"
#include <string.h>

/* ---- On the regular mesh, which the ranks share in slabs along the last axis ---- */

enum { SAMPLING_TASKS = 8 };

struct sample {
    int depth;
    int32_t at[AXES];
    uint32_t refined;
    double solution[];
};

struct sampling {
    const struct tree_mesh *mesh;
    const struct element_input *input;
    double *x;
    struct mail *mail;
};

static starmg_status send_samples(void *context, int local)
{
    const struct sampling *sampling = context;
    const struct element_input *input = sampling->input;
    const struct patch_tile *tile = &sampling->mesh->distribution.tiles[local];
    const size_t bytes = (size_t)field_width(tile->dimensions, FIELD_SOLUTION) * sizeof(double);
    for (int32_t index = 0; index < tile->slot_end[sampling->mesh->tree.depth]; index++) {
        const struct patch_slot *slot = &tile->slots[index];
        if (!slot_has_leaves(tile->dimensions, slot))
            continue;
        const int64_t side = PATCH_SIDE * cells_at_depth(input->depth - slot->depth);
        const int64_t low = side * slot->at[tile->dimensions - 1];
        const int last = tiling_place(input->vertices.tiling, Z, low + side);
        for (int slab = tiling_place(input->vertices.tiling, Z, low); slab <= last; slab++) {
            struct sample *sample = mail_post(sampling->mail, local, slab, sizeof *sample + bytes);
            if (!sample)
                return STARMG_FAILURE;
            memset(sample, 0, sizeof *sample);
            sample->depth = slot->depth;
            sample->refined = slot->refined;
            memcpy(sample->at, slot->at, sizeof sample->at);
            memcpy(sample->solution, tree_mesh_field(sampling->mesh, FIELD_SOLUTION, local, index),
                   bytes);
        }
    }
    return STARMG_OK;
}

/* A cell has the vertices up to its upper faces, and those too at the end of the domain. */
static void sample_cell(const struct element_input *input, const struct sample *sample,
                        const int cell[AXES], const struct box *own, double *x)
{
    const int64_t side = cells_at_depth(input->depth - sample->depth);
    const int64_t end = cells_at_depth(input->depth);
    const double *corner = sample->solution + cube_place(CLOSED_SIDE, cell[X], cell[Y], cell[Z]);
    struct box whole = {{0}, {1, 1, 1}};
    for (int axis = X; axis <= (input->dimensions == 3 ? Z : Y); axis++) {
        whole.first[axis] = side * (PATCH_SIDE * (int64_t)sample->at[axis] + cell[axis]);
        whole.count[axis] = side + (whole.first[axis] + side == end);
    }
    const struct box part = box_intersection(&whole, own);
    const double step = 1 / (double)side;
    for (int64_t k = part.first[Z]; k < box_end(&part, Z); k++)
        for (int64_t j = part.first[Y]; j < box_end(&part, Y); j++) {
            double at[] = {0, (double)(j - whole.first[Y]) * step,
                           (double)(k - whole.first[Z]) * step};
            const double low = patch_interpolate(input->dimensions, corner, at);
            at[X] = 1;
            const double high = side == 1 && whole.count[X] == 1
                                    ? low
                                    : patch_interpolate(input->dimensions, corner, at);
            double *row = x + box_offset(own, whole.first[X], j, k);
            for (int64_t i = 0; i < whole.count[X]; i++)
                row[i] = i == side ? high : low + (high - low) * ((double)i * step);
        }
}

static starmg_status receive_samples(void *context, int task)
{
    const struct sampling *sampling = context;
    const struct element_input *input = sampling->input;
    const struct mailbox *inbox = &sampling->mail->inbox[0];
    struct box own = tiled_grid_box(&input->vertices, 0);
    if (input->dimensions == 2)
        own = (struct box){{0, own.first[Z], 0}, {own.count[X], own.count[Z], 1}};
    for (int index = task; index < inbox->count; index += SAMPLING_TASKS) {
        const struct sample *sample = inbox->parcels[index].data;
        FOR_CUBE (input->dimensions, 0, PATCH_SIDE, i, j, k)
            if (!(sample->refined >> block_of(i, j, k) & 1))
                sample_cell(input, sample, (int[]){i, j, k}, &own, sampling->x);
    }
    return STARMG_OK;
}

static starmg_status sample_all(struct sampling *sampling)
{
    const struct layout *from = tree_mesh_layout(sampling->mesh);
    const struct layout *to = sampling->input->vertices.layout;
    double wanted = sampling->x != NULL;
    TRY(team_max(from->team, &wanted, 1));
    if (wanted == 0)
        return STARMG_OK;
    TRY(mail_create(from, to, &sampling->mail));
    TRY(phase_run(from->team, "sample", from->count, send_samples, sampling));
    TRY(mail_deliver(sampling->mail));
    return phase_run(from->team, "sample", sampling->x && to->count > 0 ? SAMPLING_TASKS : 0,
                     receive_samples, sampling);
}

starmg_status tree_sample(const struct tree_mesh *mesh, const struct element_input *input,
                          double *x)
{
    struct sampling sampling = {mesh, input, x, NULL};
    const starmg_status status = sample_all(&sampling);
    mail_destroy(sampling.mail);
    return status;
}

/* ---- As leaves ---- */

struct listing {
    const struct tree_mesh *mesh;
    int64_t *first; /* of each local tile */
    starmg_leaf *leaves;
};

static starmg_status list_tile(void *context, int local)
{
    const struct listing *listing = context;
    const struct patch_tile *tile = &listing->mesh->distribution.tiles[local];
    starmg_leaf *leaf = listing->leaves + listing->first[local];
    for (int32_t index = 0; index < tile->slot_end[listing->mesh->tree.depth]; index++) {
        const struct patch_slot *slot = &tile->slots[index];
        const double *solution = tree_mesh_field(listing->mesh, FIELD_SOLUTION, local, index);
        FOR_CUBE (tile->dimensions, 0, PATCH_SIDE, i, j, k) {
            if (slot->refined >> block_of(i, j, k) & 1)
                continue;
            *leaf = (starmg_leaf){
                .depth = slot->depth,
                .cell = {PATCH_SIDE * slot->at[X] + i, PATCH_SIDE * slot->at[Y] + j,
                         PATCH_SIDE * slot->at[Z] + k},
                .material = patch_mean_material(tile, index, cube_place(PATCH_SIDE, i, j, k))};
            for (int corner = 0; corner < cell_corners(tile->dimensions); corner++)
                leaf->solution[corner] =
                    solution[cube_place(CLOSED_SIDE, i, j, k) + corner_step(CLOSED_SIDE, corner)];
            leaf++;
        }
    }
    return STARMG_OK;
}

starmg_status tree_list_leaves(const struct tree_mesh *mesh, int64_t *count, starmg_leaf **leaves)
{
    const struct layout *layout = tree_mesh_layout(mesh);
    const int blocks = cell_children(mesh->tree.dimensions);
    struct listing listing = {.mesh = mesh};
    TRY(ALLOCATE(listing.first, layout->count));
    *count = 0;
    for (int local = 0; local < layout->count; local++) {
        const struct patch_tile *tile = &mesh->distribution.tiles[local];
        listing.first[local] = *count;
        for (int32_t index = 0; index < tile->slot_end[mesh->tree.depth]; index++)
            *count += blocks * (blocks - __builtin_popcount(tile->slots[index].refined));
    }
    starmg_status status = ALLOCATE(*leaves, *count);
    listing.leaves = *leaves;
    if (status == STARMG_OK)
        status = phase_run(layout->team, "list_leaves", layout->count, list_tile, &listing);
    memory_free(listing.first);
    return status;
}
