#include "assembly/element/batch.h"
#include "assembly/element/input.h"
#include "runtime/memory.h"
#include "runtime/runtime.h"
#include <math.h>
#include <string.h>

/* A coarse operator made from cells that are off by more than this share would overshoot. */
static const double drastic_change = 0.25;

enum { SAMPLES_BETWEEN_CLOCKS = 128 };

/* Returns whether the cell changed. Where a device met a bad K, it is found again here, to be
 * named. */
static bool integrate_cell(struct batch *batch, const struct round *round, double mean,
                           const double *old, double *new)
{
    const int64_t index = batch->done;
    const double before = round->from < 0 ? 0 : old[index];
    const int64_t samples = batch->quadrature.samples;
    double value = fabs(mean);
    batch->settled[index] = mean > 0;
    if (mean == 0) {
        value = round->from == 0 ? before : quadrature_centre(&batch->quadrature);
        batch->settled[index] =
            round->to > 0 && quadrature_refine(&batch->quadrature, round->to, &value);
    }
    batch->unsettled |= !batch->settled[index];
    batch->drastic |= fabs(value - before) > drastic_change * before;
    new[index] = value;
    /* A sample's place and its share of the mean; the material's own work is unknown. */
    batch->flops += (2 * batch->quadrature.dimensions + 2) * (batch->quadrature.samples - samples);
    return value != before;
}

static void fill_uniform(struct batch *batch, struct batch_block *block, int64_t end,
                         double *values)
{
    const double value = quadrature_centre(&batch->quadrature);
    for (int64_t index = batch->done; index < end; index++)
        values[index] = value;
    batch->flops += end - batch->done;
    batch->done = end;
    block->changed = batch->drastic = true;
}

static void next_cell(const struct box *box, int64_t cell[AXES])
{
    for (int axis = X; axis < AXES && ++cell[axis] == box_end(box, axis); axis++)
        cell[axis] = box->first[axis];
}

bool batch_integrate(struct batch *batch, const struct round *round, const double *means,
                     double deadline)
{
    const struct integration_request *request = round->request;
    const int64_t block_size = batch->cell_count / batch->block_count;
    double *old = (double *)request->cells.values->tiles[batch->local].data + batch->first_cell;
    double *new = batch->aside ? batch->aside : old;
    struct quadrature *quadrature = &batch->quadrature;
    quadrature->material = request->material;
    quadrature->dimensions = request->dimensions;
    while (batch->done < batch->cell_count && !quadrature->failed) {
        struct batch_block *block = &batch->blocks[batch->done / block_size];
        const int64_t end = (batch->done / block_size + 1) * block_size;
        quadrature->cells = cells_at_depth(block->block.depth);
        box_cell(&block->block.box, batch->done % block_size, quadrature->cell);
        if (request->material->kind == MATERIAL_UNIFORM)
            fill_uniform(batch, block, end, new);
        for (; batch->done < end; batch->done++, next_cell(&block->block.box, quadrature->cell)) {
            if (quadrature->samples >= SAMPLES_BETWEEN_CLOCKS) {
                quadrature->samples = 0;
                if (runtime_seconds() > deadline)
                    return false;
            }
            if (!batch->settled[batch->done])
                block->changed |=
                    integrate_cell(batch, round, means ? means[batch->done] : 0, old, new);
        }
    }
    return true;
}

bool batch_swap_in(struct batch *batch, double mark, double *values, double *marks)
{
    bool changed = false;
    for (int block = 0; block < batch->block_count; block++) {
        if (batch->blocks[block].changed)
            marks[batch->first_block + block] = mark;
        changed |= batch->blocks[block].changed;
        batch->blocks[block].changed = false;
    }
    if (batch->aside && changed)
        memcpy(values + batch->first_cell, batch->aside, (size_t)batch->done * sizeof *values);
    memory_free(batch->aside);
    batch->aside = NULL;
    batch->done = 0;
    batch->arrived = batch->drastic = batch->unsettled = false;
    return changed;
}
