#include "io/number.h"
#include "support/harness.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint64_t next_random(void)
{
    static uint64_t state = 88172645463325252;
    state ^= state << 13;
    state ^= state >> 7;
    return state ^= state << 17;
}

/* NaN unless the whole text is a number. */
static double parsed(const char *text)
{
    double value;
    const char *end = io_parse_real(text, '.', &value);
    return end && !*end ? value : NAN;
}

static void spellings(void)
{
    CHECK_NEAR(parsed("12."), 12, 0);
    CHECK_NEAR(parsed("-.5"), -0.5, 0);
    CHECK_NEAR(parsed("+1.5D+02"), 150, 0);
    CHECK_NEAR(parsed("1d-3"), 1e-3, 0);
    CHECK_NEAR(parsed("0.25-100"), 0.25e-100, 0);
    CHECK_NEAR(parsed("0.000000000000000000000000000001234"), 1.234e-30, 0);
    CHECK_NEAR(parsed("123456789012345678901234567890"), 123456789012345678901234567890.0, 0);
    CHECK(signbit(parsed("-0.0")));
    CHECK(parsed("-Inf") == -INFINITY);
    const char *const others[] = {"", ".", "-", "e5", "1e", "1e+", "1.2.3", "0x10", "1-2", "1,5"};
    for (size_t i = 0; i < sizeof others / sizeof *others; i++)
        CHECK(isnan(parsed(others[i])));
}

static void extremes(void)
{
    CHECK_NEAR(parsed("1.7976931348623157e308"), DBL_MAX, 0);
    CHECK(isinf(parsed("1.7976931348623159e308")));
    CHECK(isinf(parsed("1e99999999999999999999")));
    CHECK_NEAR(parsed("2.2250738585072014e-308"), DBL_MIN, 0);
    CHECK_NEAR(parsed("2.4703282292062328e-324"), DBL_TRUE_MIN, 0);
    CHECK_NEAR(parsed("2.4703282292062327e-324"), 0, 0);
    CHECK_NEAR(parsed("9007199254740993"), 0x1p53, 0);
    CHECK_NEAR(parsed("9007199254740993.00000000000000000000001"), 0x1p53 + 2, 0);
}

/* Around the midpoints of neighbouring doubles, where rounding is hardest. */
static void rounds_as_strtod(void)
{
    for (int trial = 0; trial < 200000; trial++) {
        const int exponent = trial % 2 ? (int)(next_random() % 2040) - 1070 : -(trial % 101);
        const double value = ldexp((double)(next_random() >> 11), exponent);
        const long double middle = ((long double)value + nextafter(value, INFINITY)) / 2;
        char text[64];
        snprintf(text, sizeof text, "%.*Le", (int)(next_random() % 30), middle);
        REQUIRE(CHECK_NEAR(parsed(text), strtod(text, NULL), 0));
    }
}

TEST_MAIN(TEST(spellings), TEST(extremes), TEST(rounds_as_strtod))
