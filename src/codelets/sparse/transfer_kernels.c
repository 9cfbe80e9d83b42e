/* Restriction and prolongation in blocks, and the dense product of the coarsest level. */
#include "codelets/kernel.h"
#include "codelets/sparse/kernels.h"
#include <string.h>

KERNEL_INLINE void restrict_blocks(const struct prolongation *p, int64_t size,
                                   const real *restrict r, real *restrict window)
{
    const struct block_weights blocks = p->blocks;
    for (int64_t i = 0, rows = p->rows; i < rows; i++)
        for (int64_t b = blocks.start[i]; b < blocks.start[i + 1]; b++) {
            real *node = window + blocks.node[b] * size;
            for (int v = 0; v < size; v++)
                node[v] += blocks.value[b * size + v] * r[i];
        }
}

KERNEL_INLINE void prolong_blocks(const struct prolongation *p, int64_t size,
                                  const real *restrict window, bool add, real *restrict x)
{
    const struct block_weights blocks = p->blocks;
    for (int64_t i = 0, rows = p->rows; i < rows; i++) {
        real sum = add ? x[i] : 0;
        for (int64_t b = blocks.start[i]; b < blocks.start[i + 1]; b++) {
            const real *node = window + blocks.node[b] * size;
            real part = 0;
            for (int v = 0; v < size; v++)
                part += blocks.value[b * size + v] * node[v];
            sum += part;
        }
        x[i] = sum;
    }
}

/* The usual size is compiled as a constant. */
static void restrict_to(const struct prolongation *p, const void *r, void *window)
{
    if (p->window == 0)
        return;
    memset(window, 0, (size_t)p->window * sizeof(real));
    if (p->blocks.size == SOLID_MODES)
        restrict_blocks(p, SOLID_MODES, r, window);
    else
        restrict_blocks(p, p->blocks.size, r, window);
}

static void prolong(const struct prolongation *p, const void *window, bool add, void *x)
{
    if (p->window == 0) {
        if (!add && p->rows > 0)
            memset(x, 0, (size_t)p->rows * sizeof(real));
    } else if (p->blocks.size == SOLID_MODES) {
        prolong_blocks(p, SOLID_MODES, window, add, x);
    } else {
        prolong_blocks(p, p->blocks.size, window, add, x);
    }
}

static void dense_product(int32_t rows, const double *matrix, const void *rhs, void *unknowns)
{
    const real *b = rhs;
    real *x = unknowns;
    for (int32_t i = 0; i < rows; i++, matrix += rows) {
        double sum = 0;
        for (int32_t j = 0; j < rows; j++)
            sum += matrix[j] * b[j];
        x[i] = (real)sum;
    }
}

const struct transfer_kernels KERNEL(transfer_kernels) = {
    .restrict_to = restrict_to,
    .prolong = prolong,
    .dense_product = dense_product,
};
