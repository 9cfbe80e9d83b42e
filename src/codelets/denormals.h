/* Around a point source a correction decays into numbers so small that many processors take a
 * hundred times longer over them. In single precision they are far below what matters. */
#ifndef STARMG_CODELETS_DENORMALS_H
#define STARMG_CODELETS_DENORMALS_H

#include "data/precision.h"
#ifdef __SSE2__
#include <xmmintrin.h>
#endif

/* On this thread, and in single precision alone. Returns the state to restore. */
static inline unsigned denormals_flush(enum precision precision)
{
#ifdef __SSE2__
    enum { FLUSH_INPUTS_AND_RESULTS = 0x8040 };
    const unsigned before = _mm_getcsr();
    if (precision == PRECISION_SINGLE)
        _mm_setcsr(before | FLUSH_INPUTS_AND_RESULTS);
    return before;
#else
    (void)precision;
    return 0;
#endif
}

static inline void denormals_restore(unsigned before)
{
#ifdef __SSE2__
    _mm_setcsr(before);
#else
    (void)before;
#endif
}

#endif
