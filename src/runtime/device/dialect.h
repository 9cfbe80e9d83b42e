/* What a device source (*.cl) is written in, so that it is both OpenCL C 1.2 and CUDA. It is
 * compiled once for each precision, with `real` that of KERNEL_BITS.
 *
 * A kernel takes one structure and then arrays. All run as a line of groups that stride through
 * their items, so neighbouring items should touch neighbouring entries. */
#ifndef STARMG_RUNTIME_DEVICE_DIALECT_H
#define STARMG_RUNTIME_DEVICE_DIALECT_H

#ifdef __OPENCL_VERSION__
#pragma OPENCL EXTENSION cl_khr_fp64 : enable
typedef char int8_t;
typedef uchar uint8_t;
typedef short int16_t;
typedef ushort uint16_t;
typedef int int32_t;
typedef uint uint32_t;
typedef long int64_t;
typedef ulong uint64_t;
#define KERNEL __kernel void
#define FUNCTION static inline
#define GLOBAL __global
#define SHARED __local /* for an array that a kernel declares for its group */
#define LOCAL __local  /* for a pointer to one */
#define ITEM ((int)get_local_id(0))
#define GROUP ((int)get_group_id(0))
#define GROUPS ((int)get_num_groups(0))
#define GROUP_BARRIER() barrier(CLK_LOCAL_MEM_FENCE | CLK_GLOBAL_MEM_FENCE)
#else
typedef signed char int8_t;
typedef unsigned char uint8_t;
typedef short int16_t;
typedef unsigned short uint16_t;
typedef int int32_t;
typedef unsigned uint32_t;
typedef long int64_t;
typedef unsigned long uint64_t;
#define KERNEL extern "C" __global__ void
#define FUNCTION static __device__ inline
#define GLOBAL
#define SHARED __shared__
#define LOCAL
#define ITEM ((int)threadIdx.x)
#define GROUP ((int)blockIdx.x)
#define GROUPS ((int)gridDim.x)
#define GROUP_BARRIER() __syncthreads()
#endif

#include "runtime/device/groups.h"

#if KERNEL_BITS == 32
typedef float real;
#else
typedef double real;
#endif

#define FOR_EACH(i, count)                                                                         \
    for (int i = GROUP * GROUP_SIZE + ITEM; i < (count); i += GROUPS * GROUP_SIZE)

/* For arrays whose precision is known only at run time. */
FUNCTION double read_either(GLOBAL const void *array, int is_single, int64_t i)
{
    return is_single ? ((GLOBAL const float *)array)[i] : ((GLOBAL const double *)array)[i];
}

FUNCTION void write_either(GLOBAL void *array, int is_single, int64_t i, double value)
{
    if (is_single)
        ((GLOBAL float *)array)[i] = (float)value;
    else
        ((GLOBAL double *)array)[i] = value;
}

/* All items of a group call it, with SHARED double room[GROUP_SIZE], and all get the sum. */
FUNCTION double group_sum(double value, LOCAL double *room)
{
    GROUP_BARRIER();
    room[ITEM] = value;
    for (int width = GROUP_SIZE / 2; width > 0; width /= 2) {
        GROUP_BARRIER();
        if (ITEM < width)
            room[ITEM] += room[ITEM + width];
    }
    GROUP_BARRIER();
    return room[0];
}

/* The same into the array of device_partials, for device_add_partials to finish. */
FUNCTION void add_to_partials(double value, LOCAL double *room, GLOBAL double *partials, int which)
{
    const double sum = group_sum(value, room);
    if (partials && ITEM == 0)
        partials[which * MOST_GROUPS + GROUP] = sum;
}

#endif
