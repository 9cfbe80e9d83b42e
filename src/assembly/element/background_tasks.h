/* A background task takes batches from the rank's list, and submits itself again after a short
 * while. So no worker is held for long however costly the material is, whether or not the scheduler
 * heeds priorities. There is one for each CPU worker. One for a device sends it many batches at
 * once, and runs again when their results are back. */
#ifndef STARMG_ASSEMBLY_ELEMENT_BACKGROUND_TASKS_H
#define STARMG_ASSEMBLY_ELEMENT_BACKGROUND_TASKS_H

#include "assembly/element/device_batch.h"

struct background_task {
    struct integration *integration;
    struct batch *batch; /* begun, or NULL */
    struct device_batch device_batch;
    _Atomic bool running;
    double flops; /* of its last turn, as a guess at the next */
};

struct integration {
    struct integration_request request;
    struct batch *batches; /* by tile */
    int batch_count;
    struct batch_block *blocks;
    bool *settled_cells;
    struct background_task *backgrounds;
    int background_count;
    struct scalars *scalars;

    struct round round;
    bool in_round, settled;
    _Atomic int taken, finished; /* batches of this round */
    _Atomic bool exclusive;      /* no other task uses the cells */
    _Atomic bool awaited, pausing, out_of_memory;
};

/* Those that are not running and have work. integration_pause stops them. */
void background_tasks_start(struct integration *integration);

#endif
