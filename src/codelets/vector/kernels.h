/* Vector kernels. The table's precision is the first vector's; all arithmetic is in double. */
#ifndef STARMG_CODELETS_VECTOR_KERNELS_H
#define STARMG_CODELETS_VECTOR_KERNELS_H

#include "data/precision.h"
#include <stdbool.h>
#include <stdint.h>

/* NULL data stands for all ones. */
struct operand {
    const void *data;
    enum precision precision;
};

struct vector_kernels {
    /* y = a w x + b y, where a term whose factor is 0 is not read. Returns y.y if `sum`. */
    double (*combine)(int64_t count, void *y, double a, const double *w, struct operand x, double b,
                      bool sum);
    /* y += sum of factors[i] others[i]. Returns y.y if `sum`. */
    double (*add_many)(int64_t count, void *y, int other_count, const double *factors,
                       const struct operand *others, bool sum);
    /* sums[i] = (scale x).others[i]; x itself among the others is scaled too. */
    void (*dots)(int64_t count, const void *x, double scale, int other_count,
                 const struct operand *others, double *sums);
    /* The largest finite magnitude; *first_bad is the first entry that is not finite, or -1.
     * *square is x.x, summed in x's precision. */
    double (*largest)(int64_t count, const void *x, int64_t *first_bad, double *square);
    /* The sums of the magnitudes and of the squares of scale x / w, where w may be NULL. */
    void (*norms)(int64_t count, const void *x, double scale, const double *w, double sums[2]);
};

const struct vector_kernels *vector_kernels_for(enum precision precision);

#endif
