#include "io/box.h"

#include "io/error.h"
#include <inttypes.h>

struct io_box io_box_of_all(int64_t size)
{
    return (struct io_box){.dimensions = 1, .cells = {size, 1, 1}, .count = {size, 1, 1}};
}

/* size * rank / ranks, without overflow. */
static int64_t share_start(int64_t size, int rank, int ranks)
{
    return size / ranks * rank + size % ranks * rank / ranks;
}

struct io_box io_box_of_rank(MPI_Comm comm, int64_t size)
{
    int rank, ranks;
    MPI_Comm_rank(comm, &rank);
    MPI_Comm_size(comm, &ranks);
    struct io_box box = io_box_of_all(size);
    box.first[0] = share_start(size, rank, ranks);
    box.count[0] = share_start(size, rank + 1, ranks) - box.first[0];
    return box;
}

int64_t io_box_find(const struct io_box *box, int64_t index)
{
    int64_t local = 0, stride = 1;
    for (int axis = 0; axis < box->dimensions; axis++) {
        int64_t at = index;
        if (axis + 1 < box->dimensions) {
            at = index % box->cells[axis];
            index /= box->cells[axis];
        }
        at -= box->first[axis];
        if (at < 0 || at >= box->count[axis])
            return -1;
        local += at * stride;
        stride *= box->count[axis];
    }
    return local;
}

void io_append_site(const struct io_box *box, int64_t index)
{
    static const char *const names[] = {
        [IO_CELLS] = "cell", [IO_VERTICES] = "vertex", [IO_PIXELS] = "pixel"};
    io_append("%s ", names[box->sites]);
    for (int axis = 0; axis < box->dimensions; axis++) {
        io_append("%s%" PRId64, axis ? ", " : "(", box->first[axis] + index % box->count[axis] + 1);
        index /= box->count[axis];
    }
    io_append(")");
}

struct io_walk io_walk_start(const struct io_box *box, int64_t columns, enum io_order order)
{
    static const int orders[][4] = {
        [IO_BY_COLUMN] = {0, 1, 2, 3}, [IO_BY_CELL] = {3, 0, 1, 2}, [IO_REVERSED] = {2, 1, 0, 3}};
    const int64_t cells[] = {box->cells[0], box->cells[1], box->cells[2], columns};
    const int64_t first[] = {box->first[0], box->first[1], box->first[2], 0};
    const int64_t count[] = {box->count[0], box->count[1], box->count[2], columns};
    const int64_t memory_stride[] = {1, count[0], count[0] * count[1], io_box_size(box)};

    struct io_walk walk = {.done = io_box_size(box) == 0 || columns == 0};
    int64_t file_stride = 1;
    for (int i = 0; i < 4; i++) {
        const int axis = orders[order][i];
        walk.axes[i] = (struct io_walk_axis){0, count[axis], file_stride, memory_stride[axis]};
        walk.in_file += first[axis] * file_stride;
        file_stride *= cells[axis];
    }
    return walk;
}
