/* For kernel sources, which are compiled once for each precision and instruction set. Each family
 * exports one table of functions under the name KERNEL(table); see codelets/dispatch.h. */
#ifndef STARMG_CODELETS_KERNEL_H
#define STARMG_CODELETS_KERNEL_H

#include "data/precision.h"
#include <stdint.h>

#if KERNEL_BITS == 32
typedef float real;
typedef int32_t real_bits;
#define KERNEL_PRECISION PRECISION_SINGLE
#else
typedef double real;
typedef int64_t real_bits;
#define KERNEL_PRECISION PRECISION_DOUBLE
#endif

#define KERNEL_JOIN(name, bits, isa) name##_##bits##_##isa
#define KERNEL_EXPAND(name, bits, isa) KERNEL_JOIN(name, bits, isa)
#define KERNEL(name) KERNEL_EXPAND(name, KERNEL_BITS, KERNEL_ISA)

#define LANES (KERNEL_VECTOR_BYTES * 8 / KERNEL_BITS)

/* One register of reals. It may be loaded from and stored to any address of a real. */
typedef real lanes
    __attribute__((vector_size(KERNEL_VECTOR_BYTES), aligned(sizeof(real)), may_alias));

#define KERNEL_INLINE static inline __attribute__((always_inline))

KERNEL_INLINE lanes lanes_load(const real *address)
{
    return *(const lanes *)address;
}

KERNEL_INLINE void lanes_store(real *address, lanes value)
{
    *(lanes *)address = value;
}

/* Has a value that is used twice kept in its register, where the compiler would load it again. */
KERNEL_INLINE lanes lanes_keep(lanes value)
{
#ifdef __x86_64__
    __asm__("" : "+v"(value));
#endif
    return value;
}

KERNEL_INLINE double lanes_sum(lanes value)
{
    double sum = 0;
    for (int lane = 0; lane < LANES; lane++)
        sum += value[lane];
    return sum;
}

#endif
