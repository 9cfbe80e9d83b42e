/* What the diagonal and the sums of a matrix's rows tell. The loops have no branches, and compare
 * magnitudes as integers, so that they vectorise. */
#include "codelets/kernel.h"
#include "codelets/sparse/kernels.h"
#include <float.h>
#include <math.h>
#include <string.h>

/* Of a sum of magnitudes that was formed in single precision. */
static const double SINGLE_ROUNDING = 1e-6;

/* Relative to the diagonal. */
static const double DEFICIT = 0.05;

KERNEL_INLINE int64_t bits_of(double value)
{
    int64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

KERNEL_INLINE double value_of(int64_t bits)
{
    double value = 0;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static void count(int64_t rows, const double *restrict diagonal, double *restrict sum,
                  const double *restrict others, double negligible, struct rows_survey *survey)
{
    struct row_counts counts = survey->rows;
    int64_t smallest = bits_of(survey->smallest), largest = bits_of(survey->largest);
    for (int64_t i = 0; i < rows; i++) {
        const double size = fabs(diagonal[i]), all = size + others[i];
        const double excess = value_of(bits_of(sum[i]) ^ (bits_of(diagonal[i]) & INT64_MIN));
        counts.negative += diagonal[i] < 0;
        counts.pinned += all == size;
        counts.empty += all == 0;
        counts.faulty += ((size == 0) & (all != 0)) | !(all <= DBL_MAX);
        counts.dominant += DOMINANCE * (all - excess) <= 2 * size;
        counts.outweighed += all - 2 * size > SINGLE_ROUNDING * all;
        counts.anchored += fabs(excess) > FILE_ROUNDING * all;
        counts.above += (excess > NEGLIGIBLE_SUM * all) & (excess <= FILE_ROUNDING * all);
        counts.below += (excess < -NEGLIGIBLE_SUM * all) & (excess >= -FILE_ROUNDING * all);
        counts.deficient += excess < -DEFICIT * size;
        const int64_t bits = bits_of(size), nonzero = bits | (INT64_MAX & -(int64_t)(bits == 0));
        largest = bits > largest ? bits : largest;
        smallest = nonzero < smallest ? nonzero : smallest;
        sum[i] = value_of(bits_of(sum[i]) & -(int64_t)(fabs(excess) > negligible * all));
    }
    *survey = (struct rows_survey){counts, value_of(smallest), value_of(largest)};
}

/* A row counts for so much at the most. */
static const float WIDEST_CHANGE = 16;

static struct row_drift drift(int64_t rows, const double *diagonal, const double *sum, double gain,
                              const float *earlier)
{
    enum { CHAINS = 16 };
    float change[CHAINS] = {0}, sum_change[CHAINS] = {0}, sums[CHAINS] = {0}, most[CHAINS] = {0};
    for (int64_t first = 0; first < rows; first += CHAINS)
        for (int64_t n = 0, end = rows - first < CHAINS ? rows - first : CHAINS; n < end; n++) {
            const float now = fabsf((float)(gain * diagonal[first + n])) + FLT_MIN;
            const float before = fabsf(earlier[first + n]) + FLT_MIN;
            const float excess = fabsf(now - before) / (now < before ? now : before);
            change[n] += excess < WIDEST_CHANGE ? excess : WIDEST_CHANGE;
            most[n] = excess > most[n] ? excess : most[n];
            const float own = fabsf((float)(gain * sum[first + n]));
            const float old = fabsf(earlier[rows + first + n]);
            sum_change[n] += fabsf(own - old);
            sums[n] += own < old ? own : old;
        }
    struct row_drift total = {0};
    for (int n = 0; n < CHAINS; n++) {
        total.change += change[n];
        total.sum_change += sum_change[n];
        total.sums += sums[n];
        total.most = fmax(total.most, most[n]);
    }
    return total;
}

const struct survey_kernels KERNEL(survey_kernels) = {.count = count, .drift = drift};
