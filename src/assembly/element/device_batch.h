/* A run of batches that a device integrates in one task. */
#ifndef STARMG_ASSEMBLY_ELEMENT_DEVICE_BATCH_H
#define STARMG_ASSEMBLY_ELEMENT_DEVICE_BATCH_H

#include "assembly/element/batch.h"

struct device_batch {
    int capacity; /* in batches; 0 for one that was never created */
    struct buffer blocks, image, means;
    struct batch *batches;
    int count;
};

/* How many devices can help with a request. */
int device_batch_workers(const struct integration_request *request);

/* With room for a part of these batches, of which there is at least one. */
starmg_status device_batch_create(const struct material *material, const struct batch *batches,
                                  int count, struct device_batch *device_batch);
void device_batch_destroy(struct device_batch *device_batch);

/* task_use for a CPU task that calls the two below. */
void task_use_device_batch(struct task *task, const struct device_batch *device_batch);

/* Submits the integration of its batches. */
void device_batch_send(const struct device_batch *device_batch, const struct round *round);

/* Completes them with the results. */
void device_batch_receive(const struct device_batch *device_batch, const struct round *round);

#endif
