/* Sums over tiles and the vector operations that feed them. */
#include "codelets/dispatch.h"
#include "codelets/vector/operations.h"
#include "data/exact_sum.h"
#include "support/inside.h"
#include <math.h>

static void exact_sums_ignore_order(void)
{
    const double terms[] = {1e20, 3.25, -1e20, 0x1p-30, 1e-300, -7e5, 7e5, 5e-324};
    enum { COUNT = sizeof terms / sizeof *terms };
    for (int start = 0; start < COUNT; start++) {
        struct exact_sum halves[2] = {0};
        for (int i = 0; i < COUNT; i++)
            exact_sum_add(&halves[i % 3 == 0], terms[(start + 3 * i) % COUNT]);
        exact_sum_merge(&halves[0], &halves[1]);
        CHECK_NEAR(exact_sum_value(&halves[0]), 3.25 + 0x1p-30, 0);
    }
}

static void exact_sums_keep_the_extremes(void)
{
    const double terms[] = {5e-324, -1.7e308, INFINITY};
    for (int i = 0; i < 3; i++) {
        struct exact_sum sum = {0};
        exact_sum_add(&sum, terms[i]);
        CHECK(exact_sum_value(&sum) == terms[i]);
        exact_sum_add(&sum, NAN);
        CHECK(isnan(exact_sum_value(&sum)));
    }
}

struct fixture {
    struct layout *layout;
    struct scalars *scalars;
    struct vector *x, *y;
};

enum { LENGTH = 301 };

static struct fixture set_up(int tiles)
{
    struct fixture f = {0};
    REQUIRE_OK(layout_create(inside_enter(), tiles, &f.layout));
    for (int local = 0; local < f.layout->count; local++)
        f.layout->length[local] = f.layout->first_tile + local == 1 ? 0 : LENGTH;
    REQUIRE_OK(scalars_create(f.layout, &f.scalars));
    REQUIRE_OK(vector_create(f.layout, PRECISION_SINGLE, &f.x));
    REQUIRE_OK(vector_create(f.layout, PRECISION_DOUBLE, &f.y));
    return f;
}

static void tear_down(struct fixture f)
{
    vector_destroy(f.x);
    vector_destroy(f.y);
    scalars_destroy(f.scalars);
    layout_destroy(f.layout);
    inside_leave();
}

static void halve_first(double *values)
{
    values[9] = values[0] / 2;
}

static void check_operations(int tiles)
{
    const struct fixture f = set_up(tiles);
    const double n = (tiles - 1) * LENGTH;
    vector_fill(f.x, 3);
    vector_fill(f.y, NAN);
    vector_copy(f.y, f.x);
    vector_dots(f.x, 2, 3, (const struct vector *[]){NULL, f.y, f.x}, f.scalars);
    scalars_reduce(f.scalars, 0, 3, halve_first);
    vector_combine(f.y, (struct factor){1 / n, f.scalars, 9}, f.x, factor_of(-1), f.scalars);
    scalars_reduce(f.scalars, 3, 1, NULL);
    vector_add_many(f.y, 1 / n, 2, (const struct vector *[]){f.x, NULL}, f.scalars, 0, true);
    scalars_reduce(f.scalars, 4, 1, NULL);
    const double *values = scalars_wait(f.scalars);
    const double expected[] = {6, 18, 36, 6 * 6, 42 * 42};
    for (int i = 0; i < 5; i++)
        CHECK_NEAR(values[i] / n, expected[i], 1e-11);
    tear_down(f);
}

static void tasks_use_sums_without_waiting(void)
{
    for (int isa = ISA_BASELINE; isa < ISA_COUNT; isa++) {
        isa_limit((enum isa)isa);
        check_operations(2);
        check_operations(90);
    }
}

static void extremes_find_the_first_nan(void)
{
    const struct fixture f = set_up(3);
    struct extremes extremes;
    vector_randomise(f.y, 1);
    REQUIRE_OK(vector_extremes(f.y, NULL, &extremes));
    CHECK_NEAR(extremes.largest, 0.99, 0.01);
    CHECK_EQUAL(extremes.first_bad, -1);
    const bool mine = layout_is_local(f.layout, 2);
    if (mine) {
        double *entries = f.y->tiles[2 - f.layout->first_tile].data;
        entries[7] = NAN;
        entries[8] = -5;
        entries[200] = INFINITY;
    }
    REQUIRE_OK(vector_extremes(f.y, NULL, &extremes));
    CHECK_NEAR(extremes.largest, 5, 0);
    CHECK_EQUAL(extremes.first_bad, mine ? unknown_name(2, 7) : -1);
    tear_down(f);
}

TEST_MAIN(TEST(exact_sums_ignore_order), TEST(exact_sums_keep_the_extremes),
          TEST(tasks_use_sums_without_waiting), TEST(extremes_find_the_first_nan))
