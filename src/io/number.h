/* Decimal numbers, whatever the locale. */
#ifndef STARMG_IO_NUMBER_H
#define STARMG_IO_NUMBER_H

#include <stdbool.h>
#include <stdint.h>

enum { IO_LONGEST_NUMBER = 1100 }; /* characters: enough for any double written out in full */

static inline bool io_is_digit(char c)
{
    return c >= '0' && c <= '9';
}

/* These read the number that `text` starts with and return its end, or NULL if there is none. */

/* Correctly rounded. `point` is the decimal mark. Takes Fortran's exponents (1D3, 1.0-100), and
 * gives infinity on overflow and NaN or infinity for their names. */
const char *io_parse_real(const char *text, char point, double *value);

/* Up to 18 digits, with no sign. */
static inline const char *io_parse_count(const char *text, int64_t *value)
{
    uint64_t sum = 0;
    const char *at = text;
    for (; io_is_digit(*at); at++)
        sum = 10 * sum + (uint64_t)(*at - '0');
    *value = (int64_t)sum;
    return at > text && at - text <= 18 ? at : 0;
}

#endif
