/* Holds device forms against CPU forms, in whatever solves a test runs. Linked with
 * --wrap=task_submit, it runs each task that has both twice from the same buffers, and compares all
 * that they write. */
#ifndef STARMG_TESTS_DEVICES_TWIN_H
#define STARMG_TESTS_DEVICES_TWIN_H

#include "support/harness.h"

/* Call it first. Returns false, with the case skipped, if there is no OpenCL device. */
bool twin_begin(void);

/* From now on compares only the codelets with these names, which NULL ends, and holds them to
 * double precision whatever their buffers. */
void twin_only_in_double(const char *const *names);

/* Stops comparing, and checks that the codelets with these names were compared. NULL ends them. */
void twin_end(const char *const *names);

#endif
