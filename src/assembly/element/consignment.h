/* A run of batches that a device integrates in one task. */
#ifndef STARMG_ASSEMBLY_ELEMENT_CONSIGNMENT_H
#define STARMG_ASSEMBLY_ELEMENT_CONSIGNMENT_H

#include "assembly/element/batch.h"

struct consignment {
    int capacity; /* in batches; 0 for one that was never created */
    struct buffer blocks, image, means;
    struct batch *batches;
    int count;
};

/* How many devices can help with a request. */
int consignment_takers(const struct integration_request *request);

/* With room for a part of these batches, of which there is at least one. */
starmg_status consignment_create(const struct material *material, const struct batch *batches,
                                 int count, struct consignment *consignment);
void consignment_destroy(struct consignment *consignment);

/* task_use for a CPU task that calls the two below. */
void task_use_consignment(struct task *task, const struct consignment *consignment);

/* Submits the integration of its batches. */
void consignment_send(const struct consignment *consignment, const struct round *round);

/* Completes them with the results. */
void consignment_receive(const struct consignment *consignment, const struct round *round);

#endif
