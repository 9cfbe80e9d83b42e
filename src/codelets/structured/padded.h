/* For kernels: rows of a tile together with their ghosts, and the product of an operator's row with
 * them. */
#ifndef STARMG_CODELETS_STRUCTURED_PADDED_H
#define STARMG_CODELETS_STRUCTURED_PADDED_H

#include "codelets/structured/kernels.h"
#include "codelets/structured/registers.h"
#include <string.h>

/* Takes zeroed rows from scratch. */
static inline real *take_rows(void **scratch, const struct box *box, int64_t count)
{
    real *rows = *scratch;
    *scratch = rows + count * padded_pitch(box);
    memset(rows, 0, (size_t)(count * padded_pitch(box) + WIDEST_LANES) * sizeof *rows);
    return rows + WIDEST_LANES;
}

static inline struct view job_view(const struct job *job, void *const data[], int slot)
{
    return (struct view){job->window, data[slot], data[SLOT_GHOSTS], KERNEL_PRECISION};
}

KERNEL_INLINE bool row_exists(const struct view *view, int64_t j, int64_t k)
{
    const struct box *reach = &view->window->reach;
    return j >= reach->first[Y] && j < box_end(reach, Y) && k >= reach->first[Z] &&
           k < box_end(reach, Z);
}

/* The tile's width of row (j, k), or NULL beyond the grid. */
KERNEL_INLINE const real *row_within(const struct view *view, int64_t j, int64_t k)
{
    return row_exists(view, j, k) ? view_row(view, window_region(view->window, j, k), j, k) : NULL;
}

/* The ghost at the low (0) or high (1) end of a row that is within the grid. */
KERNEL_INLINE real row_end(const struct view *view, int end, int64_t j, int64_t k)
{
    return view->window->regions[LOW_X + end].count[X] > 0
               ? *(const real *)view_row(view, LOW_X + end, j, k)
               : 0;
}

/* Writes entries -1 to the tile's width, with 0 beyond the grid. */
KERNEL_INLINE void row_load(const struct view *view, int64_t j, int64_t k, real *row)
{
    const int64_t count = view->window->box.count[X];
    if (!row_exists(view, j, k)) {
        memset(row - 1, 0, (size_t)(count + 2) * sizeof *row);
        return;
    }
    if (count > 0)
        row_copy(row, view_row(view, window_region(view->window, j, k), j, k), count);
    row[-1] = row_end(view, 0, j, k);
    row[count] = row_end(view, 1, j, k);
}

/* The fields of a row are short streams within one page, which processors fail to follow. */
enum { PREFETCH_BYTES = 2048 };

/* Walks up through a tile with copies of three planes of x. As they are copies, a sweep that writes
 * to x sees only old values, whatever the tiles. */
struct walk {
    const struct box *box;
    struct view x; /* without a window for x = 0 */
    const real *stencil;
    int fields;
    bool margin[AXES];
    int64_t pitch, plane_size;
    real *planes;
    int64_t next_plane;
    int64_t ahead;                /* from a row of the operator to one that will soon be needed */
    int8_t offsets[POINTS][AXES]; /* of each field's point */
    const real *near[POINTS];     /* the first row of the present plane, seen from each */
};

static inline void walk_begin(struct walk *walk, const struct job *job, void *const data[],
                              void **scratch)
{
    const unsigned live = points_axes(job->points);
    const int64_t rows = job->box.count[Y] + 2 * set_has(live, Y);
    *walk = (struct walk){.box = &job->box,
                          .x = job_view(job, data, SLOT_X),
                          .stencil = data[SLOT_OPERATOR],
                          .fields = set_size(job->points),
                          .margin = {false, set_has(live, Y), set_has(live, Z)},
                          .pitch = padded_pitch(&job->box),
                          .plane_size = rows * padded_pitch(&job->box),
                          .next_plane = -1};
    walk->planes = take_rows(scratch, &job->box, (walk->margin[Z] ? 3 : 1) * rows) +
                   walk->margin[Y] * walk->pitch;
    const int64_t row = walk->fields * job->box.count[X];
    const int64_t rows_ahead = 1 + PREFETCH_BYTES / (row * (int64_t)sizeof(real));
    walk->ahead = row * rows_ahead << set_has(job->colour_set.axes, job->box.count[Y] > 1 ? Y : Z);
    for (int point = 0; point < POINTS; point++)
        for (int axis = X; set_has(job->points, point) && axis < AXES; axis++)
            walk->offsets[point_field(job->points, point)][axis] =
                (int8_t)point_offset(point, axis);
}

KERNEL_INLINE real *walk_plane(const struct walk *walk, int64_t k)
{
    return walk->planes + (walk->margin[Z] ? (k + 3) % 3 : 0) * walk->plane_size;
}

static inline void walk_to(struct walk *walk, int64_t k)
{
    const struct box *box = walk->box;
    const int64_t lowest = k - walk->margin[Z];
    for (int64_t plane = lowest > walk->next_plane ? lowest : walk->next_plane;
         walk->x.window && plane <= k + walk->margin[Z]; plane++) {
        real *rows = walk_plane(walk, plane);
        for (int64_t j = -walk->margin[Y]; j < box->count[Y] + walk->margin[Y]; j++)
            row_load(&walk->x, box->first[Y] + j, plane, rows + j * walk->pitch);
    }
    walk->next_plane = k + walk->margin[Z] + 1;
    const real *planes[] = {walk_plane(walk, k - 1), walk_plane(walk, k), walk_plane(walk, k + 1)};
    for (int field = 0; field < walk->fields; field++) {
        const int8_t *offset = walk->offsets[field];
        walk->near[field] = planes[1 + offset[Z]] + offset[Y] * walk->pitch + offset[X];
    }
}

struct row_terms {
    lanes x, product, diagonal;
    lanes magnitude; /* the sum of the couplings' */
};

/* For a register of cells: `coefficients` points at their sums, and `at` is their place in a plane.
 * What the caller does not use is not computed. */
KERNEL_INLINE struct row_terms walk_terms(const struct walk *walk, int fields,
                                          const real *coefficients, int64_t width, int64_t at)
{
    const lanes x = lanes_load(walk->near[0] + at);
    const lanes sum = lanes_load(coefficients);
    const real *ahead = coefficients + walk->ahead;
    __builtin_prefetch(ahead, 0, 2);
    lanes products[2] = {sum * x, {0}};
    lanes diagonals[2] = {sum, {0}};
    lanes magnitude = {0};
#pragma GCC unroll 4
    for (int pair = 1; pair < fields; pair += 2)
        for (int n = 0; n < 2; n++) {
            const lanes coupling = lanes_keep(lanes_load(coefficients + (pair + n) * width));
            __builtin_prefetch(ahead + (pair + n) * width, 0, 2);
            products[n] += coupling * (x - lanes_load(walk->near[pair + n] + at));
            diagonals[n] += coupling;
            magnitude += lanes_larger(coupling, -coupling);
        }
    return (struct row_terms){x, products[0] + products[1], diagonals[0] + diagonals[1], magnitude};
}

/* Calls an inline function whose first argument is the number of fields, with a constant for the
 * usual ones. */
#define WITH_FIELDS(fields, function, ...)                                                         \
    ((fields) == 7   ? function(7, __VA_ARGS__)                                                    \
     : (fields) == 9 ? function(9, __VA_ARGS__)                                                    \
                     : function(fields, __VA_ARGS__))

#endif
