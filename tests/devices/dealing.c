/* Linked into the program: deals out the tasks that both a CPU and an OpenCL worker could run, so
 * that each gets its share however the system schedules their threads. */
#include <starpu.h>
#include <stdatomic.h>

int real_submit(struct starpu_task *task) __asm__("__real_starpu_task_submit");
__attribute__((visibility("default"))) int
dealing_submit(struct starpu_task *task) __asm__("__wrap_starpu_task_submit");

int dealing_submit(struct starpu_task *task)
{
    enum { HOST = STARPU_CPU, DEVICE = STARPU_OPENCL, EITHER = HOST | DEVICE };
    /* Its length is prime, so a tile keeps changing sides. StarPU still places some tasks. */
    static const int round[] = {DEVICE, HOST, DEVICE, DEVICE, EITHER, DEVICE, EITHER};
    static atomic_uint dealt;
    if (task->where == EITHER)
        task->where = round[dealt++ % (sizeof round / sizeof *round)];
    return real_submit(task);
}
