#include "runtime/trace/task_graph.h"
#include "runtime/memory.h"
#include "runtime/trace/mark.h"
#include <inttypes.h>
#include <pthread.h>
#include <stdlib.h>

enum { MOST_USES = 16 * MOST_GRAPH_NODES };

struct node {
    char name[NAME_CAPACITY]; /* empty for a message */
    int level;
    int from, to;
    int64_t tag;
};

struct use {
    uintptr_t handle;
    int node;
    bool writes;
};

struct period {
    int iteration, node_count, use_count;
    bool full;
    struct node nodes[MOST_GRAPH_NODES];
    struct use uses[MOST_USES];
};

struct edge {
    int from, to;
    bool overwrites; /* what `from` has read */
};

struct task_graph {
    struct period *open, *complete;
    struct period periods[2];
    struct edge edges[2 * MOST_USES];
};

static struct task_graph *_Atomic selected;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

/* ---- Recording ---- */

static struct period *restart(struct period *period, int iteration)
{
    period->iteration = iteration;
    period->node_count = period->use_count = 0;
    period->full = false;
    return period;
}

starmg_status task_graph_create(struct task_graph **graph)
{
    TRY(ALLOCATE(*graph, 1));
    (*graph)->open = restart(&(*graph)->periods[0], 0);
    (*graph)->complete = restart(&(*graph)->periods[1], 0);
    return STARMG_OK;
}

void task_graph_destroy(struct task_graph *graph)
{
    memory_free(graph);
}

void task_graph_select(struct task_graph *graph)
{
    pthread_mutex_lock(&lock);
    selected = graph;
    pthread_mutex_unlock(&lock);
}

void task_graph_add_iteration(int iteration)
{
    pthread_mutex_lock(&lock);
    struct task_graph *graph = selected;
    if (graph) {
        struct period *spare = graph->open;
        if (iteration > 0 && graph->open->iteration > 0) {
            spare = graph->complete;
            graph->complete = graph->open;
        }
        graph->open = restart(spare, iteration);
    }
    pthread_mutex_unlock(&lock);
}

static void add(const struct node *node, const struct task *task)
{
    pthread_mutex_lock(&lock);
    struct period *period = selected ? selected->open : NULL;
    if (period)
        period->full |=
            period->node_count == MOST_GRAPH_NODES || period->use_count + task->count > MOST_USES;
    if (period && !period->full) {
        for (int i = 0; i < task->count; i++)
            if (task->buffers[i])
                period->uses[period->use_count++] =
                    (struct use){(uintptr_t)task->buffers[i]->handle, period->node_count,
                                 task->modes[i] & STARPU_W};
        period->nodes[period->node_count++] = *node;
    }
    pthread_mutex_unlock(&lock);
}

void task_graph_add_task(const struct task *task, struct label label)
{
    if (!selected)
        return;
    struct node node = {.level = label.level};
    copy_name(node.name, label.name);
    add(&node, task);
}

void task_graph_add_message(const struct buffer *buffer, bool sends, int from, int to, int64_t tag)
{
    if (!selected)
        return;
    struct task access = {0};
    task_use(&access, buffer, sends ? STARPU_R : STARPU_W);
    add(&(struct node){.from = from, .to = to, .tag = tag}, &access);
}

bool task_graph_is_full(const struct task_graph *graph)
{
    return graph->complete->full;
}

/* ---- Dependencies ---- */

static int compare_uses(const void *first, const void *second)
{
    const struct use *a = first, *b = second;
    if (a->handle != b->handle)
        return a->handle < b->handle ? -1 : 1;
    return a->node != b->node ? a->node - b->node : b->writes - a->writes;
}

static int compare_edges(const void *first, const void *second)
{
    const struct edge *a = first, *b = second;
    if (a->to != b->to)
        return a->to - b->to;
    return a->from != b->from ? a->from - b->from : a->overwrites - b->overwrites;
}

/* StarPU's sequential consistency: a reader waits for the last writer, and a writer for the readers
 * since then, or for that writer if there are none. Returns the number of edges, with repeats. */
static int find_edges(struct period *period, struct edge *edges)
{
    struct use *uses = period->uses;
    qsort(uses, (size_t)period->use_count, sizeof *uses, compare_uses);
    int count = 0, writer = -1, first_reader = 0;
    for (int i = 0; i < period->use_count; i++) {
        if (i > 0 && uses[i].handle != uses[i - 1].handle) {
            writer = -1;
            first_reader = i;
        }
        const int node = uses[i].node;
        if (node == writer) {
            first_reader = i + 1;
            continue;
        }
        if (writer >= 0 && (!uses[i].writes || first_reader == i))
            edges[count++] = (struct edge){writer, node, false};
        if (!uses[i].writes)
            continue;
        for (; first_reader < i; first_reader++)
            edges[count++] = (struct edge){uses[first_reader].node, node, true};
        writer = node;
        first_reader = i + 1;
    }
    qsort(edges, (size_t)count, sizeof *edges, compare_edges);
    return count;
}

/* ---- DOT ---- */

/* A message is one node, which joins the graphs of its two ranks. */
static void print_node(FILE *file, const struct period *period, int rank, int index)
{
    const struct node *node = &period->nodes[index];
    if (node->name[0])
        fprintf(file, "t%d_%d", rank, index);
    else
        fprintf(file, "m%d_%d_%" PRId64, node->from, node->to, node->tag);
}

static void print_part(FILE *file, struct task_graph *graph, const struct team *team)
{
    struct period *period = graph->complete;
    const int rank = team->member;
    if (rank == 0 && period->iteration > 0)
        fprintf(file, "label=\"iteration %d\"\n", period->iteration);
    for (int i = 0; i < period->node_count; i++) {
        const struct node *node = &period->nodes[i];
        print_node(file, period, rank, i);
        if (!node->name[0]) {
            fprintf(file, " [label=\"%d to %d\" shape=ellipse fillcolor=white]\n", node->from,
                    node->to);
            continue;
        }
        fprintf(file, " [label=\"%s\\n", node->name);
        if (node->level < 0)
            fputs("setup", file);
        else
            fprintf(file, "level %d", node->level);
        if (team->size > 1)
            fprintf(file, ", rank %d", rank);
        fprintf(file, "\" fillcolor=\"#%06X60\"]\n", label_colour(node->name));
    }
    const struct edge *edges = graph->edges;
    const int count = find_edges(period, graph->edges);
    for (int i = 0; i < count; i++) {
        if (i > 0 && edges[i].from == edges[i - 1].from && edges[i].to == edges[i - 1].to)
            continue;
        print_node(file, period, rank, edges[i].from);
        fputs(" -> ", file);
        print_node(file, period, rank, edges[i].to);
        fputs(edges[i].overwrites ? " [style=dashed]\n" : "\n", file);
    }
}

static void join_parts(FILE *file, struct gather *gather, int ranks)
{
    fputs("digraph starmg {\nnode [shape=box style=filled fontname=Helvetica]\n", file);
    for (int rank = 0; rank < ranks; rank++)
        for (const char *letter; (letter = gather_peek(gather, rank)); gather_advance(gather, rank))
            putc(*letter, file);
    fputs("}\n", file);
}

starmg_status task_graph_write(struct task_graph *graph, struct team *team, const char *path)
{
    char *text = NULL;
    size_t length = 0;
    FILE *part = open_memstream(&text, &length);
    if (part)
        print_part(part, graph, team);
    const bool printed = part && !ferror(part);
    const bool closed = part && fclose(part) == 0;
    starmg_status status = team_agree(
        team, printed && closed ? STARMG_OK : fail(STARMG_FAILURE, "out of memory for %s", path));
    if (status == STARMG_OK)
        status = gather_write(team, path, (struct items){text, length, 1}, join_parts);
    free(text);
    return status;
}
