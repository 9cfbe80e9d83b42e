#include "assembly/structured/mesh_source.h"
#include "codelets/grid/formulas.h"
#include "runtime/memory.h"

/* A point that the stencil does not have, whose row is free to hold a constant field. */
enum { SPARE_ROW = 0 };

struct cell_row {
    const struct mesh_source *source;
    const struct field_view *fields;
    struct box box;
    int64_t cell[AXES]; /* the first */
    double *const *rows;
};

static const double *field_row(const struct cell_row *row, int field, int64_t j, int64_t k)
{
    const struct view *view = &row->fields[field].view;
    if (view->body)
        return view_row(view, window_region(view->window, j, k), j, k);
    for (int64_t i = 0; i < row->box.count[X]; i++)
        row->rows[SPARE_ROW][i] = row->fields[field].constant;
    return row->rows[SPARE_ROW];
}

static inline double inner_face(const struct cell_row *row, double low_width, double low_k,
                                double high_width, double high_k)
{
    return row->source->mesh->at_faces ? high_k
                                       : face_conductance(low_width, low_k, high_width, high_k);
}

static bool is_boundary(const struct axis *along, int64_t position, int end)
{
    return !along->periodic && position == (end ? along->cells - 1 : 0);
}

/* The face at one end of the row. Both cells of a face pass their values in the same order. */
static void outer_face(const struct cell_row *row, int end, const double *k, double area)
{
    const struct axis *along = &row->source->mesh->axes[X];
    const struct view *view = &row->fields[X].view;
    const int64_t i = end * (row->box.count[X] - 1);
    const int64_t position = row->cell[X] + i;
    const double width = along->width[position];
    double *coupling = &row->rows[CENTRE + 2 * end - 1][i];
    *coupling = 0;
    if (is_boundary(along, position, end)) {
        row->rows[CENTRE][i] += area * axis_end_conductance(along, end, width, k[i]);
        return;
    }
    double other_k = k[i];
    if (view->body) {
        const double *ghosts = view_row(view, LOW_X + end, row->cell[Y], row->cell[Z]);
        other_k = ghosts[end ? 0 : view->window->regions[LOW_X].count[X] - 1];
    }
    const double other_width = along->width[wrap(position + 2 * end - 1, along->cells)];
    *coupling = area * (end ? inner_face(row, width, k[i], other_width, other_k)
                            : inner_face(row, other_width, other_k, width, k[i]));
}

static void faces_along_row(const struct cell_row *row, double area)
{
    const double *width = row->source->mesh->axes[X].width + row->cell[X];
    const double *k = field_row(row, X, row->cell[Y], row->cell[Z]);
    double *restrict low = row->rows[CENTRE - 1];
    double *restrict high = row->rows[CENTRE + 1];
    for (int64_t i = 1; i < row->box.count[X]; i++)
        low[i] = high[i - 1] = area * inner_face(row, width[i - 1], k[i - 1], width[i], k[i]);
    outer_face(row, 0, k, area);
    outer_face(row, 1, k, area);
}

static void faces_beside_row(const struct cell_row *row, int axis, int end)
{
    const struct axis *axes = row->source->mesh->axes;
    const struct axis *along = &axes[axis];
    const int third = Y + Z - axis;
    const double depth = row->source->gain * axes[third].measure[row->cell[third]];
    const double *measure = axes[X].measure + row->cell[X];
    double *restrict couplings = row->rows[CENTRE + (2 * end - 1) * point_stride(axis)];
    int64_t cell[AXES] = {0, row->cell[Y], row->cell[Z]};
    if (is_boundary(along, cell[axis], end)) {
        const double *k = field_row(row, axis, cell[Y], cell[Z]);
        for (int64_t i = 0; i < row->box.count[X]; i++)
            couplings[i] = 0;
        for (int64_t i = 0; along->leak[end] > 0 && i < row->box.count[X]; i++)
            row->rows[CENTRE][i] +=
                depth * measure[i] *
                axis_end_conductance(along, end, along->width[cell[axis]], k[i]);
        return;
    }
    const double *k[2];
    double widths[2];
    for (int side = 0; side < 2; side++) {
        cell[axis] = row->cell[axis] + end + side - 1;
        k[side] = field_row(row, axis, cell[Y], cell[Z]);
        widths[side] = along->width[wrap(cell[axis], along->cells)];
    }
    for (int64_t i = 0; i < row->box.count[X]; i++)
        couplings[i] = depth * measure[i] * inner_face(row, widths[0], k[0][i], widths[1], k[1][i]);
}

static void write_row(const void *context, int local, int64_t j, int64_t k,
                      double *const rows[POINTS])
{
    const struct mesh_source *source = context;
    const struct axis *axes = source->mesh->axes;
    const struct box box = tiled_grid_box(&source->mesh->grid, local);
    const struct cell_row row = {source, source->fields[local], box, {box.first[X], j, k}, rows};
    const double area = source->gain * axes[Y].measure[j] * axes[Z].measure[k];
    const double *shift = field_row(&row, FIELD_SHIFT, j, k);
    for (int64_t i = 0; i < box.count[X]; i++)
        rows[CENTRE][i] = area * axes[X].measure[box.first[X] + i] * shift[i];
    faces_along_row(&row, area);
    for (int face = 2 * Y; face < 2 * AXES; face++)
        faces_beside_row(&row, face / 2, face % 2);
}

starmg_status mesh_source_create(struct mesh *mesh, double gain, struct mesh_source *source)
{
    *source = (struct mesh_source){
        {&mesh->grid, mesh->dimensions, 1U << CENTRE, true, source, write_row}, mesh, gain, NULL};
    for (int axis = X; axis < AXES; axis++)
        source->source.points |=
            1U << (CENTRE - point_stride(axis)) | 1U << (CENTRE + point_stride(axis));
    TRY(ALLOCATE(source->fields, mesh->grid.layout->count));
    TRY(mesh_reach(mesh, 1));
    TRY(team_agree(mesh->grid.layout->team, STARMG_OK));
    mesh_share(mesh);
    for (int local = 0; local < mesh->grid.layout->count; local++)
        for (int field = 0; field < FIELDS; field++)
            source->fields[local][field] = mesh_view(mesh, field, local);
    return STARMG_OK;
}

void mesh_source_destroy(struct mesh_source *source)
{
    memory_free(source->fields);
}
