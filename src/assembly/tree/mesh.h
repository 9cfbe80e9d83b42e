/* An adaptive mesh with its cells. It does not change: refining makes another. */
#ifndef STARMG_ASSEMBLY_TREE_MESH_H
#define STARMG_ASSEMBLY_TREE_MESH_H

#include "assembly/element/input.h"
#include "assembly/element/integration.h"
#include "assembly/tree/distribution.h"

/* Vectors on the finest level's tiles. Matrices follow their values. */
enum field {
    FIELD_VALUES,
    FIELD_MATRICES,
    FIELD_BLOCK_VALUES, /* a copy of the cells that each patch refines */
    FIELD_BLOCK_MATRICES,
    FIELD_MARKS,
    FIELD_STENCILS,
    FIELD_TRANSFERS,
    FIELD_LOADS,
    FIELD_SOLUTION, /* at all 10^d vertices of each patch */
    /* These two are laid out as a vector's ghosts. */
    FIELD_GHOST_VALUES,
    FIELD_GHOST_MATRICES,
    FIELDS
};

/* The exchanges of one depth, and of the level that ends there. */
struct mesh_depth {
    struct halo *windows;                  /* for products, so of all depths so far */
    struct vector *returns;                /* their way back */
    struct halo *deepest;                  /* for sweeps */
    struct halo *feet;                     /* from the coarser level */
    struct exchange *cells[2], *blocks[2]; /* of values, and of matrices */
};

enum { STALE_STENCILS = 1, STALE_PRODUCT = 2 };

struct tree_mesh {
    struct tree tree;
    struct distribution distribution;
    struct layout *field_layouts[FIELDS];
    struct vector *fields[FIELDS];
    struct mesh_depth depths[DEEPEST + 1];

    /* For all patches, and alike on all ranks: */
    uint8_t *stale;
    int64_t *tallies; /* room for a sum over the ranks */

    bool boxmg;
    double *band; /* the root's factor, on the rank that has it */
    bool factorised;
};

/* All collective. On failure, what is in *created is still destroyed by the caller. */

/* Takes over the tree. No cell is integrated. */
starmg_status tree_mesh_create(struct tree *tree, struct team *team, int tiles,
                               struct tree_mesh **created);
void tree_mesh_destroy(struct tree_mesh *mesh);

/* For the patches that the tree did not have before. */
starmg_status tree_mesh_integration(struct tree_mesh *mesh, const struct material *material,
                                    struct integration **integration);

static inline const struct layout *tree_mesh_layout(const struct tree_mesh *mesh)
{
    return finest_layout(&mesh->distribution);
}

/* A field's entries for one slot. Not for use while a task has them. */
int64_t field_width(int dimensions, enum field field);
double *tree_mesh_field(const struct tree_mesh *mesh, enum field field, int local, int64_t index);

static inline bool patch_is_fresh(const struct tree_mesh *mesh, const struct patch_slot *slot)
{
    return mesh->tree.patches[slot->patch].former < 0 &&
           slot_has_leaves(mesh->tree.dimensions, slot);
}

/* From FIELD_SOLUTION. Leaves a bit for each chosen block in the mesh's tallies, or else sets
 * *finished. Collective. */
starmg_status tree_choose_blocks(struct tree_mesh *mesh, int deepest, bool *finished);

/* Old patches keep their cells, loads and transfers, so nothing of the old mesh may be stale. x,
 * on the new mesh, is the old FIELD_SOLUTION interpolated d-linearly. Collective. */
starmg_status tree_migrate(const struct tree_mesh *old, struct tree_mesh *mesh, struct vector *x);

#endif
