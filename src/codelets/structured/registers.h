/* For kernels: registers at the ends of rows, selection, and transposition. */
#ifndef STARMG_CODELETS_STRUCTURED_REGISTERS_H
#define STARMG_CODELETS_STRUCTURED_REGISTERS_H

#include "codelets/kernel.h"

typedef real_bits lanes_mask __attribute__((vector_size(KERNEL_VECTOR_BYTES)));

KERNEL_INLINE lanes_mask lane_numbers(void)
{
    lanes_mask numbers = {0};
    for (int lane = 0; lane < LANES; lane++)
        numbers[lane] = lane;
    return numbers;
}

/* 0 in the other lanes. */
KERNEL_INLINE lanes lanes_where(lanes_mask mask, lanes value)
{
    return (lanes)(mask & (lanes_mask)value);
}

KERNEL_INLINE lanes lanes_larger(lanes a, lanes b)
{
    return lanes_where(a > b, a) + lanes_where(~(a > b), b);
}

/* 0 for a pivot that is not positive: its unknown is left as it is. */
KERNEL_INLINE lanes lanes_invert(lanes pivot)
{
    return lanes_where(pivot > 0, 1 / pivot);
}

/* These two touch no more than `count` entries. */
KERNEL_INLINE lanes lanes_load_some(const real *address, int64_t count)
{
    if (count >= LANES)
        return lanes_load(address);
    lanes value = {0};
#if KERNEL_VECTOR_BYTES == 64 && KERNEL_BITS == 32
    value = __builtin_ia32_loadups512_mask(address, value, (1U << count) - 1);
#elif KERNEL_VECTOR_BYTES == 64
    value = __builtin_ia32_loadupd512_mask(address, value, (1U << count) - 1);
#else
    for (int lane = 0; lane < LANES; lane++)
        value[lane] = lane < count ? address[lane] : 0;
#endif
    return value;
}

KERNEL_INLINE void lanes_store_some(real *address, lanes value, int64_t count)
{
    if (count >= LANES) {
        lanes_store(address, value);
        return;
    }
#if KERNEL_VECTOR_BYTES == 64 && KERNEL_BITS == 32
    __builtin_ia32_storeups512_mask(address, value, (1U << count) - 1);
#elif KERNEL_VECTOR_BYTES == 64
    __builtin_ia32_storeupd512_mask(address, value, (1U << count) - 1);
#else
    for (int lane = 0; lane < LANES; lane++)
        if (lane < count)
            address[lane] = value[lane];
#endif
}

KERNEL_INLINE void row_copy(real *to, const real *from, int64_t count)
{
    for (int64_t i = 0; i < count; i += LANES)
        lanes_store_some(to + i, lanes_load_some(from + i, count - i), count - i);
}

/* Lanes of a followed by b. */
KERNEL_INLINE lanes lanes_pick(lanes a, lanes b, lanes_mask places)
{
#ifdef __clang__
    lanes picked = {0};
    for (int lane = 0; lane < LANES; lane++)
        picked[lane] = places[lane] < LANES ? a[places[lane] % LANES] : b[places[lane] % LANES];
    return picked;
#else
    return __builtin_shuffle(a, b, places);
#endif
}

/* The even (0) or odd (1) lanes of a followed by b. */
KERNEL_INLINE lanes lanes_alternate(lanes a, lanes b, int parity)
{
    return lanes_pick(a, b, 2 * lane_numbers() + parity);
}

/* The first (0) or second (1) half of a0 b0 a1 b1 and so on. */
KERNEL_INLINE lanes lanes_weave(lanes a, lanes b, int half)
{
    return lanes_pick(a, b,
                      (lane_numbers() >> 1) + (lane_numbers() & 1) * LANES + half * (LANES / 2));
}

/* Of a square of registers, of which only the first `loaded` are read and `stored` written. */
KERNEL_INLINE void lanes_transpose(const real *from, int64_t from_pitch, int64_t loaded, real *to,
                                   int64_t to_pitch, int64_t stored)
{
    lanes square[LANES];
#pragma GCC unroll 16
    for (int row = 0; row < LANES; row++)
        square[row] = row < loaded ? lanes_load(from + row * from_pitch) : (lanes){0};
#pragma GCC unroll 4
    for (int round = 1; round < LANES; round *= 2) {
        lanes woven[LANES];
#pragma GCC unroll 16
        for (int row = 0; row < LANES; row++)
            woven[row] = lanes_weave(square[row / 2], square[row / 2 + LANES / 2], row % 2);
#pragma GCC unroll 16
        for (int row = 0; row < LANES; row++)
            square[row] = woven[row];
    }
#pragma GCC unroll 16
    for (int row = 0; row < LANES; row++)
        if (row < stored)
            lanes_store(to + row * to_pitch, square[row]);
}

#endif
