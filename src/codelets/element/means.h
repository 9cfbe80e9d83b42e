/* The means of K over many cells, as a task in the background that a device can run. */
#ifndef STARMG_CODELETS_ELEMENT_MEANS_H
#define STARMG_CODELETS_ELEMENT_MEANS_H

#include "codelets/element/launches.h"
#include "codelets/element/material.h"
#include "runtime/task.h"

struct means_request {
    const struct material *material; /* not a function */
    int dimensions, stage;
    int64_t block_size, cell_count;
    const struct buffer *blocks; /* of struct means_block, all of that size */
    const struct buffer *image;  /* the material's, if it has one */
    /* For each cell its value at that stage: negated unless it has settled, and 0 where K is not
     * valid. */
    const struct buffer *means;
    unsigned workers; /* as in struct task */
};

void means_submit(const struct means_request *request);

#endif
