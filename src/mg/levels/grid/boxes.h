/* The boxes in which the ranks hold a grid's cells, and the way from them to tiles. Of a grid_input
 * these use only the team, the dimensions, the cells and the boxes. All are collective. */
#ifndef STARMG_MG_LEVELS_GRID_BOXES_H
#define STARMG_MG_LEVELS_GRID_BOXES_H

#include "assembly/grid/input.h"
#include "data/box_halo.h"
#include "mg/solver/operator.h"

/* As given to starmg_grid_create. */
struct grid_arguments {
    int dimensions;
    const int64_t *cells, *first, *count;
};

/* Checks them, and makes `input` the operator's. The caller frees input->boxes. */
starmg_status boxes_read(starmg_operator *op, const struct grid_arguments *given,
                         struct grid_input *input);

/* Gives it the widths of equal cells in the unit box, which the caller frees. Not collective. */
starmg_status boxes_fill_unit_box(struct grid_input *input);

starmg_status boxes_tile(const struct grid_input *input, const bool periodic[AXES],
                         const struct method *method, struct tiled_grid *grid);

/* For arrays with `width` values a cell, on a grid that counts each of those as a cell along x. */
starmg_status boxes_port(const struct grid_input *input, const struct tiled_grid *grid, int width,
                         struct port **port);

#endif
