/* Numbers: the same value as the C library's. */
#include "io/number.h"
#include "fuzz.h"

#include <math.h>
#include <string.h>

const struct seed fuzz_seeds[] = {SEED("-12.5"),
                                  SEED("+.15D+02"),
                                  SEED("0.25-100"),
                                  SEED("9007199254740993.00000000000000000000001"),
                                  SEED("2.4703282292062328e-324"),
                                  SEED("1.7976931348623157E308"),
                                  SEED("Infinity"),
                                  SEED("nan(ind)"),
                                  {0}};

/* With Fortran's exponents spelt as in C. */
static double expected(const char *start, const char *end)
{
    char plain[IO_LONGEST_NUMBER + 2], *out = plain;
    for (const char *at = start; at < end; at++) {
        if (at > start && strchr("+-", *at) && !strchr("eEdD", at[-1]))
            *out++ = 'e';
        *out++ = (char)(strchr("dD", *at) ? 'e' : *at);
    }
    *out = '\0';
    char *rest;
    const double value = strtod(plain, &rest);
    INSIST(rest == out);
    return value;
}

bool fuzz_try(char *input, size_t size)
{
    int64_t count;
    INSIST(!io_parse_count(input, &count) || count == strtoll(input, NULL, 10));
    double value;
    const char *end = io_parse_real(input, '.', &value);
    if (!end)
        return false;
    INSIST(end > input && end <= input + size);
    const double reference = expected(input, end);
    INSIST(isnan(value) ? isnan(reference)
                        : value == reference && !signbit(value) == !signbit(reference));
    return true;
}
