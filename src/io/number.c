#include "io/number.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { KEPT_DIGITS = 19, SMALL_POWERS = 28, LARGE_POWERS = 11, EXPONENT_LIMIT = 100000 };

/* digits * 10^exponent, where `digits` are the first KEPT_DIGITS significant ones. */
struct decimal {
    uint64_t digits;
    int64_t exponent;
};

static const char *take_digits(const char *at, bool fraction, struct decimal *number)
{
    const uint64_t full = 1000000000000000000; /* 10^(KEPT_DIGITS - 1) */
    uint64_t digits = number->digits;
    const char *start = at;
    for (; io_is_digit(*at) && digits < full; at++)
        digits = 10 * digits + (uint64_t)(*at - '0');
    const char *kept_end = at;
    while (io_is_digit(*at))
        at++;
    number->digits = digits;
    number->exponent += fraction ? start - kept_end : at - kept_end;
    return at;
}

static const char *take_exponent(const char *at, bool after_point, int64_t *exponent)
{
    const bool lettered = *at == 'e' || *at == 'E' || *at == 'd' || *at == 'D';
    const char *sign = at + lettered;
    const char *first = sign + (*sign == '+' || *sign == '-'), *end = first;
    int64_t size = 0;
    for (; io_is_digit(*end); end++)
        if (size < EXPONENT_LIMIT)
            size = 10 * size + (*end - '0');
    /* Fortran drops the letter to make room for a third digit. */
    if (lettered ? end == first : !after_point || end - first != 3)
        return at;
    *exponent = *sign == '-' ? -size : size;
    return end;
}

/* In long double the product is off by less than 12 epsilons: 10 from dropped digits and the rest
 * from rounding. If both ends of a wider interval round to one double, so does the true value. */
static bool round_quickly(struct decimal number, double *value)
{
    static const long double small[SMALL_POWERS] = {
        1e0L,  1e1L,  1e2L,  1e3L,  1e4L,  1e5L,  1e6L,  1e7L,  1e8L,  1e9L,
        1e10L, 1e11L, 1e12L, 1e13L, 1e14L, 1e15L, 1e16L, 1e17L, 1e18L, 1e19L,
        1e20L, 1e21L, 1e22L, 1e23L, 1e24L, 1e25L, 1e26L, 1e27L};
    static const long double large[LARGE_POWERS] = {1e0L,   1e28L,  1e56L,  1e84L,  1e112L, 1e140L,
                                                    1e168L, 1e196L, 1e224L, 1e252L, 1e280L};
    const int64_t size = llabs(number.exponent);
    if (LDBL_MANT_DIG != 64 && LDBL_MANT_DIG != 113)
        return false;
    if (size >= SMALL_POWERS * LARGE_POWERS)
        return false;
    const long double power = small[size % SMALL_POWERS] * large[size / SMALL_POWERS];
    const long double near = number.exponent < 0 ? number.digits / power : number.digits * power;
    const long double margin = near * (16 * 0x1p-63L);
    *value = (double)(near - margin);
    return *value == (double)(near + margin);
}

/* strtod, on a copy without the decimal mark, which is all that it takes from the locale. */
static double round_slowly(const char *start, const char *end, int64_t exponent)
{
    char copy[IO_LONGEST_NUMBER + 32], *out = copy;
    for (const char *at = start; at < end; at++) {
        if (io_is_digit(*at))
            *out++ = *at;
        else
            exponent -= end - at - 1;
    }
    snprintf(out, 32, "e%d", (int)exponent);
    return strtod(copy, NULL);
}

static const char *take_name(const char *at, bool negative, double *value)
{
    static const struct {
        const char *name;
        double value;
    } names[] = {{"infinity", INFINITY}, {"inf", INFINITY}, {"nan(ind)", NAN}, {"nan", NAN}};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        if (strncasecmp(at, names[i].name, strlen(names[i].name)) == 0) {
            *value = negative ? -names[i].value : names[i].value;
            return at + strlen(names[i].name);
        }
    }
    return NULL;
}

const char *io_parse_real(const char *text, char point, double *value)
{
    const char *start = text + (*text == '+' || *text == '-');
    struct decimal number = {0};
    const char *digits_end = take_digits(start, false, &number);
    const bool has_point = *digits_end == point;
    if (has_point)
        digits_end = take_digits(digits_end + 1, true, &number);
    if (digits_end - start == has_point)
        return take_name(start, *text == '-', value);

    int64_t exponent = 0;
    const char *end = take_exponent(digits_end, has_point, &exponent);
    if (end - text > IO_LONGEST_NUMBER)
        return NULL;
    number.exponent += exponent;
    double size;
    if (!round_quickly(number, &size))
        size = round_slowly(start, digits_end, exponent);
    *value = *text == '-' ? -size : size;
    return end;
}
