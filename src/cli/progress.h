/* A line on standard error that tells what a long run is doing, and for how long it has been. It
 * appears after a second without other output, and only on a terminal. */
#ifndef STARMG_CLI_PROGRESS_H
#define STARMG_CLI_PROGRESS_H

/* Without this call, the others do nothing. */
void progress_enable(void);

/* Replaces the text. It is cheap, since drawing is left to a timer. */
__attribute__((format(printf, 1, 2))) void progress_say(const char *format, ...);

/* Erases the line and stops the timer, so that something else can be printed. */
void progress_clear(void);

#endif
