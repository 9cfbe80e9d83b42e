/* What defines the operator of a grid level: its tiles, its geometry and its coefficient fields.
 * Every level is discretised from its own mesh by the same formulas. */
#ifndef STARMG_ASSEMBLY_GRID_MESH_H
#define STARMG_ASSEMBLY_GRID_MESH_H

#include "codelets/grid/kernels.h"
#include "data/box_halo.h"

enum { CONSTANT_FIELD = -1 };

/* K along each axis, and the shift. */
struct mesh {
    int dimensions;
    int transposed; /* as in its input, if it is the finest */
    struct tiled_grid grid;
    struct axis axes[AXES];
    /* Which field holds each one's values: itself, an earlier one, or CONSTANT_FIELD. */
    int holder[FIELDS];
    double constant[FIELDS];
    struct vector *values[FIELDS]; /* in double, of the fields that hold their own */
    struct box_halo halos[FIELDS];
    /* Cells are 1 wide, and a cell's K is that of its low face, or of its high one where the low
     * one is an end. Coarser meshes take it for the cell's own. */
    bool at_faces;
};

void mesh_destroy(struct mesh *mesh);

/* Whether some field is not constant. */
bool mesh_varies(const struct mesh *mesh);

/* Gives the fields halos of at least this depth. Collective. */
starmg_status mesh_reach(struct mesh *mesh, int depth);

/* Submits the exchanges that bring the halos up to date. */
void mesh_share(const struct mesh *mesh);

/* A field on one tile, at its host addresses, and the same as a task's two buffers. */
struct field_view mesh_view(const struct mesh *mesh, int field, int local);
void task_read_field(struct task *task, const struct mesh *mesh, int field, int local);

/* Writes "cell (3, 4, 5)", counted from 1, for a local unknown. */
void mesh_describe(const struct mesh *mesh, int64_t name, char *text, size_t capacity);
void cell_describe(int dimensions, int transposed, const int64_t cell[AXES], char *text,
                   size_t capacity);

#endif
