#include "runtime/phase.h"
#include "runtime/label.h"
#include "runtime/runtime.h"
#include "runtime/task.h"
#include <pthread.h>

struct phase {
    phase_function *function;
    void *context;
    pthread_mutex_t lock;
    int failed_index;
    starmg_status status;
    struct error error;
};

struct step {
    struct phase *phase;
    int index;
};

static void run_step(void *const data[], const void *arguments)
{
    (void)data;
    const struct step *step = arguments;
    struct phase *phase = step->phase;
    const starmg_status status = phase->function(phase->context, step->index);
    if (status == STARMG_OK)
        return;
    pthread_mutex_lock(&phase->lock);
    if (step->index < phase->failed_index) {
        phase->failed_index = step->index;
        phase->status = status;
        phase->error = *error_last();
    }
    pthread_mutex_unlock(&phase->lock);
}

static struct codelet step_codelet = {.name = "setup", .run = run_step};

starmg_status phase_run_alone(const char *name, int count, phase_function *function, void *context)
{
    struct phase phase = {.function = function,
                          .context = context,
                          .lock = PTHREAD_MUTEX_INITIALIZER,
                          .failed_index = count};
    tasks_reclaim();
    const int level = label_level(LEVEL_OF_SETUP);
    for (int index = 0; index < count; index++) {
        struct task task = {.codelet = &step_codelet, .name = name};
        task_submit(&task, &(struct step){&phase, index}, sizeof(struct step));
    }
    label_level(level);
    tasks_wait();
    if (phase.status != STARMG_OK)
        error_record("%s", phase.error.message);
    return phase.status;
}

starmg_status phase_run(struct team *team, const char *name, int count, phase_function *function,
                        void *context)
{
    return team_agree(team, phase_run_alone(name, count, function, context));
}

struct background_step {
    phase_function *function;
    void *context;
    int index;
};

static _Atomic int in_background;

static void run_background_step(void *const data[], const void *arguments)
{
    (void)data;
    const struct background_step *step = arguments;
    step->function(step->context, step->index);
    in_background--;
}

void phase_start(const char *name, int count, phase_function *function, void *context)
{
    static struct codelet codelet = {
        .name = "background_setup", .run = run_background_step, .urgency = IN_BACKGROUND};
    tasks_reclaim();
    in_background += count;
    for (int index = 0; index < count; index++)
        task_submit(&(struct task){.codelet = &codelet, .name = name},
                    &(struct background_step){function, context, index},
                    sizeof(struct background_step));
}

void phases_finish(void)
{
    while (in_background > 0)
        runtime_work();
}
