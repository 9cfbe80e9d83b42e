#include "mg/levels/grid/transposition.h"

/* Measured: a row costs as much as some 30 cells besides its own, and in 2D, where it is a plane
 * too, as some 200. */
enum { SHORT_ROW = 32, SHORT_PLANE = 200, LEAST_GAIN = 4, FEWEST_CELLS = 10000 };

/* A port's lists, for 27 values a cell, have 32 bits. */
static const int64_t MOST_CELLS = INT32_MAX / 27;

static int longest_axis(const int64_t cells[AXES])
{
    const int axis = cells[Y] >= cells[Z] ? Y : Z;
    const int64_t size = cells[X] * cells[Y] * cells[Z];
    const bool is_thin = cells[X] < (cells[Y] > 1 && cells[Z] > 1 ? SHORT_ROW : SHORT_PLANE) &&
                         cells[axis] >= LEAST_GAIN * cells[X];
    return is_thin && size >= FEWEST_CELLS && size <= MOST_CELLS ? axis : X;
}

/* The others name an axis, follow the order of the cells, or show the tiles. */
static bool treats_axes_alike(const struct method *method)
{
    const enum smoother_choice smoother = method->smoother;
    return method_semi_axis(method) < 0 && !method_is_algebraic(method) &&
           (smoother == SMOOTHER_AUTO || smoother == SMOOTHER_JACOBI ||
            smoother == SMOOTHER_GAUSS_SEIDEL || smoother == SMOOTHER_CHEBYSHEV) &&
           method->subdomains.count <= 0 && method->decomposition == DECOMPOSITION_AUTO &&
           !method->shows_tiles;
}

int transposition_choose(const int64_t cells[AXES], const struct method *method)
{
    return treats_axes_alike(method) ? longest_axis(cells) : X;
}

starmg_status transposition_create(const struct grid_input *given, const struct method *method,
                                   struct grid_input *own, struct problem *problem)
{
    const int axis = transposition_choose(given->cells, method);
    problem->is_for_one_method = longest_axis(given->cells) != X;
    *own = *given;
    own->transposed = axis;
    TRY(ALLOCATE(own->boxes, given->team->size));
    for (int rank = 0; rank < given->team->size; rank++)
        own->boxes[rank] = box_transposed(given->boxes[rank], axis);
    for (int each = X; each < AXES; each++) {
        const int from = transposed_axis(each, axis);
        own->cells[each] = given->cells[from];
        own->widths[each] = given->widths[from];
        own->faces[each][0] = given->faces[from][0];
        own->faces[each][1] = given->faces[from][1];
    }
    transposition_renew(given, own);
    return STARMG_OK;
}

void transposition_renew(const struct grid_input *given, struct grid_input *own)
{
    for (int field = 0; field < FIELDS; field++)
        own->fields[field] = given->fields[transposed_axis(field, own->transposed)];
    if (own->dimensions == 2)
        own->fields[Y] = own->fields[X];
}
