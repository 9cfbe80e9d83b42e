#include "assembly/sparse/inverse.h"
#include "runtime/memory.h"
#include <math.h>
#include <string.h>

/* LAPACK's minimum-norm least squares, by a complete orthogonal factorisation. */
void dgelsy_(const int *m, const int *n, const int *nrhs, double *a, const int *lda, double *b,
             const int *ldb, int *jpvt, const double *rcond, int *rank, double *work,
             const int *lwork, int *info);

enum { WORK_PER_ROW = 70 }; /* room for LAPACK's blocked algorithms */

/* Writes S A S by rows, where S makes its diagonal 1. The diagonal is taken from the row sums. */
static void spread(const struct rows_tile *tile, double *scale, double *matrix)
{
    const struct csr a = tile->csr;
    for (int32_t i = 0; i < a.rows; i++)
        scale[i] = tile->diagonal[i] != 0 ? 1 / sqrt(fabs(tile->diagonal[i])) : 0;
    for (int32_t i = 0; i < a.rows; i++) {
        double *row = matrix + (int64_t)i * a.rows, diagonal = tile->sum[i];
        for (int32_t k = a.start[i]; k < a.start[i + 1]; k++)
            if (a.column[k] != i) {
                row[a.column[k]] = scale[i] * a.value[k] * scale[a.column[k]];
                diagonal -= a.value[k];
            }
        row[i] = scale[i] * diagonal * scale[i];
    }
}

static void subtract_row(int n, double factor, const double *restrict source,
                         double *restrict target)
{
    for (int j = 0; j < n; j++)
        target[j] -= factor * source[j];
}

/* Gauss-Jordan in place, which takes a tenth of LAPACK's time. It gives up on a matrix that is
 * anywhere near singular or in need of pivoting. */
static bool invert_plainly(int n, double *matrix)
{
    const double least_pivot = 1e-3, largest_entry = 1e5;
    for (int k = 0; k < n; k++) {
        double *pivot_row = matrix + k * n;
        if (!(pivot_row[k] > least_pivot && pivot_row[k] < 1 / least_pivot))
            return false;
        const double reciprocal = 1 / pivot_row[k];
        pivot_row[k] = 1;
        for (int j = 0; j < n; j++)
            pivot_row[j] *= reciprocal;
        for (double *row = matrix; row < matrix + n * n; row += n) {
            const double factor = row[k];
            if (row == pivot_row || factor == 0)
                continue;
            row[k] = 0;
            subtract_row(n, factor, pivot_row, row);
        }
    }
    bool bounded = true;
    for (int i = 0; i < n * n; i++)
        bounded &= fabs(matrix[i]) < largest_entry;
    return bounded;
}

/* LAPACK sees the transpose and returns the transpose's inverse, which is the inverse by rows. */
static starmg_status invert_robustly(int n, double noise, double *matrix, double *inverse)
{
    const int work_size = WORK_PER_ROW * (n + 1);
    double *work = NULL;
    TRY(ALLOCATE_ZEROED(work, work_size + n));
    int *pivots = (int *)(work + work_size), rank = 0, info = 0;
    memset(inverse, 0, (size_t)(n * n) * sizeof *inverse);
    for (int i = 0; i < n; i++)
        inverse[i * n + i] = 1;
    dgelsy_(&n, &n, &n, matrix, &n, inverse, &n, pivots, &noise, &rank, work, &work_size, &info);
    memory_free(work);
    return info == 0 ? STARMG_OK : fail(STARMG_FAILURE, "LAPACK's dgelsy returned %d", info);
}

starmg_status invert_tile(const struct rows_tile *tile, double gain, double noise, double *inverse)
{
    const int n = tile->csr.rows;
    if (n == 0)
        return STARMG_OK;
    double *matrix = NULL;
    TRY(ALLOCATE_ZEROED(matrix, n * n + n));
    double *scale = matrix + n * n;
    spread(tile, scale, matrix);
    memcpy(inverse, matrix, (size_t)(n * n) * sizeof *inverse);
    const starmg_status status =
        invert_plainly(n, inverse) ? STARMG_OK : invert_robustly(n, noise, matrix, inverse);
    const double root = sqrt(gain);
    for (int i = 0; i < n; i++)
        scale[i] /= root;
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++)
            inverse[i * n + j] *= scale[i] * scale[j];
    memory_free(matrix);
    return status;
}
