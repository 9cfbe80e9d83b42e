/* The values of the options, to and from text. */
#ifndef STARMG_MG_SOLVER_OPTIONS_H
#define STARMG_MG_SOLVER_OPTIONS_H

#include "mg/solver/method.h"
#include "runtime/error.h"
#include <stddef.h>

/* How much of a solver an option shapes. Each scope includes those before it. */
enum scope { SCOPE_SOLVE, SCOPE_HIERARCHY, SCOPE_PROBLEM };

enum { METHOD_TEXT_CAPACITY = 1024, OPTION_TEXT_CAPACITY = 12 * LONGEST_LIST };

/* The defaults, and over them the environment's STARMG_OPTIONS. */
starmg_status options_initial(struct method *method);

/* From a line such as "--rtol 1e-6 cycle=w", which may be NULL. */
starmg_status options_read(struct method *method, const char *line);

/* A bad name or value leaves `method` as it was. */
starmg_status options_set(struct method *method, const char *name, const char *value);

/* Whether the two differ in an option of this scope or a wider one. */
bool options_differ(const struct method *a, const struct method *b, enum scope scope);

/* As options_set would read it, but a path only as "off" or "on". The option exists. */
void options_get(const struct method *method, const char *name, char text[OPTION_TEXT_CAPACITY]);

/* As "name=value name=value ...", without paths and those that are "auto" or switched off. */
void options_write(const struct method *method, char text[METHOD_TEXT_CAPACITY]);

uint64_t options_hash(const struct method *method);

#endif
