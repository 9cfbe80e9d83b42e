/* A trace has a message whole or not at all, and never lets it arrive before it left. */
#include "runtime/trace/links.h"
#include "support/inside.h"

enum { PUNCTUAL, EARLY, ONLY_SENT, ONLY_RECEIVED };

static struct mark end(enum mark_kind kind, int peer, int key, int64_t nanoseconds)
{
    return (struct mark){.nanoseconds = nanoseconds, .kind = (int16_t)kind, .message = {key, peer}};
}

/* The time of the one such mark, or -1. */
static int64_t time_of(const struct mark *marks, int count, enum mark_kind kind, int key)
{
    for (int i = 0; i < count; i++)
        if (marks[i].kind == (int16_t)kind && marks[i].message.key == key)
            return marks[i].nanoseconds;
    return -1;
}

static void ends_are_paired_around_a_ring(void)
{
    struct team *team = inside_enter();
    const int next = (team->member + 1) % team->size;
    const int before = (team->member + team->size - 1) % team->size;
    struct mark marks[] = {end(MESSAGE_ARRIVES, before, EARLY, 5),
                           {.nanoseconds = 7, .kind = TASK_BEGINS},
                           end(MESSAGE_LEAVES, next, ONLY_SENT, 10),
                           end(MESSAGE_LEAVES, next, EARLY, 20 + team->member),
                           end(MESSAGE_LEAVES, next, PUNCTUAL, 100),
                           end(MESSAGE_ARRIVES, before, ONLY_RECEIVED, 150),
                           end(MESSAGE_ARRIVES, before, PUNCTUAL, 200),
                           {.nanoseconds = 300, .kind = TASK_ENDS}};
    int32_t count = sizeof marks / sizeof *marks;
    CHECK_OK(links_pair(team, marks, &count));
    CHECK_EQUAL(count, team->size > 1 ? 6 : 2);
    CHECK_EQUAL(time_of(marks, count, TASK_BEGINS, 0), 7);
    CHECK_EQUAL(time_of(marks, count, TASK_ENDS, 0), 300);
    if (team->size > 1) {
        CHECK_EQUAL(time_of(marks, count, MESSAGE_LEAVES, PUNCTUAL), 100);
        CHECK_EQUAL(time_of(marks, count, MESSAGE_ARRIVES, PUNCTUAL), 200);
        CHECK_EQUAL(time_of(marks, count, MESSAGE_LEAVES, EARLY), 20 + team->member);
        CHECK_EQUAL(time_of(marks, count, MESSAGE_ARRIVES, EARLY), 21 + before);
    }
    inside_leave();
}

TEST_MAIN(TEST(ends_are_paired_around_a_ring))
