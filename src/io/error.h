/* Statuses, messages and checked allocation for the file formats and their clients. */
#ifndef STARMG_IO_ERROR_H
#define STARMG_IO_ERROR_H

#include "starmg.h"
#include <stddef.h>

/* Why the last unsuccessful call failed. */
const char *io_message(void);

__attribute__((format(printf, 1, 2))) void io_record(const char *format, ...);

/* Adds to the end of the last message. */
__attribute__((format(printf, 1, 2))) void io_append(const char *format, ...);

/* These record a message and evaluate to a status. */
#define io_fail(status, ...) (io_record(__VA_ARGS__), (status))
#define io_refuse(...) io_fail(STARMG_BAD_INPUT, __VA_ARGS__)

/* "cannot VERB PATH: CAUSE", with the status that an errno deserves. */
starmg_status io_fail_system(int cause, const char *verb, const char *path);

#define IO_TRY(call)                                                                               \
    do {                                                                                           \
        const starmg_status io_tried = (call);                                                     \
        if (io_tried != STARMG_OK)                                                                 \
            return io_tried;                                                                       \
    } while (0)

/* The status and message of the first rank that failed, on all ranks. Collective. */
starmg_status io_agree(MPI_Comm comm, starmg_status status);

__attribute__((format(printf, 1, 2))) void io_warn(const char *format, ...);

/* What looked suspicious in the files read since the last call, a line each; may be empty. */
const char *io_take_warnings(void);

/* Fails if `bytes` exceed the machine's memory, which malloc alone does not notice. */
starmg_status io_check_memory(const char *purpose, double bytes);

/* realloc that records a message on failure and then leaves the block whole. */
void *io_resize(const char *purpose, void *block, double count, size_t size);

/* Zeroed memory, or NULL and a message. The count is a double so that products cannot wrap. */
void *io_allocate(const char *purpose, double count, size_t size);

#define IO_ALLOCATE(purpose, pointer, count)                                                       \
    (((pointer) = io_allocate(purpose, count, sizeof *(pointer))) ? STARMG_OK : STARMG_FAILURE)

#endif
