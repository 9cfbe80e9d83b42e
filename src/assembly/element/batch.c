#include "assembly/element/batch.h"
#include "assembly/element/input.h"
#include "runtime/memory.h"
#include "runtime/runtime.h"
#include <math.h>
#include <string.h>

/* A coarse operator made from cells that are off by more than this share would overshoot. */
static const double drastic_change = 0.25;

enum { SAMPLES_BETWEEN_CLOCKS = 128 };

/* The largest change of a weight, as a share of the old matrix's largest. */
static double change_between(int dimensions, struct cell old, struct cell new)
{
    if (old.value != 0 && new.value != 0)
        return fabs(new.value - old.value) / old.value;
    double change = 0, size = 0;
    for (int pair = 0; pair < cell_pairs(dimensions); pair++) {
        const double weight = cell_weight(dimensions, old, pair);
        change = fmax(change, fabs(cell_weight(dimensions, new, pair) - weight));
        size = fmax(size, fabs(weight));
    }
    return old.value != new.value ? fmax(change / size, 1e-300) : change / size;
}

struct arrays {
    double *values, *matrices;
};

/* Returns whether the cell changed. */
static bool integrate_cell(struct batch *batch, const struct round *round, struct arrays old,
                           struct arrays new)
{
    struct quadrature *quadrature = &batch->quadrature;
    const int64_t index = batch->done;
    const int pairs = cell_pairs(quadrature->dimensions);
    double matrix[MOST_PAIRS];
    struct cell cell = {round->from == 0 ? old.values[index] : quadrature_centre(quadrature),
                        matrix};
    batch->settled[index] =
        round->to > 0 && quadrature_refine(quadrature, cell.value, round->to, &cell.value, matrix);
    batch->unsettled |= !batch->settled[index];
    const double change =
        round->from < 0
            ? INFINITY
            : change_between(quadrature->dimensions,
                             (struct cell){old.values[index], old.matrices + index * pairs}, cell);
    batch->drastic |= change > drastic_change;
    new.values[index] = cell.value;
    if (cell.value == 0)
        memcpy(new.matrices + index *pairs, matrix, (size_t)pairs * sizeof *matrix);
    return change > 0;
}

static void fill_uniform(struct batch *batch, struct batch_block *block, int64_t end,
                         double *values)
{
    const double value = quadrature_centre(&batch->quadrature);
    for (int64_t index = batch->done; index < end; index++)
        values[index] = value;
    batch->done = end;
    block->changed = batch->drastic = true;
}

static void next_cell(const struct box *box, int64_t cell[AXES])
{
    for (int axis = X; axis < AXES && ++cell[axis] == box_end(box, axis); axis++)
        cell[axis] = box->first[axis];
}

bool batch_integrate(struct batch *batch, const struct round *round, double deadline)
{
    const struct integration_request *request = round->request;
    const int pairs = cell_pairs(request->dimensions);
    const int64_t block_size = batch->cell_count / batch->block_count;
    const struct arrays old = {
        (double *)request->cells.values->tiles[batch->local].data + batch->first_cell,
        (double *)request->cells.matrices->tiles[batch->local].data + batch->first_cell * pairs};
    const struct arrays new =
        batch->aside ? (struct arrays){batch->aside, batch->aside + batch->cell_count} : old;
    struct quadrature *quadrature = &batch->quadrature;
    quadrature->material = request->material;
    quadrature->dimensions = request->dimensions;
    while (batch->done < batch->cell_count && !quadrature->failed) {
        struct batch_block *block = &batch->blocks[batch->done / block_size];
        const int64_t end = (batch->done / block_size + 1) * block_size;
        quadrature->cells = cells_at_depth(block->block.depth);
        box_cell(&block->block.box, batch->done % block_size, quadrature->cell);
        if (request->material->kind == MATERIAL_UNIFORM)
            fill_uniform(batch, block, end, new.values);
        for (; batch->done < end; batch->done++, next_cell(&block->block.box, quadrature->cell)) {
            if (quadrature->samples >= SAMPLES_BETWEEN_CLOCKS) {
                quadrature->samples = 0;
                if (runtime_seconds() > deadline)
                    return false;
            }
            if (!batch->settled[batch->done])
                block->changed |= integrate_cell(batch, round, old, new);
        }
    }
    return true;
}

bool batch_swap_in(struct batch *batch, int dimensions, double mark, double *values,
                   double *matrices, double *marks)
{
    const int pairs = cell_pairs(dimensions);
    bool changed = false;
    for (int block = 0; block < batch->block_count; block++) {
        if (batch->blocks[block].changed)
            marks[batch->first_block + block] = mark;
        changed |= batch->blocks[block].changed;
        batch->blocks[block].changed = false;
    }
    for (int64_t index = 0; batch->aside && changed && index < batch->done; index++) {
        const int64_t cell = batch->first_cell + index;
        values[cell] = batch->aside[index];
        if (values[cell] == 0)
            memcpy(matrices + cell * pairs, batch->aside + batch->cell_count + index * pairs,
                   (size_t)pairs * sizeof *matrices);
    }
    memory_free(batch->aside);
    batch->aside = NULL;
    batch->done = 0;
    batch->arrived = batch->drastic = batch->unsettled = false;
    return changed;
}
