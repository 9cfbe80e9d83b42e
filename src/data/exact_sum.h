/* Sums of doubles that do not depend on the order of addition. Terms are cut into 40-bit digits on
 * a fixed binary grid and the digits are added as integers, with no carries. Only the four places
 * at and below the largest term are kept: at least 120 bits. Good for 2^23 terms. */
#ifndef STARMG_DATA_EXACT_SUM_H
#define STARMG_DATA_EXACT_SUM_H

#include <stdint.h>

enum { EXACT_DIGITS = 4 };

/* All zero is the sum 0. */
struct exact_sum {
    int64_t top;                  /* the place of digits[0] */
    int64_t digits[EXACT_DIGITS]; /* most significant first */
    double not_finite;            /* the sum of the infinite and NaN terms */
};

void exact_sum_add(struct exact_sum *sum, double term);
void exact_sum_merge(struct exact_sum *sum, const struct exact_sum *other);
double exact_sum_value(const struct exact_sum *sum);

#endif
