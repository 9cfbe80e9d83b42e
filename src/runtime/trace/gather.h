/* A file that rank 0 writes from the items of all ranks, of which it holds only a few at a time. */
#ifndef STARMG_RUNTIME_TRACE_GATHER_H
#define STARMG_RUNTIME_TRACE_GATHER_H

#include "runtime/team.h"
#include <stdio.h>

struct gather;

struct items {
    const void *data;
    size_t count, size;
};

/* A rank's present item, or NULL after its last, and the step to the next. */
const void *gather_peek(struct gather *gather, int rank);
void gather_advance(struct gather *gather, int rank);

/* Runs on rank 0, and must take all items. */
typedef void gather_writer(FILE *file, struct gather *gather, int ranks);

/* The file appears whole or not at all. Collective. */
starmg_status gather_write(struct team *team, const char *path, struct items items,
                           gather_writer *writer);

/* Fails if that could not even begin, and leaves nothing behind. Collective. */
starmg_status gather_check(struct team *team, const char *path);

#endif
