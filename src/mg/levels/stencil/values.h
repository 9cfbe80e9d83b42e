/* The caller's values on a grid's tiles and on one layer of cells around each. */
#ifndef STARMG_MG_LEVELS_STENCIL_VALUES_H
#define STARMG_MG_LEVELS_STENCIL_VALUES_H

#include "data/box_halo.h"
#include "data/port.h"
#include "mg/levels/stencil/input.h"

/* A tile's cells are numbered by their places, and its ghosts after them. */
struct values_tile {
    const struct stencil_input *input;
    struct window window;
    int64_t size;
    const double *body, *ghosts;
    struct box inner;     /* the cells whose neighbours are all in the tile */
    int64_t step[POINTS]; /* from one of those to each entry's neighbour */
};

struct stencil_values {
    const struct stencil_input *input;
    const struct tiled_grid *grid;
    struct tiled_grid wide; /* with a cell for each value */
    struct port *port;
    struct vector *vector;
    struct halo *halo;
    struct values_tile *tiles;
};

/* These two are collective. The structure starts zeroed. */
starmg_status stencil_values_create(const struct stencil_input *input,
                                    const struct tiled_grid *grid, struct stencil_values *values);
starmg_status stencil_values_load(struct stencil_values *values);
void stencil_values_destroy(struct stencil_values *values);

enum { BEYOND_GRID = -1 };

/* The number of a cell's neighbour at that offset. */
int64_t values_find(const struct values_tile *tile, const int64_t cell[AXES],
                    const int offset[AXES]);

/* Whether a neighbour across some face is BEYOND_GRID. */
static inline bool values_is_at_end(const struct values_tile *tile, const int64_t cell[AXES])
{
    const struct box *reach = &tile->window.reach;
    bool at_end = false;
    for (int axis = X; axis < AXES; axis++)
        at_end |= tile->input->grid.cells[axis] > 1 &&
                  (cell[axis] == reach->first[axis] || cell[axis] + 1 == box_end(reach, axis));
    return at_end;
}

static inline const double *values_at(const struct values_tile *tile, int64_t number)
{
    return number < tile->size ? tile->body + number * tile->input->points
                               : tile->ghosts + (number - tile->size) * tile->input->points;
}

/* Writes the number of each entry's neighbour. */
static inline void values_neighbours(const struct values_tile *tile, const int64_t cell[AXES],
                                     int64_t place, int64_t neighbours[POINTS])
{
    const struct stencil_input *input = tile->input;
    bool inner = true;
    for (int axis = X; axis < AXES; axis++)
        inner &=
            (uint64_t)(cell[axis] - tile->inner.first[axis]) < (uint64_t)tile->inner.count[axis];
    for (int entry = 0; entry < input->entry_count; entry++)
        neighbours[entry] = inner ? place + tile->step[entry]
                                  : values_find(tile, cell, input->entries[entry].offset);
}

static inline const double *values_place(const struct values_tile *tile, int entry, int64_t place,
                                         int64_t neighbour)
{
    const struct stencil_entry *given = &tile->input->entries[entry];
    return values_at(tile, given->mirrored ? neighbour : place) + given->point;
}

#endif
