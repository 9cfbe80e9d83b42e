#include "data/exact_sum.h"
#include <math.h>

/* Place p is worth 2^(DIGIT_BITS p + LOWEST_BIT); the smallest double lies above place 0. */
enum { DIGIT_BITS = 40, LOWEST_BIT = -1120 };

static int exponent_of_place(int64_t place)
{
    return (int)place * DIGIT_BITS + LOWEST_BIT;
}

void exact_sum_merge(struct exact_sum *sum, const struct exact_sum *other)
{
    const struct exact_sum high = sum->top >= other->top ? *sum : *other;
    const struct exact_sum low = sum->top >= other->top ? *other : *sum;
    const int64_t gap = high.top - low.top;
    *sum = high;
    sum->not_finite += low.not_finite;
    for (int64_t i = gap; i < EXACT_DIGITS; i++)
        sum->digits[i] += low.digits[i - gap];
}

void exact_sum_add(struct exact_sum *sum, double term)
{
    if (!isfinite(term)) {
        sum->not_finite += term;
    } else if (term != 0) {
        struct exact_sum single = {.top = (ilogb(term) - LOWEST_BIT) / DIGIT_BITS};
        double rest = ldexp(term, -exponent_of_place(single.top));
        for (int i = 0; i < EXACT_DIGITS; i++) {
            single.digits[i] = (int64_t)rest;
            rest = ldexp(rest - (double)single.digits[i], DIGIT_BITS);
        }
        exact_sum_merge(sum, &single);
    }
}

double exact_sum_value(const struct exact_sum *sum)
{
    long double value = 0;
    for (int i = 0; i < EXACT_DIGITS; i++)
        value += ldexpl((long double)sum->digits[i], exponent_of_place(sum->top - i));
    return (double)value + sum->not_finite;
}
