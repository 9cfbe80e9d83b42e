#include "assembly/tree/mesh.h"
#include "codelets/tree/assembly.h"
#include "data/mail.h"
#include "runtime/memory.h"
#include "runtime/phase.h"
#include <string.h>

/* One patch's parcel. Its vertices come first, and then the fields that it has. */
struct patch_message {
    int32_t slot;
    uint32_t fields; /* a bit for each */
    double entries[];
};

struct migration {
    const struct tree_mesh *old;
    struct tree_mesh *mesh;
    struct vector *x;
    int32_t *successors; /* of the old patches */
    struct mail *mail;
};

static struct patch_message *post(const struct migration *migration, int local, int32_t number,
                                  uint32_t fields)
{
    const int dimensions = migration->mesh->tree.dimensions;
    const struct location location = migration->mesh->distribution.locations[number];
    int64_t count = cube_size(dimensions, PATCH_SIDE);
    for (enum field field = 0; field < FIELDS; field++)
        count += fields >> field & 1 ? field_width(dimensions, field) : 0;
    struct patch_message *message = mail_post(migration->mail, local, location.tile,
                                              sizeof *message + (size_t)count * sizeof(double));
    if (message)
        *message = (struct patch_message){location.slot, fields};
    return message;
}

static uint32_t fields_in_use(const struct patch_tile *tile, int64_t index)
{
    const int size = cube_size(tile->dimensions, PATCH_SIDE);
    const struct patch_slot *slot = &tile->slots[index];
    bool matrices = false;
    for (int cell = 0; slot->refined && !matrices && cell < size; cell++)
        matrices = tile->values[index * size + cell] == 0;
    return 1U << FIELD_VALUES | (uint32_t)matrices << FIELD_MATRICES |
           (uint32_t)slot->shaped << FIELD_TRANSFERS |
           (uint32_t)slot_has_leaves(tile->dimensions, slot) << FIELD_LOADS;
}

static starmg_status send_patch(const struct migration *migration, int local, int64_t index)
{
    const struct patch_tile *tile = &migration->old->distribution.tiles[local];
    const double *solution = tree_mesh_field(migration->old, FIELD_SOLUTION, local, index);
    struct patch_message *message =
        post(migration, local, migration->successors[tile->slots[index].patch],
             fields_in_use(tile, index));
    if (!message)
        return STARMG_FAILURE;
    double *next = message->entries;
    FOR_CUBE (tile->dimensions, 0, PATCH_SIDE, i, j, k)
        *next++ = solution[cube_place(CLOSED_SIDE, i, j, k)];
    for (enum field field = 0; field < FIELDS; field++)
        if (message->fields >> field & 1) {
            const int64_t width = field_width(tile->dimensions, field);
            memcpy(next, tree_mesh_field(migration->old, field, local, index),
                   (size_t)width * sizeof *next);
            next += width;
        }
    return STARMG_OK;
}

static starmg_status send_children(const struct migration *migration, int local, int64_t index)
{
    const struct patch_tile *tile = &migration->old->distribution.tiles[local];
    const struct patch_slot *slot = &tile->slots[index];
    const struct patch *grown = &migration->mesh->tree.patches[migration->successors[slot->patch]];
    const double *solution = tree_mesh_field(migration->old, FIELD_SOLUTION, local, index);
    for (int block = 0; block < cell_children(tile->dimensions); block++) {
        if (!((grown->refined & ~slot->refined) >> block & 1))
            continue;
        struct patch_message *message = post(migration, local, patch_child(grown, block), 0);
        if (!message)
            return STARMG_FAILURE;
        const double *first = solution + block_start(CLOSED_SIDE, block);
        double *next = message->entries;
        FOR_CUBE (tile->dimensions, 0, PATCH_SIDE, i, j, k)
            *next++ = patch_interpolate(tile->dimensions,
                                        first + cube_place(CLOSED_SIDE, i / 3, j / 3, k / 3),
                                        (double[]){i % 3 / 3.0, j % 3 / 3.0, k % 3 / 3.0});
    }
    return STARMG_OK;
}

static starmg_status send_tile(void *context, int local)
{
    const struct migration *migration = context;
    const struct patch_tile *tile = &migration->old->distribution.tiles[local];
    for (int32_t index = 0; index < tile->slot_end[migration->old->tree.depth]; index++) {
        TRY(send_patch(migration, local, index));
        TRY(send_children(migration, local, index));
    }
    return STARMG_OK;
}

static starmg_status receive_tile(void *context, int local)
{
    const struct migration *migration = context;
    const struct patch_tile *tile = &migration->mesh->distribution.tiles[local];
    const struct mailbox *inbox = &migration->mail->inbox[local];
    const int64_t size = cube_size(tile->dimensions, PATCH_SIDE);
    for (const struct parcel *parcel = inbox->parcels; parcel < inbox->parcels + inbox->count;
         parcel++) {
        const struct patch_message *message = parcel->data;
        struct patch_slot *slot = &tile->slots[message->slot];
        double *x = (double *)migration->x->tiles[local].data + message->slot * size;
        memcpy(x, message->entries, (size_t)size * sizeof *x);
        clear_non_inner(tile->dimensions, slot, x);
        clear_covered(tile->dimensions, slot, x);
        slot->shaped = message->fields >> FIELD_TRANSFERS & 1;
        const double *next = message->entries + size;
        for (enum field field = 0; field < FIELDS; field++)
            if (message->fields >> field & 1) {
                const int64_t width = field_width(tile->dimensions, field);
                memcpy(tree_mesh_field(migration->mesh, field, local, message->slot), next,
                       (size_t)width * sizeof *next);
                next += width;
            }
    }
    return STARMG_OK;
}

static starmg_status migrate(struct migration *migration)
{
    struct tree_mesh *mesh = migration->mesh;
    const struct layout *from = tree_mesh_layout(migration->old), *to = tree_mesh_layout(mesh);
    TRY(ALLOCATE(migration->successors, tree_size(&migration->old->tree)));
    for (int32_t number = 0; number < tree_size(&mesh->tree); number++)
        if (mesh->tree.patches[number].former >= 0)
            migration->successors[mesh->tree.patches[number].former] = number;
    TRY(mail_create(from, to, &migration->mail));
    TRY(phase_run(to->team, "migrate", from->count, send_tile, migration));
    TRY(mail_deliver(migration->mail));
    TRY(phase_run(to->team, "migrate", to->count, receive_tile, migration));
    vector_touch(migration->x);
    mesh->boxmg = migration->old->boxmg;
    for (int depth = ROOT_DEPTH + 1; depth <= mesh->tree.depth; depth++)
        for (int part = 0; part < 2; part++)
            exchange_forward(mesh->depths[depth].blocks[part], mesh->fields[FIELD_VALUES + part],
                             mesh->fields[FIELD_BLOCK_VALUES + part]);
    return team_agree(to->team, STARMG_OK);
}

starmg_status tree_migrate(const struct tree_mesh *old, struct tree_mesh *mesh, struct vector *x)
{
    struct migration migration = {.old = old, .mesh = mesh, .x = x};
    const starmg_status status = migrate(&migration);
    mail_destroy(migration.mail);
    memory_free(migration.successors);
    return status;
}
