/* What schedulers are told: forecasts and priorities. No time here is a measured one. */
#include "runtime/forecast.h"
#include "runtime/priority.h"
#include "support/harness.h"
#include <limits.h>

static const struct workload small = {"small", 4e3, 1e4}, large = {"large", 8e6, 2e7};

static void learn(const struct workload *workload, int kind, double seconds, int times)
{
    while (times-- > 0)
        forecast_learn(workload, kind, seconds);
}

static void only_large_tasks_start_on_a_device(void)
{
    CHECK_AT_MOST(4 * forecast_seconds(&small, WORKER_CPU), forecast_seconds(&small, WORKER_CUDA));
    CHECK_AT_MOST(2 * forecast_seconds(&large, WORKER_CUDA), forecast_seconds(&large, WORKER_CPU));
    CHECK_AT_LEAST(forecast_bid(&small, WORKER_CUDA, true), 1);
    CHECK_AT_MOST(forecast_bid(&small, WORKER_CUDA, false), 1e-4);
    CHECK_AT_MOST(forecast_bid(&large, WORKER_CUDA, true), 1e-3);
}

static void each_codelet_has_its_own_rate(void)
{
    const struct workload other = {"other", large.bytes, large.flops};
    const struct workload longer = {large.name, 1.1 * large.bytes, 1.1 * large.flops};
    learn(&large, WORKER_CPU, 3e-3, 2);
    learn(&other, WORKER_CPU, 9e-3, 2);
    CHECK_NEAR(forecast_seconds(&large, WORKER_CPU), 3e-3, 1e-6);
    CHECK_NEAR(forecast_seconds(&other, WORKER_CPU), 9e-3, 1e-6);
    CHECK_NEAR(forecast_seconds(&longer, WORKER_CPU), 3.3e-3, 1e-5);

    /* One task that is held up changes little, and a lasting change is followed. */
    learn(&large, WORKER_CPU, 1, 1);
    CHECK_AT_MOST(forecast_seconds(&large, WORKER_CPU), 4e-3);
    learn(&large, WORKER_CPU, 3e-2, 40);
    CHECK_NEAR(forecast_seconds(&large, WORKER_CPU), 3e-2, 1e-3);
}

static void a_slow_device_is_shunned_but_tried_again(void)
{
    const struct workload unseen = {"unseen", 1e8, 1e8};
    const double slow = 0.5;
    learn(&large, WORKER_OPENCL, slow, 2);
    CHECK_NEAR(forecast_seconds(&large, WORKER_OPENCL), slow, 1e-3);
    CHECK_AT_LEAST(forecast_seconds(&unseen, WORKER_OPENCL), slow);
    CHECK_AT_MOST(forecast_seconds(&large, WORKER_CUDA), 1e-3);
    int passed_over = 0;
    while (passed_over < 1000000 && forecast_seconds(&large, WORKER_OPENCL) > slow / 10)
        passed_over++;
    CHECK_AT_LEAST(passed_over, 5000);
    CHECK_AT_MOST(passed_over, 20000);
}

static void check_range(int least, int most, int steps)
{
    const int order[] = {priority_of(CAN_WAIT, 1, least, most), priority_of(USUAL, 0, least, most),
                         priority_of(USUAL, 3, least, most), priority_of(URGENT, 0, least, most)};
    int distinct = 1;
    for (int i = 1; i < 4; i++) {
        CHECK_AT_LEAST(order[i], order[i - 1]);
        distinct += order[i] != order[i - 1];
    }
    CHECK_EQUAL(distinct, steps);
    CHECK(order[0] >= least && order[3] <= most);
    CHECK(least == most || order[2] > order[1]);
    CHECK_EQUAL(priority_of(IN_BACKGROUND, 0, least, most), order[0]);
}

static void priorities_fit_any_range(void)
{
    check_range(INT_MIN, INT_MAX, 4);
    check_range(-5, 5, 4);
    check_range(0, 3, 4);
    check_range(10, 100, 4);
    check_range(-9, -2, 4);
    check_range(-1, 1, 3);
    check_range(0, 1, 2);
    check_range(0, 0, 1);
    CHECK_EQUAL(priority_of(USUAL, 0, INT_MIN, INT_MAX), 0);
}

TEST_MAIN(TEST(only_large_tasks_start_on_a_device), TEST(each_codelet_has_its_own_rate),
          TEST(a_slow_device_is_shunned_but_tried_again), TEST(priorities_fit_any_range))
