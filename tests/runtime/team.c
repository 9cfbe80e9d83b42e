/* Failures on one rank reach all, wherever the others are by then. */
#include "runtime/cores.h"
#include "runtime/phase.h"
#include "support/inside.h"
#include <stdio.h>

static starmg_status fail_on_last_then_sum(void *context)
{
    struct team *team = context;
    int64_t one = 1;
    if (team->member == team->size - 1)
        return fail(STARMG_BAD_INPUT, "fault on member %d", team->member);
    return team_sum(team, &one, 1);
}

static void check_known_to_all(struct team *team, starmg_status status, int member)
{
    char expected[40];
    snprintf(expected, sizeof expected, "fault on member %d", member);
    CHECK_STATUS(team_agree(team, status), STARMG_BAD_INPUT);
    CHECK_CONTAINS(starmg_message(), expected);
    int64_t ranks = 1;
    CHECK_OK(team_sum(team, &ranks, 1));
    CHECK_EQUAL(ranks, team->size);
}

static void a_failure_meets_the_next_collective(void)
{
    struct team *team = inside_enter();
    check_known_to_all(team, fail_on_last_then_sum(team), team->size - 1);
    inside_leave();
}

static void a_failure_in_a_subset_reaches_those_left_out(void)
{
    struct team *team = inside_enter();
    struct team *half = NULL;
    REQUIRE_OK(team_subset(team, 2, &half));
    CHECK_EQUAL(half->size, (team->size + 1) / 2);
    CHECK_EQUAL(half->member, team->member % 2 == 0 ? team->member / 2 : -1);
    check_known_to_all(team, team_delegate(team, half, fail_on_last_then_sum, half),
                       half->size - 1);
    inside_leave();
}

static starmg_status fail_from_three_on(void *context, int index)
{
    (void)context;
    return index < 3 ? STARMG_OK : fail(STARMG_BAD_INPUT, "fault on member %d", index);
}

static void a_phase_reports_its_first_failure(void)
{
    struct team *team = inside_enter();
    const int count = team->member == team->size - 1 ? 50 : 2;
    check_known_to_all(team, phase_run(team, "test", count, fail_from_three_on, NULL), 3);
    inside_leave();
}

static void cores_are_shared_out_whole(void)
{
    for (int sharers = 1; sharers <= 12; sharers++) {
        int next = 0;
        for (int place = 0; place < sharers; place++) {
            int first = 0;
            int count = 0;
            cores_divide(12, sharers, place, &first, &count);
            CHECK_EQUAL(first, next);
            CHECK_AT_LEAST(count, 12.0 / sharers - 0.99);
            next += count;
        }
        CHECK_EQUAL(next, 12);
    }
}

TEST_MAIN(TEST(a_failure_meets_the_next_collective),
          TEST(a_failure_in_a_subset_reaches_those_left_out),
          TEST(a_phase_reports_its_first_failure), TEST(cores_are_shared_out_whole))
