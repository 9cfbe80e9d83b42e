/* How a task gets what a tile's stencil is assembled from. */
#ifndef STARMG_CODELETS_GRID_STENCIL_FILL_H
#define STARMG_CODELETS_GRID_STENCIL_FILL_H

#include "codelets/grid/pass.h"

struct source_arguments {
    struct assembly_job job; /* without the addresses of buffers */
    int holder[FIELDS];      /* the first field with the same vector */
};

/* Adds two buffers for each field. */
struct source_arguments task_read_source(struct task *task, const struct stencil *stencil,
                                         int local);

/* In the task, given the first of those buffers. It takes the start of the scratch memory. */
struct assembly_job source_open(const struct source_arguments *arguments, void *const buffers[],
                                void *stencil);

#endif
