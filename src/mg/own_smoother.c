#include "mg/own_smoother.h"
#include "mg/solver.h"
#include "runtime/memory.h"
#include "runtime/timing.h"
#include "starmg_codelets.h"

enum { BLOCK, RESIDUAL, CORRECTION, BUFFERS };

struct own_block {
    uint32_t *start, *column;
    double *value;
    starpu_data_handle_t handle;
    starmg_block arguments[2]; /* forward and in reverse */
};

struct own_smoother {
    struct starpu_codelet *codelet;
    const struct layout *layout;
    struct own_block *blocks;
    struct vector *correction;
};

starmg_status starmg_solver_set_smoother(starmg_solver *solver, struct starpu_codelet *codelet,
                                         void *context)
{
    TRY(solver_check(solver));
    if (codelet && !codelet->cpu_funcs[0])
        return fail(STARMG_BAD_INPUT, "the smoother's codelet has no cpu_funcs[0]");
    if (codelet && (codelet->nbuffers != BUFFERS || codelet->modes[BLOCK] != STARPU_R ||
                    codelet->modes[RESIDUAL] != STARPU_R || codelet->modes[CORRECTION] != STARPU_W))
        return fail(STARMG_BAD_INPUT, "the smoother's codelet must have three buffers, with the "
                                      "modes STARPU_R, STARPU_R and STARPU_W");
    solver->asked.smoother = codelet ? SMOOTHER_OWN : SMOOTHER_AUTO;
    solver->asked.own_codelet = codelet;
    solver->asked.own_context = context;
    return STARMG_OK;
}

starmg_status own_smoother_create(const struct method *method, const struct layout *layout,
                                  struct own_smoother **smoother)
{
    TRY(ALLOCATE_ZEROED(*smoother, 1));
    struct own_smoother *self = *smoother;
    self->codelet = method->own_codelet;
    self->layout = layout;
    TRY(ALLOCATE_ZEROED(self->blocks, layout->count));
    for (int local = 0; local < layout->count; local++)
        for (int reverse = 0; reverse < 2; reverse++)
            self->blocks[local].arguments[reverse] =
                (starmg_block){.context = method->own_context,
                               .number = layout->first_tile + local,
                               .reverse = reverse};
    return vector_create(layout, PRECISION_DOUBLE, &self->correction);
}

void own_smoother_place(struct own_smoother *smoother, int level)
{
    for (int local = 0; local < smoother->layout->count; local++)
        for (int reverse = 0; reverse < 2; reverse++)
            smoother->blocks[local].arguments[reverse].level = level;
}

void own_smoother_clear(struct own_smoother *smoother)
{
    for (int local = 0; smoother->blocks && local < smoother->layout->count; local++) {
        struct own_block *block = &smoother->blocks[local];
        buffer_unregister(&(struct buffer){.handle = block->handle});
        memory_free(block->start);
        memory_free(block->column);
        memory_free(block->value);
        block->handle = NULL;
        block->start = block->column = NULL;
        block->value = NULL;
    }
}

void own_smoother_destroy(struct own_smoother *smoother)
{
    if (!smoother)
        return;
    own_smoother_clear(smoother);
    vector_destroy(smoother->correction);
    memory_free(smoother->blocks);
    memory_free(smoother);
}

starmg_status own_smoother_take(struct own_smoother *smoother, int local, const struct csr *block,
                                double gain)
{
    struct own_block *kept = &smoother->blocks[local];
    TRY(ALLOCATE_ZEROED(kept->start, block->rows + 1));
    TRY(ALLOCATE(kept->column, block->start[block->rows]));
    TRY(ALLOCATE(kept->value, block->start[block->rows]));
    uint32_t count = 0;
    for (int32_t row = 0; row < block->rows; row++) {
        for (int32_t k = block->start[row]; k < block->start[row + 1]; k++)
            if (block->column[k] < block->rows) {
                kept->column[count] = (uint32_t)block->column[k];
                kept->value[count++] = gain * block->value[k];
            }
        kept->start[row + 1] = count;
    }
    return STARMG_OK;
}

void own_smoother_register(struct own_smoother *smoother)
{
    for (int local = 0; local < smoother->layout->count; local++) {
        struct own_block *block = &smoother->blocks[local];
        const uint32_t rows = (uint32_t)smoother->layout->length[local];
        if (rows > 0)
            starpu_csr_data_register(&block->handle, STARPU_MAIN_RAM, block->start[rows], rows,
                                     (uintptr_t)block->value, block->column, block->start, 0,
                                     sizeof(double));
    }
}

static void run_here(const struct own_smoother *smoother, starpu_data_handle_t handles[BUFFERS],
                     starmg_block *arguments)
{
    void *interfaces[BUFFERS];
    for (int i = 0; i < BUFFERS; i++)
        interfaces[i] = starpu_data_get_interface_on_node(handles[i], STARPU_MAIN_RAM);
    smoother->codelet->cpu_funcs[0](interfaces, arguments);
}

static bool hand_over(const struct own_smoother *smoother, starpu_data_handle_t handles[BUFFERS],
                      starmg_block *arguments)
{
    struct starpu_task *task = starpu_task_create();
    task->cl = smoother->codelet;
    task->cl_arg = arguments;
    task->cl_arg_size = sizeof *arguments;
    struct task description = {.name = task->cl->name ? task->cl->name : "own_smoother"};
    struct buffer buffers[BUFFERS];
    for (int i = 0; i < BUFFERS; i++) {
        task->handles[i] = handles[i];
        buffers[i] = (struct buffer){.handle = handles[i]};
        task_use(&description, &buffers[i], task->cl->modes[i]);
    }
    timing_adopt(task, &description);
    tasks_expect();
    if (starpu_task_submit(task) == 0)
        return true;
    tasks_arrived(NULL);
    task->destroy = 0;
    starpu_task_destroy(task);
    return false;
}

const struct vector *own_smoother_submit(struct own_smoother *smoother, bool reverse,
                                         const struct vector *r)
{
    vector_touch(smoother->correction);
    for (int local = 0; local < smoother->layout->count; local++) {
        struct own_block *block = &smoother->blocks[local];
        starpu_data_handle_t handles[BUFFERS] = {block->handle, r->tiles[local].handle,
                                                 smoother->correction->tiles[local].handle};
        if (!block->handle)
            continue;
        if (tasks_are_inline()) {
            run_here(smoother, handles, &block->arguments[reverse]);
        } else if (!hand_over(smoother, handles, &block->arguments[reverse])) {
            /* The codelet's own can_execute or `where` has left it without a worker. */
            buffer_fetch(&r->tiles[local], STARPU_R);
            buffer_fetch(&smoother->correction->tiles[local], STARPU_W);
            tasks_finish();
            run_here(smoother, handles, &block->arguments[reverse]);
        }
    }
    return smoother->correction;
}
