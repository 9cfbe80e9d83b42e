/* A file that rank 0 writes from the items of all ranks, of which it holds only a few at a time. */
#ifndef STARMG_RUNTIME_TRACE_FUNNEL_H
#define STARMG_RUNTIME_TRACE_FUNNEL_H

#include "runtime/team.h"
#include <stdio.h>

struct funnel;

struct items {
    const void *data;
    size_t count, size;
};

/* A rank's present item, or NULL after its last, and the step to the next. */
const void *funnel_peek(struct funnel *funnel, int rank);
void funnel_advance(struct funnel *funnel, int rank);

/* Runs on rank 0, and must take all items. */
typedef void funnel_writer(FILE *file, struct funnel *funnel, int ranks);

/* The file appears whole or not at all. Collective. */
starmg_status funnel_write(struct team *team, const char *path, struct items items,
                           funnel_writer *writer);

/* Fails if that could not even begin, and leaves nothing behind. Collective. */
starmg_status funnel_check(struct team *team, const char *path);

#endif
