/* A file that all ranks write their parts of, and that appears whole or not at all. */
#ifndef STARMG_IO_SINK_H
#define STARMG_IO_SINK_H

#include "io/error.h"
#include <limits.h>
#include <stdbool.h>

/* A failure to write is kept until io_sink_close reports it. */
struct io_sink {
    MPI_Comm comm;
    const char *path;
    char target[PATH_MAX]; /* the path with links resolved */
    bool is_leader;
    int descriptor, error;
    char *buffer;
    size_t held;
    int64_t offset; /* of the buffer in the file */
};

/* Starts a temporary file beside `path`. One sink can be open at a time. Collective. */
starmg_status io_sink_open(MPI_Comm comm, const char *path, struct io_sink *sink);

void io_sink_put(struct io_sink *sink, int64_t offset, const void *bytes, size_t size);

/* Moves the file into place if `keep` is set and all ranks wrote theirs, and otherwise removes it.
 * Collective. */
starmg_status io_sink_close(struct io_sink *sink, bool keep);

#endif
