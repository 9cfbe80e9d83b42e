/* Operands are widened to double a block at a time, in the first-level cache, so that each kernel
 * is written once for all mixtures of precisions. */
#include "codelets/vector/kernels.h"
#include "codelets/kernel.h"
#include <math.h>

enum { BLOCK = 256, CHAINS = 16 };

KERNEL_INLINE int block_length(int64_t count, int64_t start)
{
    return count - start < BLOCK ? (int)(count - start) : BLOCK;
}

KERNEL_INLINE const double *widen(struct operand operand, int64_t start, int length,
                                  double *restrict room)
{
    if (operand.data && operand.precision == PRECISION_DOUBLE)
        return (const double *)operand.data + start;
    if (operand.data)
        for (int i = 0; i < length; i++)
            room[i] = ((const float *)operand.data)[start + i];
    else
        for (int i = 0; i < length; i++)
            room[i] = 1;
    return room;
}

KERNEL_INLINE double block_dot(int length, const double *x, const double *y)
{
    double chains[CHAINS] = {0};
    int i = 0;
    for (; i + CHAINS <= length; i += CHAINS)
#pragma GCC unroll 16
        for (int chain = 0; chain < CHAINS; chain++)
            chains[chain] += x[i + chain] * y[i + chain];
    double sum = 0;
    for (; i < length; i++)
        sum += x[i] * y[i];
    for (int chain = 0; chain < CHAINS / 4; chain++)
        sum += (chains[chain] + chains[chain + 4]) + (chains[chain + 8] + chains[chain + 12]);
    return sum;
}

KERNEL_INLINE void narrow(int length, const double *values, real *y)
{
    for (int i = 0; i < length; i++)
        y[i] = (real)values[i];
}

static double combine(int64_t count, void *vector, double a, const double *w, struct operand x,
                      double b, bool sum)
{
    real *y = vector;
    double total = 0;
    for (int64_t start = 0; start < count; start += BLOCK) {
        const int length = block_length(count, start);
        double room[BLOCK];
        double result[BLOCK];
        const double *term = widen(a != 0 ? x : (struct operand){0}, start, length, room);
        for (int i = 0; i < length; i++)
            result[i] = a * term[i];
        for (int i = 0; w && i < length; i++)
            result[i] *= w[start + i];
        for (int i = 0; b != 0 && i < length; i++)
            result[i] += b * y[start + i];
        narrow(length, result, y + start);
        if (sum)
            total += block_dot(length, result, result);
    }
    return total;
}

static double add_many(int64_t count, void *vector, int other_count, const double *factors,
                       const struct operand *others)
{
    real *y = vector;
    double total = 0;
    for (int64_t start = 0; start < count; start += BLOCK) {
        const int length = block_length(count, start);
        double room[BLOCK];
        double result[BLOCK] = {0};
        for (int other = 0; other < other_count; other++) {
            const double *term = widen(others[other], start, length, room);
            for (int i = 0; i < length; i++)
                result[i] += factors[other] * term[i];
        }
        for (int i = 0; i < length; i++)
            result[i] += y[start + i];
        narrow(length, result, y + start);
        total += block_dot(length, result, result);
    }
    return total;
}

static void dots(int64_t count, const void *vector, double scale, int other_count,
                 const struct operand *others, double *sums)
{
    const real *x = vector;
    for (int other = 0; other < other_count; other++)
        sums[other] = 0;
    for (int64_t start = 0; start < count; start += BLOCK) {
        const int length = block_length(count, start);
        double room[BLOCK];
        double scaled[BLOCK];
        for (int i = 0; i < length; i++)
            scaled[i] = scale * x[start + i];
        for (int other = 0; other < other_count; other++)
            sums[other] += block_dot(
                length, scaled,
                others[other].data == vector ? scaled : widen(others[other], start, length, room));
    }
}

static double largest(int64_t count, const void *vector, int64_t *first_bad, double *square)
{
    typedef real_bits mask __attribute__((vector_size(KERNEL_VECTOR_BYTES)));
    const real *x = vector;
    const real_bits sign = (real_bits)((uint64_t)1 << (KERNEL_BITS - 1));
    lanes most = {0};
    lanes squares = {0};
    int64_t i = 0;
    for (; i + LANES <= count; i += LANES) {
        const lanes size = (lanes)((mask)lanes_load(x + i) & ~sign);
        const mask larger = size > most;
        most = (lanes)(((mask)size & larger) | ((mask)most & ~larger));
        squares += size * size;
    }
    double result = 0;
    *square = lanes_sum(squares);
    for (int64_t rest = i; rest < count; rest++)
        *square += x[rest] * x[rest];
    if (isfinite(*square))
        for (int lane = 0; lane < LANES; lane++)
            result = fmax(result, most[lane]);
    else
        i = 0;
    *first_bad = -1;
    for (; i < count; i++) {
        if (isfinite(x[i]))
            result = fmax(result, fabs((double)x[i]));
        else if (*first_bad < 0)
            *first_bad = i;
    }
    return result;
}

const struct vector_kernels KERNEL(vector_kernels) = {combine, add_many, dots, largest};
