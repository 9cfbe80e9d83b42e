/* Stencil integration as tasks. However the work is spread over time, the settled cells are the
 * same to the bit. */
#ifndef STARMG_ASSEMBLY_ELEMENT_INTEGRATION_H
#define STARMG_ASSEMBLY_ELEMENT_INTEGRATION_H

#include "codelets/element/material.h"
#include "data/box.h"
#include "data/vector.h"

/* Cells come in blocks of one size, such as rows or patches, and the blocks lie one after another
 * in the tiles of two vectors in double. */
struct cells {
    struct vector *values; /* one for each cell, never 0; see struct cell */
    struct vector *marks;  /* one for each block: the mark of the step that last changed it */
};

/* Its cells are counted along x, y and z from the origin, and x runs fastest. */
struct cell_block {
    int depth;
    struct box box;
};

struct integration_request {
    const struct material *material;
    int dimensions;
    struct cells cells;
    /* Returns false for a block that is to be left alone. Called only by integration_create. */
    bool (*locate)(const void *context, int local, int64_t index, struct cell_block *block);
    const void *context;
    bool uses_devices;
};

struct integration;

/* Touches no cell yet. Collective. */
starmg_status integration_create(const struct integration_request *request,
                                 struct integration **integration);
void integration_destroy(struct integration *integration);

/* How much a step does. The first step gives every cell its one sample, and goes no further unless
 * it is to do all. */
enum effort {
    EFFORT_NEXT_STAGE, /* one refinement of each cell that has not settled */
    EFFORT_ALL,
    /* These two leave tasks of low priority at work, and swap in what those have finished: */
    EFFORT_ARRIVED,
    EFFORT_HALF /* after waiting for half of what remains */
};

/* Over all ranks. */
struct integration_news {
    bool changed;
    bool drastic; /* so much that operators made from the old cells are not safe to use */
    bool settled; /* nothing remains to be done */
};

/* Gives the blocks that it changes `mark`. Fails where the material is not positive and finite.
 * Waits for earlier tasks. Collective. */
starmg_status integration_step(struct integration *integration, enum effort effort, double mark,
                               struct integration_news *news);

/* Returns once no task is left that could call the material. A later step goes on from there. */
void integration_pause(struct integration *integration);

#endif
