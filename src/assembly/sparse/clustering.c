/* Clusters grow from random seeds, a step a round. A vertex joins the first that reaches it, or the
 * lowest of several, and then writes once to all its neighbours. The messages that come too late
 * are the edges between clusters, so the whole search reads each entry once. After some rounds,
 * ever more of the vertices still waiting become seeds, which bounds the rounds on any graph. */
#include "assembly/sparse/clustering.h"
#include "assembly/sparse/breadth_first.h"
#include "assembly/sparse/sharing.h"
#include "assembly/sparse/tally.h"
#include "runtime/memory.h"
#include <math.h>

/* Rows of a first cluster; rounds before more seeds are added; their increase in each round. */
enum { LARGEST_MEAN = 256, QUIET_ROUNDS = 8, SEED_GROWTH = 4 };

/* A cluster in a mesh has some 15 neighbours, however large it is. One in SAMPLE is asked. */
enum { MOST_NEIGHBOURS = 100, SAMPLE = 32, SAMPLE_STREAM = 255 };

/* In place of a cluster. An offer is OFFERED plus the cluster, so that a minimum settles all. A hub
 * has so many neighbours that it would gather them all in one cluster, and stays alone. */
static const int64_t HUB = -1, OFFERED = (int64_t)1 << 62, UNREACHED = INT64_MAX;

struct search_part {
    int32_t *waiting, *front; /* ascending */
    int32_t waiting_count, front_count;
    struct edge *refusals; /* between clusters, with repeats */
    int64_t refusal_count, refusal_capacity;
    struct tally tally;
};

struct search {
    struct graph *graph, *coarse;
    struct search_part *parts;
    int64_t most_neighbours, light_weight;
    uint64_t seed_below; /* bounds the hash of this round's new seeds */
    bool sampling;       /* only some clusters become coarse vertices */
};

static starmg_status graph_create(const struct assumed_partition *assumed, struct graph **graph)
{
    struct graph *created = NULL;
    TRY(ALLOCATE_ZEROED(created, 1));
    *created = (struct graph){assumed, .depth = *graph ? (*graph)->depth + 1 : 0, .finer = *graph};
    *graph = created;
    return ALLOCATE_ZEROED(created->parts, assumed->layout->count);
}

static void clear_parts(struct graph *graph)
{
    for (int local = 0; graph->parts && local < graph->assumed->layout->count; local++) {
        struct graph_part *part = &graph->parts[local];
        if (graph->finer) {
            FREE_ALL((void *)part->start.data, (void *)part->neighbour.data);
        }
        FREE_ALL(part->row, part->weight, part->cluster);
        *part = (struct graph_part){0};
    }
}

void graph_destroy(struct graph *graph)
{
    if (!graph)
        return;
    clear_parts(graph);
    graph_destroy(graph->finer);
    FREE_ALL(graph->parts, graph);
}

static starmg_status graph_count(struct graph *graph)
{
    int64_t sums[2] = {0};
    for (int local = 0; local < graph->assumed->layout->count; local++) {
        const struct graph_part *part = &graph->parts[local];
        sums[0] += part->vertices;
        sums[1] += part->vertices > 0
                       ? index_at(part->start, part->vertices) - index_at(part->start, 0)
                       : 0;
    }
    TRY(team_sum(graph->assumed->layout->team, sums, 2));
    graph->vertices = sums[0];
    graph->edges = sums[1];
    graph->weight = graph->finer ? graph->finer->weight : graph->edges + graph->vertices;
    return STARMG_OK;
}

starmg_status graph_of_rows(const struct assumed_partition *assumed, struct graph **graph)
{
    TRY(graph_create(assumed, graph));
    for (int local = 0; local < assumed->layout->count; local++) {
        const struct given_rows rows = assumed_rows(assumed, local);
        (*graph)->parts[local] = (struct graph_part){
            .vertices = (int32_t)rows.rows, .start = rows.start, .neighbour = rows.column};
    }
    return graph_count(*graph);
}

/* ---- Growing ---- */

static starmg_status begin(void *context, int local)
{
    const struct search *search = context;
    struct graph_part *part = &search->graph->parts[local];
    struct search_part *state = &search->parts[local];
    TRY(ALLOCATE(part->cluster, part->vertices));
    TRY(ALLOCATE(state->waiting, part->vertices));
    TRY(ALLOCATE(state->front, part->vertices));
    for (int32_t v = 0; v < part->vertices; v++) {
        const bool hub =
            index_at(part->start, v + 1) - index_at(part->start, v) > search->most_neighbours;
        part->cluster[v] = hub ? HUB : UNREACHED;
        if (!hub)
            state->waiting[state->waiting_count++] = v;
    }
    return STARMG_OK;
}

/* Moves the vertices that have an offer, and new seeds, to the front. */
static void advance(const struct search *search, int local)
{
    int64_t *cluster = search->graph->parts[local].cluster;
    struct search_part *state = &search->parts[local];
    int32_t *waiting = state->waiting, *front = state->front, kept = 0, moved = 0;
    for (int32_t i = 0, count = state->waiting_count; i < count; i++) {
        const int32_t v = waiting[i];
        if (search->seed_below > 0 && cluster[v] == UNREACHED) {
            const int64_t row = graph_row(search->graph, local, v);
            if (row_hash(row, search->graph->depth) < search->seed_below)
                cluster[v] = OFFERED + row;
        }
        const bool reached = cluster[v] != UNREACHED;
        front[moved] = waiting[kept] = v;
        moved += reached;
        kept += !reached;
    }
    for (int32_t i = 0; i < moved; i++)
        cluster[front[i]] -= OFFERED;
    state->waiting_count = kept;
    state->front_count = moved;
}

static starmg_status sow(void *context, int local)
{
    advance(context, local);
    return STARMG_OK;
}

static starmg_status post_offers(void *context, int local, struct mail *mail)
{
    enum { LOOK_AHEAD = 12 };
    const struct search *search = context;
    const struct graph_part part = search->graph->parts[local];
    const struct search_part state = search->parts[local];
    int64_t count = 0;
    for (int32_t i = 0; i < state.front_count; i++)
        count += index_at(part.start, state.front[i] + 1) - index_at(part.start, state.front[i]);
    struct message_list outgoing;
    TRY(messages_open(&outgoing, count));
    for (int32_t i = 0; i < state.front_count; i++) {
        if (i + LOOK_AHEAD < state.front_count) {
            const int64_t coming = state.front[i + LOOK_AHEAD];
            __builtin_prefetch(indices_from(part.neighbour, index_at(part.start, coming)).data);
            __builtin_prefetch(indices_from(part.neighbour, index_at(part.start, coming + 1)).data);
        }
        const int32_t v = state.front[i];
        const int64_t cluster = part.cluster[v];
        for (int64_t k = index_at(part.start, v), end = index_at(part.start, v + 1); k < end; k++)
            messages_add(&outgoing, search->graph->assumed, index_at(part.neighbour, k), cluster,
                         part.weight ? part.weight[k] : 1);
    }
    return messages_post(&outgoing, mail, local);
}

static int32_t vertex_of(const struct graph_part *part, int64_t row)
{
    int32_t vertex = 0;
    for (int32_t span = part->vertices; span > 1; span -= span / 2)
        vertex += span / 2 & -(part->row[vertex + span / 2] <= row);
    return vertex;
}

static starmg_status keep_refusals(const int64_t *cluster, const struct parcel *parcel,
                                   struct search_part *state)
{
    const int64_t most =
        state->refusal_count + (int64_t)(parcel->bytes / sizeof(struct row_message));
    TRY(RESERVE(state->refusals, state->refusal_capacity, most));
    int64_t count = state->refusal_count;
    for (const struct row_message *message = parcel->data, *end = messages_end(parcel);
         message < end; message++) {
        const int64_t own = cluster[message->place], other = message->subject;
        state->refusals[count] =
            (struct edge){own < other ? own : other, own < other ? other : own, message->weight};
        count += (own != other) & (own != HUB);
    }
    state->refusal_count = count;
    return STARMG_OK;
}

static starmg_status read_offers(void *context, int local, struct mailbox *inbox)
{
    const struct search *search = context;
    const struct graph_part part = search->graph->parts[local];
    const int64_t first_row = assumed_first_row(search->graph->assumed, local);
    for (int i = 0; i < inbox->count; i++) {
        const struct row_message *end = messages_end(&inbox->parcels[i]);
        for (struct row_message *message = inbox->parcels[i].data; message < end; message++) {
            if (part.row)
                message->place = vertex_of(&part, first_row + message->place);
            const int64_t held = part.cluster[message->place], offer = OFFERED + message->subject;
            part.cluster[message->place] = offer < held ? offer : held;
        }
    }
    advance(search, local);
    for (int i = 0; i < inbox->count; i++)
        TRY(keep_refusals(part.cluster, &inbox->parcels[i], &search->parts[local]));
    return STARMG_OK;
}

static starmg_status grow(struct search *search, double seeds)
{
    const struct assumed_partition *assumed = search->graph->assumed;
    TRY(assumed_phase(assumed, "cluster", begin, search));
    search->seed_below = (uint64_t)ldexp(seeds, 32);
    TRY(assumed_phase(assumed, "cluster", sow, search));
    for (int round = 1;; round++) {
        int64_t left = 0;
        for (int local = 0; local < assumed->layout->count; local++)
            left += search->parts[local].waiting_count + search->parts[local].front_count;
        TRY(team_sum(assumed->layout->team, &left, 1));
        if (left == 0)
            return STARMG_OK;
        if (round > QUIET_ROUNDS)
            seeds *= SEED_GROWTH;
        search->seed_below = round > QUIET_ROUNDS ? (uint64_t)ldexp(fmin(seeds, 1), 32) : 0;
        TRY(mail_round_run(&(struct mail_round){"cluster", assumed->layout, assumed->layout,
                                                post_offers, read_offers, search}));
    }
}

/* ---- The graph of the clusters ---- */

/* A row weighs as much as its entries and one more. */
static int32_t weight_of(const struct graph_part *part, int32_t v)
{
    if (!part->row)
        return (int32_t)fmin((double)(index_at(part->start, v + 1) - index_at(part->start, v) + 1),
                             INT32_MAX);
    int64_t k = index_at(part->start, v);
    while (index_at(part->neighbour, k) != part->row[v])
        k++;
    return part->weight[k];
}

static bool is_taken(const struct search *search, int64_t cluster)
{
    return !search->sampling || row_hash(cluster, SAMPLE_STREAM) % SAMPLE == 0;
}

static starmg_status post_edges(void *context, int local, struct mail *mail)
{
    const struct search *search = context;
    const struct graph_part *part = &search->graph->parts[local];
    struct search_part *state = &search->parts[local];
    struct tally *tally = &state->tally;
    for (int64_t i = 0; i < state->refusal_count; i++)
        if (is_taken(search, state->refusals[i].from) || is_taken(search, state->refusals[i].to))
            TRY(tally_add(tally, state->refusals[i]));
    for (int32_t v = 0; v < part->vertices; v++) {
        if (part->cluster[v] == HUB)
            part->cluster[v] = graph_row(search->graph, local, v);
        if (is_taken(search, part->cluster[v]))
            TRY(tally_add(tally,
                          (struct edge){part->cluster[v], part->cluster[v], weight_of(part, v)}));
    }
    struct message_list outgoing;
    TRY(messages_open(&outgoing, 2 * (int64_t)tally->count));
    for (int32_t i = 0; i < tally->count; i++) {
        const struct edge edge = tally->edges[i];
        if (is_taken(search, edge.from))
            messages_add(&outgoing, search->graph->assumed, edge.from, edge.to, edge.weight);
        if (edge.to != edge.from && is_taken(search, edge.to))
            messages_add(&outgoing, search->graph->assumed, edge.to, edge.from, edge.weight);
    }
    tally_clear(tally);
    return messages_post(&outgoing, mail, local);
}

static starmg_status build_part(const struct tally *tally, int64_t light_weight,
                                struct graph_part *part)
{
    int64_t *start = NULL, *neighbour = NULL;
    int32_t loops = 0;
    for (int32_t i = 0; i < tally->count; i++)
        loops += tally->edges[i].from == tally->edges[i].to;
    TRY(ALLOCATE_ZEROED(start, loops + 1));
    part->start.data = start;
    TRY(ALLOCATE(neighbour, tally->count));
    part->neighbour.data = neighbour;
    TRY(ALLOCATE(part->row, loops));
    TRY(ALLOCATE(part->weight, tally->count));
    for (int32_t i = 0, count = 0; i < tally->count; i++) {
        const struct edge edge = tally->edges[i];
        neighbour[count] = edge.to;
        part->weight[count++] = edge.weight;
        if (i + 1 < tally->count && tally->edges[i + 1].from == edge.from)
            continue;
        if (count == start[part->vertices] + 1 && edge.weight <= light_weight) {
            count--;
        } else {
            part->row[part->vertices++] = edge.from;
            start[part->vertices] = count;
        }
    }
    return STARMG_OK;
}

static starmg_status read_edges(void *context, int local, struct mailbox *inbox)
{
    const struct search *search = context;
    struct tally *tally = &search->parts[local].tally;
    const int64_t first_row = assumed_first_row(search->graph->assumed, local);
    for (int i = 0; i < inbox->count; i++) {
        const struct row_message *end = messages_end(&inbox->parcels[i]);
        for (const struct row_message *message = inbox->parcels[i].data; message < end; message++)
            TRY(tally_add(tally, (struct edge){first_row + message->place, message->subject,
                                               message->weight}));
    }
    tally_sort(tally);
    TRY(build_part(tally, search->light_weight, &search->coarse->parts[local]));
    tally_clear(tally);
    return STARMG_OK;
}

static starmg_status contract(struct search *search, bool sampling)
{
    const struct layout *layout = search->graph->assumed->layout;
    search->sampling = sampling;
    clear_parts(search->coarse);
    TRY(mail_round_run(
        &(struct mail_round){"cluster", layout, layout, post_edges, read_edges, search}));
    return graph_count(search->coarse);
}

static starmg_status shrink(struct search *search, int64_t wanted, bool *meshlike)
{
    const struct graph *graph = search->graph, *coarse = search->coarse;
    search->most_neighbours = hub_threshold(graph->edges, graph->vertices);
    search->light_weight = graph->weight / wanted;
    TRY(ALLOCATE_ZEROED(search->parts, graph->assumed->layout->count));
    TRY(grow(search, fmin(1, fmax(1.0 / LARGEST_MEAN, (double)wanted / (double)graph->vertices))));
    if (meshlike) {
        TRY(contract(search, true));
        *meshlike = coarse->edges <=
                    (MOST_NEIGHBOURS + 2 * graph->edges / graph->vertices) * coarse->vertices;
        if (!*meshlike)
            return STARMG_OK;
    }
    return contract(search, false);
}

starmg_status graph_shrink(struct graph **graph, int64_t wanted, bool *meshlike)
{
    const struct assumed_partition *assumed = (*graph)->assumed;
    TRY(graph_create(assumed, graph));
    struct search search = {.graph = (*graph)->finer, .coarse = *graph};
    const starmg_status status = shrink(&search, wanted, meshlike);
    for (int local = 0; search.parts && local < assumed->layout->count; local++) {
        FREE_ALL(search.parts[local].waiting, search.parts[local].front,
                 search.parts[local].refusals);
        tally_clear(&search.parts[local].tally);
    }
    memory_free(search.parts);
    return status;
}
