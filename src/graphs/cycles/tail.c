#include "graphs/cycles/tail.h"

/* The vectors are copies, so that the task's bookkeeping is its own. */
struct job {
    struct tail tail;
    struct vector b, x;
};

static void run_tail(void *const data[], const void *arguments)
{
    (void)data;
    struct job job = *(const struct job *)arguments;
    tasks_run_inline(true);
    job.tail.work(job.tail.stage, job.tail.plan, &job.b, &job.x, job.tail.from_zero);
    tasks_run_inline(false);
}

void tail_submit(struct tail tail, const struct level *level, const struct buffer *token,
                 const struct vector *b, struct vector *x)
{
    static struct codelet codelet = {.name = "coarse_levels", .run = run_tail, .urgency = URGENT};
    vector_touch(x);
    if (x->layout->count == 0)
        return;
    struct task task = {.codelet = &codelet};
    for (const int sweeps = tail.plan.pre + tail.plan.post; level; level = level->coarser)
        task.flops += 2 * (double)level->nonzeros * (level->solves ? 1 : sweeps + 2);
    task_read(&task, b, 0);
    (token ? task_write : task_update)(&task, x, 0);
    task_use(&task, token, STARPU_RW);
    task_submit(&task, &(struct job){tail, *b, *x}, sizeof(struct job));
}
