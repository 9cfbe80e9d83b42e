#include "assembly/sparse/partitioning.h"
#include "assembly/sparse/clustering.h"
#include "assembly/sparse/scotch_cut.h"
#include "assembly/sparse/sharing.h"
#include "runtime/memory.h"

/* Scotch gets between once and SLACK times so many vertices. */
enum { FEWEST_VERTICES = 1024, VERTICES_PER_TILE = 32, SLACK = 3 };

/* Far more times than any graph needs to be shrunk. */
enum { MOST_DEPTH = 64 };

struct job {
    const struct assumed_partition *assumed;
    int tiles;
    struct graph *coarsest;
    const struct graph *graph; /* whose vertices are being given their tiles */
    struct names *clusters;    /* that each local range has vertices in */

    /* On the first range: */
    struct names rows; /* of the vertices */
    struct edge *edges;
    int32_t *tile;
};

/* What is left out of the graphs is small and unconnected, and keeps these tiles. */
static starmg_status deal(void *context, int local)
{
    const struct job *job = context;
    const int64_t first_row = assumed_first_row(job->assumed, local);
    for (int64_t i = 0; i < job->assumed->layout->length[local]; i++)
        job->assumed->facts[local][i] =
            (int64_t)row_hash(first_row + i, MOST_DEPTH) * job->tiles >> 32;
    return STARMG_OK;
}

static starmg_status post_graph(void *context, int local, struct mail *mail)
{
    const struct graph_part *part = &((const struct job *)context)->coarsest->parts[local];
    struct edge *edge =
        mail_post(mail, local, 0, (size_t)index_at(part->start, part->vertices) * sizeof *edge);
    if (!edge)
        return STARMG_FAILURE;
    for (int32_t v = 0; v < part->vertices; v++)
        for (int64_t k = index_at(part->start, v); k < index_at(part->start, v + 1); k++)
            *edge++ = (struct edge){part->row[v], index_at(part->neighbour, k), part->weight[k]};
    return STARMG_OK;
}

static starmg_status number_vertex(struct names *rows, int64_t *row)
{
    int32_t vertex = 0;
    TRY(names_find(rows, *row, &vertex));
    *row = vertex;
    return STARMG_OK;
}

static starmg_status cut_graph(void *context, int local, struct mailbox *inbox)
{
    (void)local;
    struct job *job = context;
    if (inbox->count == 0)
        return STARMG_OK;
    int64_t count = 0;
    TRY(ALLOCATE(job->edges, job->coarsest->edges));
    for (int i = 0; i < inbox->count; i++)
        for (size_t k = 0; k < inbox->parcels[i].bytes / sizeof(struct edge); k++) {
            job->edges[count] = ((const struct edge *)inbox->parcels[i].data)[k];
            TRY(number_vertex(&job->rows, &job->edges[count++].from));
        }
    for (int64_t k = 0; k < count; k++)
        TRY(number_vertex(&job->rows, &job->edges[k].to));
    TRY(ALLOCATE(job->tile, job->rows.count));
    return scotch_cut(job->rows.count, job->edges, count, job->tiles, job->tile);
}

static starmg_status post_tiles(void *context, int local, struct mail *mail)
{
    const struct job *job = context;
    if (mail->senders->first_tile + local > 0)
        return STARMG_OK;
    struct message_list outgoing;
    TRY(messages_open(&outgoing, job->rows.count));
    for (int32_t v = 0; v < job->rows.count; v++)
        messages_add(&outgoing, job->assumed, job->rows.name[v], job->tile[v], 0);
    return messages_post(&outgoing, mail, local);
}

static starmg_status read_tiles(void *context, int local, struct mailbox *inbox)
{
    assumed_set_facts(((const struct job *)context)->assumed, local, inbox);
    return STARMG_OK;
}

/* Replaces each vertex's cluster by its place in the list. */
static starmg_status list_clusters(void *context, int local)
{
    const struct job *job = context;
    const struct graph_part *part = &job->graph->parts[local];
    for (int32_t v = 0; v < part->vertices; v++)
        TRY(number_vertex(&job->clusters[local], &part->cluster[v]));
    return STARMG_OK;
}

static starmg_status follow_clusters(void *context, int local)
{
    const struct job *job = context;
    const struct graph_part *part = &job->graph->parts[local];
    const int64_t first_row = assumed_first_row(job->assumed, local);
    for (int32_t v = 0; v < part->vertices; v++)
        job->assumed->facts[local][graph_row(job->graph, local, v) - first_row] =
            job->clusters[local].name[part->cluster[v]];
    names_destroy(&job->clusters[local]);
    return STARMG_OK;
}

static starmg_status shrink(struct job *job, bool *meshlike)
{
    const int64_t wanted = FEWEST_VERTICES + (int64_t)VERTICES_PER_TILE * job->tiles;
    TRY(graph_of_rows(job->assumed, &job->coarsest));
    /* Even a small graph is shrunk once, which makes it symmetric. */
    TRY(graph_shrink(&job->coarsest, wanted, meshlike));
    while (*meshlike && job->coarsest->vertices > SLACK * wanted) {
        TRY(graph_shrink(&job->coarsest, wanted, NULL));
        *meshlike = job->coarsest->depth < MOST_DEPTH;
    }
    return STARMG_OK;
}

static starmg_status partition(struct job *job, bool *meshlike)
{
    const struct assumed_partition *assumed = job->assumed;
    const struct layout *layout = assumed->layout;
    *meshlike = true;
    TRY(assumed_phase(assumed, "partition", deal, job));
    if (job->tiles == 1)
        return STARMG_OK;
    TRY(shrink(job, meshlike));
    if (!*meshlike)
        return STARMG_OK;
    TRY(mail_round_run(
        &(struct mail_round){"partition", layout, layout, post_graph, cut_graph, job}));
    TRY(mail_round_run(
        &(struct mail_round){"partition", layout, layout, post_tiles, read_tiles, job}));
    TRY(ALLOCATE_ZEROED(job->clusters, layout->count));
    for (job->graph = job->coarsest->finer; job->graph; job->graph = job->graph->finer) {
        TRY(assumed_phase(assumed, "partition", list_clusters, job));
        TRY(assumed_ask(assumed, layout, job->clusters));
        TRY(assumed_phase(assumed, "partition", follow_clusters, job));
    }
    return STARMG_OK;
}

starmg_status partition_rows(const struct assumed_partition *assumed, int tiles, bool *meshlike)
{
    struct job job = {.assumed = assumed, .tiles = tiles};
    const starmg_status status = partition(&job, meshlike);
    for (int i = 0; job.clusters && i < assumed->layout->count; i++)
        names_destroy(&job.clusters[i]);
    memory_free(job.clusters);
    graph_destroy(job.coarsest);
    names_destroy(&job.rows);
    FREE_ALL(job.edges, job.tile);
    return status;
}

struct tiled {
    const struct assumed_partition *assumed;
    const struct row_tiling *tiling;
};

static starmg_status follow_tiling(void *context, int local)
{
    const struct tiled *job = context;
    const int64_t first_row = assumed_first_row(job->assumed, local);
    for (int64_t i = 0, tile = 0, end = 0; i < job->assumed->layout->length[local]; i++) {
        if (i == end) {
            tile = row_tiling_find(job->tiling, first_row + i);
            end = row_tiling_first(job->tiling, (int)tile + 1) - first_row;
        }
        job->assumed->facts[local][i] = tile;
    }
    return STARMG_OK;
}

starmg_status partition_as_tiled(const struct assumed_partition *assumed,
                                 const struct row_tiling *tiling)
{
    return assumed_phase(assumed, "partition", follow_tiling, &(struct tiled){assumed, tiling});
}
