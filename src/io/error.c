#include "io/error.h"

#include <errno.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { CAPACITY = 2048 };

static char message[CAPACITY], warnings[CAPACITY];

/* Formats into `text`, keeping its first `kept` characters. */
#define FORMAT_INTO(text, kept, format)                                                            \
    do {                                                                                           \
        const size_t start = (kept);                                                               \
        va_list arguments;                                                                         \
        va_start(arguments, format);                                                               \
        vsnprintf((text) + start, CAPACITY - start, format, arguments);                            \
        va_end(arguments);                                                                         \
    } while (0)

const char *io_message(void)
{
    return message;
}

void io_record(const char *format, ...)
{
    FORMAT_INTO(message, 0, format);
}

void io_append(const char *format, ...)
{
    FORMAT_INTO(message, strlen(message), format);
}

void io_warn(const char *format, ...)
{
    FORMAT_INTO(warnings, strlen(warnings), format);
    strncat(warnings, "\n", CAPACITY - 1 - strlen(warnings));
}

const char *io_take_warnings(void)
{
    static char taken[CAPACITY];
    memcpy(taken, warnings, CAPACITY);
    warnings[0] = '\0';
    return taken;
}

starmg_status io_fail_system(int cause, const char *verb, const char *path)
{
    const bool machine = cause == ENOSPC || cause == EDQUOT || cause == EFBIG || cause == EIO ||
                         cause == ENOMEM || cause == EMFILE || cause == ENFILE;
    return io_fail(machine ? STARMG_FAILURE : STARMG_BAD_INPUT, "cannot %s %s: %s", verb, path,
                   strerror(cause));
}

starmg_status io_agree(MPI_Comm comm, starmg_status status)
{
    int rank, ranks;
    MPI_Comm_rank(comm, &rank);
    MPI_Comm_size(comm, &ranks);
    int first = status == STARMG_OK ? ranks : rank, agreed = status;
    MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, comm);
    if (first == ranks)
        return STARMG_OK;
    MPI_Bcast(&agreed, 1, MPI_INT, first, comm);
    MPI_Bcast(message, CAPACITY, MPI_CHAR, first, comm);
    return (starmg_status)agreed;
}

starmg_status io_check_memory(const char *purpose, double bytes)
{
    const double installed = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    if (bytes > installed)
        return io_fail(STARMG_FAILURE, "out of memory: %s needs %.0f MB, and the machine has %.0f",
                       purpose, bytes / 1e6, installed / 1e6);
    return STARMG_OK;
}

static void *checked(void *block, const char *purpose, double bytes)
{
    if (!block)
        io_record("out of memory: %s needs another %.0f MB", purpose, bytes / 1e6 + 0.5);
    return block;
}

void *io_resize(const char *purpose, void *block, double count, size_t size)
{
    const double bytes = (count > 0 ? count : 1) * (double)size;
    if (io_check_memory(purpose, bytes) != STARMG_OK)
        return NULL;
    return checked(realloc(block, (size_t)bytes), purpose, bytes);
}

void *io_allocate(const char *purpose, double count, size_t size)
{
    const double bytes = (count > 0 ? count : 1) * (double)size;
    if (io_check_memory(purpose, bytes) != STARMG_OK)
        return NULL;
    return checked(calloc(1, (size_t)bytes), purpose, bytes);
}
