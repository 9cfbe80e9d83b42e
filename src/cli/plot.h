/* The convergence history as a picture. Both calls are collective. */
#ifndef STARMG_CLI_PLOT_H
#define STARMG_CLI_PLOT_H

#include "cli/results.h"

/* Whether the path ends in .svg and may be written. Leaves no file. */
starmg_status plot_check(const char *path);

/* The file appears whole or not at all. */
starmg_status plot_write(const char *path, const struct results *results);

#endif
