/* Boxes of grid cells, and the ghost cells around them. x runs fastest in every array. */
#ifndef STARMG_DATA_BOX_H
#define STARMG_DATA_BOX_H

#include "data/selection.h"

enum { X, Y, Z, AXES };

struct box {
    int64_t first[AXES], count[AXES];
};

static inline int64_t box_size(const struct box *box)
{
    return box->count[X] * box->count[Y] * box->count[Z];
}

static inline int64_t box_end(const struct box *box, int axis)
{
    return box->first[axis] + box->count[axis];
}

/* The place of a cell in the array of a box. */
static inline int64_t box_offset(const struct box *box, int64_t i, int64_t j, int64_t k)
{
    return ((k - box->first[Z]) * box->count[Y] + j - box->first[Y]) * box->count[X] + i -
           box->first[X];
}

/* With each cell split into `width` along x, as in an array of that many values a cell. */
static inline struct box box_widened(struct box box, int width)
{
    box.first[X] *= width;
    box.count[X] *= width;
    return box;
}

/* What an axis becomes if x is exchanged with `other`. */
static inline int transposed_axis(int axis, int other)
{
    return axis == X ? other : axis == other ? X : axis;
}

struct box box_transposed(struct box box, int other);

/* The cell at a place in the array of a box. */
void box_cell(const struct box *box, int64_t offset, int64_t cell[AXES]);

struct box box_intersection(const struct box *a, const struct box *b);

/* The cells of `part` within the array of `whole`. */
struct selection box_selection(const struct box *whole, const struct box *part);

/* Division and remainder that round down, for positions beyond the low end of a periodic axis. */
static inline int64_t floor_divide(int64_t position, int64_t size)
{
    return position / size - (position % size < 0);
}

static inline int64_t wrap(int64_t position, int64_t size)
{
    return position >= 0 && position < size ? position
                                            : position - floor_divide(position, size) * size;
}

/* The ghosts of a tile lie in one array, as six boxes one after another. Those along y and z are as
 * wide as the tile, so that any row is in one piece but for its ends. */
enum { LOW_Z, HIGH_Z, LOW_Y, HIGH_Y, LOW_X, HIGH_X, GHOST_REGIONS };

struct window {
    struct box box;   /* the tile */
    struct box reach; /* with its ghosts; beyond the grid only along periodic axes */
    struct box regions[GHOST_REGIONS];
    int64_t offsets[GHOST_REGIONS + 1];
};

struct window window_create(const struct box *box, const struct box *reach);

/* Writes for each ghost the place of the tile's nearest cell. */
void window_find_adjacent(const struct window *window, int32_t *places);

/* The region that holds the tile's width of row (j, k), or -1 for the tile itself. */
static inline int window_region(const struct window *window, int64_t j, int64_t k)
{
    const struct box *box = &window->box;
    if (k < box->first[Z] || k >= box_end(box, Z))
        return k < box->first[Z] ? LOW_Z : HIGH_Z;
    if (j < box->first[Y] || j >= box_end(box, Y))
        return j < box->first[Y] ? LOW_Y : HIGH_Y;
    return -1;
}

/* One tile of a vector together with its ghosts. */
struct view {
    const struct window *window;
    const void *body, *ghosts;
    enum precision precision;
};

/* The start of row (j, k) in a region, or in the tile for -1. */
static inline const void *view_row(const struct view *view, int region, int64_t j, int64_t k)
{
    const struct window *window = view->window;
    const struct box *box = region < 0 ? &window->box : &window->regions[region];
    const int64_t offset =
        box_offset(box, box->first[X], j, k) + (region < 0 ? 0 : window->offsets[region]);
    return (const char *)(region < 0 ? view->body : view->ghosts) +
           offset * (int64_t)precision_bytes(view->precision);
}

#endif
