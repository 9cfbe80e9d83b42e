#include "mg/stencil/equations.h"
#include "assembly/grid/mesh.h"
#include "mg/sparse/algebraic.h"
#include <math.h>

struct equations {
    const struct stencil_values *values;
    const struct unknowns *unknowns;
    const struct rows *rows;
};

static int read_row(const void *context, int local, int32_t unknown, int64_t *columns, double *row)
{
    const struct equations *equations = context;
    const struct unknowns *unknowns = equations->unknowns;
    const struct values_tile *tile = &equations->values->tiles[local];
    const double *names = unknowns->names->tiles[local].data;
    const double *ghost_names = halo_peek(unknowns->halo.halo)->tiles[local].data;
    const int32_t place = unknowns_place(unknowns, local, unknown);
    int64_t cell[AXES], neighbours[MOST_POINTS];
    box_cell(&tile->window.box, place, cell);
    values_neighbours(tile, cell, place, neighbours);
    int length = 0;
    for (int entry = 0; entry < tile->input->entry_count; entry++) {
        const int64_t other = neighbours[entry];
        if (other == BEYOND_GRID)
            continue;
        columns[length] =
            (int64_t)(other < tile->size ? names[other] : ghost_names[other - tile->size]);
        if (columns[length] != INACTIVE)
            row[length++] = values_entry(tile, entry, place, other);
    }
    return length;
}

void equations_describe(const struct stencil_values *values, const struct unknowns *unknowns,
                        int local, int32_t unknown, char *text, size_t capacity)
{
    int64_t cell[AXES];
    box_cell(&values->tiles[local].window.box, unknowns_place(unknowns, local, unknown), cell);
    cell_describe(values->input->grid.dimensions, cell, text, capacity);
}

static starmg_status check_tile(void *context, int local)
{
    const struct equations *equations = context;
    const struct csr a = equations->rows->tiles[local].csr;
    for (int32_t i = 0; i < a.rows; i++) {
        double magnitude = 0;
        bool has_diagonal = false;
        for (int32_t k = a.start[i]; k < a.start[i + 1]; k++) {
            magnitude += fabs(a.value[k]);
            has_diagonal |= (a.column[k] == i) & (a.value[k] != 0);
        }
        if (isfinite(magnitude) && has_diagonal)
            continue;
        char cell[96];
        equations_describe(equations->values, equations->unknowns, local, i, cell, sizeof cell);
        if (isfinite(magnitude))
            return fail(STARMG_BAD_INPUT,
                        "the stencil of %s has a zero diagonal: if the cell is no unknown, say so "
                        "with starmg_stencil_set_active",
                        cell);
        return fail(STARMG_BAD_INPUT, "the stencil of %s has %s: values must be finite", cell,
                    isnan(magnitude) ? "a NaN" : "an infinity, or is too large to be summed");
    }
    return STARMG_OK;
}

starmg_status equations_read(const struct stencil_values *values, const struct unknowns *unknowns,
                             struct rows *rows)
{
    struct equations equations = {values, unknowns, rows};
    TRY(algebraic_read(&(struct row_source){.layout = rows->layout,
                                            .longest = values->input->entry_count,
                                            .context = &equations,
                                            .row = read_row},
                       rows));
    return rows_phase(rows, "stencil_check", check_tile, &equations);
}
