/* Stencils from coefficient fields, and fields for coarser levels. Work is done in double on rows
 * in natural order, indexed from the origin, with a cell to spare on either side. */
#include "codelets/grid/formulas.h"
#include "codelets/grid/kernels.h"
#include "codelets/grid/split_rows.h"
#include <string.h>

/* Copies the cells from `first` to `end` of a field's row, as far as its window goes. */
static void read_row(const struct view *view, int64_t first, int64_t end, int64_t j, int64_t k,
                     double *row)
{
    const struct window *window = view->window;
    const int parts[] = {window_region(window, j, k), LOW_X, HIGH_X};
    for (int i = 0; i < 3; i++) {
        const struct box *box = i == 0 ? &window->box : &window->regions[parts[i]];
        const int64_t from = box->first[X] > first ? box->first[X] : first;
        const int64_t to = box_end(box, X) < end ? box_end(box, X) : end;
        if (from < to)
            memcpy(row + (from - first),
                   (const double *)view_row(view, parts[i], j, k) + (from - box->first[X]),
                   (size_t)(to - from) * sizeof *row);
    }
}

struct assembly {
    const struct stencil_tile *tile;
    const struct field_view *fields;
    double gain;
    ptrdiff_t first, end; /* the cells of the reach */
    double *width, *measure, *here, *before, *result;
};

/* Returns the row, which is copied to `room` unless it lies whole in the field's own memory. The
 * cells beside the reach are only for faces across x. */
static const double *read_field(const struct assembly *a, int field, int64_t j, int64_t k,
                                double *room)
{
    const struct field_view *source = &a->fields[field];
    const struct window *window = source->view.window;
    const int64_t origin = a->tile->origin;
    if (!source->view.body)
        for (ptrdiff_t i = a->first - 1; i <= a->end; i++)
            room[i] = source->constant;
    else if (window->reach.count[X] == window->box.count[X])
        return view_row(&source->view, window_region(window, j, k), j, k);
    else
        read_row(&source->view, origin + a->first - 1, origin + a->end + 1, j, k,
                 room + a->first - 1);
    return room;
}

static double at(const struct axis *axis, const double *values, int64_t position)
{
    return values[wrap(position, axis->cells)];
}

static void faces_across_x(const struct assembly *a, int64_t j, int64_t k)
{
    const struct axis *axes = a->tile->axes;
    const double area =
        a->gain * at(&axes[Y], axes[Y].measure, j) * at(&axes[Z], axes[Z].measure, k);
    const double *restrict width = a->width;
    const double *restrict here = read_field(a, X, j, k, a->here);
    double *restrict result = a->result;
    const bool low_end = !axes[X].periodic && a->tile->origin + a->first == 0;
    const bool high_end = !axes[X].periodic && a->tile->origin + a->end == axes[X].cells;
    const ptrdiff_t last = a->end - high_end;
    if (a->fields[X].at_faces)
        for (ptrdiff_t i = a->first + low_end; i <= last; i++)
            result[i] = area * here[i];
    else
        for (ptrdiff_t i = a->first + low_end; i <= last; i++)
            result[i] = area * face_conductance(width[i - 1], here[i - 1], width[i], here[i]);
    if (low_end)
        result[a->first] =
            area * axis_end_conductance(&axes[X], 0, width[a->first], here[a->first]);
    if (high_end)
        result[a->end] =
            area * axis_end_conductance(&axes[X], 1, width[a->end - 1], here[a->end - 1]);
}

/* The low faces of row (j, k) across y or z. */
static void faces_across_rows(const struct assembly *a, int across, int64_t j, int64_t k)
{
    const struct axis *axis = &a->tile->axes[across];
    const struct axis *other = &a->tile->axes[Y + Z - across];
    const int64_t position = across == Y ? j : k;
    const double length = a->gain * at(other, other->measure, across == Y ? k : j);
    const bool has_before = axis->periodic || position > 0;
    const bool has_here = axis->periodic || position < axis->cells;
    const double width_before = at(axis, axis->width, position - 1);
    const double width_here = at(axis, axis->width, position);
    const double *restrict measure = a->measure;
    const double *restrict before =
        has_before ? read_field(a, across, j - (across == Y), k - (across == Z), a->before)
                   : a->before;
    const double *restrict here = has_here ? read_field(a, across, j, k, a->here) : a->here;
    double *restrict result = a->result;
    const ptrdiff_t end = a->end;
    if (has_before && has_here && a->fields[across].at_faces)
        for (ptrdiff_t i = a->first; i < end; i++)
            result[i] = length * measure[i] * here[i];
    else if (has_before && has_here)
        for (ptrdiff_t i = a->first; i < end; i++)
            result[i] = length * measure[i] *
                        face_conductance(width_before, before[i], width_here, here[i]);
    else
        for (ptrdiff_t i = a->first; i < end; i++)
            result[i] = length * measure[i] *
                        (has_here ? axis_end_conductance(axis, 0, width_here, here[i])
                                  : axis_end_conductance(axis, 1, width_before, before[i]));
}

static void shift_times_volume(const struct assembly *a, int64_t j, int64_t k)
{
    const struct axis *axes = a->tile->axes;
    const double area =
        a->gain * at(&axes[Y], axes[Y].measure, j) * at(&axes[Z], axes[Z].measure, k);
    const double *here = read_field(a, FIELD_SHIFT, j, k, a->here);
    for (ptrdiff_t i = a->first; i < a->end; i++)
        a->result[i] = area * a->measure[i] * here[i];
}

static void assemble_row(const struct assembly *a, int field, int64_t j, int64_t k, real *row)
{
    if (field == X)
        faces_across_x(a, j, k);
    else if (field == FIELD_SHIFT)
        shift_times_volume(a, j, k);
    else
        faces_across_rows(a, field, j, k);
    const struct split split = {{row + a->tile->half, row}};
    split_write(split, 0, a->result, PRECISION_DOUBLE, 2 * a->tile->half + (field == X));
}

static void assemble_field(const struct assembly *a, int field, const struct box *part, bool first,
                           real *stencil)
{
    const struct stencil_tile *tile = a->tile;
    const struct row_map *map = &tile->rows[field];
    const int64_t row = part->first[Y] - tile->reach.first[Y];
    const int64_t plane = part->first[Z] - tile->reach.first[Z];
    for (ptrdiff_t i = 0; i < a->first; i++)
        a->result[i] = field == FIELD_SHIFT;
    for (ptrdiff_t i = a->end; i <= 2 * tile->half; i++)
        a->result[i] = field == FIELD_SHIFT;
    for (int64_t k = plane + (field == Z && !first); k < plane + part->count[Z] + (field == Z);
         k++) {
        if ((k > plane || !first) && map->z[k] == map->z[k - 1])
            continue;
        for (int64_t j = row; j < row + part->count[Y] + (field == Y); j++)
            if (j == row || map->y[j] != map->y[j - 1])
                assemble_row(a, field, tile->reach.first[Y] + j, tile->reach.first[Z] + k,
                             stencil + map->y[j] + map->z[k]);
    }
}

static void assemble(const struct assembly_job *job, const struct box *part, bool first)
{
    const struct stencil_tile *tile = job->tile;
    const ptrdiff_t pitch = 2 * scratch_half(tile);
    double *rows = (double *)job->scratch + ROW_UNIT;
    const struct assembly a = {.tile = tile,
                               .fields = job->fields,
                               .gain = job->gain,
                               .first = tile->reach.first[X] - tile->origin,
                               .end = box_end(&tile->reach, X) - tile->origin,
                               .width = rows,
                               .measure = rows + pitch,
                               .here = rows + 2 * pitch,
                               .before = rows + 3 * pitch,
                               .result = rows + 4 * pitch};
    const struct axis *axis = &tile->axes[X];
    for (ptrdiff_t i = a.first - 1; first && i <= a.end; i++) {
        a.width[i] = at(axis, axis->width, tile->origin + i);
        a.measure[i] = at(axis, axis->measure, tile->origin + i);
    }
    for (int field = 0; field < FIELDS; field++)
        assemble_field(&a, field, part, first, job->stencil);
}

/* The children of a coarse cell along an axis: the first, how many, and the first one's share. */
struct children {
    int64_t first, count;
    double share;
};

static struct children children_of(const struct axis *axis, int64_t coarse)
{
    const int64_t first = coarse << axis->halved;
    if (!axis->halved || first + 1 == axis->cells)
        return (struct children){first, 1, 1};
    return (struct children){first, 2,
                             axis->width[first] / (axis->width[first] + axis->width[first + 1])};
}

static void average(const struct axis axes[AXES], const struct view *fine,
                    const struct box *coarse_box, double *coarse, void *scratch)
{
    const int halved = axes[X].halved;
    const ptrdiff_t count = coarse_box->count[X];
    const int64_t first = coarse_box->first[X] << halved;
    double *restrict share = scratch;
    double *restrict row = share + count;
    for (ptrdiff_t i = 0; i < count; i++)
        share[i] = children_of(&axes[X], coarse_box->first[X] + i).share;
    row[(count << halved) - 1] = 0;
    for (int64_t k = coarse_box->first[Z]; k < box_end(coarse_box, Z); k++)
        for (int64_t j = coarse_box->first[Y]; j < box_end(coarse_box, Y); j++, coarse += count) {
            const struct children y = children_of(&axes[Y], j);
            const struct children z = children_of(&axes[Z], k);
            const int64_t end = first + (count << halved);
            memset(coarse, 0, (size_t)count * sizeof *coarse);
            for (int child = 0; child < y.count * z.count; child++) {
                const int64_t dj = child % y.count;
                const int64_t dk = child / y.count;
                const double weight = (dj ? 1 - y.share : y.share) * (dk ? 1 - z.share : z.share);
                read_row(fine, first, end < axes[X].cells ? end : axes[X].cells, y.first + dj,
                         z.first + dk, row);
                for (ptrdiff_t i = 0; halved && i < count; i++)
                    coarse[i] += weight * (share[i] * row[2 * i] + (1 - share[i]) * row[2 * i + 1]);
                for (ptrdiff_t i = 0; !halved && i < count; i++)
                    coarse[i] += weight * row[i];
            }
        }
}

const struct assembly_kernels KERNEL(assembly_kernels) = {assemble, average};
