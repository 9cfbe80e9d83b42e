/* What the program says on standard error, from one rank, and the signals that it answers. */
#ifndef STARMG_CLI_CONSOLE_H
#define STARMG_CLI_CONSOLE_H

#include "io/error.h"
#include <stdbool.h>

/* Whether this process is the one that prints. Also right before MPI has started. */
bool console_is_leader(void);

/* Prints each line of `text` after "starmg: " and `label`. */
void console_say(const char *label, const char *text);

/* Makes a library call's result collective, with its message as io_message(). `context`, unless it
 * is NULL, goes before the message. */
starmg_status console_library(starmg_status status, const char *context);

/* From now on a signal that ends the program first removes any unfinished output. */
void console_catch_signals(void);

/* While deferred, the first Ctrl-C makes console_interrupted true, and leaves the program a
 * moment to end by itself. */
void console_defer_interrupt(bool defer);
bool console_interrupted(void);

#endif
