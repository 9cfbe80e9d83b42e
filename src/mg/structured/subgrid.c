#include "mg/structured/subgrid.h"
#include "mg/grid/coarse_grid.h"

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
    TRY(stays ? lattice_grid_create(aligned, (struct lattice){0}, &subgrid->grid)
              : coarse_grid_place(&placing, aligned->layout, aligned->tiling,
                                  seconds_per_entry * set_size(form.points), &subgrid->grid));
    TRY(landing_create(aligned, &subgrid->grid, form.precision, &subgrid->landing));
    return coefficients_create(&subgrid->grid, form, &subgrid->coefficients);
}

void subgrid_destroy(struct subgrid *subgrid)
{
    coefficients_destroy(&subgrid->coefficients);
    landing_destroy(&subgrid->landing);
    tiled_grid_destroy(&subgrid->grid);
}

starmg_status subgrid_fill(struct subgrid *subgrid,
                           starmg_status (*produce)(void *context, struct coefficients *aligned),
                           void *context)
{
    struct coefficients *placed = &subgrid->coefficients;
    if (!subgrid->landing.move)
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
    if (!subgrid->landing.move)
        return x;
    exchange_backward(subgrid->landing.move, x, subgrid->landing.aligned, false);
    return subgrid->landing.aligned;
}
