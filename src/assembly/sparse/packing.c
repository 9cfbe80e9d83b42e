#include "assembly/sparse/packing.h"
#include "codelets/sparse/kernels.h"
#include "runtime/memory.h"
#include <math.h>
#include <string.h>

static starmg_status allocate_reals(void **array, int64_t count, enum precision precision)
{
    *array = memory_allocate((size_t)count, precision_bytes(precision));
    return *array ? STARMG_OK : STARMG_FAILURE;
}

static starmg_status allocate_part(struct sparse_part *part, int64_t rows, int64_t entries,
                                   enum precision precision)
{
    TRY(ALLOCATE(part->start, rows + 1));
    TRY(ALLOCATE(part->column, entries + SPARSE_OVERREAD));
    return allocate_reals(&part->value, entries + SPARSE_OVERREAD, precision);
}

static starmg_status allocate_tile(const struct rows_tile *tile, enum precision precision,
                                   struct sparse_tile *packed)
{
    const struct csr a = tile->csr;
    int32_t lower = 0, beyond = 0, ghosts = 0;
    for (int32_t i = 0; i < a.rows; i++)
        for (int32_t k = a.start[i], end = a.start[i + 1]; k < end; k++) {
            lower += a.column[k] < i - 1;
            beyond += (a.column[k] > i + 1) | (a.column[k] >= a.rows);
            ghosts += a.column[k] >= a.rows;
        }
    packed->rows = a.rows;
    packed->border_count = tile->border_count;
    TRY(allocate_part(&packed->lower, a.rows, lower, precision));
    TRY(allocate_part(&packed->upper, a.rows, beyond - ghosts, precision));
    TRY(allocate_part(&packed->border, tile->border_count + 2, ghosts, precision));
    TRY(ALLOCATE(packed->border_row, tile->border_count + 2));
    TRY(allocate_reals(&packed->previous, a.rows, precision));
    TRY(allocate_reals(&packed->next, a.rows, precision));
    TRY(allocate_reals(&packed->sum, a.rows, precision));
    TRY(allocate_reals(&packed->inverse, a.rows, precision));
    return allocate_reals(&packed->slack, a.rows, precision);
}

starmg_status pack_tile(const struct rows_tile *tile, const struct packing *packing,
                        enum precision precision, struct sparse_tile *packed)
{
    if (!packed->slack)
        TRY(allocate_tile(tile, precision, packed));
    csr_kernels_for(precision)->pack(&tile->csr, tile->sum, packing, packed);
    return STARMG_OK;
}

static void destroy_part(struct sparse_part *part)
{
    memory_free(part->start);
    memory_free(part->column);
    memory_free(part->value);
}

void packed_tile_destroy(struct sparse_tile *packed)
{
    destroy_part(&packed->lower);
    destroy_part(&packed->upper);
    destroy_part(&packed->border);
    memory_free(packed->border_row);
    memory_free(packed->previous);
    memory_free(packed->next);
    memory_free(packed->sum);
    memory_free(packed->inverse);
    memory_free(packed->slack);
}

/* LAPACK's minimum-norm least squares, by a complete orthogonal factorisation. */
void dgelsy_(const int *m, const int *n, const int *nrhs, double *a, const int *lda, double *b,
             const int *ldb, int *jpvt, const double *rcond, int *rank, double *work,
             const int *lwork, int *info);

/* Of the matrix with a unit diagonal: the smallest singular value that counts, over the largest. */
static const double RANK_TOLERANCE = 1e-13;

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

/* LAPACK sees the transpose and returns the transpose's inverse, which is the inverse by rows. */
starmg_status invert_tile(const struct rows_tile *tile, double gain, double *inverse)
{
    const int n = tile->csr.rows, work_size = WORK_PER_ROW * (n + 1);
    if (n == 0)
        return STARMG_OK;
    double *matrix = NULL;
    TRY(ALLOCATE_ZEROED(matrix, n * n + work_size + 2 * n));
    double *work = matrix + n * n, *scale = work + work_size;
    int *pivots = (int *)(scale + n), rank = 0, info = 0;
    spread(tile, scale, matrix);
    memset(inverse, 0, (size_t)(n * n) * sizeof *inverse);
    for (int i = 0; i < n; i++)
        inverse[i * n + i] = 1;
    dgelsy_(&n, &n, &n, matrix, &n, inverse, &n, pivots, &RANK_TOLERANCE, &rank, work, &work_size,
            &info);
    const double root = sqrt(gain);
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++)
            inverse[i * n + j] *= (scale[i] / root) * (scale[j] / root);
    memory_free(matrix);
    return info == 0 ? STARMG_OK : fail(STARMG_FAILURE, "LAPACK's dgelsy returned %d", info);
}
