/* Between double-precision rows and a cycle's precision. */
#include "codelets/kernel.h"
#include "codelets/sparse/kernels.h"
#include "codelets/sparse/launches.h"
#include <math.h>

enum { CHUNK = 4 };
typedef double pair __attribute__((vector_size(16), aligned(sizeof(double)), may_alias));
typedef int64_t pair_mask __attribute__((vector_size(16), aligned(sizeof(double)), may_alias));

/* Sums over a row: of a_ij x_j, a_ij (x_j - x_i), a_ij and |a_ij|. */
struct row_sums {
    pair product, flux, sum, magnitude;
};

KERNEL_INLINE void add_pair(struct row_sums *sums, pair value, pair x, double own)
{
    sums->product += value * x;
    sums->flux += value * (x - own);
    sums->sum += value;
    sums->magnitude += (pair)((pair_mask)value & INT64_MAX);
}

KERNEL_INLINE void add_entries(struct row_sums *sums, const struct csr *a, int64_t k,
                               pair_mask mask, const double *x, double own)
{
    add_pair(sums, (pair)(*(const pair_mask *)(a->value + k) & mask),
             (pair){x[a->column[k]], x[a->column[k + 1]]}, own);
}

/* In chunks, the last one masked, as rows of nearly the same length then take the same branches.
 * The row and the CHUNK - 1 entries after it must be in the tile's own columns. */
KERNEL_INLINE struct row_sums inner_sums(const struct csr *a, int64_t i, const double *x)
{
    static const int64_t window[] = {-1, -1, -1, -1, 0, 0, 0, 0};
    const int64_t end = a->start[i + 1];
    int64_t k = a->start[i];
    struct row_sums sums = {0};
    for (; k + CHUNK < end; k += CHUNK) {
        add_entries(&sums, a, k, (pair_mask){-1, -1}, x, x[i]);
        add_entries(&sums, a, k + 2, (pair_mask){-1, -1}, x, x[i]);
    }
    const pair_mask *mask = (const pair_mask *)(window + CHUNK - (end - k));
    add_entries(&sums, a, k, mask[0], x, x[i]);
    add_entries(&sums, a, k + 2, mask[1], x, x[i]);
    return sums;
}

KERNEL_INLINE struct row_sums border_sums(const struct csr *a, int64_t i, const double *x,
                                          const double *ghosts)
{
    struct row_sums sums = {0};
    for (int64_t k = a->start[i], end = a->start[i + 1]; k < end; k++) {
        const int64_t j = a->column[k];
        add_pair(&sums, (pair){a->value[k]}, (pair){j < a->rows ? x[j] : ghosts[j - a->rows]},
                 x[i]);
    }
    return sums;
}

/* Rounding a product of large terms that cancel acts like a source in the row, to which a stiff
 * region in a soft one responds hugely. What rounding does to a flux, its neighbour's row undoes.
 */
KERNEL_INLINE double conserving_product(const struct row_sums *sums, double own)
{
    const double sum = sums->sum[0] + sums->sum[1];
    const double magnitude = sums->magnitude[0] + sums->magnitude[1];
    if (fabs(sum) > NEARLY_BALANCED * magnitude)
        return sums->product[0] + sums->product[1];
    return sums->flux[0] + sums->flux[1] + (fabs(sum) > SUM_ROUNDING * magnitude ? sum * own : 0);
}

KERNEL_INLINE double residual_of_rows(const struct csr *matrix, const double *b, const double *x,
                                      const double *ghosts, double scale, const double *weights,
                                      real *r, bool conserving)
{
    const struct csr a = *matrix;
    double square_norm = 0;
    for (int64_t i = 0, border = 0; i < a.rows; border++) {
        const int64_t stop = border < a.border_count ? a.border[border] : a.rows - 1;
        for (const int64_t safe = a.start[stop] - CHUNK; i <= stop; i++) {
            const struct row_sums sums =
                a.start[i + 1] <= safe ? inner_sums(&a, i, x) : border_sums(&a, i, x, ghosts);
            const double given = b ? b[i] : 0;
            double rest = scale * (given - (sums.product[0] + sums.product[1]));
            square_norm += rest * rest;
            if (conserving)
                rest = scale * (given - conserving_product(&sums, x[i]));
            r[i] = (real)(weights ? weights[i] * rest : rest);
        }
    }
    return square_norm;
}

static double residual(const struct csr *a, const double *b, const double *x, const double *ghosts,
                       double scale, const double *weights, bool conserving, void *r)
{
    return conserving ? residual_of_rows(a, b, x, ghosts, scale, weights, r, true)
                      : residual_of_rows(a, b, x, ghosts, scale, weights, r, false);
}

static void advance(int32_t rows, double step, const void *direction, double *restrict x)
{
    const real *p = direction;
    for (int64_t i = 0; i < rows; i++)
        x[i] += step * p[i];
}

static void add_terms(const struct weighted_terms *groups, int64_t count, double factor,
                      const double *values, double *results)
{
    typedef float float_pair __attribute__((vector_size(8), aligned(sizeof(float)), may_alias));
    for (const struct weighted_terms *group = groups; group < groups + count; group++) {
        const float_pair *weight = (const float_pair *)group->weight;
        const int32_t *index = group->index;
        const pair sums =
            __builtin_convertvector(weight[0], pair) * (pair){values[index[0]], values[index[1]]} +
            __builtin_convertvector(weight[1], pair) * (pair){values[index[2]], values[index[3]]};
        results[group->result] += factor * (sums[0] + sums[1]);
    }
}

const struct csr_kernels KERNEL(csr_kernels) = {
    .residual = residual,
    .advance = advance,
    .add_terms = add_terms,

};
