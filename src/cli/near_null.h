/* The options that describe a system: --block-size and --near-null. */
#ifndef STARMG_CLI_NEAR_NULL_H
#define STARMG_CLI_NEAR_NULL_H

#include "cli/problem.h"

/* For a problem whose matrix has been created. Collective. */
starmg_status near_null_load(const struct arguments *arguments, struct problem *problem);

#endif
