#include "codelets/grid/offered.h"
#include "codelets/grid/pass_task.h"
#include "runtime/embedded.h"
#include "runtime/forecast.h"
#include "runtime/label.h"
#include <math.h>
#include <pthread.h>
#include <stdlib.h>

_Static_assert((int)STARMG_RED == RED && (int)STARMG_BLACK == BLACK &&
                   (int)STARMG_BOTH == BOTH_COLOURS,
               "the application's colours are the pass's");

enum {
    OPERATIONS = STARMG_PROLONG + 1,
    MOST_BUFFERS = 4,
    X_GHOSTS = X_BODY + 1,
    B_GHOSTS = B_BODY + 1
};

/* Where the pass has each of the application's buffers. */
static const struct form {
    const char *name;
    int count;
    struct {
        const char *name;
        int place;
        enum starpu_data_access_mode mode;
    } buffers[MOST_BUFFERS];
} forms[OPERATIONS] = {
    {"starmg_smooth",
     3,
     {{"x", X_BODY, STARPU_RW}, {"the ghosts", X_GHOSTS, STARPU_R}, {"b", B_BODY, STARPU_R}}},
    {"starmg_residual",
     4,
     {{"x", X_BODY, STARPU_R},
      {"the ghosts", X_GHOSTS, STARPU_R},
      {"b", B_BODY, STARPU_R},
      {"r", OUT, STARPU_W}}},
    {"starmg_restrict",
     3,
     {{"r", B_BODY, STARPU_R}, {"the ghosts", B_GHOSTS, STARPU_R}, {"c", OUT, STARPU_W}}},
    {"starmg_prolong", 2, {{"c", COARSE, STARPU_R}, {"x", X_BODY, STARPU_RW}}}};

static struct starpu_codelet codelets[OPERATIONS];
static size_t packed_bytes; /* of a starmg_arguments as the one STARPU_VALUE */

static int64_t length_at(const struct offered_tile *tile, starmg_operation operation, int place)
{
    if (place == X_GHOSTS || place == B_GHOSTS)
        return tile->window.offsets[GHOST_REGIONS];
    if (place == COARSE)
        return box_size(&tile->interpolated);
    return box_size(place == OUT && operation == STARMG_RESTRICT ? &tile->restricted
                                                                 : &tile->window.box);
}

static starmg_status read_task(const struct starpu_task *task, starmg_operation operation,
                               starmg_arguments *given)
{
    const struct form *form = &forms[operation];
    if (!task->cl_arg || task->cl_arg_size != packed_bytes)
        return fail(STARMG_BAD_INPUT,
                    "a task of %s needs a starmg_arguments as its one STARPU_VALUE", form->name);
    starpu_codelet_unpack_args(task->cl_arg, given);
    const struct offered_tile *tile = (const struct offered_tile *)given->tile;
    if (!tile)
        return fail(STARMG_BAD_INPUT, "the tile in a task of %s is NULL", form->name);
    if (operation == STARMG_SMOOTH &&
        ((unsigned)given->colour > STARMG_BOTH || !isfinite(given->weight)))
        return fail(STARMG_BAD_INPUT,
                    "a task of %s has an unknown colour, or a weight that is not finite",
                    form->name);
    if (operation >= STARMG_RESTRICT && box_size(&tile->interpolated) == 0)
        return fail(STARMG_BAD_INPUT, "a task of %s is on a level without a coarser one",
                    form->name);
    for (int i = 0; i < form->count; i++) {
        char name[64];
        const int64_t length = length_at(tile, operation, form->buffers[i].place);
        snprintf(name, sizeof name, "%s in a task of %s", form->buffers[i].name, form->name);
        if (length > 0)
            TRY(embedded_check_handle(task->handles[i], length, name));
    }
    return STARMG_OK;
}

static struct pass_arguments pass_for(starmg_operation operation, const starmg_arguments *given)
{
    const struct offered_tile *tile = (const struct offered_tile *)given->tile;
    const struct view bare = {.window = &tile->stencil->bare[tile->local],
                              .precision = PRECISION_DOUBLE};
    const struct view ghosted = {.window = &tile->window, .precision = PRECISION_DOUBLE};
    struct pass_arguments arguments = {.pass = {.scale = 1, .out_precision = PRECISION_DOUBLE},
                                       .data = {.tile = &tile->stencil->tiles[tile->local],
                                                .x = operation == STARMG_PROLONG ? bare : ghosted,
                                                .p = bare,
                                                .b = operation == STARMG_RESTRICT ? ghosted : bare,
                                                .coarse_box = tile->interpolated,
                                                .out_box = tile->restricted},
                                       .precision = PRECISION_DOUBLE,
                                       .in_place = operation == STARMG_SMOOTH ||
                                                   operation == STARMG_PROLONG};
    struct pass *pass = &arguments.pass;
    if (operation == STARMG_SMOOTH) {
        pass->steps[pass->step_count++] = (struct step){(enum colour)given->colour, given->weight};
    } else if (operation == STARMG_RESIDUAL) {
        pass->finish = FINISH_RESIDUAL;
        pass->finish_depth = 1;
    } else if (operation == STARMG_RESTRICT) {
        pass->finish = FINISH_RESTRICT;
        pass->finish_depth = tile->restriction_depth;
    }
    return arguments;
}

static void run(void *interfaces[], void *packed)
{
    DEFAULT_FLOATING_POINT();
    (void)packed;
    const struct starpu_task *task = starpu_task_get_current();
    const starmg_operation operation = (starmg_operation)(task->cl - codelets);
    const enum starpu_worker_archtype worker = starpu_worker_get_type(starpu_worker_get_id());
    starmg_arguments given;
    if (read_task(task, operation, &given) != STARMG_OK) {
        embedded_keep_refusal();
        return;
    }
    const struct offered_tile *tile = (const struct offered_tile *)given.tile;
    const struct buffer *stencil = &tile->stencil->values[tile->local];
    const struct pass_arguments arguments = pass_for(operation, &given);
    void *buffers[SUMS + 1] = {[STENCIL] = stencil->data};
    for (int i = 0; i < forms[operation].count; i++) {
        const int place = forms[operation].buffers[i].place;
        if (length_at(tile, operation, place) > 0)
            buffers[place] = (void *)(worker == STARPU_OPENCL_WORKER
                                          ? STARPU_VECTOR_GET_DEV_HANDLE(interfaces[i])
                                          : STARPU_VECTOR_GET_PTR(interfaces[i]));
    }
    embedded_share();
    if (worker == STARPU_CPU_WORKER) {
        pass_on_cpu(buffers, &arguments);
    } else {
        struct device *device = device_of_worker();
        buffers[STENCIL] = device_constant(device, stencil->data, stencil->bytes);
        pass_on_device(device, buffers, &arguments);
    }
    embedded_release();
}

/* An OpenCL array cannot be given to a kernel from an offset on. */
static int can_execute(unsigned worker, struct starpu_task *task, unsigned implementation)
{
    const enum starpu_worker_archtype type = starpu_worker_get_type((int)worker);
    if (type == STARPU_CPU_WORKER || implementation > 0)
        return implementation == 0;
    if (type == STARPU_CUDA_WORKER)
        return (devices_kinds() & STARPU_CUDA) != 0;
    for (int i = 0; i < task->cl->nbuffers; i++)
        if (embedded_has_offset(task->handles[i]))
            return 0;
    return (devices_kinds() & STARPU_OPENCL) != 0;
}

static double expected_microseconds(struct starpu_task *task, struct starpu_perfmodel_arch *arch,
                                    unsigned implementation)
{
    DEFAULT_FLOATING_POINT();
    (void)implementation;
    struct workload workload = {.name = task->cl->name, .flops = task->flops};
    for (int i = 0; i < task->cl->nbuffers; i++)
        workload.bytes += (double)starpu_data_get_size(task->handles[i]);
    return 1e6 * forecast_seconds(&workload, worker_kind(arch->devices[0].type));
}

static void fill_codelets(void)
{
    static struct starpu_perfmodel model = {.type = STARPU_PER_ARCH,
                                            .arch_cost_function = expected_microseconds};
    void *packed = NULL;
    starpu_codelet_pack_args(&packed, &packed_bytes, STARPU_VALUE, &(starmg_arguments){0},
                             sizeof(starmg_arguments), 0);
    free(packed);
    for (int operation = 0; operation < OPERATIONS; operation++) {
        const struct form *form = &forms[operation];
        codelets[operation] = (struct starpu_codelet){.name = form->name,
                                                      .color = label_colour(form->name),
                                                      .model = &model,
                                                      .can_execute = can_execute,
                                                      .cpu_funcs = {run},
                                                      .opencl_funcs = {run},
                                                      .cuda_funcs = {run},
                                                      .opencl_flags = {STARPU_OPENCL_ASYNC},
                                                      .cuda_flags = {STARPU_CUDA_ASYNC},
                                                      .nbuffers = form->count};
        for (int i = 0; i < form->count; i++)
            codelets[operation].modes[i] = form->buffers[i].mode;
    }
}

struct starpu_codelet *starmg_codelet(starmg_operation operation)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, fill_codelets);
    return (unsigned)operation < OPERATIONS ? &codelets[operation] : NULL;
}
