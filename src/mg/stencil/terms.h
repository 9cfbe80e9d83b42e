/* A cell's equation, read as conductances across its faces. */
#ifndef STARMG_MG_STENCIL_TERMS_H
#define STARMG_MG_STENCIL_TERMS_H

#include "mg/stencil/values.h"
#include <float.h>
#include <math.h>

#define TERMS_INLINE static inline __attribute__((always_inline))

/* Relative to the diagonal: what the caller's own sums may be off by. */
static const double ROUNDING = 4 * DBL_EPSILON;

enum { ON_DIAGONAL = 2 * AXES, ACROSS_CORNER, FACE_KINDS };

struct face_map {
    int face[POINTS]; /* of each entry, or one of the two above */
    int entry[FACE_KINDS], uses[FACE_KINDS];
    bool complete; /* each face between cells has one entry */
};

static inline struct face_map face_map_of(const struct stencil_input *input)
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

/* With the sign that makes the diagonal positive. */
struct cell_terms {
    bool fits, negated;
    int ends; /* a bit for each face that is an end */
    double k[AXES], sum, noise;
    double shift; /* the sum, less what the ends account for */
};

/* Where the values of a cell lie. Those of the next cells along x follow `stride` apart, unless
 * the cell is a tile's first or last. What is absent reads the diagonal, times 0. */
struct cell_reader {
    int64_t stride;
    int ends;
    const double *diagonal, *given[2 * AXES];
    const double *back[AXES]; /* the entries of the low neighbours towards the cell */
    const double *k[AXES];
    double present[2 * AXES], has_k[AXES], least_k[AXES], leak[AXES];
    int other_count; /* further entries on the diagonal, and those across corners */
    const double *others[POINTS];
    bool is_corner[POINTS];
};

/* `leaks` has the conductance of each end over the cell's own. */
static inline void cell_reader_place(struct cell_reader *reader, const struct face_map *map,
                                     const struct values_tile *tile, const int64_t cell[AXES],
                                     int64_t place, const double leaks[AXES][2])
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
        reader->k[axis] = reader->given[2 * axis + low];
        reader->has_k[axis] = reader->present[2 * axis + low];
        reader->least_k[axis] = tile->input->grid.cells[axis] > 1 ? DBL_MIN : -INFINITY;
        reader->leak[axis] = low * leaks[axis][0] + high * leaks[axis][1];
    }
}

/* Of the cell `i` after the reader's own. */
TERMS_INLINE struct cell_terms read_cell(const struct cell_reader *reader, int64_t i)
{
    const int64_t at = i * reader->stride;
    double centre = reader->diagonal[at];
    bool fits = true;
    for (int other = 0; other < reader->other_count; other++) {
        const double value = reader->others[other][at];
        fits &= !reader->is_corner[other] || value == 0;
        centre += value;
    }
    const double sign = copysign(1, centre), diagonal = fabs(centre);
    struct cell_terms terms = {
        .negated = sign < 0, .ends = reader->ends, .sum = diagonal, .noise = ROUNDING * diagonal};
    double leak = 0;
#pragma GCC unroll 3
    for (int axis = X; axis < AXES; axis++) {
        const double given = reader->given[2 * axis][at];
        const double high = reader->present[2 * axis + 1] * reader->given[2 * axis + 1][at];
        terms.sum += sign * (reader->present[2 * axis] * given + high);
        terms.k[axis] = -sign * reader->has_k[axis] * reader->k[axis][at];
        leak += reader->leak[axis] * terms.k[axis];
        fits &= terms.k[axis] >= reader->least_k[axis];
        fits &= fabs(given - reader->back[axis][at]) <= ROUNDING * fabs(given);
    }
    terms.shift = terms.sum - leak;
    terms.fits = fits & (terms.sum >= -terms.noise) & (diagonal <= DBL_MAX);
    return terms;
}

#endif
