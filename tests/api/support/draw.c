#include "api/support/draw.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static const double MOST_ANISOTROPY = 1e6, MOST_JUMP = 1e8, MOST_STRETCH = 1e3;

__attribute__((format(printf, 2, 3))) static void note(struct drawn *drawn, const char *format, ...)
{
    const size_t used = strlen(drawn->text);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(drawn->text + used, sizeof drawn->text - used, format, arguments);
    va_end(arguments);
}

static bool one_in(int count)
{
    return random_below(count) == 0;
}

/* Spread evenly over the decades, with a fifth of all draws at the limit itself. */
static double ratio_up_to(double limit)
{
    return pow(limit, fmin(1, random_between(0, 1.25)));
}

static void draw_cells(struct drawn *drawn)
{
    const int dimensions = 2 + random_below(2);
    const double side = pow(2000 * ratio_up_to(60), 1.0 / dimensions);
    int64_t cells[3] = {0};
    for (int axis = 0; axis < dimensions; axis++)
        cells[axis] = (int64_t)(side * pow(2, random_between(-1, 1)));
    if (one_in(10)) {
        const int thin = random_below(dimensions);
        cells[thin] = 1 + random_below(5);
    }
    drawn->model = model_box(cells[0], cells[1], cells[2]);
    for (int axis = 0; axis < dimensions; axis++)
        note(drawn, "%s%d", axis ? "x" : "", (int)cells[axis]);
}

static void draw_widths(struct drawn *drawn, int axis)
{
    struct model *model = &drawn->model;
    const int64_t cells = model->cells[axis];
    if (!one_in(3))
        return;
    const double ratio = ratio_up_to(MOST_STRETCH);
    const bool both_walls = one_in(2);
    model_stretch(model, axis, one_in(2) ? ratio : 1 / ratio);
    for (int64_t i = 0; both_walls && i < cells; i++)
        model->widths[axis][i] = pow(ratio, 0.5 - fabs((2 * i + 1.0) / cells - 1)) / cells;
    note(drawn, ", %c stretched %.0f%s", "xyz"[axis], ratio, both_walls ? " to both walls" : "");
}

static double centre_of(const struct model *model, int64_t cell, int axis)
{
    return (model_position(model, cell, axis) + 0.5) / model->cells[axis];
}

/* Sets `value` in some balls, which may overlap. */
static void add_balls(const struct model *model, double value, double *values)
{
    const int balls = 1 + random_below(30);
    for (int ball = 0; ball < balls; ball++) {
        const double radius = random_between(0.1, 0.45) / pow(balls, 1.0 / model->dimensions);
        double centre[3];
        for (int axis = 0; axis < 3; axis++)
            centre[axis] = random_between(0, 1);
        for (int64_t start = 0; start < model->unknowns; start += model->cells[0]) {
            double rest = radius * radius;
            for (int axis = 1; axis < (model->dimensions == 2 ? 2 : 3); axis++)
                rest -= pow(centre_of(model, start, axis) - centre[axis], 2);
            for (int64_t i = 0; rest > 0 && i < model->cells[0]; i++)
                if (pow((i + 0.5) / model->cells[0] - centre[0], 2) < rest)
                    values[start + i] = value;
        }
    }
}

/* Blocks, each with one of two values or with any between them. */
static struct field field_blocks(const struct model *model, const int blocks[3], double contrast)
{
    const bool binary = one_in(2);
    double *levels = allocate(blocks[0] * blocks[1] * blocks[2], sizeof *levels);
    for (int block = 0; block < blocks[0] * blocks[1] * blocks[2]; block++)
        levels[block] = pow(contrast, binary ? random_below(2) : random_between(0, 1));
    double *values = allocate(model->unknowns, sizeof *values);
    for (int64_t cell = 0; cell < model->unknowns; cell++) {
        int block = 0;
        for (int axis = 0; axis < model->dimensions; axis++)
            block = block * blocks[axis] + (int)(centre_of(model, cell, axis) * blocks[axis]);
        values[cell] = levels[block];
    }
    return (struct field){.values = values};
}

static struct field draw_field(struct drawn *drawn)
{
    enum { CONSTANT, SMOOTH, LAYERS, BLOCKS, CHECKERBOARD, INCLUSIONS, NOISE, KINDS };
    static const char *const names[] = {"constant",     "smooth",     "layers", "blocks",
                                        "checkerboard", "inclusions", "noise"};
    const struct model *model = &drawn->model;
    const int kind = random_below(KINDS);
    const double ratio = ratio_up_to(MOST_JUMP), contrast = one_in(2) ? ratio : 1 / ratio;
    int blocks[3] = {1, 1, 1};
    note(drawn, ", %s", names[kind]);
    if (kind == CONSTANT)
        return (struct field){.value = 1};
    note(drawn, " %.0e", contrast);
    if (kind == SMOOTH)
        return field_smooth(model, contrast);
    if (kind == NOISE)
        return field_noise(model, contrast);
    if (kind == CHECKERBOARD)
        return field_checkerboard(model, 1 + random_below(12), contrast);
    if (kind == INCLUSIONS) {
        double *values = vector_of(model->unknowns, 1);
        add_balls(model, contrast, values);
        return (struct field){.values = values};
    }
    const int across = random_below(model->dimensions);
    for (int axis = 0; axis < model->dimensions; axis++)
        blocks[axis] = kind == BLOCKS   ? 2 + random_below(9)
                       : axis == across ? 2 + random_below(30)
                                        : 1;
    return field_blocks(model, blocks, contrast);
}

static void draw_coefficients(struct drawn *drawn)
{
    struct model *model = &drawn->model;
    const struct field field = draw_field(drawn);
    model_set_coefficient(model, field);
    if (one_in(2))
        return;
    const double ratio = ratio_up_to(MOST_ANISOTROPY);
    const int strongest = random_below(model->dimensions);
    note(drawn, ", K times");
    for (int axis = 0; axis < model->dimensions; axis++) {
        const int place = (axis + model->dimensions - strongest) % model->dimensions;
        const double factor = place == 0   ? ratio
                              : place == 1 ? 1
                                           : pow(ratio, random_below(3) / 2.0);
        model->coefficient[axis] = (struct field){
            factor, field.values ? vector_scaled(model->unknowns, field.values, factor) : NULL};
        note(drawn, " %.0e", factor);
    }
}

static void draw_faces(struct drawn *drawn)
{
    struct model *model = &drawn->model;
    const bool closed = one_in(4);
    note(drawn, ", faces ");
    for (int side = 0; side < 2 * model->dimensions; side++) {
        struct face *face = &model->faces[side];
        if (side % 2 ? face[-1].kind == STARMG_PERIODIC : one_in(4))
            face->kind = STARMG_PERIODIC;
        else
            face->kind = closed ? STARMG_NEUMANN : (starmg_boundary)random_below(3);
        face->alpha = face->kind == STARMG_ROBIN ? pow(10, random_between(-3, 3)) : 0;
        face->g.value = one_in(2) ? random_between(-1, 1) : 0;
        note(drawn, "%c", "DNRP"[face->kind]);
    }
    if (!one_in(4))
        return;
    model->shift.value = pow(10, random_between(-4, 6));
    if (one_in(2))
        model->shift.values =
            vector_scaled(model->unknowns, field_noise(model, 100).values, model->shift.value);
    note(drawn, ", shift %.0e", model->shift.value);
}

static unsigned char *draw_mask(struct drawn *drawn)
{
    enum { OBSTACLES, ISLANDS, PORES, WALLS, KINDS };
    static const char *const names[] = {"obstacles", "islands", "pores", "walls"};
    const struct model *model = &drawn->model;
    const int kind = random_below(KINDS), across = random_below(model->dimensions);
    const int period = 4 + random_below(20);
    const double solid = random_between(0.05, 0.6), leaks = one_in(2) ? 0.02 : 0;
    double *inside = vector_of(model->unknowns, 0);
    if (kind == OBSTACLES || kind == ISLANDS)
        add_balls(model, 1, inside);
    unsigned char *active = allocate(model->unknowns, 1);
    for (int64_t cell = 0; cell < model->unknowns; cell++)
        active[cell] = kind == PORES   ? random_between(0, 1) > solid
                       : kind == WALLS ? (model_position(model, cell, across) + 1) % period != 0 ||
                                             random_between(0, 1) < leaks
                                       : (inside[cell] > 0) == (kind == ISLANDS);
    note(drawn, ", %s", names[kind]);
    return active;
}

static void draw_stencil(struct drawn *drawn)
{
    unsigned char *active = one_in(4) ? NULL : draw_mask(drawn);
    const bool closed = active && !one_in(3);
    drawn->table = table_of_model(&drawn->model, closed ? active : NULL);
    drawn->table.active = active;
    /* A cell that is walled in has no equation. */
    for (int64_t cell = 0; active && cell < drawn->model.unknowns; cell++)
        active[cell] &= table_row(&drawn->table, cell)[0] > 0;
    if (one_in(3))
        drawn->table = table_mirrored(&drawn->table);
    note(drawn, "%s as a stencil", closed ? " without flux" : "");
}

static int64_t find_first(int64_t *first, int64_t cell)
{
    while (first[cell] != cell)
        cell = first[cell] = first[first[cell]];
    return cell;
}

/* Whether something but its active neighbours draws on a cell. */
static bool is_tied(const struct drawn *drawn, int64_t cell)
{
    const struct matrix *a = &drawn->matrix;
    long double sum = 0, magnitude = 0;
    for (int64_t k = a->row_start[cell]; k < a->row_start[cell + 1]; k++) {
        sum += a->values[k];
        magnitude += fabs(a->values[k]);
    }
    return magnitude == 0 || sum > 1e-15 * magnitude;
}

static void find_floating_parts(struct drawn *drawn)
{
    const struct matrix *a = &drawn->matrix;
    int64_t *first = allocate(a->rows, sizeof *first);
    bool *tied = allocate(a->rows, sizeof *tied);
    for (int64_t cell = 0; cell < a->rows; cell++)
        first[cell] = cell;
    for (int64_t cell = 0; cell < a->rows; cell++)
        for (int64_t k = a->row_start[cell]; k < a->row_start[cell + 1]; k++) {
            const int64_t one = find_first(first, cell), other = find_first(first, a->columns[k]);
            first[one > other ? one : other] = one > other ? other : one;
        }
    for (int64_t cell = 0; cell < a->rows; cell++)
        tied[find_first(first, cell)] |= is_tied(drawn, cell);
    int parts = 0;
    drawn->floating = allocate(a->rows, sizeof *drawn->floating);
    for (int64_t cell = 0; cell < a->rows; cell++) {
        drawn->floating[cell] = tied[find_first(first, cell)] ? -1 : find_first(first, cell);
        parts += drawn->floating[cell] == cell;
    }
    if (parts > 0)
        note(drawn, ", %d floating", parts);
}

void remove_floating_means(const struct drawn *drawn, double *vector)
{
    const int64_t cells = drawn->model.unknowns, *part = drawn->floating;
    long double *sum = allocate(cells, sizeof *sum);
    int64_t *size = allocate(cells, sizeof *size);
    for (int64_t cell = 0; cell < cells; cell++)
        if (part[cell] >= 0) {
            sum[part[cell]] += vector[cell];
            size[part[cell]]++;
        }
    for (int64_t cell = 0; cell < cells; cell++)
        if (part[cell] >= 0)
            vector[cell] -= (double)(sum[part[cell]] / size[part[cell]]);
}

struct drawn draw_problem(int seed)
{
    struct drawn drawn = {0};
    struct model *model = &drawn.model;
    random_seed(seed);
    draw_cells(&drawn);
    for (int axis = 0; axis < model->dimensions; axis++)
        draw_widths(&drawn, axis);
    draw_coefficients(&drawn);
    draw_faces(&drawn);
    drawn.as_stencil = one_in(3);
    if (drawn.as_stencil)
        draw_stencil(&drawn);
    drawn.matrix = drawn.as_stencil ? table_matrix(&drawn.table) : model_matrix(model);
    find_floating_parts(&drawn);

    model->source = one_in(2) ? field_smooth(model, 100)
                              : (struct field){.values = vector_random(model->unknowns)};
    drawn.b = model_rhs(model);
    for (int64_t cell = 0; drawn.table.active && cell < model->unknowns; cell++)
        drawn.b[cell] *= drawn.table.active[cell];
    remove_floating_means(&drawn, drawn.b);
    return drawn;
}
