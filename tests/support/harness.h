/* A table of cases becomes a CUnit program:
 *
 *     #include "support/harness.h"
 *
 *     static void halves(void)
 *     {
 *         CHECK_NEAR(1.0 / 2, 0.5, 1e-15);
 *     }
 *
 *     TEST_MAIN(TEST(halves))
 *
 * Arguments on its command line select cases by name. The harness does not start MPI. */
#ifndef STARMG_TESTS_HARNESS_H
#define STARMG_TESTS_HARNESS_H

#include <CUnit/CUnit.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "starmg.h"

typedef struct test_case {
    const char *name;
    void (*run)(void);
} test_case;

/* Returns the program's exit status. */
int test_main(int argc, char **argv, const test_case *cases, size_t count);

#define TEST(function) ((test_case){#function, function})
#define TEST_MAIN(...)                                                                             \
    int main(int argc, char **argv)                                                                \
    {                                                                                              \
        const test_case cases[] = {__VA_ARGS__};                                                   \
        return test_main(argc, argv, cases, sizeof cases / sizeof cases[0]);                       \
    }

/* Marks the running case as skipped. The caller returns from it. */
void test_skip(const char *reason);

/* The path of a file such as "matrices/ani4.mtx" in the data folder, valid until the next call.
 * Where the file is absent it marks the case as skipped and returns NULL. */
const char *test_data_path(const char *name);

/* What to divide a count of seeds or rounds by: TEST_THINNING, or 1. */
int test_thinning(void);

/* Whether TEST_THOROUGH asks for what takes too long for every change. */
bool test_is_thorough(void);

/* A failed check prints its values and lets the case go on. Each gives whether it held, and a NaN
 * fails all of them. */
#define CHECK(condition) test_true(TEST_SITE(#condition), (condition))
#define CHECK_EQUAL(actual, expected) test_equal(TEST_SITE(#actual), (actual), (expected))
#define CHECK_NEAR(actual, expected, tolerance)                                                    \
    test_near(TEST_SITE(#actual), (actual), (expected), (tolerance))
#define CHECK_AT_MOST(actual, limit) test_at_most(TEST_SITE(#actual), (actual), (limit))
#define CHECK_AT_LEAST(actual, limit) test_at_least(TEST_SITE(#actual), (actual), (limit))
#define CHECK_CONTAINS(text, part) test_contains(TEST_SITE(#text), (text), (part))
#define CHECK_STATUS(call, expected)                                                               \
    test_status(TEST_SITE(#call), (call), (expected), starmg_message)
#define CHECK_OK(call) CHECK_STATUS(call, STARMG_OK)

/* Ends the case unless the condition, which may be one of the checks above, holds. */
#define REQUIRE(condition) ((condition) ? (void)0 : test_abandon(TEST_SITE(#condition)))
#define REQUIRE_OK(call) REQUIRE(CHECK_OK(call))

/* ---- Behind the macros ---- */

typedef struct test_site {
    const char *file;
    unsigned line;
    const char *expression;
} test_site;

#define TEST_SITE(expression) ((test_site){__FILE__, __LINE__, expression})

bool test_true(test_site site, bool holds);
bool test_equal(test_site site, int64_t actual, int64_t expected);
bool test_near(test_site site, double actual, double expected, double tolerance);
bool test_at_most(test_site site, double actual, double limit);
bool test_at_least(test_site site, double actual, double limit);
bool test_contains(test_site site, const char *text, const char *part);
bool test_status(test_site site, int actual, int expected, const char *(*message)(void));
_Noreturn void test_abandon(test_site site);

#endif
