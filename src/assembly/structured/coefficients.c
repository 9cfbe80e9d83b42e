#include "assembly/structured/coefficients.h"
#include "runtime/phase.h"
#include "runtime/scratch.h"
#include <math.h>

static unsigned flat_axes(const struct tiling *tiling)
{
    unsigned axes = 0;
    for (int axis = X; axis < AXES; axis++)
        axes |= (unsigned)(tiling->cells[axis] == 1) << axis;
    return axes;
}

struct form form_of_source(const struct stencil_source *source, enum precision precision)
{
    struct form form = {1U << CENTRE, source->symmetric, precision};
    for (int point = 0; point < POINTS; point++) {
        const int kept = point_project(point, flat_axes(source->grid->tiling));
        if (set_has(source->points, point))
            form.points |= 1U << kept | 1U << (POINTS - 1 - kept);
    }
    return form;
}

/* The same tiles and owners, for the caller to move the cuts and then to call measure_cuts. */
static starmg_status copy_tiles(const struct tiled_grid *grid, struct tiled_grid *copy)
{
    TRY(tiling_coarsen(grid->tiling, (bool[AXES]){0}, &copy->tiling));
    for (int axis = X; axis < AXES; axis++)
        copy->tiling->periodic[axis] = grid->tiling->periodic[axis];
    return layout_create(grid->layout->team, grid->layout->total_tiles, &copy->layout);
}

static void measure_cuts(struct tiled_grid *grid)
{
    struct tiling *tiling = grid->tiling;
    for (int axis = X; axis < AXES; axis++)
        tiling->cells[axis] = tiling->cut[axis][tiling->count[axis]];
    tiled_grid_measure(grid);
}

starmg_status colour_set_grid_create(const struct tiled_grid *grid, struct colour_set colour_set,
                                     struct tiled_grid *part)
{
    TRY(copy_tiles(grid, part));
    for (int axis = X; axis < AXES; axis++)
        for (int place = 0; place <= grid->tiling->count[axis]; place++)
            part->tiling->cut[axis][place] =
                colour_set_index(colour_set, axis, grid->tiling->cut[axis][place]);
    measure_cuts(part);
    return STARMG_OK;
}

starmg_status coefficients_create(const struct tiled_grid *grid, struct form form,
                                  struct coefficients *coefficients)
{
    struct tiled_grid *fields = &coefficients->fields;
    coefficients->grid = grid;
    coefficients->form = form;
    TRY(copy_tiles(grid, fields));
    for (int place = 0; place <= grid->tiling->count[Y]; place++)
        fields->tiling->cut[Y][place] *= set_size(form.points);
    measure_cuts(fields);
    for (int local = 0; local < grid->layout->count; local++)
        fields->layout->length[local] += WIDEST_LANES;
    TRY(job_reserve(grid));
    return vector_create(fields->layout, form.precision, &coefficients->values);
}

void coefficients_destroy(struct coefficients *coefficients)
{
    vector_destroy(coefficients->values);
    tiled_grid_destroy(&coefficients->fields);
    *coefficients = (struct coefficients){0};
}

struct intake {
    const struct coefficients *coefficients;
    const struct stencil_source *source;
};

static void store_row(enum precision precision, const double *restrict row, int64_t count,
                      void *restrict values, int64_t offset)
{
    for (int64_t i = 0; precision == PRECISION_SINGLE && i < count; i++)
        ((float *)values)[offset + i] = (float)row[i];
    for (int64_t i = 0; precision == PRECISION_DOUBLE && i < count; i++)
        ((double *)values)[offset + i] = row[i];
}

/* Along an axis of one cell, a neighbour is the cell in line with it. A coupling of a cell to
 * itself has no effect. */
static starmg_status take_tile(void *context, int local)
{
    const struct intake *intake = context;
    const struct stencil_source *source = intake->source;
    const struct form form = intake->coefficients->form;
    const struct box box = tiled_grid_box(source->grid, local);
    const int64_t width = box.count[X];
    double *rows[POINTS];
    int kept[POINTS];
    for (int point = 0; point < POINTS; point++) {
        rows[point] = (double *)scratch_get() + point * width;
        kept[point] = point_project(point, flat_axes(source->grid->tiling));
    }
    int order[POINTS];
    for (int point = 0; point < POINTS; point++)
        if (set_has(form.points, point))
            order[point_field(form.points, point)] = point;
    const int fields = set_size(form.points);
    int64_t offset = 0;
    for (int64_t row = 0; row < box.count[Y] * box.count[Z]; row++) {
        for (uint32_t rest = form.points & ~source->points; rest; rest &= rest - 1)
            for (int64_t i = 0; i < width; i++)
                rows[__builtin_ctz(rest)][i] = 0;
        source->row(source->context, local, box.first[Y] + row % box.count[Y],
                    box.first[Z] + row / box.count[Y], rows);
        for (uint32_t rest = source->points & ~form.points; rest; rest &= rest - 1) {
            const int point = __builtin_ctz(rest);
            for (int64_t i = 0; kept[point] != CENTRE && i < width; i++)
                rows[kept[point]][i] += rows[point][i];
        }
        for (int field = 0; field < fields; field++, offset += width)
            store_row(form.precision, rows[order[field]], width,
                      intake->coefficients->values->tiles[local].data, offset);
    }
    return STARMG_OK;
}

starmg_status coefficients_take(struct coefficients *coefficients,
                                const struct stencil_source *source)
{
    const struct layout *layout = source->grid->layout;
    vector_touch(coefficients->values);
    TRY(team_agree(layout->team, STARMG_OK));
    return phase_run(layout->team, "stencil_take", layout->count, take_tile,
                     &(struct intake){coefficients, source});
}

static void add_row(enum precision precision, const void *restrict values, int64_t offset,
                    int64_t count, double *restrict row)
{
    for (int64_t i = 0; precision == PRECISION_SINGLE && i < count; i++)
        row[i] += ((const float *)values)[offset + i];
    for (int64_t i = 0; precision == PRECISION_DOUBLE && i < count; i++)
        row[i] += ((const double *)values)[offset + i];
}

/* A coupling of the wrong sign counts four times, so that a change of sign shows. Rounding in one
 * that should be 0 does not. */
int64_t coefficients_sample(const struct coefficients *coefficients, int local, int64_t first,
                            int64_t most, double *size, double *sum)
{
    const double noise = 1e-7;
    const struct form form = coefficients->form;
    const void *values = coefficients->values->tiles[local].data;
    const int64_t width = tiled_grid_box(coefficients->grid, local).count[X], i = first % width;
    const int64_t count = width - i < most ? width - i : most, fields = set_size(form.points);
    const int64_t start = (first - i) * fields + i;
    for (int64_t n = 0; n < count; n++)
        size[n] = sum[n] = 0;
    for (int64_t field = 0; field < fields; field++)
        add_row(form.precision, values, start + field * width, count, size);
    add_row(form.precision, values, start, count, sum);
    for (int64_t n = 0, field = (first / width + i) % fields; n < count; n++) {
        double coupling = 0;
        add_row(form.precision, values, start + field * width + n, 1, &coupling);
        size[n] = field == 0 ? size[n] : fmax(coupling, -4 * coupling) + noise * size[n];
        field = field + 1 < fields ? field + 1 : 0;
    }
    return count;
}

int64_t coefficients_nonzeros(const struct coefficients *coefficients)
{
    const struct tiling *tiling = coefficients->grid->tiling;
    int64_t nonzeros = 0;
    for (int point = 0; point < POINTS; point++) {
        int64_t cells = set_has(coefficients->form.points, point);
        for (int axis = X; axis < AXES; axis++)
            cells *= tiling->cells[axis] - (point_offset(point, axis) && !tiling->periodic[axis]);
        nonzeros += cells;
    }
    return nonzeros;
}

/* Or -1 beyond the grid. */
static int64_t neighbour_name(const struct tiling *tiling, const int64_t cell[AXES], int point)
{
    int64_t other[AXES];
    int place[AXES];
    for (int axis = X; axis < AXES; axis++) {
        const int64_t position = cell[axis] + point_offset(point, axis);
        other[axis] = wrap(position, tiling->cells[axis]);
        if (other[axis] != position && !tiling->periodic[axis])
            return -1;
        place[axis] = tiling_place(tiling, axis, other[axis]);
    }
    const int tile = tiling_number(tiling, place);
    const struct box box = tiling_box(tiling, tile);
    return unknown_name(tile, (int32_t)box_offset(&box, other[X], other[Y], other[Z]));
}

int coefficients_row(const void *context, int local, int32_t place, int64_t *columns,
                     double *values)
{
    const struct coefficients *coefficients = context;
    const struct form form = coefficients->form;
    const struct box box = tiled_grid_box(coefficients->grid, local);
    const void *stored = coefficients->values->tiles[local].data;
    int64_t cell[AXES];
    box_cell(&box, place, cell);
    const int64_t i = cell[X] - box.first[X];
    int count = 0;
    int centre = 0;
    double diagonal = 0;
    for (int point = 0; point < POINTS; point++) {
        if (!set_has(form.points, point))
            continue;
        columns[count] = neighbour_name(coefficients->grid->tiling, cell, point);
        if (columns[count] < 0)
            continue;
        const int64_t at = (place - i) * set_size(form.points) +
                           point_field(form.points, point) * box.count[X] + i;
        const double value = form.precision == PRECISION_SINGLE ? ((const float *)stored)[at]
                                                                : ((const double *)stored)[at];
        centre = point == CENTRE ? count : centre;
        diagonal += value;
        values[count++] = -value;
    }
    /* A coarse cell that nothing is interpolated from has an empty row. */
    values[centre] = diagonal > 0 ? diagonal : 1;
    return count;
}

starmg_status ghost_layer_create(const struct tiled_grid *grid, unsigned axes,
                                 enum precision precision, struct box_halo *halo)
{
    const int depths[AXES] = {set_has(axes, X), set_has(axes, Y), set_has(axes, Z)};
    return box_halo_create_along(grid, depths, precision, halo);
}

void coefficients_residual(const struct coefficients *coefficients, struct colour_set colour_set,
                           const struct box_halo *halo, const struct vector *b,
                           const struct vector *x, struct vector *r)
{
    struct job job = form_job(coefficients->form, KERNEL_RESIDUAL);
    job.colour_set = colour_set;
    job.from_zero = !halo;
    job_submit(
        coefficients->grid, job,
        (struct operands){
            .read =
                {[SLOT_OPERATOR] = coefficients->values, [SLOT_B] = b, [SLOT_X] = halo ? x : NULL},
            .written[SLOT_OUT] = r,
            .halo = halo,
            .halo_slot = SLOT_X});
}
