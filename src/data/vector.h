/* A distributed vector: one buffer for each local tile, dense, with no ghost entries and no padding
 * (a tile may be a piece of the caller's own array, so kernels assume no alignment either). */
#ifndef STARMG_DATA_VECTOR_H
#define STARMG_DATA_VECTOR_H

#include "data/layout.h"
#include "data/precision.h"
#include "runtime/task.h"

struct vector {
    const struct layout *layout;
    enum precision precision;
    struct buffer *tiles;
    void *storage;          /* NULL if the memory is borrowed */
    _Atomic uint64_t stamp; /* names the contents: new after every submitted write */
};

/* The entries are not initialised. */
starmg_status vector_create(const struct layout *layout, enum precision precision,
                            struct vector **vector);

/* The local tiles are consecutive pieces of `array`. */
starmg_status vector_wrap(const struct layout *layout, double *array, struct vector **vector);

void vector_destroy(struct vector *vector);

/* One tile of a vector, as a vector on a layout of that tile alone. */
struct vector_piece {
    struct vector vector;
    struct layout layout;
};

struct vector *vector_piece(const struct vector *vector, int local, struct vector_piece *piece);

/* task_use for a tile of a vector, which may be NULL. */
void task_read(struct task *task, const struct vector *vector, int local);
void task_write(struct task *task, struct vector *vector, int local);
void task_update(struct task *task, struct vector *vector, int local);

/* Declares a write. The two calls above do so, but not on a rank without tiles, and all ranks must
 * agree on whether a halo is fresh: so an operation calls this once for each vector it writes. */
void vector_touch(struct vector *vector);

#endif
