/* The buffers that a device may hold a copy of, which the host must fetch before it looks. */
#ifndef STARMG_RUNTIME_RESIDENT_H
#define STARMG_RUNTIME_RESIDENT_H

#include "runtime/task.h"

/* Before a task that may run on a device. Returns false if it cannot be kept in mind. */
bool resident_note(const struct task *task);

void resident_forget(const struct buffer *buffer);

/* Submits the tasks that fetch what may have been written on a device, or with `for_writing` that
 * leave devices without any copy. */
void resident_fetch(bool for_writing);

#endif
