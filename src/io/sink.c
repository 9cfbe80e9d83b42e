#include "io/sink.h"

#include "io/io.h"
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { CAPACITY = 1 << 20, NAME_ATTEMPTS = 100 };

/* Static, for signal handlers. */
static char temporary[PATH_MAX];
static volatile sig_atomic_t temporary_exists;

void io_abandon_output(void)
{
    if (temporary_exists)
        unlink(temporary);
    temporary_exists = 0;
}

static starmg_status create_temporary(struct io_sink *sink)
{
    const char *slash = strrchr(sink->target, '/');
    const int folder = slash ? (int)(slash - sink->target) + 1 : 0;
    for (int attempt = 0; attempt < NAME_ATTEMPTS; attempt++) {
        if (snprintf(temporary, PATH_MAX, "%.*s.starmg-%ld-%d.part", folder, sink->target,
                     (long)getpid(), attempt) >= PATH_MAX)
            return io_fail_system(ENAMETOOLONG, "write", sink->path);
        sink->descriptor = open(temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        if (sink->descriptor >= 0) {
            temporary_exists = 1;
            return STARMG_OK;
        }
        if (errno != EEXIST)
            break;
    }
    return io_fail_system(errno, "write", sink->path);
}

/* An older file keeps its links and its permissions. */
static starmg_status open_as_leader(struct io_sink *sink)
{
    const char *path = sink->path;
    struct stat older;
    if (stat(path, &older) != 0) {
        if (errno != ENOENT)
            return io_fail_system(errno, "write", path);
        snprintf(sink->target, PATH_MAX, "%s", path);
        return create_temporary(sink);
    }
    if (!S_ISREG(older.st_mode))
        return io_refuse("cannot write %s: it is not a regular file", path);
    if (access(path, W_OK) != 0 || !realpath(path, sink->target))
        return io_fail_system(errno, "write", path);
    IO_TRY(create_temporary(sink));
    fchmod(sink->descriptor, older.st_mode & 0777);
    return STARMG_OK;
}

static starmg_status join(struct io_sink *sink)
{
    MPI_Bcast(temporary, PATH_MAX, MPI_CHAR, 0, sink->comm);
    temporary_exists = 1;
    if (!sink->is_leader && (sink->descriptor = open(temporary, O_WRONLY | O_CLOEXEC)) < 0) {
        const starmg_status status = io_fail_system(errno, "write", sink->path);
        io_append("; all ranks must share the folder");
        return status;
    }
    return IO_ALLOCATE(sink->path, sink->buffer, CAPACITY);
}

starmg_status io_sink_open(MPI_Comm comm, const char *path, struct io_sink *sink)
{
    int rank;
    MPI_Comm_rank(comm, &rank);
    *sink = (struct io_sink){.comm = comm, .path = path, .is_leader = rank == 0, .descriptor = -1};
    IO_TRY(io_agree(comm, sink->is_leader ? open_as_leader(sink) : STARMG_OK));
    const starmg_status status = io_agree(comm, join(sink));
    if (status != STARMG_OK)
        io_sink_close(sink, false);
    return status;
}

static void flush(struct io_sink *sink)
{
    for (size_t done = 0; done < sink->held && !sink->error;) {
        const ssize_t written = pwrite(sink->descriptor, sink->buffer + done, sink->held - done,
                                       sink->offset + (int64_t)done);
        if (written > 0)
            done += (size_t)written;
        else if (written == 0 || errno != EINTR)
            sink->error = written == 0 ? EIO : errno;
    }
    sink->held = 0;
}

void io_sink_put(struct io_sink *sink, int64_t offset, const void *bytes, size_t size)
{
    if (offset != sink->offset + (int64_t)sink->held || sink->held + size > CAPACITY) {
        flush(sink);
        sink->offset = offset;
    }
    memcpy(sink->buffer + sink->held, bytes, size);
    sink->held += size;
}

/* Some file systems report a full disk only on fsync or close. */
static starmg_status finish_part(struct io_sink *sink, bool keep)
{
    if (keep) {
        flush(sink);
        if (!sink->error && fsync(sink->descriptor) != 0 && errno != EINVAL)
            sink->error = errno;
    }
    if (sink->descriptor >= 0 && close(sink->descriptor) != 0 && !sink->error)
        sink->error = errno;
    free(sink->buffer);
    return keep && sink->error ? io_fail_system(sink->error, "write", sink->path) : STARMG_OK;
}

starmg_status io_sink_close(struct io_sink *sink, bool keep)
{
    starmg_status status = io_agree(sink->comm, finish_part(sink, keep));
    if (sink->is_leader) {
        if (keep && status == STARMG_OK && rename(temporary, sink->target) != 0)
            status = io_fail_system(errno, "write", sink->path);
        if (!keep || status != STARMG_OK)
            io_abandon_output();
    }
    status = io_agree(sink->comm, status);
    temporary_exists = 0;
    return status;
}
