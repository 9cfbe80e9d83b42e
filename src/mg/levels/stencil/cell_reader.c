#include "mg/levels/stencil/cell_reader.h"
#include <math.h>

struct face_map face_map_of(const struct stencil_input *input)
{
    struct face_map map = {.complete = true};
    for (int entry = 0; entry < input->entry_count; entry++) {
        int face = ON_DIAGONAL;
        for (int axis = X; axis < AXES; axis++)
            if (input->entries[entry].offset[axis] != 0)
                face = face == ON_DIAGONAL ? 2 * axis + (input->entries[entry].offset[axis] > 0)
                                           : ACROSS_CORNER;
        map.face[entry] = face;
        map.entry[face] = entry;
        map.uses[face]++;
    }
    for (int face = 0; face < 2 * AXES; face++)
        map.complete &= map.uses[face] == (input->grid.cells[face / 2] > 1);
    return map;
}

void cell_reader_place(struct cell_reader *reader, const struct face_map *map,
                       const struct values_tile *tile, const int64_t cell[AXES], int64_t place,
                       const double leaks[AXES][2])
{
    int64_t neighbours[POINTS];
    values_neighbours(tile, cell, place, neighbours);
    const double *diagonal = values_place(tile, map->entry[ON_DIAGONAL], place, place);
    reader->stride = tile->input->points;
    reader->diagonal = diagonal;
    reader->ends = reader->other_count = 0;
    for (int face = 0; face < 2 * AXES; face++) {
        reader->given[face] = reader->back[face / 2] = diagonal;
        reader->present[face] = 0;
    }
    for (int entry = 0; entry < tile->input->entry_count; entry++) {
        const int face = map->face[entry];
        const int64_t other = neighbours[entry];
        if (other == BEYOND_GRID) {
            reader->ends |= face < ON_DIAGONAL ? 1 << face : 0;
        } else if (face < ON_DIAGONAL) {
            reader->given[face] = values_place(tile, entry, place, other);
            reader->present[face] = 1;
            if (face % 2 == 0)
                reader->back[face / 2] = values_place(tile, map->entry[face + 1], other, place);
        } else if (entry != map->entry[ON_DIAGONAL]) {
            reader->is_corner[reader->other_count] = face == ACROSS_CORNER;
            reader->others[reader->other_count++] = values_place(tile, entry, place, other);
        }
    }
    for (int axis = X; axis < AXES; axis++) {
        const int low = reader->ends >> 2 * axis & 1, high = reader->ends >> (2 * axis + 1) & 1;
        reader->least_k[axis] = tile->input->grid.cells[axis] > 1 ? DBL_MIN : -INFINITY;
        reader->leak[axis] = low * leaks[axis][0] + high * leaks[axis][1];
    }
}
