#include "assembly/tree/tree.h"
#include "runtime/memory.h"

struct block {
    int32_t patch; /* or -1 */
    int number;
};

static struct block find_block(int dimensions, const struct patch *patch, int i, int j, int k)
{
    const int direction =
        cube_place(3, (i + 3) / 3, (j + 3) / 3, dimensions == 3 ? (k + 3) / 3 : 0);
    return (struct block){patch->neighbours[direction],
                          cube_place(3, (i + 3) % 3, (j + 3) % 3, (k + 3) % 3)};
}

int32_t tree_find_child(const struct tree *tree, const struct patch *patch, int i, int j, int k)
{
    const struct block block = find_block(tree->dimensions, patch, i, j, k);
    return block.patch < 0 ? -1 : patch_child(&tree->patches[block.patch], block.number);
}

/* Where a patch's neighbour is, or would be. */
static struct block find_beside(const struct tree *tree, const struct patch *patch, int i, int j,
                                int k)
{
    if (patch->parent < 0)
        return (struct block){.patch = -1};
    return find_block(tree->dimensions, &tree->patches[patch->parent], patch->at[X] % 3 + i,
                      patch->at[Y] % 3 + j, patch->at[Z] % 3 + k);
}

/* By balance, the parent has every neighbour that the domain has room for on this side. */
static void connect(struct tree *tree, int32_t number)
{
    struct patch *patch = &tree->patches[number];
    int direction = 0;
    FOR_CUBE (tree->dimensions, -1, 2, i, j, k) {
        const struct block block = find_beside(tree, patch, i, j, k);
        const bool itself = i == 0 && j == 0 && k == 0;
        int32_t *neighbour = &patch->neighbours[direction];
        *neighbour = itself            ? number
                     : block.patch < 0 ? -1
                                       : patch_child(&tree->patches[block.patch], block.number);
        patch->inside |= (uint32_t)(itself || block.patch >= 0) << direction;
        patch->present |= (uint32_t)(*neighbour >= 0) << direction;
        direction++;
    }
}

/* Its inner vertices, less those that were unknowns one depth up. */
static int64_t new_unknowns(int dimensions, const struct patch *patch)
{
    int64_t count = 0;
    FOR_CUBE (dimensions, 0, 2, i, j, k)
        if ((vertex_touches(dimensions, i, j, k) & ~patch->present) == 0)
            count += (1 << 3 * (i + j + k)) - (patch->parent < 0 ? 0 : 1 << (i + j + k));
    return count;
}

/* Makes the list from the root down, with the refined blocks of old patch p in wanted[p]. */
static void plant(const struct tree *old, const int64_t *wanted, struct tree *tree)
{
    int32_t count = 1;
    tree->patches[0] = (struct patch){.depth = ROOT_DEPTH, .parent = -1, .former = old ? 0 : -1};
    for (int32_t number = 0; number < count; number++) {
        struct patch *patch = &tree->patches[number];
        if (patch->depth > tree->depth)
            tree->unknowns[patch->depth] = tree->unknowns[tree->depth];
        tree->depth = patch->depth;
        tree->end[patch->depth] = number + 1;
        connect(tree, number);
        tree->unknowns[patch->depth] += new_unknowns(tree->dimensions, patch);
        patch->first_child = count;
        patch->refined = old && patch->former >= 0 ? (uint32_t)wanted[patch->former] : 0;
        for (int block = 0; old && block < cell_children(tree->dimensions); block++) {
            if (!(patch->refined >> block & 1))
                continue;
            struct patch *child = &tree->patches[count++];
            *child = (struct patch){.depth = patch->depth + 1,
                                    .parent = number,
                                    .former = patch_child(&old->patches[patch->former], block)};
            for (int axis = X; axis < AXES; axis++)
                child->at[axis] = 3 * patch->at[axis] + ternary_digit(block, axis);
        }
    }
}

static void want_neighbours(const struct tree *tree, const struct patch *patch, int block,
                            int64_t *wanted)
{
    int side[AXES];
    for (int axis = X; axis < AXES; axis++)
        side[axis] = direction_step(tree->dimensions, block, axis);
    FOR_CUBE (tree->dimensions, 0, 2, i, j, k) {
        const struct block beside = find_beside(tree, patch, i * side[X], j * side[Y], k * side[Z]);
        if (beside.patch >= 0)
            wanted[beside.patch] |= INT64_C(1) << beside.number;
    }
}

starmg_status tree_refine(const struct tree *old, int64_t *wanted, struct tree *tree)
{
    int64_t count = 1;
    for (int32_t number = tree_size(old) - 1; number >= 0; number--) {
        const struct patch *patch = &old->patches[number];
        for (int block = 0; block < cell_children(old->dimensions); block++)
            if ((wanted[number] & ~(int64_t)patch->refined) >> block & 1)
                want_neighbours(old, patch, block, wanted);
        wanted[number] |= patch->refined;
        count += __builtin_popcountll((uint64_t)wanted[number]);
    }
    if (count > INT32_MAX / MOST_CHILDREN)
        return fail(STARMG_FAILURE, "the mesh has grown to more patches than a rank can list");
    *tree = (struct tree){.dimensions = old->dimensions};
    TRY(ALLOCATE(tree->patches, count));
    plant(old, wanted, tree);
    return STARMG_OK;
}

static starmg_status refine_all(struct tree *tree)
{
    struct tree old = *tree;
    int64_t *wanted = NULL;
    TRY(ALLOCATE(wanted, tree_size(&old)));
    for (int32_t number = 0; number < tree_size(&old); number++)
        wanted[number] = (INT64_C(1) << cell_children(old.dimensions)) - 1;
    tree->patches = NULL;
    const starmg_status status = tree_refine(&old, wanted, tree);
    memory_free(wanted);
    tree_clear(&old);
    return status;
}

starmg_status tree_create(int dimensions, int depth, struct tree *tree)
{
    *tree = (struct tree){.dimensions = dimensions};
    TRY(ALLOCATE(tree->patches, 1));
    plant(NULL, NULL, tree);
    while (tree->depth < depth)
        TRY(refine_all(tree));
    for (int32_t number = 0; number < tree_size(tree); number++)
        tree->patches[number].former = -1;
    return STARMG_OK;
}

void tree_clear(struct tree *tree)
{
    memory_free(tree->patches);
    tree->patches = NULL;
}
