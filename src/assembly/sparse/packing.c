#include "assembly/sparse/packing.h"
#include "codelets/sparse/kernels.h"
#include "runtime/memory.h"
#include <math.h>
#include <string.h>

/* One block for all of a tile's arrays wastes less of its huge pages. Without a base it only
 * counts. */
struct block {
    char *base;
    size_t used, real_bytes;
};

/* The spare lines keep arrays that are walked together out of each other's cache sets. */
static void *carve(struct block *block, int64_t count, size_t size)
{
    void *array = block->base ? block->base + block->used : NULL;
    block->used += ((size_t)count * size / CACHE_LINE + 3) * CACHE_LINE;
    return array;
}

static void carve_part(struct block *block, int64_t rows, int64_t entries, struct sparse_part *part)
{
    part->start = carve(block, rows + 1, sizeof *part->start);
    part->column = carve(block, entries + SPARSE_OVERREAD, sizeof *part->column);
    part->value = carve(block, entries + SPARSE_OVERREAD, block->real_bytes);
}

static void carve_tile(struct block *block, int64_t lower, int64_t upper, int64_t border,
                       struct sparse_tile *packed)
{
    carve_part(block, packed->rows, lower, &packed->lower);
    carve_part(block, packed->rows, upper, &packed->upper);
    carve_part(block, packed->border_count + 2, border, &packed->border);
    packed->border_row = carve(block, packed->border_count + 2, sizeof *packed->border_row);
    packed->previous = carve(block, packed->rows, block->real_bytes);
    packed->next = carve(block, packed->rows, block->real_bytes);
    packed->sum = carve(block, packed->rows, block->real_bytes);
    packed->inverse = carve(block, packed->rows, block->real_bytes);
    packed->slack = carve(block, packed->rows, block->real_bytes);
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
    packed->border_count = tile->csr.border_count;
    struct block block = {.real_bytes = precision_bytes(precision)};
    carve_tile(&block, lower, beyond - ghosts, ghosts, packed);
    TRY(ALLOCATE(block.base, block.used));
    packed->memory = block.base;
    block.used = 0;
    carve_tile(&block, lower, beyond - ghosts, ghosts, packed);
    return STARMG_OK;
}

starmg_status pack_tile(const struct rows_tile *tile, const struct packing *packing,
                        enum precision precision, struct sparse_tile *packed)
{
    if (!packed->memory)
        TRY(allocate_tile(tile, precision, packed));
    csr_kernels_for(precision)->pack(&tile->csr, tile->sum, packing, packed);
    return STARMG_OK;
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
