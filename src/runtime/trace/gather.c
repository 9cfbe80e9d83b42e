#include "runtime/trace/gather.h"
#include "runtime/memory.h"
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* ---- The file ---- */

struct draft {
    const char *path;
    char target[PATH_MAX], temporary[PATH_MAX];
    char nameless[32]; /* how to reach a file that has no name yet, or empty */
    bool is_named;
    FILE *file;
};

static starmg_status refuse(const char *path, int cause)
{
    const bool machine = cause == ENOSPC || cause == EDQUOT || cause == EFBIG || cause == EIO;
    return fail(machine ? STARMG_FAILURE : STARMG_BAD_INPUT, "cannot write %s: %s", path,
                strerror(cause));
}

/* Where the file system has files without a name, a killed process leaves nothing behind. */
static int open_nameless(struct draft *draft)
{
    char folder[PATH_MAX];
    snprintf(folder, sizeof folder, "%s", draft->target);
    const int descriptor = open(dirname(folder), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666);
    snprintf(draft->nameless, sizeof draft->nameless, "/proc/self/fd/%d", descriptor);
    if (descriptor >= 0 && access(draft->nameless, F_OK) == 0)
        return descriptor;
    if (descriptor >= 0)
        close(descriptor);
    draft->nameless[0] = '\0';
    return -1;
}

/* Gives the nameless file a name beside the target, or else creates one there and returns its
 * descriptor. Negative, with errno, on failure. */
static int take_name(struct draft *draft)
{
    enum { ATTEMPTS = 100 };
    int result = -1;
    errno = EEXIST;
    for (int attempt = 0; result < 0 && errno == EEXIST && attempt < ATTEMPTS; attempt++)
        if (snprintf(draft->temporary, PATH_MAX, "%s.%ld-%d.part", draft->target, (long)getpid(),
                     attempt) >= PATH_MAX)
            errno = ENAMETOOLONG;
        else if (draft->nameless[0])
            result =
                linkat(AT_FDCWD, draft->nameless, AT_FDCWD, draft->temporary, AT_SYMLINK_FOLLOW);
        else
            result = open(draft->temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    draft->is_named = result >= 0;
    return result;
}

/* Beside the file that `path` is or links to. */
static starmg_status draft_open(const char *path, struct draft *draft)
{
    struct stat older;
    const bool exists = stat(path, &older) == 0;
    if (!exists && errno != ENOENT)
        return refuse(path, errno);
    if (exists && !S_ISREG(older.st_mode))
        return fail(STARMG_BAD_INPUT, "cannot write %s: it is not a regular file", path);
    draft->path = path;
    snprintf(draft->target, PATH_MAX, "%s", path);
    if (exists && (access(path, W_OK) != 0 || !realpath(path, draft->target)))
        return refuse(path, errno);
    int descriptor = open_nameless(draft);
    if (descriptor < 0 && (descriptor = take_name(draft)) < 0)
        return refuse(path, errno);
    if (exists)
        fchmod(descriptor, older.st_mode & 0777);
    if ((draft->file = fdopen(descriptor, "w")))
        return STARMG_OK;
    close(descriptor);
    return fail(STARMG_FAILURE, "out of memory for %s", path);
}

static starmg_status draft_close(struct draft *draft, bool keep)
{
    int cause = 0;
    if (keep && (fflush(draft->file) != 0 || ferror(draft->file) ||
                 (fsync(fileno(draft->file)) != 0 && errno != EINVAL)))
        cause = errno ? errno : EIO;
    if (keep && !cause && !draft->is_named && take_name(draft) < 0)
        cause = errno;
    if (draft->file && fclose(draft->file) != 0 && !cause)
        cause = errno;
    if (keep && !cause && rename(draft->temporary, draft->target) != 0)
        cause = errno;
    if (draft->is_named && (!keep || cause))
        unlink(draft->temporary);
    return keep && cause ? refuse(draft->path, cause) : STARMG_OK;
}

starmg_status gather_check(struct team *team, const char *path)
{
    struct draft draft = {0};
    const starmg_status status = team->member == 0 ? draft_open(path, &draft) : STARMG_OK;
    draft_close(&draft, false);
    return team_agree(team, status);
}

/* ---- The items, which travel in chunks. A short one is a rank's last. ---- */

enum { CHUNK_BYTES = 1 << 14 };

struct inflow {
    _Alignas(max_align_t) char chunk[CHUNK_BYTES];
    int held, taken;
};

struct gather {
    struct team *team;
    MPI_Comm comm;
    struct items own;
    int full; /* bytes of a chunk: whole items */
    struct inflow *inflows;
};

/* Removes the next chunk from this rank's own items. */
static const void *cut_chunk(struct gather *gather, int *bytes)
{
    struct items *own = &gather->own;
    const char *chunk = own->data;
    const size_t left = own->count * own->size;
    *bytes = left < (size_t)gather->full ? (int)left : gather->full;
    own->data = chunk + *bytes;
    own->count -= (size_t)*bytes / own->size;
    return chunk;
}

static void refill(struct gather *gather, int rank)
{
    struct inflow *inflow = &gather->inflows[rank];
    inflow->taken = 0;
    if (rank == 0) {
        const void *chunk = cut_chunk(gather, &inflow->held);
        memcpy(inflow->chunk, chunk, (size_t)inflow->held);
        return;
    }
    MPI_Status received;
    const int code =
        MPI_Recv(inflow->chunk, gather->full, MPI_BYTE, rank, 0, gather->comm, &received);
    inflow->held = 0;
    if (team_check_mpi(gather->team, code) == STARMG_OK)
        MPI_Get_count(&received, MPI_BYTE, &inflow->held);
}

const void *gather_peek(struct gather *gather, int rank)
{
    const struct inflow *inflow = &gather->inflows[rank];
    return inflow->taken < inflow->held ? inflow->chunk + inflow->taken : NULL;
}

void gather_advance(struct gather *gather, int rank)
{
    gather->inflows[rank].taken += (int)gather->own.size;
    if (gather->inflows[rank].taken == gather->full)
        refill(gather, rank);
}

static starmg_status transmit(struct team *team, struct gather *gather, FILE *file,
                              gather_writer *writer)
{
    /* StarPU-MPI listens on the team's own communicator. */
    if (team->size > 1)
        TRY_MPI(team, MPI_Comm_dup(team->comm, &gather->comm));
    if (file) {
        for (int rank = 0; rank < team->size; rank++)
            refill(gather, rank);
        writer(file, gather, team->size);
    }
    for (int bytes = gather->full; !file && bytes == gather->full;) {
        const void *chunk = cut_chunk(gather, &bytes);
        TRY_MPI(team, MPI_Ssend(chunk, bytes, MPI_BYTE, 0, 0, gather->comm));
    }
    return team_check_mpi(team, team->size > 1 ? MPI_Comm_free(&gather->comm) : MPI_SUCCESS);
}

static starmg_status prepare(const char *path, int ranks, struct gather *gather,
                             struct draft *draft)
{
    TRY(ALLOCATE(gather->inflows, ranks));
    return draft_open(path, draft);
}

starmg_status gather_write(struct team *team, const char *path, struct items items,
                           gather_writer *writer)
{
    struct draft draft = {0};
    struct gather gather = {
        .team = team, .own = items, .full = (int)(CHUNK_BYTES / items.size * items.size)};
    starmg_status status = team_agree(
        team, team->member == 0 ? prepare(path, team->size, &gather, &draft) : STARMG_OK);
    if (status == STARMG_OK)
        status = transmit(team, &gather, draft.file, writer);
    memory_free(gather.inflows);
    const starmg_status closed = draft_close(&draft, draft.file && status == STARMG_OK);
    return status == STARMG_OK ? team_agree(team, closed) : status;
}
