/* The library lists each option of release 0.1.0, and takes each of its words and forms. */
#include "support/harness.h"
#include <stdio.h>
#include <string.h>

static const struct {
    const char *name, *values;
} released[] = {
    {"rtol", "0 1e-8"},
    {"atol", "0 1e-8"},
    {"max-iterations", "0 1000"},
    {"coarsening", "auto none full semi semi-x semi-y semi-z fitted uniform boxmg aggregation "
                   "smoothed-aggregation classical"},
    {"aggregate-size", "2 1024"},
    {"direct-size", "auto 1 1000"},
    {"stack", "auto 2 2,0 64,64"},
    {"smoother", "auto jacobi gauss-seidel chebyshev ilu line plane hybrid krylov schwarz own"},
    {"subdomains", "auto 1 2x3 2x3x4"},
    {"overlap", "0 64"},
    {"sweeps", "auto 2 0,1 1000,0"},
    {"omega", "auto 1e-3 1e3"},
    {"cycle", "auto v w f fmg u sawtooth dynamic chaotic fused additive damped bpx afacx "
              "mult-additive adafac-pi adafac-jac adafac-jacp"},
    {"dependencies", "auto strict bounded bounded:1 dropped"},
    {"krylov", "auto none cg bicgstab fgmres"},
    {"precision", "auto single double"},
    {"assembly", "auto eager lazy delayed anarchic"},
    {"adapt", "on off"},
    {"tiles", "auto 1 4194304"},
    {"decomposition", "auto 1d 2d 3d"},
    {"reorder", "auto off on"},
    {"least-size", "auto 1 1000"},
    {"agglomerate", "auto off 2 2,4"},
    {"latency", "0 5e-5"},
    {"bandwidth", "1 5e9"},
    {"task-overhead", "0 1e-5"},
    {"trace", "off t.paje"},
    {"graph", "off g.dot"},
};

enum { RELEASED = sizeof released / sizeof *released };

static bool is_listed(const char *name)
{
    for (int i = 0; starmg_option_at(i); i++)
        if (strcmp(starmg_option_at(i)->name, name) == 0)
            return true;
    return false;
}

static void options_are_listed(void)
{
    for (int i = 0; i < RELEASED; i++)
        if (!CHECK(is_listed(released[i].name)))
            printf("%s is gone\n", released[i].name);
}

static void values_are_taken(void)
{
    for (int i = 0; i < RELEASED; i++) {
        char values[256], *rest = values;
        REQUIRE(snprintf(values, sizeof values, "%s", released[i].values) < (int)sizeof values);
        while (rest)
            CHECK_OK(starmg_solver_set(NULL, released[i].name, strsep(&rest, " ")));
    }
    /* Or the above would show nothing. */
    CHECK_STATUS(starmg_solver_set(NULL, "cycle", "banana"), STARMG_BAD_INPUT);
}

TEST_MAIN(TEST(options_are_listed), TEST(values_are_taken))
