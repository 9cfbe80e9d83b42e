#include "cli/heap.h"

#include "runtime/task.h"
#include <pthread.h>
#include <starpu.h>
#include <stdatomic.h>
#include <stdbool.h>

#define DIVERTED(type, name, parameters)                                                           \
    type real_##name parameters __asm__("__real_" #name);                                          \
    __attribute__((visibility("default"))) type diverted_##name parameters __asm__("__"            \
                                                                                   "wrap_" #name)

DIVERTED(void *, malloc, (size_t bytes));
DIVERTED(void *, calloc, (size_t count, size_t size));
DIVERTED(void *, realloc, (void *block, size_t bytes));
DIVERTED(char *, strdup, (const char *text));
DIVERTED(void, free, (void *block));
DIVERTED(int, starpu_task_submit, (struct starpu_task * task));
DIVERTED(void, starpu_task_destroy, (struct starpu_task * task));
DIVERTED(void, timing_adopt, (struct starpu_task * job, const struct task *description));

enum { MOST_BLOCKS = 4096 };

static atomic_long countdown = -1;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static void *blocks[MOST_BLOCKS];
static int block_count;

long heap_fail_after(long successes)
{
    return atomic_exchange(&countdown, successes);
}

int heap_blocks(void)
{
    return block_count;
}

static bool is_granted(void)
{
    return countdown < 0 || countdown-- != 0;
}

static void *remember(void *block)
{
    pthread_mutex_lock(&lock);
    if (block_count == MOST_BLOCKS)
        abort();
    if (block)
        blocks[block_count++] = block;
    pthread_mutex_unlock(&lock);
    return block;
}

static void forget(const void *block)
{
    pthread_mutex_lock(&lock);
    for (int i = 0; i < block_count; i++)
        if (blocks[i] == block)
            blocks[i] = blocks[--block_count];
    pthread_mutex_unlock(&lock);
}

void *diverted_malloc(size_t bytes)
{
    return is_granted() ? remember(real_malloc(bytes)) : NULL;
}

void *diverted_calloc(size_t count, size_t size)
{
    return is_granted() ? remember(real_calloc(count, size)) : NULL;
}

void *diverted_realloc(void *block, size_t bytes)
{
    if (!is_granted())
        return NULL;
    forget(block);
    return remember(real_realloc(block, bytes));
}

char *diverted_strdup(const char *text)
{
    return is_granted() ? remember(real_strdup(text)) : NULL;
}

void diverted_free(void *block)
{
    forget(block);
    real_free(block);
}

static void hand_over(const struct starpu_task *task)
{
    forget(task->cl_arg);
    forget(task->dyn_handles);
    forget(task->dyn_modes);
}

int diverted_starpu_task_submit(struct starpu_task *task)
{
    hand_over(task);
    return real_starpu_task_submit(task);
}

void diverted_starpu_task_destroy(struct starpu_task *task)
{
    hand_over(task);
    real_starpu_task_destroy(task);
}

void diverted_timing_adopt(struct starpu_task *job, const struct task *description)
{
    real_timing_adopt(job, description);
    forget(job->callback_arg);
}
