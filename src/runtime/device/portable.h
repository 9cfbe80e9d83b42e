/* For a header that both the host and device sources compile. These include dialect.h first. */
#ifndef STARMG_RUNTIME_DEVICE_PORTABLE_H
#define STARMG_RUNTIME_DEVICE_PORTABLE_H

#include <stdbool.h>
#include <stdint.h>

#if !defined(__OPENCL_VERSION__) && !defined(__CUDACC__)
#define ON_HOST
#define FUNCTION static inline
#define GLOBAL
#endif

/* A product that is never fused with a sum, for results that must have the same bits everywhere. */
FUNCTION double rounded_product(double a, double b)
{
#ifdef __CUDACC__
    return __dmul_rn(a, b);
#else
#ifdef __OPENCL_VERSION__
#pragma OPENCL FP_CONTRACT OFF
#endif
    return a * b;
#endif
}

#endif
