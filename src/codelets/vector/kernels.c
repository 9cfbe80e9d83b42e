/* Operands are widened to double in registers. Each loop is compiled for both precisions of its
 * operand, and takes a block that stays in the first-level cache. */
#include "codelets/vector/kernels.h"
#include "codelets/kernel.h"
#include <math.h>

enum { BLOCK = 512, CHAINS = 16 };

KERNEL_INLINE int64_t block_length(int64_t count, int64_t start)
{
    return count - start < BLOCK ? count - start : BLOCK;
}

enum form { ONES, NARROW, WIDE };

KERNEL_INLINE double entry_of(enum form form, const void *data, int64_t i)
{
    return form == ONES ? 1 : form == NARROW ? ((const float *)data)[i] : ((const double *)data)[i];
}

/* Runs a statement with `form` as a constant. */
#define WITH_FORM(operand, statement)                                                              \
    do {                                                                                           \
        if (!(operand).data) {                                                                     \
            const enum form form = ONES;                                                           \
            statement;                                                                             \
        } else if ((operand).precision == PRECISION_SINGLE) {                                      \
            const enum form form = NARROW;                                                         \
            statement;                                                                             \
        } else {                                                                                   \
            const enum form form = WIDE;                                                           \
            statement;                                                                             \
        }                                                                                          \
    } while (0)

/* Of a block and the part of an operand from `start` on. */
KERNEL_INLINE double block_dot(int64_t length, const double *x, enum form form, const void *y,
                               int64_t start)
{
    double chains[CHAINS] = {0};
    int64_t i = 0;
    for (; i + CHAINS <= length; i += CHAINS)
#pragma GCC unroll 16
        for (int chain = 0; chain < CHAINS; chain++)
            chains[chain] += x[i + chain] * entry_of(form, y, start + i + chain);
    double sum = 0;
    for (; i < length; i++)
        sum += x[i] * entry_of(form, y, start + i);
    for (int chain = 0; chain < CHAINS / 4; chain++)
        sum += (chains[chain] + chains[chain + 4]) + (chains[chain + 8] + chains[chain + 12]);
    return sum;
}

KERNEL_INLINE double block_square(int64_t length, const double *x)
{
    return block_dot(length, x, WIDE, x, 0);
}

/* result = a w x + b y, and y too. */
KERNEL_INLINE void combine_block(int64_t length, real *y, double a, const double *w, enum form form,
                                 const void *x, int64_t start, double b, double *restrict result)
{
    for (int64_t i = 0; i < length; i++) {
        double value = a * entry_of(form, x, start + i);
        if (w)
            value *= w[start + i];
        if (b != 0)
            value += b * y[start + i];
        y[start + i] = (real)value;
        if (result)
            result[i] = value;
    }
}

static double combine(int64_t count, void *y, double a, const double *w, struct operand x, double b,
                      bool sum)
{
    double total = 0, result[BLOCK];
    x.data = a != 0 ? x.data : NULL;
    if (!sum)
        WITH_FORM(x, combine_block(count, y, a, w, form, x.data, 0, b, NULL));
    for (int64_t start = 0; sum && start < count; start += BLOCK) {
        const int64_t length = block_length(count, start);
        WITH_FORM(x, combine_block(length, y, a, w, form, x.data, start, b, result));
        total += block_square(length, result);
    }
    return total;
}

KERNEL_INLINE void add_block(int64_t length, double factor, enum form form, const void *x,
                             int64_t start, bool is_first, double *restrict result)
{
    for (int64_t i = 0; i < length; i++)
        result[i] = factor * entry_of(form, x, start + i) + (is_first ? 0 : result[i]);
}

static double add_many(int64_t count, void *vector, int other_count, const double *factors,
                       const struct operand *others, bool sum)
{
    real *y = vector;
    double total = 0, result[BLOCK] = {0};
    for (int64_t start = 0; start < count; start += BLOCK) {
        const int64_t length = block_length(count, start);
        for (int other = 0; other < other_count; other++)
            WITH_FORM(others[other], add_block(length, factors[other], form, others[other].data,
                                               start, other == 0, result));
        for (int64_t i = 0; i < length; i++)
            y[start + i] = (real)(result[i] = y[start + i] + (other_count > 0 ? result[i] : 0));
        if (sum)
            total += block_square(length, result);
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
        const int64_t length = block_length(count, start);
        double scaled[BLOCK];
        for (int64_t i = 0; i < length; i++)
            scaled[i] = scale * x[start + i];
        for (int other = 0; other < other_count; other++)
            if (others[other].data == vector)
                sums[other] += block_square(length, scaled);
            else
                WITH_FORM(others[other], sums[other] += block_dot(length, scaled, form,
                                                                  others[other].data, start));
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

static void norms(int64_t count, const void *vector, double scale, const double *w, double sums[2])
{
    const real *x = vector;
    sums[0] = sums[1] = 0;
    for (int64_t start = 0; start < count; start += BLOCK) {
        const int64_t length = block_length(count, start);
        double sizes[BLOCK];
        for (int i = 0; i < length; i++)
            sizes[i] = fabs(scale * x[start + i]);
        for (int i = 0; w && i < length; i++)
            sizes[i] /= fabs(w[start + i]);
        sums[0] += block_dot(length, sizes, ONES, NULL, 0);
        sums[1] += block_square(length, sizes);
    }
}

const struct vector_kernels KERNEL(vector_kernels) = {combine, add_many, dots, largest, norms};
