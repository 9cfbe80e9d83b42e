/* A trace or a graph stops growing at its limit, and says so. */
#include "runtime/trace/task_graph.h"
#include "runtime/trace/timeline.h"
#include "support/harness.h"

static const struct label label = {"sweep", 0, 1};

static void a_timeline_fills_up(void)
{
    enum { MARGIN = 100 };
    struct timeline *timeline = NULL;
    REQUIRE_OK(timeline_create(&timeline));
    timeline_select(timeline);
    for (int i = 0; i < MOST_TRACED_TASKS - MARGIN; i++)
        timeline_add_task(label, 1, 1, 0, 0, 0);
    CHECK(!timeline_is_full(timeline));
    for (int i = 0; i < 2 * MARGIN; i++)
        timeline_add_task(label, 1, 1, 0, 0, 0);
    CHECK(timeline_is_full(timeline));
    timeline_select(NULL);
    timeline_destroy(timeline);
}

static void messages_have_a_limit_of_their_own(void)
{
    struct timeline *timeline = NULL;
    REQUIRE_OK(timeline_create(&timeline));
    timeline_select(timeline);
    for (int i = 0; i < MOST_TRACED_MESSAGES; i++)
        timeline_add_message(true, 1, i, 8);
    CHECK(!timeline_is_full(timeline));
    timeline_add_message(false, 1, 0, 8);
    CHECK(timeline_is_full(timeline));
    timeline_select(NULL);
    timeline_destroy(timeline);
}

static void only_the_last_iteration_fills_a_graph(void)
{
    const int sizes[] = {MOST_GRAPH_NODES, MOST_GRAPH_NODES + 1, 1};
    struct task_graph *graph = NULL;
    REQUIRE_OK(task_graph_create(&graph));
    task_graph_select(graph);
    task_graph_add_iteration(1);
    for (int done = 0; done < 3; done++) {
        for (int i = 0; i < sizes[done]; i++)
            task_graph_add_task(&(struct task){0}, label);
        task_graph_add_iteration(done + 2);
        CHECK_EQUAL(task_graph_is_full(graph), sizes[done] > MOST_GRAPH_NODES);
    }
    task_graph_select(NULL);
    task_graph_destroy(graph);
}

TEST_MAIN(TEST(a_timeline_fills_up), TEST(messages_have_a_limit_of_their_own),
          TEST(only_the_last_iteration_fills_a_graph))
