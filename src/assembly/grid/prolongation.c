#include "assembly/grid/prolongation.h"
#include "assembly/grid/locator.h"
#include "runtime/memory.h"
#include <math.h>

/* What the neighbours take on equal cells in three dimensions. Where widths change abruptly they
 * would take more, and leave the parent a negative weight. */
static const double MOST_FROM_NEIGHBOURS = 0.75;

struct job {
    const struct rows *rows;
    const struct tiling *fine, *coarse;
    const struct axis *axes;
    struct transfer *transfer;
};

static double quantised(double weight)
{
    return round(weight * WEIGHT_QUANTA) / WEIGHT_QUANTA;
}

static void insert(struct named_weight *row, int count, struct named_weight weight)
{
    for (; count > 0 && row[count - 1].value < weight.value; count--)
        row[count] = row[count - 1];
    row[count] = weight;
}

/* What an end loses scales the whole row, as it does in a product of the axes' weights. */
static void weigh_cell(const struct job *job, const int64_t cell[AXES], struct locator *locator,
                       struct named_weight row[WIDEST_PROLONGATION])
{
    int64_t parent[AXES], other[AXES];
    double side[AXES], total = 1, sides = 0;
    for (int axis = X; axis < AXES; axis++) {
        const struct tap tap = axis_tap(&job->axes[axis], cell[axis], false);
        parent[axis] = tap.parent;
        other[axis] = wrap(tap.other, job->coarse->cells[axis]);
        side[axis] = other[axis] != parent[axis] ? tap.side : 0;
        total *= tap.own + tap.side;
        sides += side[axis];
    }
    const double scale = total * MOST_FROM_NEIGHBOURS / fmax(sides, MOST_FROM_NEIGHBOURS);
    double left = quantised(total);
    for (int axis = X; axis < AXES; axis++) {
        int64_t neighbour[AXES] = {parent[X], parent[Y], parent[Z]};
        neighbour[axis] = other[axis];
        const double weight = fmin(left, quantised(scale * side[axis]));
        insert(row, axis, (struct named_weight){locate(locator, neighbour), weight});
        left -= weight;
    }
    insert(row, AXES, (struct named_weight){locate(locator, parent), left});
}

static starmg_status weigh_tile(void *context, int local)
{
    const struct job *job = context;
    const int tile = job->rows->layout->first_tile + local;
    const struct box box = tiling_box(job->fine, tile);
    struct prolongation *p = &job->transfer->prolongations[local];
    /* Where the levels have as many tiles, each brings the whole coarse tile of its number. */
    if (tiling_total(job->coarse) == tiling_total(job->fine)) {
        const struct box own = tiling_box(job->coarse, tile);
        p->window = job->transfer->windows[local].own = (int32_t)box_size(&own);
        job->transfer->windows[local].first_name = unknown_name(tile, 0);
    }
    p->width = 1;
    for (int axis = X; axis < AXES; axis++)
        p->width += job->axes[axis].halved;
    TRY(ALLOCATE(p->weights, ((int64_t)p->rows + job->rows->tiles[local].ghosts) * p->width));
    struct locator locator = {.tiling = job->coarse};
    for (int32_t place = 0; place < p->rows; place++) {
        int64_t cell[AXES];
        struct named_weight row[WIDEST_PROLONGATION];
        box_cell(&box, place, cell);
        weigh_cell(job, cell, &locator, row);
        TRY(transfer_set_row(job->transfer, local, place, row));
    }
    return STARMG_OK;
}

starmg_status grid_prolongation(const struct rows *rows, const struct tiling *tiling,
                                const struct axis axes[AXES], const struct tiled_grid *coarse,
                                struct transfer **transfer)
{
    TRY(transfer_begin(rows->layout, coarse->layout, transfer));
    struct job job = {rows, tiling, coarse->tiling, axes, *transfer};
    TRY(rows_phase(rows, "grid_prolongation", weigh_tile, &job));
    return transfer_share(*transfer, rows);
}
