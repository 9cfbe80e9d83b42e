#include "mg/levels/stencil/equations.h"
#include "assembly/grid/mesh.h"
#include "assembly/sparse/row_source.h"
#include <math.h>

static int read_row(const void *context, int local, int32_t unknown, int64_t *columns, double *row)
{
    const struct equations *equations = context;
    const struct unknowns *unknowns = equations->unknowns;
    const struct values_tile *tile = &equations->values->tiles[local];
    const double *names = unknowns->names->tiles[local].data;
    const double *ghost_names = halo_peek(unknowns->halo.halo)->tiles[local].data;
    const int32_t place = unknowns_place(unknowns, local, unknown);
    int64_t cell[AXES], neighbours[POINTS];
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
            row[length++] = *values_place(tile, entry, place, other);
    }
    return length;
}

void equations_describe(const struct stencil_values *values, const struct unknowns *unknowns,
                        int local, int32_t unknown, char *text, size_t capacity)
{
    int64_t cell[AXES];
    box_cell(&values->tiles[local].window.box, unknowns_place(unknowns, local, unknown), cell);
    cell_describe(values->input->grid.dimensions, values->input->grid.transposed, cell, text,
                  capacity);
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
        if (isfinite(magnitude) && (has_diagonal || magnitude == 0))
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
    struct equations equations = {.values = values, .unknowns = unknowns, .rows = rows};
    TRY(rows_read(&(struct row_source){.layout = rows->layout,
                                       .longest = values->input->entry_count,
                                       .context = &equations,
                                       .row = read_row},
                  rows));
    return rows_phase(rows, "stencil_check", check_tile, &equations);
}

static int point_of(const struct stencil_entry *entry)
{
    return point_at(entry->offset[X], entry->offset[Y], entry->offset[Z]);
}

/* Across a periodic axis of two cells, several entries reach the same neighbour and were summed.
 * They share the sum evenly, which keeps a symmetric stencil so. */
static void share_repeats(const struct equations *equations, int local, int32_t place,
                          const int64_t *neighbours, double *terms)
{
    const struct rows_tile *tile = &equations->rows->tiles[local];
    const int own = equations->rows->layout->first_tile + local;
    int64_t names[POINTS] = {0};
    double given[POINTS];
    const int length = read_row(equations, local, place, names, given);
    for (int entry = 0, n = 0; entry < equations->values->input->entry_count; entry++) {
        if (neighbours[entry] == BEYOND_GRID)
            continue;
        int repeats = 0;
        for (int other = 0; other < length; other++)
            repeats += names[other] == names[n];
        for (int32_t k = tile->csr.start[place]; k < tile->csr.start[place + 1]; k++) {
            const int32_t j = tile->csr.column[k], rows = tile->csr.rows;
            if (names[n] == (j < rows ? unknown_name(own, j) : tile->ghost_name[j - rows]))
                terms[entry] = tile->csr.value[k] / repeats;
        }
        n++;
    }
}

/* A row of the matrix has its entries in the stencil's order. */
static void write_points(const void *context, int local, int64_t j, int64_t k,
                         double *const rows[POINTS])
{
    const struct equations *equations = context;
    const struct values_tile *tile = &equations->values->tiles[local];
    const struct rows_tile *matrix = &equations->rows->tiles[local];
    const struct stencil_input *input = tile->input;
    const struct box *box = &tile->window.box;
    for (int64_t i = 0; i < box->count[X]; i++) {
        const int64_t cell[AXES] = {box->first[X] + i, j, k};
        const int32_t place = (int32_t)box_offset(box, cell[X], j, k);
        int64_t neighbours[POINTS] = {0};
        double terms[POINTS];
        values_neighbours(tile, cell, place, neighbours);
        const int32_t end = matrix->csr.start[place + 1];
        int32_t next = matrix->csr.start[place];
        for (int entry = 0; entry < input->entry_count; entry++) {
            const bool inside = neighbours[entry] != BEYOND_GRID;
            terms[entry] = inside && next < end ? matrix->csr.value[next] : 0;
            next += inside;
            rows[point_of(&input->entries[entry])][i] = 0;
        }
        if (next > end)
            share_repeats(equations, local, place, neighbours, terms);
        for (int entry = 0; entry < input->entry_count; entry++)
            rows[point_of(&input->entries[entry])][i] -= equations->gain * terms[entry];
        rows[CENTRE][i] = equations->gain * matrix->sum[place];
    }
}

struct stencil_source equations_source(const struct equations *equations)
{
    const struct stencil_input *input = equations->values->input;
    struct stencil_source source = {.grid = equations->values->grid,
                                    .dimensions = input->grid.dimensions,
                                    .symmetric = equations->rows->symmetric,
                                    .context = equations,
                                    .row = write_points};
    for (int entry = 0; entry < input->entry_count; entry++)
        source.points |= 1U << point_of(&input->entries[entry]);
    for (int point = 0; point < POINTS; point++)
        source.symmetric &=
            set_has(source.points, point) == set_has(source.points, POINTS - 1 - point);
    return source;
}
