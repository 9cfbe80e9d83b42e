#include "mg/solver/observer.h"
#include "runtime/trace/gather.h"
#include "runtime/trace/task_graph.h"
#include "runtime/trace/timeline.h"
#include <string.h>

void observer_clear(struct observer *observer)
{
    timeline_destroy(observer->timeline);
    task_graph_destroy(observer->graph);
    *observer = (struct observer){0};
}

static starmg_status prepare(struct observer *observer, const struct observation *paths,
                             struct team *team)
{
    if (strcmp(paths->trace, paths->graph) == 0)
        return fail(STARMG_BAD_INPUT, "trace and graph are both %s: they need a file each",
                    paths->trace);
    if (paths->graph[0])
        TRY(gather_check(team, paths->graph));
    /* This comes last, as its agreement starts the ranks' clocks together. */
    if (paths->trace[0])
        TRY(gather_check(team, paths->trace));
    if (paths->trace[0] && !observer->timeline)
        TRY(timeline_create(&observer->timeline));
    return paths->graph[0] && !observer->graph ? task_graph_create(&observer->graph) : STARMG_OK;
}

starmg_status observer_begin(struct observer *observer, const struct observation *paths,
                             struct team *team)
{
    if (!paths->trace[0] && !paths->graph[0])
        return STARMG_OK;
    TRY(team_agree(team, prepare(observer, paths, team)));
    timeline_select(paths->trace[0] ? observer->timeline : NULL);
    task_graph_select(paths->graph[0] ? observer->graph : NULL);
    return STARMG_OK;
}

static starmg_status write_files(const struct observer *observer, const struct observation *paths,
                                 struct team *team, struct record *record)
{
    const bool traces = paths->trace[0], draws = paths->graph[0];
    double full[] = {traces && timeline_is_full(observer->timeline),
                     draws && task_graph_is_full(observer->graph)};
    TRY(team_max(team, full, 2));
    if (full[0] > 0)
        record_note(record,
                    "The trace ends early: it holds about %d tasks and %d messages of each rank.",
                    MOST_TRACED_TASKS, MOST_TRACED_MESSAGES);
    if (full[1] > 0)
        record_note(record, "The graph ends early: it holds at most %d tasks of each rank.",
                    MOST_GRAPH_NODES);
    if (draws && record->report.iterations == 0)
        record_note(record, "The graph is empty, as the solve took no iteration.");
    if (traces)
        TRY(timeline_write(observer->timeline, team, record->report.iterations, paths->trace));
    return draws ? task_graph_write(observer->graph, team, paths->graph) : STARMG_OK;
}

starmg_status observer_end(struct observer *observer, const struct observation *paths,
                           struct team *team, struct record *record, bool solved)
{
    timeline_select(NULL);
    task_graph_select(NULL);
    const bool writes = solved && (paths->trace[0] || paths->graph[0]);
    return writes ? write_files(observer, paths, team, record) : STARMG_OK;
}
