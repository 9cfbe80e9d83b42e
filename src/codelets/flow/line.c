/* A line's equations are block tridiagonal. They are eliminated from the last cell to the first,
 * so that every pressure but the first meets a pivot through its cell's low face. */
#include "codelets/flow/plane.h"
#include <string.h>

/* A block has a cell's unknowns and the velocity that it shares with the next line. */
enum { BEYOND = PLANE_PRESSURE, LAST, BLOCK };

/* The change of a cell's unknowns is `free` + `response` times that of the cell before. */
struct elimination {
    double response[BLOCK][BLOCK], free[BLOCK];
};

size_t line_work_bytes(const struct flow_axis *along)
{
    return (size_t)along->cells * sizeof(struct elimination);
}

static const struct plane_cell nothing;

/* A cell and its four neighbours; beyond a boundary nothing changes. */
struct star {
    const struct plane_cell *centre, *along[SIDES], *across[SIDES];
};

static inline struct star star_at(const struct plane *plane, int64_t line, int64_t index)
{
    const struct plane_cell *centre = plane_line(plane, line) + index;
    struct star star = {centre,
                        {index > 0 ? centre - 1 : &nothing,
                         index + 1 < plane->along->cells ? centre + 1 : &nothing},
                        {&nothing, &nothing}};
    for (int side = LOW; side < SIDES; side++)
        if (axis_has_unknown_face(plane->across, line + side))
            star.across[side] = plane_line(plane, line + 2 * side - 1) + index;
    return star;
}

static inline double momentum_residual(const struct star *star, int unknown, double gradient)
{
    const struct plane_cell *centre = star->centre;
    const struct plane_row *row = &centre->rows[unknown];
    const double diagonal = plane_row_diagonal(row);
    double sum = centre->b[unknown] - gradient - diagonal * centre->x[unknown];
    for (int side = LOW; side < SIDES; side++)
        sum += row->along[side] * star->along[side]->x[unknown] +
               row->across[side] * star->across[side]->x[unknown];

    return diagonal == 0 ? 0 : sum;
}

static inline double across_residual(const struct plane *plane, const struct star *star,
                                     int64_t line)
{
    const double rise = star->centre->x[PLANE_PRESSURE] - star->across[LOW]->x[PLANE_PRESSURE];
    return momentum_residual(star, ACROSS, rise * axis_gradient(plane->across, line));
}

static void cell_residual(const struct plane *plane, int64_t line, int64_t index,
                          double residual[PLANE_WIDTH])
{
    const struct star star = star_at(plane, line, index);
    const double *x = star.centre->x;
    const double pressure = x[PLANE_PRESSURE];
    const struct divergence *along = &plane->along->divergence[index];
    const struct divergence *across = &plane->across->divergence[line];
    residual[ALONG] = momentum_residual(&star, ALONG,
                                        (pressure - star.along[LOW]->x[PLANE_PRESSURE]) *
                                            axis_gradient(plane->along, index));
    residual[ACROSS] = across_residual(plane, &star, line);
    residual[BELOW] = momentum_residual(&star, BELOW, plane->gradient[LOW] * pressure);
    residual[ABOVE] = momentum_residual(&star, ABOVE, plane->gradient[HIGH] * pressure);
    residual[PLANE_PRESSURE] = star.centre->b[PLANE_PRESSURE] -
                               along->face[HIGH] * (star.along[HIGH]->x[ALONG] - x[ALONG]) -
                               across->face[HIGH] * (star.across[HIGH]->x[ACROSS] - x[ACROSS]) -
                               plane->through.face[HIGH] * (x[ABOVE] - x[BELOW]) -
                               (along->leak + across->leak + plane->through.leak) * pressure;
}

struct block {
    double matrix[BLOCK][BLOCK], residual[BLOCK];
    double pull[SIDES][LAST]; /* of each velocity to the cell before and after */
    bool fixed[BLOCK];
};

static void read_block(const struct plane *plane, int64_t line, int64_t index, struct block *block)
{
    const struct flow_axis *across = plane->across;
    const struct plane_cell *cell = plane_line(plane, line) + index;
    const struct plane_row *rows[LAST] = {&cell->rows[ALONG], &cell->rows[ACROSS],
                                          &cell->rows[BELOW], &cell->rows[ABOVE], nothing.rows};
    cell_residual(plane, line, index, block->residual);
    block->residual[LAST] = block->residual[PLANE_PRESSURE];
    block->residual[BEYOND] = 0;
    if (across->cells > 1 && axis_has_unknown_face(across, line + 1)) {
        const struct star star = star_at(plane, line + 1 < across->cells ? line + 1 : 0, index);
        rows[BEYOND] = &star.centre->rows[ACROSS];
        block->residual[BEYOND] = across_residual(plane, &star, line + 1);
    }
    const struct divergence *in_line = &plane->along->divergence[index];
    const struct divergence *to_lines = &across->divergence[line];
    const double gradient[LAST] = {axis_gradient(plane->along, index), axis_gradient(across, line),
                                   plane->gradient[LOW], plane->gradient[HIGH],
                                   -axis_gradient(across, line + 1)};
    const double divergence[LAST] = {in_line->face[LOW], to_lines->face[LOW],
                                     plane->through.face[LOW], plane->through.face[HIGH],
                                     to_lines->face[HIGH]};
    memset(block->matrix, 0, sizeof block->matrix);
    for (int i = 0; i < LAST; i++) {
        const double diagonal = plane_row_diagonal(rows[i]);
        block->fixed[i] = diagonal == 0;
        /* A velocity that no wall holds would make the line singular. */
        block->matrix[i][i] = diagonal * (1 + 0x1p-40);
        block->matrix[i][LAST] = block->fixed[i] ? 0 : gradient[i];
        block->matrix[LAST][i] = divergence[i];
        block->pull[LOW][i] = rows[i]->along[LOW];
        block->pull[HIGH][i] = rows[i]->along[HIGH];
    }

    block->matrix[ACROSS][BEYOND] = -rows[ACROSS]->across[HIGH];
    block->matrix[BEYOND][ACROSS] = -rows[BEYOND]->across[LOW];
    block->matrix[LAST][LAST] = in_line->leak + to_lines->leak + plane->through.leak;
    block->fixed[LAST] = false;
}

static void absorb(struct block *block, const struct elimination *next, double high_face)
{
    for (int i = 0; i < BLOCK; i++) {
        const double weight = i < LAST ? block->pull[HIGH][i] : -high_face;
        const int source = i < LAST ? i : ALONG;
        block->residual[i] += weight * next->free[source];
        for (int j = 0; j < BLOCK; j++)
            block->matrix[i][j] -= weight * next->response[source][j];
    }
}

/* By Gauss-Jordan in place, with rows and columns of 0 for what is fixed. */
static void invert(struct block *block)
{
#pragma GCC unroll 6
    for (int k = 0; k < BLOCK; k++) {
        if (block->fixed[k] || block->matrix[k][k] == 0) {
            for (int i = 0; i < BLOCK; i++)
                block->matrix[i][k] = block->matrix[k][i] = 0;
            continue;
        }
        const double inverse = 1 / block->matrix[k][k];
        double pivot_row[BLOCK];
        for (int j = 0; j < BLOCK; j++)
            pivot_row[j] = j == k ? inverse : block->matrix[k][j] * inverse;
#pragma GCC unroll 6
        for (int i = 0; i < BLOCK; i++) {
            const double factor = block->matrix[i][k];
            for (int j = 0; j < BLOCK; j++)
                block->matrix[i][j] =
                    i == k ? pivot_row[j]
                           : (j == k ? 0 : block->matrix[i][j]) - factor * pivot_row[j];
        }
    }
}

static bool is_shut(const struct flow_axis *axis)
{
    return axis->ends[LOW] != STARMG_FLOW_OUTFLOW && axis->ends[HIGH] != STARMG_FLOW_OUTFLOW;
}

/* No mass can leave such a plane's only line, so its pressure has a free constant. */
static bool is_sealed(const struct plane *plane)
{
    return plane->across->cells == 1 && is_shut(plane->along) && is_shut(plane->across) &&
           plane->gradient[LOW] == 0 && plane->gradient[HIGH] == 0 && plane->through.leak == 0;
}

void plane_relax_line(const struct plane *plane, int64_t line, double omega)
{
    const struct flow_axis *along = plane->along;
    struct elimination *steps = plane->work;
    for (int64_t index = along->cells - 1; index >= 0; index--) {
        struct block block;
        read_block(plane, line, index, &block);
        if (index + 1 < along->cells)
            absorb(&block, &steps[index + 1], along->divergence[index].face[HIGH]);
        block.fixed[LAST] = index == 0 && is_sealed(plane);
        invert(&block);
        const double gradient = axis_gradient(along, index);
        for (int i = 0; i < BLOCK; i++) {
            double sum = 0;
            for (int j = 0; j < BLOCK; j++)
                sum += block.matrix[i][j] * block.residual[j];
            steps[index].free[i] = sum;
            for (int j = 0; j < LAST; j++)
                steps[index].response[i][j] = block.matrix[i][j] * block.pull[LOW][j];
            steps[index].response[i][LAST] = block.matrix[i][ALONG] * gradient;
        }
    }
    struct plane_cell *cells = plane_line(plane, line), *beyond = plane_line(plane, line + 1);
    for (int64_t index = 0; index < along->cells; index++) {
        double *change = steps[index].free;
        for (int i = 0; index > 0 && i < BLOCK; i++)
            for (int j = 0; j < BLOCK; j++)
                change[i] += steps[index].response[i][j] * steps[index - 1].free[j];
        for (int i = 0; i < PLANE_PRESSURE; i++)
            cells[index].x[i] += omega * change[i];
        cells[index].x[PLANE_PRESSURE] += omega * change[LAST];
        beyond[index].x[ACROSS] += omega * change[BEYOND];
    }
}
