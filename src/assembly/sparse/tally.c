#include "assembly/sparse/tally.h"
#include "runtime/memory.h"
#include <stdlib.h>

enum { FEWEST_BITS = 10, MOST_BITS = 31 };

static int32_t *slot_of(const struct tally *tally, struct edge edge)
{
    const uint64_t last = ((uint64_t)1 << tally->bits) - 1;
    const uint64_t mixed =
        (uint64_t)edge.from * 0x9e3779b97f4a7c15 + (uint64_t)edge.to * 0xbf58476d1ce4e5b9;
    for (uint64_t place = mixed >> (64 - tally->bits);; place = (place + 1) & last) {
        int32_t *slot = &tally->slot[place];
        if (*slot == 0 ||
            (tally->edges[*slot - 1].from == edge.from && tally->edges[*slot - 1].to == edge.to))
            return slot;
    }
}

static starmg_status make_room(struct tally *tally)
{
    const int bits = tally->bits > 0 ? tally->bits + 1 : FEWEST_BITS;
    if (bits > MOST_BITS)
        return fail(STARMG_BAD_INPUT, "the matrix has too many entries to be reordered");
    TRY(RESIZE(tally->edges, (size_t)1 << (bits - 2)));
    memory_free(tally->slot);
    TRY(ALLOCATE_ZEROED(tally->slot, (size_t)1 << bits));
    tally->bits = bits;
    for (int32_t i = 0; i < tally->count; i++)
        *slot_of(tally, tally->edges[i]) = i + 1;
    return STARMG_OK;
}

starmg_status tally_add(struct tally *tally, struct edge edge)
{
    if (tally->bits == 0 || tally->count == (int32_t)1 << (tally->bits - 2))
        TRY(make_room(tally));
    int32_t *slot = slot_of(tally, edge);
    if (*slot == 0) {
        tally->edges[tally->count++] = edge;
        *slot = tally->count;
    } else {
        int32_t *weight = &tally->edges[*slot - 1].weight;
        *weight = *weight > INT32_MAX - edge.weight ? INT32_MAX : *weight + edge.weight;
    }
    return STARMG_OK;
}

static int by_ends(const void *first, const void *second)
{
    const struct edge *a = first, *b = second;
    if (a->from != b->from)
        return a->from < b->from ? -1 : 1;
    return (a->to > b->to) - (a->to < b->to);
}

void tally_sort(struct tally *tally)
{
    if (tally->count > 0)
        qsort(tally->edges, (size_t)tally->count, sizeof *tally->edges, by_ends);
}

void tally_clear(struct tally *tally)
{
    FREE_ALL(tally->edges, tally->slot);
    *tally = (struct tally){0};
}
