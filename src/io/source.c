#include "io/source.h"

#include "io/io.h"
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { DEFLATE_BEST_RATIO = 1032 };

/* Small enough for any offset within the bound to fit in 64 bits. */
static const double unknown_size = 1e18;

static void (*watcher)(double share);

void io_watch_reading(void (*watch)(double share))
{
    watcher = watch;
}

static starmg_status refuse_containers(struct io_source *source)
{
    static const struct {
        size_t offset;
        const char *magic, *name;
    } containers[] = {
        {0, "PK\3\4", "a zip archive (such as .npz or .xlsx); unpack or export it first"},
        {257, "ustar", "a tar archive; unpack it first"},
        {0, "BZh9", "compressed by bzip2; unpack it first, or use gzip"},
        {0, "\3757zXZ", "compressed by xz; unpack it first, or use gzip"},
        {0, "\50\265\57\375", "compressed by zstd; unpack it first, or use gzip"},
        {0, "\37\213", "gzipped twice; unpack it first"},
        {0, "\211HDF", "an HDF5 file; export it as .npy or Matrix Market"},
        {0, "MATLAB 5.0 MAT", "a MATLAB file; export it as .npy or Matrix Market"},
        {0, "MATLAB 7.3 MAT", "a MATLAB file; export it as .npy or Matrix Market"},
    };
    for (size_t i = 0; i < sizeof containers / sizeof *containers; i++) {
        const char *magic = containers[i].magic;
        /* A tar header has a NUL before its magic, which tells it from a comment's "mustard". */
        const size_t offset = containers[i].offset;
        if (io_source_has(source, offset, magic, strlen(magic)) &&
            (offset == 0 || source->at[offset - 1] == '\0'))
            return io_refuse("%s is %s", source->path, containers[i].name);
    }
    return STARMG_OK;
}

starmg_status io_source_open(MPI_Comm comm, const char *path, struct io_source *source)
{
    *source = (struct io_source){.path = path, .most_bytes = unknown_size};
    struct stat file;
    if (stat(path, &file) != 0)
        return io_fail_system(errno, "read", path);
    if (S_ISDIR(file.st_mode))
        return io_fail_system(EISDIR, "read", path);
    int ranks;
    MPI_Comm_size(comm, &ranks);
    source->seekable = S_ISREG(file.st_mode);
    source->stored_bytes = source->seekable ? (double)file.st_size : 0;
    if (!source->seekable && ranks > 1)
        return io_refuse("%s is a pipe or a device, which several ranks cannot all read", path);

    IO_TRY(IO_ALLOCATE(path, source->buffer, IO_SOURCE_CAPACITY));
    source->at = source->end = source->buffer;
    errno = 0;
    source->file = gzopen(path, "rbe");
    if (!source->file)
        return io_fail_system(errno ? errno : ENOMEM, "read", path);
    gzbuffer(source->file, IO_SOURCE_CAPACITY / 4);
    if (io_source_peek(source, 1) == 0)
        return io_refuse("%s is empty", path);
    source->compressed = !gzdirect(source->file);
    if (source->seekable)
        source->most_bytes = (double)file.st_size * (source->compressed ? DEFLATE_BEST_RATIO : 1);
    return refuse_containers(source);
}

static starmg_status read_failure(const struct io_source *source)
{
    if (source->system_error)
        return io_fail_system(source->system_error, "read", source->path);
    if (source->zlib_error == Z_MEM_ERROR)
        return io_fail_system(ENOMEM, "read", source->path);
    return io_refuse("%s: the gzip stream is %s", source->path,
                     source->zlib_error == Z_BUF_ERROR ? "truncated" : "damaged");
}

starmg_status io_source_close(struct io_source *source, starmg_status status)
{
    /* gzip's checksum comes last. */
    while (status == STARMG_OK && source->compressed && io_source_peek(source, 1) > 0)
        source->at = source->end;
    if (source->system_error == ESPIPE)
        status = io_refuse("%s must be read twice, so it cannot be a pipe", source->path);
    else if (source->system_error || source->zlib_error)
        status = read_failure(source);
    if (source->file)
        gzclose(source->file);
    free(source->buffer);
    *source = (struct io_source){0};
    return status;
}

size_t io_source_peek(struct io_source *source, size_t wanted)
{
    const size_t held = (size_t)(source->end - source->at);
    if (held >= wanted || source->system_error || source->zlib_error)
        return held;
    memmove(source->buffer, source->at, held);
    source->at = source->buffer;
    source->end = source->buffer + held;
    const int got = gzread(source->file, source->end, IO_SOURCE_CAPACITY - held);
    if (got > 0) {
        source->end += got;
        source->end_offset += got;
        if (watcher && source->stored_bytes > 0)
            watcher((double)gzoffset(source->file) / source->stored_bytes);
    }
    gzerror(source->file, &source->zlib_error);
    if (source->zlib_error == Z_ERRNO)
        source->system_error = errno;
    return (size_t)(source->end - source->at);
}

void io_source_seek(struct io_source *source, int64_t offset)
{
    while (!source->seekable && offset > source->end_offset) {
        source->at = source->end;
        if (io_source_peek(source, 1) == 0)
            return;
    }
    const int64_t back = source->end_offset - offset;
    if (back >= 0 && back <= source->end - source->buffer) {
        source->at = source->end - back;
        return;
    }
    source->at = source->end = source->buffer;
    source->end_offset = offset;
    if (!source->seekable)
        source->system_error = ESPIPE;
    else if (!source->zlib_error && gzseek(source->file, offset, SEEK_SET) < 0)
        source->system_error = errno ? errno : EIO;
}

bool io_source_has(struct io_source *source, size_t offset, const char *bytes, size_t size)
{
    return io_source_peek(source, offset + size) >= offset + size &&
           memcmp(source->at + offset, bytes, size) == 0;
}

starmg_status io_source_check_promise(const struct io_source *source, double count,
                                      const char *things, double least_bytes)
{
    if (least_bytes > source->most_bytes)
        return io_refuse("%s is truncated: its header promises %.0f %s, more than the file holds",
                         source->path, count, things);
    return STARMG_OK;
}
