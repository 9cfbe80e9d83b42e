#include "mg/levels/stencil/unknowns.h"
#include "mg/levels/grid/boxes.h"
#include "runtime/memory.h"
#include "runtime/phase.h"
#include <string.h>

/* What packing needs only for a while. */
struct packing_job {
    const struct stencil_input *input;
    struct unknowns *unknowns;
    double *given;
    struct port *port;
    struct vector *active;
    int32_t *indices;
    struct links links;
};

static starmg_status list_tile(void *context, int local)
{
    const struct packing_job *job = context;
    struct unknowns *unknowns = job->unknowns;
    const double *active = job->active->tiles[local].data;
    const int64_t cells = unknowns->grid->layout->length[local];
    int64_t count = 0;
    TRY(ALLOCATE(unknowns->places[local], cells));
    for (int32_t place = 0; place < cells; place++)
        if (active[place] != 0)
            unknowns->places[local][count++] = place;
    unknowns->packed->length[local] = count;
    return STARMG_OK;
}

static starmg_status list_active_cells(struct packing_job *job)
{
    struct unknowns *unknowns = job->unknowns;
    const struct layout *layout = unknowns->grid->layout;
    const unsigned char *active = job->input->active;
    const int64_t size = box_size(input_box(&job->input->grid));
    if (size > INT32_MAX)
        return fail(STARMG_BAD_INPUT,
                    "with inactive cells, a rank's box may hold at most 2^31 cells");
    TRY(ALLOCATE(job->given, size));
    for (int64_t cell = 0; cell < size; cell++)
        job->given[cell] = !active || active[cell];
    TRY(boxes_port(&job->input->grid, unknowns->grid, 1, &job->port));
    TRY(port_open(job->port, job->given, &job->active));
    TRY(layout_create(layout->team, layout->total_tiles, &unknowns->packed));
    TRY(ALLOCATE_ZEROED(unknowns->places, layout->count));
    return phase_run(layout->team, "stencil_unknowns", layout->count, list_tile, job);
}

/* Links a tile's unknowns in a rank's box. Their two lists are written from *next on. */
static starmg_status link_rank(struct packing_job *job, int local, int rank, int32_t **next)
{
    const struct unknowns *unknowns = job->unknowns;
    const struct box tile = tiled_grid_box(unknowns->grid, local);
    const struct box *held = &job->input->grid.boxes[rank];
    const struct box common = box_intersection(&tile, held);
    if (box_size(&common) == 0)
        return STARMG_OK;
    int32_t *from = *next, *to = from + box_size(&common), count = 0, unknown = 0;
    const int32_t *places = unknowns->places[local];
    const int64_t length = unknowns->packed->length[local];
    for (int64_t k = common.first[Z]; k < box_end(&common, Z); k++)
        for (int64_t j = common.first[Y]; j < box_end(&common, Y); j++) {
            const int64_t start = box_offset(&tile, common.first[X], j, k);
            const int64_t shift = box_offset(held, common.first[X], j, k) - start;
            for (; unknown < length && places[unknown] < start + common.count[X]; unknown++)
                if (places[unknown] >= start) {
                    from[count] = (int32_t)(places[unknown] + shift);
                    to[count++] = unknown;
                }
        }
    *next = to + box_size(&common);
    return count == 0
               ? STARMG_OK
               : links_add(&job->links, (struct link){rank, local, selection_list(from, count),
                                                      selection_list(to, count)});
}

static starmg_status pack(struct packing_job *job, struct port **port)
{
    TRY(list_active_cells(job));
    struct layout *packed = job->unknowns->packed;
    int64_t cells = 0;
    packed->unknowns = 0;
    for (int local = 0; local < packed->count; local++) {
        packed->unknowns += packed->length[local];
        cells += job->unknowns->grid->layout->length[local];
    }
    TRY(team_sum(packed->team, &packed->unknowns, 1));
    if (packed->unknowns == 0)
        return fail(STARMG_BAD_INPUT, "no cell of the stencil is active");
    TRY(ALLOCATE(job->indices, 2 * cells));
    int32_t *next = job->indices;
    for (int local = 0; local < packed->count; local++)
        for (int rank = 0; rank < packed->team->size; rank++)
            TRY(link_rank(job, local, rank, &next));
    return port_create(packed, box_size(input_box(&job->input->grid)), job->links.items,
                       job->links.count, port);
}

starmg_status unknowns_create(const struct stencil_input *input, const struct tiled_grid *grid,
                              struct unknowns *unknowns, struct port **port)
{
    unknowns->grid = grid;
    double masked =
        input->active && memchr(input->active, 0, (size_t)box_size(input_box(&input->grid)));
    TRY(team_max(input->grid.team, &masked, 1));
    if (masked == 0)
        return boxes_port(&input->grid, grid, 1, port);
    struct packing_job job = {.input = input, .unknowns = unknowns};
    const starmg_status status = pack(&job, port);
    vector_destroy(job.active);
    port_destroy(job.port);
    memory_free(job.given);
    memory_free(job.indices);
    memory_free(job.links.items);
    return status;
}

static starmg_status name_tile(void *context, int local)
{
    const struct unknowns *unknowns = context;
    const struct layout *layout = unknowns_layout(unknowns);
    double *names = unknowns->names->tiles[local].data;
    for (int64_t place = 0; unknowns->packed && place < unknowns->grid->layout->length[local];
         place++)
        names[place] = INACTIVE;
    for (int32_t unknown = 0; unknown < layout->length[local]; unknown++)
        names[unknowns_place(unknowns, local, unknown)] =
            (double)unknown_name(layout->first_tile + local, unknown);
    return STARMG_OK;
}

starmg_status unknowns_name(struct unknowns *unknowns)
{
    const struct layout *layout = unknowns->grid->layout;
    if (unknowns->names)
        return STARMG_OK;
    if (layout->total_tiles > 1 << 21) /* a name must fit a double */
        return fail(STARMG_BAD_INPUT, "a stencil may have at most 2^21 tiles");
    TRY(vector_create(layout, PRECISION_DOUBLE, &unknowns->names));
    TRY(box_halo_create(unknowns->grid, 1, PRECISION_DOUBLE, &unknowns->halo));
    vector_touch(unknowns->names);
    TRY(phase_run(layout->team, "stencil_unknowns", layout->count, name_tile, unknowns));
    halo_fill(unknowns->halo.halo, unknowns->names);
    tasks_wait();
    return STARMG_OK;
}

void unknowns_destroy(struct unknowns *unknowns)
{
    box_halo_destroy(&unknowns->halo);
    vector_destroy(unknowns->names);
    for (int local = 0; unknowns->places && local < unknowns->packed->count; local++)
        memory_free(unknowns->places[local]);
    memory_free(unknowns->places);
    layout_destroy(unknowns->packed);
}
