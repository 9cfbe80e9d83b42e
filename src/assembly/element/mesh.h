/* A regular mesh at one depth, in tiles: its cells, and the stencils that follow from them. */
#ifndef STARMG_ASSEMBLY_ELEMENT_MESH_H
#define STARMG_ASSEMBLY_ELEMENT_MESH_H

#include "assembly/element/integration.h"
#include "codelets/element/pass.h"

enum { CELL_VALUES, CELL_MATRICES, CELL_MARKS, CELL_PARTS };

/* Cells whose blocks are rows. Each part is a grid of its own, with rows of another length. The
 * finest mesh has no matrices. */
struct cell_rows {
    struct tiled_grid grids[CELL_PARTS];
    struct vector *parts[CELL_PARTS];
};

struct element_mesh {
    int dimensions, depth;
    bool finest;
    int64_t cells; /* along a side */
    struct element_stencil stencil;
    struct cell_rows rows;
    struct box_halo cell_halos[CELL_PARTS];
    double assembled; /* the mark up to which the stencils are current */
};

/* With count[Y] x count[Z] tiles on `team`, each at least 3 cells thick. This much is known to all
 * ranks of a finer mesh too. */
starmg_status element_mesh_lay_out(struct team *team, int dimensions, int depth, bool finest,
                                   const int count[AXES], struct element_mesh *mesh);

/* The rest. Collective on its team. */
starmg_status element_mesh_complete(struct element_mesh *mesh);

/* The shape of any of its tiles. */
struct element_tile element_mesh_tile(const struct element_mesh *mesh, int tile);

/* Accepts a zeroed mesh. */
void element_mesh_destroy(struct element_mesh *mesh);

/* Rows for the mesh's own cells, or with `ratio` 3 for the coarse cells above each tile. No row is
 * marked at first. */
starmg_status cell_rows_create(const struct element_mesh *mesh, int ratio, struct cell_rows *rows);
void cell_rows_destroy(struct cell_rows *rows);

/* All cells of the mesh, none of them integrated yet. Collective. */
starmg_status element_mesh_integration(const struct element_mesh *mesh,
                                       const struct material *material,
                                       struct integration **integration);

/* Submits the assembly of the stencils beside cells that have changed, up to `mark`. */
void element_mesh_assemble(struct element_mesh *mesh, double mark);

/* task_use for a tile's cells and their ghosts, and the codelet's way to them. */
enum { CELL_BUFFERS = 2 * CELL_PARTS };
void task_read_cells(struct task *task, const struct element_mesh *mesh, int local);
struct tile_cells tile_cells_of(const struct element_mesh *mesh, int local, void *const data[]);

/* Of a walk over the matrices of all cells of a tile, as when all have changed. */
double element_mesh_flops(const struct element_mesh *mesh, int local);

/* A row_source's function, for a struct element_mesh. A row has at most cell_children entries. */
int element_mesh_row(const void *mesh, int local, int32_t place, int64_t *columns, double *values);

#endif
