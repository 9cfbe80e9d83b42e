#include "data/box.h"

struct box box_transposed(struct box box, int other)
{
    struct box transposed;
    for (int axis = X; axis < AXES; axis++) {
        transposed.first[axis] = box.first[transposed_axis(axis, other)];
        transposed.count[axis] = box.count[transposed_axis(axis, other)];
    }
    return transposed;
}

void box_cell(const struct box *box, int64_t offset, int64_t cell[AXES])
{
    for (int axis = X; axis < AXES; axis++) {
        cell[axis] = box->first[axis] + offset % box->count[axis];
        offset /= box->count[axis];
    }
}

struct box box_intersection(const struct box *a, const struct box *b)
{
    struct box common;
    for (int axis = X; axis < AXES; axis++) {
        const int64_t first = a->first[axis] > b->first[axis] ? a->first[axis] : b->first[axis];
        const int64_t end =
            box_end(a, axis) < box_end(b, axis) ? box_end(a, axis) : box_end(b, axis);
        common.first[axis] = first;
        common.count[axis] = end > first ? end - first : 0;
    }
    return common;
}

struct selection box_selection(const struct box *whole, const struct box *part)
{
    return (struct selection){.offset =
                                  box_offset(whole, part->first[X], part->first[Y], part->first[Z]),
                              .extent = {part->count[X], part->count[Y], part->count[Z]},
                              .stride = {whole->count[X], whole->count[X] * whole->count[Y]}};
}

static void copy_range(struct box *to, const struct box *from, int axis)
{
    to->first[axis] = from->first[axis];
    to->count[axis] = from->count[axis];
}

struct window window_create(const struct box *box, const struct box *reach)
{
    struct window window = {.box = *box, .reach = *reach};
    for (int region = 0; region < GHOST_REGIONS; region++) {
        const int axis = Z - region / 2;
        struct box ghosts = *reach;
        if (axis != X)
            copy_range(&ghosts, box, X);
        if (axis == Y)
            copy_range(&ghosts, box, Z);
        if (region % 2 == 0) {
            ghosts.count[axis] = box->first[axis] - reach->first[axis];
        } else {
            ghosts.first[axis] = box_end(box, axis);
            ghosts.count[axis] = box_end(reach, axis) - box_end(box, axis);
        }
        window.regions[region] = ghosts;
        window.offsets[region + 1] = window.offsets[region] + box_size(&ghosts);
    }
    return window;
}

void window_find_adjacent(const struct window *window, int32_t *places)
{
    const struct box *box = &window->box;
    for (const struct box *region = window->regions; region < window->regions + GHOST_REGIONS;
         region++)
        for (int64_t ghost = 0; ghost < box_size(region); ghost++) {
            int64_t cell[AXES];
            box_cell(region, ghost, cell);
            for (int axis = X; axis < AXES; axis++)
                cell[axis] += (cell[axis] < box->first[axis]) - (cell[axis] >= box_end(box, axis));
            *places++ = (int32_t)box_offset(box, cell[X], cell[Y], cell[Z]);
        }
}
