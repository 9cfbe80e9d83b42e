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
    bool plain;    /* and there is only the centre besides */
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
    map.plain = map.uses[ON_DIAGONAL] == 1 && map.uses[ACROSS_CORNER] == 0 && map.uses[2 * X] > 0;
    return map;
}

/* With the sign that makes the diagonal positive. */
struct cell_terms {
    bool fits, negated;
    int ends; /* a bit for each face that is an end */
    double k[AXES], sum, noise;
};

/* `back` holds the entries of the low neighbours towards the cell. */
TERMS_INLINE struct cell_terms terms_of(const struct values_tile *tile,
                                        const double given[FACE_KINDS], const double back[AXES],
                                        int ends)
{
    const double sign = copysign(1, given[ON_DIAGONAL]), diagonal = fabs(given[ON_DIAGONAL]);
    struct cell_terms terms = {.fits = true,
                               .negated = sign < 0,
                               .ends = ends,
                               .sum = diagonal,
                               .noise = ROUNDING * diagonal};
    for (int axis = X; axis < AXES; axis++) {
        const double low = given[2 * axis], high = given[2 * axis + 1];
        terms.sum += sign * (low + high);
        terms.k[axis] = -sign * (ends >> 2 * axis & 1 ? high : low);
        terms.fits &= (terms.k[axis] >= DBL_MIN) | (tile->input->grid.cells[axis] == 1);
        terms.fits &= fabs(low - back[axis]) <= ROUNDING * fabs(low);
    }
    terms.fits &= (given[ACROSS_CORNER] == 0) & (terms.sum >= -terms.noise) & (diagonal <= DBL_MAX);
    return terms;
}

static inline struct cell_terms read_cell(const struct face_map *map,
                                          const struct values_tile *tile, const int64_t cell[AXES],
                                          int64_t place)
{
    int64_t neighbours[POINTS];
    double given[FACE_KINDS] = {0}, back[AXES] = {0};
    int ends = 0;
    values_neighbours(tile, cell, place, neighbours);
    for (int entry = 0; entry < tile->input->entry_count; entry++) {
        const int face = map->face[entry];
        const int64_t other = neighbours[entry];
        if (other == BEYOND_GRID) {
            ends |= face < ON_DIAGONAL ? 1 << face : 0;
            continue;
        }
        const double value = values_entry(tile, entry, place, other);
        given[face] += face == ACROSS_CORNER ? fabs(value) : value;
        if (face < ON_DIAGONAL && face % 2 == 0)
            back[face / 2] = values_entry(tile, map->entry[face + 1], other, place);
    }
    return terms_of(tile, given, back, ends);
}

/* For the inner cells of a tile with a plain map: how far each value lies from the cell's first. */
struct face_reader {
    bool has[AXES];
    int64_t given[ON_DIAGONAL + 1], back[AXES];
};

static inline struct face_reader face_reader_of(const struct face_map *map,
                                                const struct values_tile *tile)
{
    struct face_reader reader = {0};
    const int points = tile->input->points;
    for (int face = 0; face <= ON_DIAGONAL; face++) {
        const struct stencil_entry *entry = &tile->input->entries[map->entry[face]];
        reader.given[face] = entry->point + entry->mirrored * tile->step[map->entry[face]] * points;
    }
    for (int axis = X; axis < AXES; axis++) {
        reader.has[axis] = map->uses[2 * axis] > 0;
        reader.back[axis] = reader.given[2 * axis + 1] + tile->step[map->entry[2 * axis]] * points;
    }
    return reader;
}

TERMS_INLINE struct cell_terms read_inner_cell(const struct face_reader *reader,
                                               const struct values_tile *tile, int64_t place)
{
    const double *values = tile->body + place * tile->input->points;
    double given[FACE_KINDS], back[AXES];
    for (int axis = X; axis < AXES; axis++) {
        given[2 * axis] = reader->has[axis] ? values[reader->given[2 * axis]] : 0;
        given[2 * axis + 1] = reader->has[axis] ? values[reader->given[2 * axis + 1]] : 0;
        back[axis] = reader->has[axis] ? values[reader->back[axis]] : 0;
    }
    given[ON_DIAGONAL] = values[reader->given[ON_DIAGONAL]];
    given[ACROSS_CORNER] = 0;
    return terms_of(tile, given, back, 0);
}

#endif
