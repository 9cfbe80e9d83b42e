#include "mg/levels/structured/subgrid.h"
#include "mg/levels/grid/coarse_grid.h"

/* Halos are one cell deep, so tiles may be thin. But a visit takes many short tasks, so they are
 * merged by the time that the level is small enough to be a single one. */
enum { LEAST_TILE_CELLS = (24 << 10) + 1 };

/* For the cost model: measured for a visit by Gauss-Seidel. */
static const double seconds_per_entry = 1.5e-9;

starmg_status subgrid_create(const struct tiled_grid *aligned, struct form form,
                             const struct method *method, bool stays, struct subgrid *subgrid)
{
    struct method placing = *method;
    if (placing.least_size == 0)
        placing.least_size = LEAST_TILE_CELLS;
    subgrid->aligned = aligned;
    TRY(stays ? colour_set_grid_create(aligned, (struct colour_set){0}, &subgrid->grid)
              : coarse_grid_place(&placing, aligned->layout, aligned->tiling,
                                  seconds_per_entry * set_size(form.points), &subgrid->grid));
    TRY(redistribution_create(aligned, &subgrid->grid, form.precision, &subgrid->redistribution));
    return coefficients_create(&subgrid->grid, form, &subgrid->coefficients);
}

void subgrid_destroy(struct subgrid *subgrid)
{
    coefficients_destroy(&subgrid->coefficients);
    redistribution_destroy(&subgrid->redistribution);
    tiled_grid_destroy(&subgrid->grid);
}

starmg_status subgrid_fill(struct subgrid *subgrid,
                           starmg_status (*produce)(void *context, struct coefficients *aligned),
                           void *context)
{
    struct coefficients *placed = &subgrid->coefficients;
    if (!subgrid->redistribution.move)
        return produce(context, placed);
    struct coefficients aligned = {0};
    struct exchange *move = NULL;
    starmg_status status = coefficients_create(subgrid->aligned, placed->form, &aligned);
    if (status == STARMG_OK)
        status = produce(context, &aligned);
    if (status == STARMG_OK)
        status = box_move_create(&aligned.fields, &placed->fields, placed->form.precision, &move);
    if (status == STARMG_OK)
        exchange_forward(move, aligned.values, placed->values);
    tasks_wait();
    exchange_destroy(move);
    coefficients_destroy(&aligned);
    return status;
}

const struct vector *subgrid_fetch(const struct subgrid *subgrid, const struct vector *x)
{
    if (!subgrid->redistribution.move)
        return x;
    exchange_backward(subgrid->redistribution.move, x, subgrid->redistribution.aligned, false);
    return subgrid->redistribution.aligned;
}
