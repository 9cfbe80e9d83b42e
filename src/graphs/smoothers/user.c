/* The application's codelet as the solver within the sub-domains of a level. */
#include "codelets/vector/operations.h"
#include "graphs/smoothers/subdomains.h"
#include "runtime/memory.h"
#include "runtime/timing.h"
#include "starmg_codelets.h"

enum { BLOCK, RESIDUAL, CORRECTION, BUFFERS };

struct user_block {
    uint32_t *start, *column;
    double *value;
    starpu_data_handle_t handle;
    starmg_block arguments[2]; /* forward and in reverse */
};

struct user {
    struct subdomains subdomains;
    struct starpu_codelet *codelet;
    struct user_block *blocks;
};

/* Keeps the block without the ghost's column. */
static starmg_status take(struct subdomains *self, int local, const struct rows_tile *tile)
{
    struct user_block *kept = &((struct user *)self)->blocks[local];
    const struct csr *block = &tile->csr;
    const double gain = self->gain / self->smoother.omega;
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

struct call {
    struct starpu_codelet *codelet;
    starpu_data_handle_t handles[BUFFERS];
    starmg_block *arguments;
};

static void run_on_host(void *const data[], const void *arguments)
{
    (void)data;
    const struct call *call = arguments;
    void *interfaces[BUFFERS];
    for (int i = 0; i < BUFFERS; i++)
        interfaces[i] = starpu_data_get_interface_on_node(call->handles[i], STARPU_MAIN_RAM);
    call->codelet->cpu_funcs[0](interfaces, call->arguments);
}

static bool hand_over(const struct call *call)
{
    struct starpu_task *task = starpu_task_create();
    task->cl = call->codelet;
    task->cl_arg = call->arguments;
    task->cl_arg_size = sizeof *call->arguments;
    struct task description = {.name = task->cl->name ? task->cl->name : "own_smoother"};
    struct buffer buffers[BUFFERS];
    for (int i = 0; i < BUFFERS; i++) {
        task->handles[i] = call->handles[i];
        buffers[i] = (struct buffer){.handle = call->handles[i]};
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

static void solve(struct subdomains *self, int first, bool reverse, const struct vector *r,
                  bool add, struct vector *x)
{
    static struct codelet on_host = {.name = "own_smoother", .run = run_on_host};
    const struct user *user = (struct user *)self;
    vector_touch(x);
    for (int n = 0; n < r->layout->count; n++) {
        struct user_block *block = &user->blocks[first + n];
        struct vector_piece pieces[2];
        struct vector *correction = vector_piece(self->correction, first + n, &pieces[0]);
        const struct call call = {user->codelet,
                                  {block->handle, r->tiles[n].handle, correction->tiles->handle},
                                  &block->arguments[reverse]};
        /* The codelet's own can_execute or `where` may leave it without a worker. */
        if (block->handle && (tasks_are_inline() || !hand_over(&call))) {
            struct task task = {.codelet = &on_host};
            task_read(&task, r, n);
            task_write(&task, correction, 0);
            task_submit(&task, &call, sizeof call);
        }
        if (!self->map.move)
            vector_combine(vector_piece(x, n, &pieces[1]), factor_of(1), correction, factor_of(add),
                           NULL);
    }
}

static starmg_status create(struct smoother *smoother, const struct smoother_request *request)
{
    struct user *self = (struct user *)smoother;
    self->codelet = request->codelet;
    TRY(subdomains_create(smoother, request, take, solve));
    const struct layout *layout = self->subdomains.map.layout;
    TRY(ALLOCATE_ZEROED(self->blocks, layout->count));
    for (int local = 0; local < layout->count; local++)
        for (int reverse = 0; reverse < 2; reverse++)
            self->blocks[local].arguments[reverse] =
                (starmg_block){.context = request->context,
                               .level = request->depth,
                               .number = layout->first_tile + local,
                               .reverse = reverse};
    return self->subdomains.correction
               ? STARMG_OK
               : vector_create(layout, PRECISION_DOUBLE, &self->subdomains.correction);
}

static void clear_blocks(struct user *self)
{
    for (int local = 0; self->blocks && local < self->subdomains.map.layout->count; local++) {
        struct user_block *block = &self->blocks[local];
        buffer_unregister(&(struct buffer){.handle = block->handle});
        memory_free(block->start);
        memory_free(block->column);
        memory_free(block->value);
        *block = (struct user_block){.arguments = {block->arguments[0], block->arguments[1]}};
    }
}

static starmg_status fill(struct smoother *smoother, const struct rows *rows, double gain)
{
    struct user *self = (struct user *)smoother;
    const struct layout *layout = self->subdomains.map.layout;
    clear_blocks(self);
    TRY(subdomains_fill(smoother, rows, gain));
    for (int local = 0; local < layout->count; local++) {
        struct user_block *block = &self->blocks[local];
        const uint32_t length = (uint32_t)layout->length[local];
        if (length > 0)
            starpu_csr_data_register(&block->handle, STARPU_MAIN_RAM, block->start[length], length,
                                     (uintptr_t)block->value, block->column, block->start, 0,
                                     sizeof(double));
    }
    return STARMG_OK;
}

static void destroy(struct smoother *smoother)
{
    clear_blocks((struct user *)smoother);
    memory_free(((struct user *)smoother)->blocks);
    subdomains_destroy(smoother);
}

const struct smoother_type user_smoother = {.bytes = sizeof(struct user),
                                            .create = create,
                                            .fill = fill,
                                            .destroy = destroy,
                                            .smooth = subdomains_smooth,
                                            .smooth_tile = subdomains_smooth_tile};
