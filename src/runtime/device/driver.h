/* What OpenCL and CUDA each supply. Functions that can fail return the driver's code, or 0. */
#ifndef STARMG_RUNTIME_DEVICE_DRIVER_H
#define STARMG_RUNTIME_DEVICE_DRIVER_H

#include <stdbool.h>
#include <stddef.h>

/* scripts/embed-kernels writes these, with a last one whose name is NULL. */
struct device_source {
    const char *name, *text;
    const char *ptx[2]; /* in single and double precision, if StarPU has CUDA */
};

extern const struct device_source device_sources[];

/* A worker's part of StarPU's. */
struct device_queue {
    void *context, *device, *queue;
};

struct launch_order {
    void *kernel;
    int groups;
    const void *arguments;
    size_t bytes;
    int array_count;
    void *const *arrays;
};

struct device_driver {
    const char *name;
    bool (*is_usable)(int worker);
    struct device_queue (*find_queue)(void); /* of the worker that calls */

    int (*allocate)(const struct device_queue *queue, size_t bytes, void **array);
    int (*upload)(const struct device_queue *queue, const void *host, size_t bytes, void *array);
    int (*load)(const struct device_queue *queue, const struct device_source *source, bool single,
                void **program, char *log, size_t capacity);
    int (*find_kernel)(void *program, const char *name, void **kernel);
    int (*launch)(const struct device_queue *queue, const struct launch_order *order);

    /* From any thread. An array outlasts the launches that use it. */
    void (*release_array)(const struct device_queue *queue, void *array);
    void (*release_kernel)(void *kernel);
    void (*release_program)(const struct device_queue *queue, void *program);
};

/* Their names are NULL if StarPU was built without them. */
extern const struct device_driver opencl_driver, cuda_driver;

#endif
