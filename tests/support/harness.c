#include "support/harness.h"

#include <inttypes.h>
#include <limits.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { TEXT_SIZE = 2048 };

static char skip_reason[TEXT_SIZE];

/* From the launcher's environment, since a case may run before MPI starts or after it stops. */
static long launcher_rank(void)
{
    const char *rank = getenv("PMIX_RANK");
    if (!rank)
        rank = getenv("PMI_RANK");
    return rank ? strtol(rank, NULL, 10) : 0;
}

__attribute__((format(printf, 3, 4))) static bool record(test_site site, bool holds,
                                                         const char *format, ...)
{
    char text[TEXT_SIZE] = "";
    if (!holds) {
        char detail[TEXT_SIZE / 2];
        va_list arguments;
        va_start(arguments, format);
        vsnprintf(detail, sizeof detail, format, arguments);
        va_end(arguments);
        snprintf(text, sizeof text, "%s %s", site.expression, detail);
    }
    CU_assertImplementation(holds, site.line, text, site.file, "", CU_FALSE);
    return holds;
}

bool test_true(test_site site, bool holds)
{
    return record(site, holds, "is false");
}

bool test_equal(test_site site, int64_t actual, int64_t expected)
{
    return record(site, actual == expected, "is %" PRId64 ", not %" PRId64, actual, expected);
}

bool test_near(test_site site, double actual, double expected, double tolerance)
{
    return record(site, fabs(actual - expected) <= tolerance, "is %.17g, not within %g of %.17g",
                  actual, tolerance, expected);
}

bool test_at_most(test_site site, double actual, double limit)
{
    return record(site, actual <= limit, "is %.9g, not at most %.9g", actual, limit);
}

bool test_at_least(test_site site, double actual, double limit)
{
    return record(site, actual >= limit, "is %.9g, not at least %.9g", actual, limit);
}

bool test_contains(test_site site, const char *text, const char *part)
{
    return record(site, text && strstr(text, part), "is \"%s\", which lacks \"%s\"",
                  text ? text : "(null)", part);
}

bool test_status(test_site site, int actual, int expected, const char *(*message)(void))
{
    return record(site, actual == expected, "gave status %d, not %d: %s", actual, expected,
                  actual == STARMG_OK ? "no error" : message());
}

void test_abandon(test_site site)
{
    /* A fatal assertion jumps back to CUnit's runner. */
    CU_assertImplementation(CU_FALSE, site.line, "a requirement failed", site.file, "", CU_TRUE);
    abort();
}

void test_skip(const char *reason)
{
    snprintf(skip_reason, sizeof skip_reason, "%s", reason);
}

const char *test_data_path(const char *name)
{
    static char path[PATH_MAX];
    const char *folder = getenv("STARMG_DATA");
    snprintf(path, sizeof path, "%s/%s", folder ? folder : DEFAULT_DATA_FOLDER, name);
    if (access(path, R_OK) == 0)
        return path;
    snprintf(skip_reason, sizeof skip_reason, "%s is absent: set STARMG_DATA", name);
    return NULL;
}

int test_thinning(void)
{
    const char *asked = getenv("TEST_THINNING");
    const long thinning = asked ? strtol(asked, NULL, 10) : 1;
    return thinning > 1 ? (int)thinning : 1;
}

bool test_is_thorough(void)
{
    const char *asked = getenv("TEST_THOROUGH");
    return asked && *asked;
}

/* Any rank reports a failure; only the first reports a success. Returns whether the case passed. */
static bool run_case(CU_pSuite suite, const test_case *test)
{
    enum { FAILURES_SHOWN = 20 };
    skip_reason[0] = '\0';
    CU_pTest added = CU_add_test(suite, test->name, test->run);
    if (!added || CU_run_test(suite, added) != CUE_SUCCESS) {
        printf("not ok - %s: %s\n", test->name, CU_get_error_msg());
        return false;
    }
    CU_pFailureRecord failure = CU_get_failure_list();
    for (int shown = 0; failure && shown < FAILURES_SHOWN; failure = failure->pNext, shown++)
        printf("%s:%u: rank %ld: %s\n", failure->strFileName, failure->uiLineNumber,
               launcher_rank(), failure->strCondition);
    if (CU_get_number_of_failures() > 0) {
        printf("not ok - %s\n", test->name);
        return false;
    }
    if (launcher_rank() == 0)
        printf("ok - %s%s%s\n", test->name, skip_reason[0] ? " # SKIP " : "", skip_reason);
    return true;
}

static bool is_selected(const char *name, int argc, char **argv)
{
    for (int i = 1; i < argc; i++)
        if (strcmp(argv[i], name) == 0)
            return true;
    return argc < 2;
}

int test_main(int argc, char **argv, const test_case *cases, size_t count)
{
    setvbuf(stdout, NULL, _IOLBF, 0);
    if (CU_initialize_registry() != CUE_SUCCESS)
        return EXIT_FAILURE;
    CU_pSuite suite = CU_add_suite(argv[0], NULL, NULL);
    int run = 0, failed = 0;
    for (size_t i = 0; i < count; i++) {
        if (!is_selected(cases[i].name, argc, argv))
            continue;
        run++;
        failed += !run_case(suite, &cases[i]);
    }
    CU_cleanup_registry();
    if (run == 0)
        printf("not ok - no case has that name\n");
    return run > 0 && failed == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
