/* An entry of a timeline, as it travels to the rank that writes it. */
#ifndef STARMG_RUNTIME_TRACE_MARK_H
#define STARMG_RUNTIME_TRACE_MARK_H

#include "runtime/trace/gather.h"
#include <string.h>

enum { NAME_CAPACITY = 28 };

enum mark_kind {
    WORKER_COMES,
    MESSAGE_ROW_COMES,
    LEVEL_ROW_COMES,
    TASK_BEGINS,
    TASK_ENDS,
    ITERATION_BEGINS,
    MESSAGE_LEAVES,
    MESSAGE_ARRIVES,
    WORKER_GOES,
    MESSAGE_ROW_GOES,
    RANK_GOES
};

struct mark {
    int64_t nanoseconds;
    int32_t order; /* among the rank's marks of the same time */
    int32_t iteration;
    float flops, bytes;
    int16_t kind, worker, level;
    union {
        char name[NAME_CAPACITY];
        struct {
            int64_t key;  /* is the same at both ends, and unique from one rank to another */
            int32_t peer; /* the rank at the other end */
        } message;
    };
};

/* Copies as much of a name as fits, without the characters that Paje or DOT would misread. */
static inline void copy_name(char copy[NAME_CAPACITY], const char *name)
{
    int length = 0;
    for (; name && name[length] && length < NAME_CAPACITY - 1; length++) {
        const char letter = name[length];
        copy[length] = (char)(letter <= ' ' || strchr("\"\\#%,", letter) ? '_' : letter);
    }
    if (length == 0)
        copy[length++] = '_';
    copy[length] = '\0';
}

/* Merges the ranks' marks, each in the order of time, into a Paje trace. */
gather_writer paje_write;

#endif
