/* Which patches there are. Every rank keeps this list, but none of the others' cells or vertices.
 *
 * The tree is balanced: all patches that touch a refined block exist. So a hanging vertex depends
 * only on unknowns one depth up, and on the boundary. */
#ifndef STARMG_ASSEMBLY_TREE_TREE_H
#define STARMG_ASSEMBLY_TREE_TREE_H

#include "codelets/tree/patch.h"
#include "runtime/error.h"

struct patch {
    int depth;
    int32_t at[AXES];
    int32_t parent, first_child;
    uint32_t refined;                  /* a bit for each block */
    uint32_t inside, present;          /* as in a patch_slot */
    int32_t neighbours[MOST_CHILDREN]; /* of the same depth, itself included, or -1 */
    int32_t former;                    /* its number in the tree that this one grew from, or -1 */
};

/* Patches go by depth, and then along the curve that visits each patch's children in turn. */
struct tree {
    int dimensions, depth;
    int32_t end[DEEPEST + 1];      /* of the patches of each depth */
    int64_t unknowns[DEEPEST + 1]; /* of the tree down to each depth */
    struct patch *patches;
};

static inline int32_t tree_size(const struct tree *tree)
{
    return tree->end[tree->depth];
}

/* The patch that refines a block, or -1. */
static inline int32_t patch_child(const struct patch *patch, int block)
{
    const uint32_t bit = UINT32_C(1) << block;
    return patch->refined & bit
               ? patch->first_child + __builtin_popcount(patch->refined & (bit - 1))
               : -1;
}

/* The regular mesh of a depth, from ROOT_DEPTH on. */
starmg_status tree_create(int dimensions, int depth, struct tree *tree);

/* `wanted` has the blocks to refine of each old patch, and gains those that balance needs. */
starmg_status tree_refine(const struct tree *old, int64_t *wanted, struct tree *tree);

void tree_clear(struct tree *tree);

/* The patch that refines block (i, j, k) of a patch, each from -1 to 3, or -1. */
int32_t tree_find_child(const struct tree *tree, const struct patch *patch, int i, int j, int k);

#endif
