/* The bytes of a file or pipe, gunzipped where they are gzipped. */
#ifndef STARMG_IO_SOURCE_H
#define STARMG_IO_SOURCE_H

#include "io/error.h"
#include <stdbool.h>
#include <zlib.h>

enum { IO_SOURCE_CAPACITY = 1 << 17 };

/* A failure to read looks like the end of the file until io_source_close reports it. */
struct io_source {
    const char *path;
    gzFile file;
    unsigned char *buffer, *at, *end;
    int64_t end_offset;  /* of `end` in the content */
    double most_bytes;   /* a bound on the content's size */
    double stored_bytes; /* of a regular file, and otherwise 0 */
    bool seekable, compressed;
    int system_error, zlib_error;
};

/* The source must be closed even if this fails. */
starmg_status io_source_open(MPI_Comm comm, const char *path, struct io_source *source);

/* Takes the reader's status and gives the final one. */
starmg_status io_source_close(struct io_source *source, starmg_status status);

/* Makes `wanted` bytes, at most the capacity, available at `at` if the file has them. Returns how
 * many are available, which may be more. */
size_t io_source_peek(struct io_source *source, size_t wanted);

/* The next `size` bytes, or NULL if the file ends first. */
static inline const unsigned char *io_source_take(struct io_source *source, size_t size)
{
    if ((size_t)(source->end - source->at) < size && io_source_peek(source, size) < size)
        return NULL;
    source->at += size;
    return source->at - size;
}

static inline int64_t io_source_offset(const struct io_source *source)
{
    return source->end_offset - (source->end - source->at);
}

void io_source_seek(struct io_source *source, int64_t offset);

bool io_source_has(struct io_source *source, size_t offset, const char *bytes, size_t size);

/* Refuses a header that promises `count` things, in `least_bytes`, that the file cannot hold. */
starmg_status io_source_check_promise(const struct io_source *source, double count,
                                      const char *things, double least_bytes);

#endif
