#include "assembly/amg/near_null.h"
#include "assembly/sparse/sharing.h"
#include "runtime/memory.h"
#include <inttypes.h>
#include <math.h>
#include <string.h>

static starmg_status make_room(struct rows_tile *tile, int vectors)
{
    TRY(ALLOCATE(tile->nodes.of_row, tile->csr.rows));
    return ALLOCATE_ZEROED(tile->nodes.near_null,
                           ((int64_t)tile->csr.rows + tile->ghosts) * vectors);
}

struct taking {
    const struct row_numbering *numbering;
    struct rows *rows;
    const struct vector *vector;
    int index; /* of that among the caller's */
};

static starmg_status number_nodes(const struct taking *taking, int local, struct names *met)
{
    const struct rows *rows = taking->rows;
    struct rows_tile *tile = &rows->tiles[local];
    TRY(make_room(tile, rows->near_null_count));
    for (int32_t i = 0; i < tile->csr.rows; i++) {
        const int64_t row = row_numbering_find(taking->numbering, rows, local, i);
        TRY(names_find(met, row / rows->block_size, &tile->nodes.of_row[i]));
        tile->nodes.near_null[(int64_t)i * rows->near_null_count + row % rows->block_size] = 1;
    }
    tile->nodes.count = met->count;
    return STARMG_OK;
}

static starmg_status take_nodes(void *context, int local)
{
    struct names met = {0};
    const starmg_status status = number_nodes(context, local, &met);
    names_destroy(&met);
    return status;
}

static starmg_status take_vector(void *context, int local)
{
    const struct taking *taking = context;
    const struct rows *rows = taking->rows;
    const double *given = taking->vector->tiles[local].data;
    double *near_null = rows->tiles[local].nodes.near_null;
    for (int32_t i = 0; i < rows->tiles[local].csr.rows; i++) {
        if (!isfinite(given[i]))
            return fail(STARMG_BAD_INPUT,
                        "near-null vector %d has %s in row %" PRId64 ": values must be finite",
                        taking->index + 1, isnan(given[i]) ? "a NaN" : "an infinity",
                        row_numbering_find(taking->numbering, rows, local, i) + 1);
        near_null[(int64_t)i * rows->near_null_count + rows->block_size + taking->index] = given[i];
    }
    return STARMG_OK;
}

starmg_status near_null_take(const struct given_near_null *given,
                             const struct row_numbering *numbering, struct port *port,
                             struct rows *rows)
{
    const int64_t *first = numbering->tiling->rank_first + rows->layout->team->member;
    const int64_t length = first[1] - first[0];
    struct taking taking = {.numbering = numbering, .rows = rows};
    rows->block_size = given->block_size;
    rows->near_null_count = given->block_size + given->count;
    TRY(rows_phase(rows, "near_null", take_nodes, &taking));
    for (; taking.index < given->count; taking.index++) {
        struct vector *vector = NULL;
        starmg_status status =
            port_open(port, length > 0 ? given->vectors + taking.index * length : NULL, &vector);
        taking.vector = vector;
        if (status == STARMG_OK)
            status = rows_phase(rows, "near_null", take_vector, &taking);
        vector_destroy(vector);
        TRY(status);
    }
    return STARMG_OK;
}

starmg_status near_null_share(const struct rows *rows)
{
    void **arrays = NULL;
    TRY(rows_arrays_create(rows, &arrays));
    for (int local = 0; local < rows->layout->count; local++)
        arrays[local] = rows->tiles[local].nodes.near_null;
    const starmg_status status =
        rows_share_arrays(rows, arrays, (size_t)rows->near_null_count * sizeof(double));
    memory_free(arrays);
    return status;
}

struct descent {
    const struct transfer *transfer;
    void *const *factors;
    struct rows *coarse;
};

static starmg_status post_factors(void *context, int local, struct mail *mail)
{
    const struct descent *descent = context;
    const struct coarse_window *window = &descent->transfer->windows[local];
    const size_t bytes = (size_t)window->own * descent->coarse->near_null_count * sizeof(double);
    if (bytes == 0)
        return STARMG_OK;
    return mail_copy(mail, local, unknown_tile(window->first_name), descent->factors[local], bytes);
}

/* Parcels arrive in the order of their senders, which is that of the coarse unknowns. */
static starmg_status read_factors(void *context, int local, struct mailbox *inbox)
{
    const struct rows *coarse = ((const struct descent *)context)->coarse;
    struct rows_tile *tile = &coarse->tiles[local];
    TRY(make_room(tile, coarse->near_null_count));
    char *next = (char *)tile->nodes.near_null;
    for (int n = 0; n < inbox->count; next += inbox->parcels[n++].bytes)
        memcpy(next, inbox->parcels[n].data, inbox->parcels[n].bytes);
    for (int32_t i = 0; i < tile->csr.rows; i++)
        tile->nodes.of_row[i] = i / coarse->block_size;
    tile->nodes.count = tile->csr.rows / coarse->block_size;
    return STARMG_OK;
}

starmg_status near_null_pass_down(const struct rows *fine, const struct transfer *transfer,
                                  void *const *factors, struct rows *coarse)
{
    coarse->near_null_count = fine->near_null_count;
    return mail_round_run(&(struct mail_round){"near_null", fine->layout, coarse->layout,
                                               post_factors, read_factors,
                                               &(struct descent){transfer, factors, coarse}});
}
