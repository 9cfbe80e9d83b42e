#include "data/port.h"
#include "runtime/memory.h"

struct port {
    const struct layout *layout;
    struct layout *caller;     /* a tile for each rank */
    struct exchange *exchange; /* NULL if the tiles lie in the caller's array */
    struct vector *closed[2];  /* for b and x */
    int closed_count;
};

static bool is_dense(const struct selection *selection)
{
    const int64_t *extent = selection->extent;
    return !selection->index && (extent[1] == 1 || selection->stride[0] == extent[0]) &&
           (extent[2] == 1 || selection->stride[1] == extent[0] * extent[1]);
}

static bool tiles_lie_in_array(const struct layout *layout, const struct link *links,
                               int link_count)
{
    int64_t offset = 0;
    int local = 0;
    for (int i = 0; i < link_count; i++) {
        const struct link *link = &links[i];
        if (selection_size(&link->from) == 0)
            continue;
        while (local < link->target_local)
            offset += layout->length[local++];
        if (local != link->target_local || link->source_tile != layout->team->member ||
            !is_dense(&link->from) || !is_dense(&link->to) ||
            link->from.offset != offset + link->to.offset)
            return false;
    }
    return true;
}

starmg_status port_create(const struct layout *layout, int64_t length, const struct link *links,
                          int link_count, struct port **port)
{
    TRY(ALLOCATE_ZEROED(*port, 1));
    (*port)->layout = layout;
    double copies = !tiles_lie_in_array(layout, links, link_count);
    TRY(team_max(layout->team, &copies, 1));
    if (copies == 0)
        return STARMG_OK;
    TRY(layout_create(layout->team, layout->team->size, &(*port)->caller));
    (*port)->caller->length[0] = length;
    return exchange_create((*port)->caller, layout, PRECISION_DOUBLE, links, link_count,
                           &(*port)->exchange);
}

void port_destroy(struct port *port)
{
    if (!port)
        return;
    while (port->closed_count > 0)
        vector_destroy(port->closed[--port->closed_count]);
    exchange_destroy(port->exchange);
    layout_destroy(port->caller);
    memory_free(port);
}

/* Copies from the array to `in`, or from `out` to the array. */
static starmg_status copy(struct port *port, double *array, struct vector *in,
                          const struct vector *out)
{
    struct vector *whole = NULL;
    const starmg_status status =
        team_agree(port->layout->team, vector_wrap(port->caller, array, &whole));
    if (status == STARMG_OK && in)
        exchange_forward(port->exchange, whole, in);
    else if (status == STARMG_OK)
        exchange_backward(port->exchange, out, whole, false);
    tasks_finish();
    vector_destroy(whole);
    return status;
}

starmg_status port_open(struct port *port, const double *array, struct vector **vector)
{
    if (!port->exchange)
        return team_agree(port->layout->team, vector_wrap(port->layout, (double *)array, vector));
    if (port->closed_count > 0)
        *vector = port->closed[--port->closed_count];
    else
        TRY(vector_create(port->layout, PRECISION_DOUBLE, vector));
    return copy(port, (double *)array, *vector, NULL);
}

starmg_status port_store(struct port *port, const struct vector *vector, double *array)
{
    tasks_finish();
    return port->exchange ? copy(port, array, NULL, vector) : STARMG_OK;
}

void port_close(struct port *port, struct vector *vector)
{
    if (vector && port && port->exchange && vector->layout == port->layout &&
        port->closed_count < 2)
        port->closed[port->closed_count++] = vector;
    else
        vector_destroy(vector);
}

const struct layout *port_pieces(const struct port *port)
{
    return port->exchange ? port->caller : port->layout;
}

struct exchange *port_exchange(const struct port *port)
{
    return port->exchange;
}
