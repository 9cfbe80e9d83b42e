/* A strand is a task that takes batches from the rank's list, and submits itself again after a
 * short while. So no worker is held for long however costly the material is, whether or not the
 * scheduler heeds priorities. There is one for each CPU worker. One for a device sends it
 * many batches at once, and runs again when their results are back. */
#ifndef STARMG_ASSEMBLY_ELEMENT_STRANDS_H
#define STARMG_ASSEMBLY_ELEMENT_STRANDS_H

#include "assembly/element/consignment.h"

struct strand {
    struct integration *integration;
    struct batch *batch; /* begun, or NULL */
    struct consignment consignment;
    _Atomic bool running;
    double flops; /* of its last turn, as a guess at the next */
};

struct integration {
    struct integration_request request;
    struct batch *batches; /* by tile */
    int batch_count;
    struct batch_block *blocks;
    bool *settled_cells;
    struct strand *strands;
    int strand_count;
    struct scalars *scalars;

    struct round round;
    bool in_round, settled;
    _Atomic int taken, finished; /* batches of this round */
    _Atomic bool exclusive;      /* no other task uses the cells */
    _Atomic bool awaited, pausing, out_of_memory;
};

/* Those that are not running and have work. integration_pause stops them. */
void strands_start(struct integration *integration);

#endif
