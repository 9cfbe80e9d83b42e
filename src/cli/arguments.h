/* The command lines of starmg solve and starmg plan. */
#ifndef STARMG_CLI_ARGUMENTS_H
#define STARMG_CLI_ARGUMENTS_H

#include "starmg.h"
#include <stdbool.h>

/* The program's own options. The solver's come from the library. */
enum option {
    OPTION_GRID,
    OPTION_SIZE,
    OPTION_WIDTHS,
    OPTION_COEFFICIENT,
    OPTION_SHIFT,
    OPTION_BC,
    OPTION_PER_VOLUME,
    OPTION_ELEMENTS, /* the first for elements, after those for grids */
    OPTION_DIM,
    OPTION_MATERIAL,
    OPTION_CONTRAST,
    OPTION_LOAD,
    OPTION_BLOCK_SIZE, /* the first for matrices */
    OPTION_NEAR_NULL,
    OPTION_RHS, /* the first for all problems */
    OPTION_GUESS,
    OPTION_OUTPUT,
    OPTION_PLOT,
    OPTION_RANKS,
    OPTION_JSON,
    OPTION_HELP,
    OPTION_COUNT
};

extern const starmg_option program_options[OPTION_COUNT];

enum command { COMMAND_SOLVE, COMMAND_PLAN };

bool command_takes(enum command command, enum option option);

struct arguments {
    const char *matrix;
    const char *given[OPTION_COUNT]; /* NULL where absent, and "" for a flag */
    const char **solver_values;      /* the same, by the index of starmg_option_at */
};

/* Checks all that can be checked without the problem. Free the result whatever the status. */
starmg_status arguments_parse(enum command command, int count, char **words,
                              struct arguments *arguments);
void arguments_free(struct arguments *arguments);

/* What was given, or else the default. */
const char *arguments_value(const struct arguments *arguments, enum option option);

/* Whether one of the solver's options was given. */
bool arguments_have(const struct arguments *arguments, const char *name);

starmg_status arguments_configure(const struct arguments *arguments, starmg_solver *solver);

/* Whether the whole word is a number. */
bool arguments_is_number(const char *word, double *value);

#endif
