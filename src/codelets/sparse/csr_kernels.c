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

/* Of a row: the diagonal, and the sums of magnitudes in other columns and in ghost columns. */
struct row_sizes {
    double diagonal, others, ghosts;
};

/* Relaxation converges on a positive definite matrix if twice each pivot exceeds the diagonal plus
 * the couplings that it treats as Jacobi does: all of them, or those across a border. Unsymmetric
 * sweeps are stable if the pivots dominate their rows. The rules change nothing where the plain
 * method is safe by a margin. */
KERNEL_INLINE double pivot_of(struct row_sizes row, const struct packing *packing)
{
    const double diagonal = fabs(row.diagonal);
    double pivot = diagonal, least = 0;
    if (packing->rule == PIVOT_JACOBI && packing->radius > 0)
        pivot = diagonal * packing->radius / 2;
    else if (packing->rule == PIVOT_JACOBI)
        pivot = row.others > diagonal ? (diagonal + row.others) / 2 : diagonal;
    else if (row.ghosts > 0)
        least = (diagonal + row.ghosts) * (2.0 / 3);
    if (packing->rule == PIVOT_UNSYMMETRIC_SWEEP && row.others > pivot)
        pivot = row.others;
    pivot /= packing->omega;
    return pivot > least ? pivot : least;
}

/* Writes always and advances only if `taken`, which costs less than the unpredictable branch. */
KERNEL_INLINE int64_t append(const struct sparse_part *part, int64_t count, bool taken,
                             int32_t column, real value)
{
    part->column[count] = column;
    ((real *)part->value)[count] = value;
    return count + taken;
}

static void close_part(const struct sparse_part *part, int64_t rows, int64_t count)
{
    part->start[rows] = (int32_t)count;
    for (int extra = 0; extra < SPARSE_OVERREAD; extra++)
        append(part, count + extra, false, 0, 0);
}

struct ratios {
    real least, most;
};

KERNEL_INLINE void note_ratio(struct ratios *ratios, real ratio)
{
    ratios->least = ratio < ratios->least ? ratio : ratios->least;
    ratios->most = ratio > ratios->most ? ratio : ratios->most;
}

/* Returns the change, if the tile held values before. */
KERNEL_INLINE double pack_rows(const struct csr a, const double *sum, const struct packing packing,
                               const struct sparse_tile packed, bool banded)
{
    int64_t lower = 0, upper = 0, border = 0, border_rows = 1;
    const bool compares = packed.change > 0;
    struct ratios ratios = {1, 1};
    packed.border_row[0] = -1;
    packed.border.start[0] = packed.border.start[1] = 0;
    for (int64_t i = 0; i < a.rows; i++) {
        if (!banded) {
            packed.lower.start[i] = (int32_t)lower;
            packed.upper.start[i] = (int32_t)upper;
        }
        double near[4] = {0}, all = 0, ghosts = 0; /* columns i - 1 to i + 1, then any other */
        for (int64_t k = a.start[i], end = a.start[i + 1]; k < end; k++) {
            const int32_t j = a.column[k];
            const double value = packing.gain * a.value[k];
            all += fabs(value);
            if (j >= a.rows) {
                border = append(&packed.border, border, true, j - a.rows, (real)value);
                ghosts += fabs(value);
            } else if (banded) {
                ((real *)packed.lower.value)[packed.bands.slot[j - i] * packed.bands.pitch + i] =
                    (real)value;
                if (j == i)
                    near[1] = value;
            } else {
                const uint64_t place = (uint64_t)(j - i + 1);
                near[place < 3 ? place : 3] = value;
                lower = append(&packed.lower, lower, j < i - 1, j, (real)value);
                upper = append(&packed.upper, upper, j > i + 1, j, (real)value);
            }
        }
        if (border > packed.border.start[border_rows]) {
            packed.border_row[border_rows++] = (int32_t)i;
            packed.border.start[border_rows] = (int32_t)border;
        }
        /* A floating part of the matrix ends as a single coarse row of zeros, which stays 0. */
        const double pivot =
            pivot_of((struct row_sizes){near[1], all - fabs(near[1]), ghosts}, &packing);
        const real row_sum = (real)(packing.gain * sum[i]);
        if (compares)
            note_ratio(&ratios, ((real *)packed.inverse)[i] * (real)pivot);
        if (compares && row_sum != ((real *)packed.sum)[i])
            note_ratio(&ratios, row_sum / ((real *)packed.sum)[i]);
        ((real *)packed.inverse)[i] = (real)pivot > 0 ? (real)(1 / pivot) : 0;
        ((real *)packed.slack)[i] = (real)(pivot - near[1]);
        ((real *)packed.sum)[i] = row_sum;
        if (!banded) {
            ((real *)packed.previous)[i] = (real)near[0];
            ((real *)packed.next)[i] = (real)near[2];
        }
    }
    packed.border_row[border_rows] = a.rows;
    close_part(&packed.border, border_rows + 1, border);
    if (!banded) {
        close_part(&packed.lower, a.rows, lower);
        close_part(&packed.upper, a.rows, upper);
    }
    return compares && ratios.least > 0 ? fmax(ratios.most, 1 / ratios.least) : INFINITY;
}

static void pack(const struct csr *a, const double *sum, const struct packing *packing,
                 struct sparse_tile *tile)
{
    if (tile->bands.pitch > 0)
        tile->change = pack_rows(*a, sum, *packing, *tile, true);
    else
        tile->change = pack_rows(*a, sum, *packing, *tile, false);
}

const struct csr_kernels KERNEL(csr_kernels) = {
    .residual = residual,
    .advance = advance,
    .pack = pack,
};
