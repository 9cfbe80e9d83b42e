#include "files.h"

#include <limits.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

static const char *const names[] = {"input", "input.00000", "input.00001"};
static char folder[PATH_MAX / 2], paths[3][PATH_MAX];
static int pretended_rank, pretended_ranks = 1;

static void remove_files(void)
{
    for (int i = 0; i < 3; i++)
        unlink(paths[i]);
}

static void remove_folder(void)
{
    remove_files();
    rmdir(folder);
}

static void make_folder(void)
{
    const char *parent = getenv("TMPDIR");
    snprintf(folder, sizeof folder, "%s/starmg-XXXXXX", parent ? parent : "/tmp");
    INSIST(mkdtemp(folder));
    for (int i = 0; i < 3; i++)
        snprintf(paths[i], PATH_MAX, "%s/%s", folder, names[i]);
    atexit(remove_folder);
}

static void save(const char *path, int form, const char *start, const char *end)
{
    gzFile file = gzopen(path, form & FORM_GZIP ? "wb1" : "wbT");
    INSIST(file && gzwrite(file, start, (unsigned)(end - start)) == end - start);
    INSIST(gzclose(file) == Z_OK);
}

const char *files_save(const char *input, size_t size)
{
    if (!*folder)
        make_folder();
    remove_files();
    const int form = (unsigned char)*input;
    const char *start = input + (size > 0), *end = input + size;
    const char *divide = form & FORM_PARTS ? memchr(start, '@', (size_t)(end - start)) : NULL;
    save(paths[form & FORM_PARTS ? 1 : 0], form, start, divide ? divide : end);
    if (divide)
        save(paths[2], form, divide + 1, end);
    return paths[0];
}

bool files_accepted(starmg_status status)
{
    INSIST(status == STARMG_OK || strstr(io_message(), folder));
    INSIST(status == STARMG_OK || status == STARMG_BAD_INPUT ||
           strstr(io_message(), "out of memory"));
    /* A message must not pass a file's control characters on to a terminal. */
    for (const char *c = io_message(); *c; c++)
        INSIST((unsigned char)*c >= ' ');
    io_record("%s", "");
    io_take_warnings();
    return status == STARMG_OK;
}

void files_pretend(int rank, int ranks)
{
    pretended_rank = rank;
    pretended_ranks = ranks;
}

/* MPI's profiling interface lets a program replace its functions. */

int MPI_Comm_rank(MPI_Comm comm, int *rank)
{
    (void)comm;
    *rank = pretended_rank;
    return MPI_SUCCESS;
}

int MPI_Comm_size(MPI_Comm comm, int *size)
{
    (void)comm;
    *size = pretended_ranks;
    return MPI_SUCCESS;
}

int MPI_Allreduce(const void *sendbuf, void *recvbuf, int count, MPI_Datatype datatype, MPI_Op op,
                  MPI_Comm comm)
{
    (void)recvbuf, (void)count, (void)datatype, (void)op, (void)comm;
    INSIST(sendbuf == MPI_IN_PLACE);
    return MPI_SUCCESS;
}

int MPI_Bcast(void *buffer, int count, MPI_Datatype datatype, int root, MPI_Comm comm)
{
    (void)buffer, (void)count, (void)datatype, (void)root, (void)comm;
    return MPI_SUCCESS;
}
