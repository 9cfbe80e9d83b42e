/* The buffers that a device may hold a copy of, which the host must fetch before it looks. */
#ifndef STARMG_RUNTIME_ROAMING_H
#define STARMG_RUNTIME_ROAMING_H

#include "runtime/task.h"

/* Before a task that may run on a device. Returns false if it cannot be kept in mind. */
bool roaming_note(const struct task *task);

void roaming_forget(const struct buffer *buffer);

/* Submits the tasks that fetch what may have been written on a device, or with `for_writing` that
 * leave devices without any copy. */
void roaming_fetch(bool for_writing);

#endif
