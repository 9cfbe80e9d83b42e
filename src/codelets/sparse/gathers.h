/* Whether this processor's gather instruction is faster than single loads. That differs between
 * makes, and with the microcode. The results are the same to the bit, so it is timed, once. */
#ifndef STARMG_CODELETS_SPARSE_GATHERS_H
#define STARMG_CODELETS_SPARSE_GATHERS_H

#include <stdbool.h>

bool gathers_are_fast(void);

#endif
