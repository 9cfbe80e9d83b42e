/* Statuses and their messages. */
#ifndef STARMG_RUNTIME_ERROR_H
#define STARMG_RUNTIME_ERROR_H

#include "runtime/floating_point.h"
#include "starmg.h"

enum { MESSAGE_CAPACITY = 640 };

/* A thread's last failure. */
struct error {
    char message[MESSAGE_CAPACITY];
    const void *known_to; /* the team whose ranks all know of it, or NULL */
};

struct error *error_last(void);

__attribute__((format(printf, 1, 2))) void error_record(const char *format, ...);

/* Records a message for this thread and evaluates to `status`. */
#define fail(status, ...) (error_record(__VA_ARGS__), (status))

#define TRY(call)                                                                                  \
    do {                                                                                           \
        const starmg_status tried = (call);                                                        \
        if (tried != STARMG_OK)                                                                    \
            return tried;                                                                          \
    } while (0)

#endif
