#include "assembly/sparse/scotch_cut.h"
#include "runtime/memory.h"
#include <dlfcn.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <sys/mman.h>

#include <scotch.h>

static const double IMBALANCE = 0.02;

/* Scotch adds weights in integers that may have 32 bits. */
enum { MOST_WEIGHT = 1 << 28 };

/* ---- Scotch reports through two functions that its user supplies. They have to be exported, so
 * what Scotch says to others in the process is passed on to the functions that these hide. ---- */

static _Thread_local char *complaint; /* of MESSAGE_CAPACITY, while this thread is in Scotch */

static void report(const char *hook, const char *format, va_list arguments)
{
    char text[MESSAGE_CAPACITY];
    if (complaint && *complaint)
        return;
    vsnprintf(complaint ? complaint : text, sizeof text, format, arguments);
    void (*hidden)(const char *, ...) = NULL;
    if (!complaint)
        *(void **)&hidden = dlsym(RTLD_NEXT, hook);
    if (hidden)
        hidden("%s", text);
}

#define HOOK(name)                                                                                 \
    __attribute__((visibility("default"))) void name(const char *const format, ...)                \
    {                                                                                              \
        va_list arguments;                                                                         \
        va_start(arguments, format);                                                               \
        report(#name, format, arguments);                                                          \
        va_end(arguments);                                                                         \
    }

HOOK(SCOTCH_errorPrint)
HOOK(SCOTCH_errorPrintW)

/* ---- The call ---- */

struct arrays {
    SCOTCH_Num *start, *load, *part, *neighbour, *edge_load;
};

static void fill(const struct edge *edges, int64_t edge_count, struct arrays arrays)
{
    int64_t sums[2] = {0}; /* of edges and of loops */
    for (int64_t k = 0; k < edge_count; k++)
        sums[edges[k].from == edges[k].to] += edges[k].weight;
    SCOTCH_Num count = arrays.start[0] = 0;
    for (const struct edge *edge = edges; edge < edges + edge_count; edge++) {
        const bool loop = edge->from == edge->to;
        const SCOTCH_Num load =
            (SCOTCH_Num)((edge->weight - 1) / (sums[loop] / MOST_WEIGHT + 1) + 1);
        if (loop) {
            arrays.load[edge->from] = load;
        } else {
            arrays.neighbour[count] = (SCOTCH_Num)edge->to;
            arrays.edge_load[count++] = load;
        }
        arrays.start[edge->from + 1] = count;
    }
}

/* Left alone, Scotch would start threads, and share its random state with the application. */
static bool confine(SCOTCH_Context *context)
{
    if (SCOTCH_contextOptionSetNum(context, SCOTCH_OPTIONNUMDETERMINISTIC, 1) != 0 ||
        SCOTCH_contextRandomClone(context) != 0)
        return false;
    SCOTCH_contextRandomSeed(context, 1);
    return SCOTCH_contextThreadSpawn(context, 1, NULL) == 0;
}

/* Scotch 7.0 crashes or exits after some failed allocations. So it is called only if the system
 * grants several times what it needs, and while no other task allocates. */
static starmg_status check_room(int64_t edge_count)
{
    const size_t bytes = ((size_t)4 << 20) + 64 * (size_t)edge_count * sizeof(SCOTCH_Num);
    void *room = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (room == MAP_FAILED)
        return fail(STARMG_FAILURE, "out of memory: %.3g MB more were needed for Scotch",
                    (double)bytes / 1e6);
    munmap(room, bytes);
    return STARMG_OK;
}

static bool run(SCOTCH_Num vertices, struct arrays arrays, int parts)
{
    SCOTCH_Context context;
    SCOTCH_Graph graph, bound;
    SCOTCH_Strat strategy;
    if (SCOTCH_contextInit(&context) != 0)
        return false;
    SCOTCH_graphInit(&graph);
    SCOTCH_graphInit(&bound);
    SCOTCH_stratInit(&strategy);
    const bool done =
        confine(&context) &&
        SCOTCH_graphBuild(&graph, 0, vertices, arrays.start, NULL, arrays.load, NULL,
                          arrays.start[vertices], arrays.neighbour, arrays.edge_load) == 0 &&
        SCOTCH_contextBindGraph(&context, &graph, &bound) == 0 &&
        SCOTCH_stratGraphMapBuild(&strategy, SCOTCH_STRATRECURSIVE | SCOTCH_STRATSPEED, parts,
                                  IMBALANCE) == 0 &&
        SCOTCH_graphPart(&bound, parts, &strategy, arrays.part) == 0;
    SCOTCH_stratExit(&strategy);
    SCOTCH_graphExit(&bound);
    SCOTCH_graphExit(&graph);
    SCOTCH_contextExit(&context);
    return done;
}

static starmg_status run_quietly(SCOTCH_Num vertices, struct arrays arrays, int parts)
{
    TRY(check_room((int64_t)arrays.start[vertices] + vertices));
    char text[MESSAGE_CAPACITY] = "";
    complaint = text;
    const bool done = run(vertices, arrays, parts);
    complaint = NULL;
    return done ? STARMG_OK
                : fail(STARMG_FAILURE, "Scotch could not partition the matrix: %s", text);
}

starmg_status scotch_cut(int32_t vertices, const struct edge *edges, int64_t edge_count, int parts,
                         int32_t *part)
{
    if (vertices <= parts) {
        for (int32_t v = 0; v < vertices; v++)
            part[v] = (int32_t)((int64_t)v * parts / vertices);
        return STARMG_OK;
    }
    if (SCOTCH_numSizeof() != sizeof(SCOTCH_Num))
        return fail(STARMG_FAILURE, "this Scotch has other integers than the one that starmg was "
                                    "built with: set reorder to off");
    if (edge_count > MOST_WEIGHT)
        return fail(STARMG_BAD_INPUT, "too many tiles for Scotch: set reorder to off");
    struct arrays arrays;
    TRY(ALLOCATE(arrays.start, 3 * (int64_t)vertices + 1 + 2 * edge_count));
    arrays.load = arrays.start + vertices + 1;
    arrays.part = arrays.load + vertices;
    arrays.neighbour = arrays.part + vertices;
    arrays.edge_load = arrays.neighbour + edge_count;
    fill(edges, edge_count, arrays);
    const starmg_status status = run_quietly(vertices, arrays, parts);
    for (int32_t v = 0; status == STARMG_OK && v < vertices; v++)
        part[v] = (int32_t)arrays.part[v];
    memory_free(arrays.start);
    return status;
}
