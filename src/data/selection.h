/* A choice of entries in an array: a box, or a list. */
#ifndef STARMG_DATA_SELECTION_H
#define STARMG_DATA_SELECTION_H

#include "data/precision.h"
#include <stdbool.h>
#include <stdint.h>

struct selection {
    int64_t offset;
    int64_t extent[3];
    int64_t stride[2];    /* between rows and between planes */
    const int32_t *index; /* if not NULL, the extent[0] entries are these, after `offset` */
};

static inline struct selection selection_run(int64_t offset, int64_t count)
{
    return (struct selection){.offset = offset, .extent = {count, 1, 1}};
}

static inline struct selection selection_list(const int32_t *index, int64_t count)
{
    return (struct selection){.extent = {count, 1, 1}, .index = index};
}

static inline int64_t selection_size(const struct selection *selection)
{
    return selection->extent[0] * selection->extent[1] * selection->extent[2];
}

/* Copies or adds. The selections have the same extents, unless one is a run. */
void selection_copy(enum precision precision, const void *source, const struct selection *from,
                    void *target, const struct selection *to, bool add);

#endif
