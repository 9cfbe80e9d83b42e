#include "data/vector.h"
#include "runtime/memory.h"

static size_t padded_bytes(const struct layout *layout, enum precision precision, int local)
{
    const size_t bytes = (size_t)layout->length[local] * precision_bytes(precision);
    return (bytes + CACHE_LINE - 1) / CACHE_LINE * CACHE_LINE;
}

static starmg_status create_shell(const struct layout *layout, enum precision precision,
                                  struct vector **vector)
{
    TRY(ALLOCATE_ZEROED(*vector, 1));
    (*vector)->layout = layout;
    (*vector)->precision = precision;
    vector_touch(*vector);
    return ALLOCATE_ZEROED((*vector)->tiles, layout->count);
}

starmg_status vector_create(const struct layout *layout, enum precision precision,
                            struct vector **vector)
{
    TRY(create_shell(layout, precision, vector));
    size_t bytes = 0;
    for (int local = 0; local < layout->count; local++)
        bytes += padded_bytes(layout, precision, local);
    char *next = (*vector)->storage = memory_allocate(bytes, 1);
    if (!next)
        return STARMG_FAILURE;
    for (int local = 0; local < layout->count; local++) {
        buffer_register(&(*vector)->tiles[local], next, (size_t)layout->length[local],
                        precision_bytes(precision));
        next += padded_bytes(layout, precision, local);
    }
    return STARMG_OK;
}

starmg_status vector_wrap(const struct layout *layout, double *array, struct vector **vector)
{
    TRY(create_shell(layout, PRECISION_DOUBLE, vector));
    for (int local = 0; local < layout->count; local++)
        if (layout->length[local] > 0) {
            buffer_register(&(*vector)->tiles[local], array, (size_t)layout->length[local],
                            sizeof *array);
            array += layout->length[local];
        }
    return STARMG_OK;
}

void vector_destroy(struct vector *vector)
{
    if (!vector)
        return;
    for (int local = 0; vector->tiles && local < vector->layout->count; local++)
        buffer_unregister(&vector->tiles[local]);
    FREE_ALL(vector->tiles, vector->storage, vector);
}

struct vector *vector_piece(const struct vector *vector, int local, struct vector_piece *piece)
{
    piece->layout = *vector->layout;
    piece->layout.first_tile += local;
    piece->layout.length += local;
    piece->layout.count = 1;
    piece->vector =
        (struct vector){&piece->layout, vector->precision, vector->tiles + local, NULL, 0};
    return &piece->vector;
}

void vector_touch(struct vector *vector)
{
    static _Atomic uint64_t last_stamp;
    if (vector)
        vector->stamp = ++last_stamp;
}

void task_read(struct task *task, const struct vector *vector, int local)
{
    task_use(task, vector ? &vector->tiles[local] : NULL, STARPU_R);
}

void task_write(struct task *task, struct vector *vector, int local)
{
    vector_touch(vector);
    task_use(task, vector ? &vector->tiles[local] : NULL, STARPU_W);
}

void task_update(struct task *task, struct vector *vector, int local)
{
    vector_touch(vector);
    task_use(task, vector ? &vector->tiles[local] : NULL, STARPU_RW);
}
