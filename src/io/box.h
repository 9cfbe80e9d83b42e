/* The part of a grid, or of a matrix's rows, that one rank holds. */
#ifndef STARMG_IO_BOX_H
#define STARMG_IO_BOX_H

#include <mpi.h>
#include <stdbool.h>
#include <stdint.h>

/* What a box's `cells` count. */
enum io_sites { IO_CELLS, IO_VERTICES, IO_PIXELS };

/* Rows are a box of one dimension. Unused axes have one cell, which the box covers. */
struct io_box {
    int dimensions;
    int64_t cells[3], first[3], count[3];
    enum io_sites sites;
};

/* Columns over a box, one after the other, x running fastest in each. Free `values` with free. */
struct io_vectors {
    int64_t columns;
    double *values;
};

/* All of `size` rows, and rank r's share of them: [size r / ranks, size (r + 1) / ranks). */
struct io_box io_box_of_all(int64_t size);
struct io_box io_box_of_rank(MPI_Comm comm, int64_t size);

static inline int64_t io_box_total(const struct io_box *box)
{
    return box->cells[0] * box->cells[1] * box->cells[2];
}

static inline int64_t io_box_size(const struct io_box *box)
{
    return box->count[0] * box->count[1] * box->count[2];
}

/* Where the cell with a global index lies in the box's arrays, or -1 outside them. */
int64_t io_box_find(const struct io_box *box, int64_t index);

/* Adds a name such as "cell (3, 1)", counted from 1 and with x first, to the last message. `index`
 * is into the box's arrays. */
void io_append_site(const struct io_box *box, int64_t index);

/* The order of a file's values, by its axes from the fastest to the slowest. */
enum io_order {
    IO_BY_COLUMN, /* x, y, z, column */
    IO_BY_CELL,   /* column, x, y, z */
    IO_REVERSED   /* z, y, x, column */
};

/* Visits a box's values in the order of a file that holds those of all cells. */
struct io_walk {
    int64_t in_file, in_memory; /* the indices of the present value */
    bool done;
    struct io_walk_axis {
        int64_t at, count, file_stride, memory_stride;
    } axes[4];
};

struct io_walk io_walk_start(const struct io_box *box, int64_t columns, enum io_order order);

static inline void io_walk_step(struct io_walk *walk)
{
    for (struct io_walk_axis *axis = walk->axes; axis < walk->axes + 4; axis++) {
        walk->in_file += axis->file_stride;
        walk->in_memory += axis->memory_stride;
        if (++axis->at < axis->count)
            return;
        walk->in_file -= axis->count * axis->file_stride;
        walk->in_memory -= axis->count * axis->memory_stride;
        axis->at = 0;
    }
    walk->done = true;
}

#endif
