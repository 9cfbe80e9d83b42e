/* The options that describe a grid, taken apart and checked before any file is read. */
#ifndef STARMG_CLI_GRID_OPTIONS_H
#define STARMG_CLI_GRID_OPTIONS_H

#include "cli/arguments.h"

/* What the help calls V. */
struct quantity {
    const char *file; /* NULL for a number */
    double number;
};

starmg_status quantity_parse(enum option option, const char *word, struct quantity *quantity);

struct boundary {
    starmg_boundary kind;
    double alpha, value;
};

struct grid_options {
    int dimensions;
    int64_t cells[3];
    struct quantity extents[3]; /* a length, or a file of widths */
    struct quantity coefficients[3], shift;
    struct boundary boundaries[6];
    bool per_volume;
    char *copies[OPTION_COUNT]; /* of the lists, which the files' names point into */
};

/* Free the result whatever the status. */
starmg_status grid_options_parse(const struct arguments *arguments, struct grid_options *grid);
void grid_options_free(struct grid_options *grid);

#endif
