/* Embedded mode: starmg within an application's StarPU, among handles and tasks not its own. */
#ifndef STARMG_RUNTIME_EMBEDDED_H
#define STARMG_RUNTIME_EMBEDDED_H

#include "runtime/error.h"
#include <starpu.h>
#include <stdbool.h>

/* Fails unless this thread's scheduling context has a CPU worker. */
starmg_status embedded_check_context(void);

/* Fails unless tasks can take the handle as `length` doubles. */
starmg_status embedded_check_handle(starpu_data_handle_t handle, int64_t length, const char *name);

/* Whether it may start inside an array on a device, as a part of a partitioned vector does. */
bool embedded_has_offset(starpu_data_handle_t handle);

/* tasks_finish does not cover a task that the application submits with one of starmg's codelets.
 * So it holds a lock in shared mode, and whatever frees scratch space or constants on devices holds
 * it alone. */
void embedded_share(void);
void embedded_exclude(void);
void embedded_release(void);

/* Keeps this thread's last message for embedded_status, which reports the first since its last
 * call. */
void embedded_keep_refusal(void);
starmg_status embedded_status(void);

#endif
