/* Finds the entries of a cell's equation by the faces that they cross. */
#ifndef STARMG_MG_LEVELS_STENCIL_CELL_READER_H
#define STARMG_MG_LEVELS_STENCIL_CELL_READER_H

#include "mg/levels/stencil/values.h"
#include <float.h>

enum { ON_DIAGONAL = 2 * AXES, ACROSS_CORNER, FACE_KINDS };

struct face_map {
    int face[POINTS]; /* of each entry, or one of the two above */
    int entry[FACE_KINDS], uses[FACE_KINDS];
    bool complete; /* each face between cells has one entry */
};

struct face_map face_map_of(const struct stencil_input *input);

/* Where the values of a cell lie. Those of the next cells along x follow `stride` apart, unless
 * the cell is a tile's first or last. What is absent reads the diagonal, times 0. */
struct cell_reader {
    int64_t stride;
    int ends;
    const double *diagonal, *given[2 * AXES];
    const double *back[AXES]; /* the entries of the low neighbours towards the cell */
    double present[2 * AXES], least_k[AXES], leak[AXES];
    int other_count; /* further entries on the diagonal, and those across corners */
    const double *others[POINTS];
    bool is_corner[POINTS];
};

/* `leaks` has the conductance of each end over the cell's own. */
void cell_reader_place(struct cell_reader *reader, const struct face_map *map,
                       const struct values_tile *tile, const int64_t cell[AXES], int64_t place,
                       const double leaks[AXES][2]);

#endif
