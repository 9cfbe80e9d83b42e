/* A mesh's operator as rows, for sparse levels below it, block smoothers and direct solves. */
#ifndef STARMG_ASSEMBLY_GRID_ROWS_H
#define STARMG_ASSEMBLY_GRID_ROWS_H

#include "assembly/grid/mesh.h"

enum { MESH_ROW_LENGTH = 7 };

struct tile_rows;

struct mesh_rows {
    const struct mesh *mesh;
    double gain;
    struct tile_rows *tiles;
};

/* Of `gain` times the operator of the mesh's present fields. Collective. */
starmg_status mesh_rows_create(struct mesh *mesh, double gain, struct mesh_rows *rows);
void mesh_rows_destroy(struct mesh_rows *rows);

/* A row_source's function, for a struct mesh_rows. */
int mesh_row(const void *rows, int local, int32_t place, int64_t *columns, double *values);

#endif
