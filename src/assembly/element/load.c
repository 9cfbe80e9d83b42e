#include "assembly/element/load.h"
#include "runtime/phase.h"
#include <math.h>
#include <string.h>

/* A tile's unknowns and `margin` vertices around them, counted as the caller does. */
static struct box vertex_box(const struct element_mesh *mesh, int tile, int margin)
{
    struct box box = tiling_box(mesh->stencil.grid.tiling, tile);
    for (int axis = X; axis < AXES; axis += mesh->dimensions == 2 ? 2 : 1) {
        box.first[axis] += 1 - margin;
        box.count[axis] += 2 * margin;
    }
    return box;
}

static int inner_box(const void *mesh, int tile, struct box boxes[GHOST_REGIONS])
{
    boxes[0] = vertex_box(mesh, tile, 0);
    return 1;
}

static int frame_box(const void *mesh, int tile, struct box boxes[GHOST_REGIONS])
{
    boxes[0] = vertex_box(mesh, tile, 1);
    return 1;
}

starmg_status element_port_create(const struct element_input *input,
                                  const struct element_mesh *mesh, struct element_port *port)
{
    const struct layout *layout = mesh->stencil.grid.layout;
    port->input = input;
    port->mesh = mesh;
    TRY(layout_create(layout->team, layout->total_tiles, &port->frame_layout));
    for (int local = 0; local < layout->count; local++) {
        const struct box frame = vertex_box(mesh, layout->first_tile + local, 1);
        port->frame_layout->length[local] = box_size(&frame);
    }
    TRY(box_exchange_create(&input->vertices, layout, inner_box, mesh, PRECISION_DOUBLE,
                            &port->inner));
    return box_exchange_create(&input->vertices, port->frame_layout, frame_box, mesh,
                               PRECISION_DOUBLE, &port->framing);
}

void element_port_close(struct element_port *port)
{
    vector_destroy(port->frames);
    port->frames = NULL;
}

void element_port_destroy(struct element_port *port)
{
    element_port_close(port);
    vector_destroy(port->kept_frames);
    exchange_destroy(port->inner);
    exchange_destroy(port->framing);
    layout_destroy(port->frame_layout);
}

/* ---- The input's functions ---- */

static bool is_boundary_row(const struct element_mesh *mesh, int64_t j, int64_t k)
{
    return k % mesh->cells == 0 || (mesh->dimensions == 3 && j % mesh->cells == 0);
}

static double evaluate(const struct element_port *port, starmg_function function, int64_t i,
                       int64_t j, int64_t k)
{
    const double cells = (double)port->mesh->cells;
    const bool flat = port->mesh->dimensions == 2;
    const double point[] = {(double)i / cells, (double)(flat ? k : j) / cells,
                            flat ? 0 : (double)k / cells};
    return function ? function(port->input->load.context, point) : 0;
}

/* Writes the boundary's vertices in the array of a box: from `given` on that box if not NULL. */
static void fill_boundary(const struct element_port *port, const struct box *box,
                          const double *given, double *array)
{
    const int64_t cells = port->mesh->cells;
    for (int64_t k = box->first[Z]; k < box_end(box, Z); k++)
        for (int64_t j = box->first[Y]; j < box_end(box, Y); j++)
            for (int64_t i = 0; i <= cells; i += is_boundary_row(port->mesh, j, k) ? 1 : cells) {
                const int64_t at = box_offset(box, i, j, k);
                array[at] = given ? given[at] : evaluate(port, port->input->load.boundary, i, j, k);
            }
}

struct opening {
    const struct element_port *port;
    struct vector *b;
    bool evaluates;
};

/* The source is integrated by the trapezoidal rule, which is of second order too. */
static starmg_status open_tile(void *context, int local)
{
    const struct opening *opening = context;
    const struct element_port *port = opening->port;
    const struct element_mesh *mesh = port->mesh;
    const int tile = port->frame_layout->first_tile + local;
    const struct box box = vertex_box(mesh, tile, 1), inner = vertex_box(mesh, tile, 0);
    const double volume = pow((double)mesh->cells, -mesh->dimensions);
    double *frame = port->frames->tiles[local].data, *b = opening->b->tiles[local].data;
    if (opening->evaluates)
        fill_boundary(port, &box, NULL, frame);
    for (int64_t k = inner.first[Z]; k < box_end(&inner, Z); k++)
        for (int64_t j = inner.first[Y]; j < box_end(&inner, Y); j++) {
            double *row = frame + box_offset(&box, 0, j, k);
            for (int64_t i = 1; opening->evaluates && i < mesh->cells; i++)
                row[i] = volume * evaluate(port, port->input->load.source, i, j, k);
            memcpy(b + box_offset(&inner, 1, j, k), row + 1, (size_t)inner.count[X] * sizeof *b);
        }
    return STARMG_OK;
}

/* ---- The caller's arrays ---- */

/* From the array into `in`, or from `out` into the array. */
static starmg_status copy(const struct element_port *port, struct exchange *exchange,
                          const double *array, struct vector *in, const struct vector *out)
{
    struct vector *whole = NULL;
    const starmg_status status = team_agree(
        port->input->team, vector_wrap(port->input->vertices.layout, (double *)array, &whole));
    if (status == STARMG_OK && in)
        exchange_forward(exchange, whole, in);
    else if (status == STARMG_OK)
        exchange_backward(exchange, out, whole, false);
    tasks_wait();
    vector_destroy(whole);
    return status;
}

static starmg_status find_given(const struct element_input *input, const double *b, const double *x,
                                bool *given)
{
    const bool has_box = input->vertices.layout->count > 0;
    double seen[] = {has_box && b, has_box && !b};
    if (has_box && !x)
        return fail(STARMG_BAD_INPUT, "x is NULL");
    TRY(team_max(input->team, seen, 2));
    *given = seen[0] > 0;
    return *given && seen[1] > 0 ? fail(STARMG_BAD_INPUT, "b is NULL on some ranks, but not on all")
                                 : STARMG_OK;
}

starmg_status element_port_open(struct element_port *port, const double *b, const double *x,
                                struct vector **opened_b, struct vector **opened_x)
{
    const struct layout *layout = port->mesh->stencil.grid.layout;
    bool given = false;
    TRY(find_given(port->input, b, x, &given));
    TRY(vector_create(layout, PRECISION_DOUBLE, opened_b));
    TRY(vector_create(layout, PRECISION_DOUBLE, opened_x));
    TRY(vector_create(port->frame_layout, PRECISION_DOUBLE, &port->frames));
    TRY(copy(port, port->inner, x, *opened_x, NULL));
    if (given)
        TRY(copy(port, port->framing, b, port->frames, NULL));
    return phase_run(layout->team, "load", layout->count, open_tile,
                     &(struct opening){port, *opened_b, !given});
}

struct closing {
    const struct element_port *port;
    const double *b;
    double *x;
};

static starmg_status close_box(void *context, int local)
{
    const struct closing *closing = context;
    const struct box box = tiled_grid_box(&closing->port->input->vertices, local);
    fill_boundary(closing->port, &box, closing->b, closing->x);
    return STARMG_OK;
}

starmg_status element_port_store(struct element_port *port, const double *b,
                                 const struct vector *opened_x, double *x)
{
    TRY(copy(port, port->inner, x, NULL, opened_x));
    return phase_run(port->input->team, "boundary", port->input->vertices.layout->count, close_box,
                     &(struct closing){port, b, x});
}

/* ---- The boundary's terms ---- */

struct lifting {
    const struct element_mesh *mesh;
    int local;
    struct box frame;
};

/* For the vertex (i, j, k) of the caller's count. */
static double lifted(const struct lifting *lifting, struct tile_stencil stencil,
                     const double *frame, int64_t i, int64_t j, int64_t k)
{
    const struct element_mesh *mesh = lifting->mesh;
    const struct element_tile *tile = &mesh->stencil.tiles[lifting->local];
    const int y = y_reach(tile);
    double sum = frame[box_offset(&lifting->frame, i, j, k)];
    for (int dz = -1; dz <= 1; dz++)
        for (int dy = -y; dy <= y; dy++)
            for (int dx = -1; dx <= 1; dx++)
                if (i + dx == 0 || i + dx == mesh->cells || is_boundary_row(mesh, j + dy, k + dz))
                    sum += stencil_weights(tile, stencil, j - y, k - 1, dx, dy, dz)[i] *
                           frame[box_offset(&lifting->frame, i + dx, j + dy, k + dz)];
    return sum;
}

static void run_lift(void *const data[], const void *arguments)
{
    enum { ARRAYS, ROW_MAP, FRAME, B };
    const struct lifting *lifting = arguments;
    const struct element_mesh *mesh = lifting->mesh;
    const struct tile_stencil stencil = {data[ARRAYS], data[ROW_MAP]};
    const struct box inner =
        vertex_box(mesh, mesh->stencil.grid.layout->first_tile + lifting->local, 0);
    for (int64_t k = inner.first[Z]; k < box_end(&inner, Z); k++)
        for (int64_t j = inner.first[Y]; j < box_end(&inner, Y); j++) {
            const bool beside =
                is_boundary_row(mesh, j - 1, k - 1) || is_boundary_row(mesh, j + 1, k + 1);
            for (int64_t i = 1; i < mesh->cells; i += beside ? 1 : mesh->cells - 2)
                ((double *)data[B])[box_offset(&inner, i, j, k)] =
                    lifted(lifting, stencil, data[FRAME], i, j, k);
        }
}

static struct codelet lift_codelet = {.name = "boundary_terms", .run = run_lift};

static void lift(const struct element_port *port, const struct vector *frames,
                 struct vector *opened_b)
{
    const struct element_mesh *mesh = port->mesh;
    vector_touch(opened_b);
    for (int local = 0; local < port->frame_layout->count; local++) {
        struct task task = {.codelet = &lift_codelet};
        const struct lifting lifting = {
            mesh, local, vertex_box(mesh, port->frame_layout->first_tile + local, 1)};
        task_use(&task, &mesh->stencil.arrays[local], STARPU_R);
        task_use(&task, &mesh->stencil.row_map[local], STARPU_R);
        task_read(&task, frames, local);
        task_update(&task, opened_b, local);
        task.flops = 2.0 * cell_children(mesh->stencil.tiles[local].dimensions) *
                     (double)port->frame_layout->length[local];
        task_submit(&task, &lifting, sizeof lifting);
    }
}

void element_port_lift(const struct element_port *port, struct vector *opened_b)
{
    lift(port, port->frames, opened_b);
}

starmg_status element_port_reserve(struct element_port *port)
{
    vector_destroy(port->kept_frames);
    return vector_create(port->frame_layout, PRECISION_DOUBLE, &port->kept_frames);
}

static void run_close_box(void *const data[], const void *arguments)
{
    const struct element_port *port = *(const struct element_port *const *)arguments;
    close_box(&(struct closing){port, data[0], data[1]}, 0);
}

void element_port_submit_boundary(const struct element_port *port, const struct vector *b,
                                  struct vector *x, struct vector *opened_b)
{
    static struct codelet codelet = {.name = "boundary", .run = run_close_box};
    exchange_forward(port->framing, b, port->kept_frames);
    lift(port, port->kept_frames, opened_b);
    vector_touch(x);
    /* A rank has at most one box of vertices. */
    if (x->layout->count == 0 || x->layout->length[0] == 0)
        return;
    struct task task = {.codelet = &codelet};
    task_read(&task, b, 0);
    task_update(&task, x, 0);
    task_submit(&task, (const void *)&port, sizeof(const struct element_port *));
}
