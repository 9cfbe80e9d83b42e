/* The tasks and messages that were submitted in one iteration, and what each had to wait for. */
#ifndef STARMG_RUNTIME_TRACE_TASK_GRAPH_H
#define STARMG_RUNTIME_TRACE_TASK_GRAPH_H

#include "runtime/label.h"
#include "runtime/task.h"
#include "runtime/team.h"

/* On each rank. Later ones are left out. */
enum { MOST_GRAPH_NODES = 20000 };

struct task_graph;

starmg_status task_graph_create(struct task_graph **graph);
void task_graph_destroy(struct task_graph *graph);

/* Makes it the one that is added to, by any thread. NULL for none. It keeps the last iteration that
 * was followed by another, which are those that were completed. */
void task_graph_select(struct task_graph *graph);
void task_graph_add_iteration(int iteration);

/* Both come just before the submission. A message has the same three numbers on both its ranks. */
void task_graph_add_task(const struct task *task, struct label label);
void task_graph_add_message(const struct buffer *buffer, bool sends, int from, int to, int64_t tag);

bool task_graph_is_full(const struct task_graph *graph);

/* As DOT, of one that is not selected, and is then spent. Collective. */
starmg_status task_graph_write(struct task_graph *graph, struct team *team, const char *path);

#endif
