/* The launches that make a pass on a device. A program is cut into stages wherever a vertex needs
 * what others have computed. Between them u lies in an array on the tile's rows. */
#include "codelets/element/device.h"
#include "codelets/element/pass_task.h"

struct run {
    struct device *device;
    void *const *buffers;
    const struct element_tile *tile;
    struct stage_launch stage; /* being put together */
    void *coarse;              /* what it prolongs */
    bool sums;
    int margin; /* the ghost rows that it covers */
    void *u;    /* NULL while it is 0 */
    int turn;
};

static struct device_kernel kernel_for(const char *name)
{
    return (struct device_kernel){"element_pass", name, sizeof(double)};
}

static void cover(struct run *run, int margin)
{
    const struct box rows = rows_around(run->tile, run->tile->own, margin, run->tile->cells - 1);
    for (int axis = X; axis < AXES; axis++) {
        run->stage.first[axis] = (int32_t)rows.first[axis] + (axis == X);
        run->stage.count[axis] = (int32_t)rows.count[axis];
    }
    run->stage.step = 1;
}

static void launch(struct run *run, void *to)
{
    void *const *buffers = run->buffers;
    void *const *bodies = buffers + BODIES, *const *ghosts = buffers + GHOSTS;
    void *sums = run->sums ? buffers[SUMS] : NULL;
    const int32_t *count = run->stage.count;
    const int64_t items = (int64_t)count[X] * count[Y] * count[Z];
    DEVICE_LAUNCH(run->device, kernel_for("stage"), items, run->stage, run->u, to, buffers[ARRAYS],
                  buffers[ROW_MAP], buffers[TRANSFER], run->coarse, buffers[FACTOR],
                  device_partials(run->device, sums), bodies[0], bodies[1], bodies[2], bodies[3],
                  ghosts[0], ghosts[1], ghosts[2], ghosts[3]);
    device_add_partials(run->device, items, 1, sums, 0);
    run->u = to;
}

static void end_stage(struct run *run, bool keeps_u)
{
    if (run->stage.length == 0 && (run->u || !keeps_u))
        return;
    const size_t bytes = (size_t)(box_size(&run->tile->rows) * run->tile->stride) * sizeof(double);
    cover(run, run->margin);
    launch(run, keeps_u ? device_scratch(run->device, run->turn++ % 2, bytes) : NULL);
    run->stage.length = 0;
    run->coarse = NULL;
    run->sums = false;
}

static void append(struct run *run, const struct instruction *instruction)
{
    run->stage.instructions[run->stage.length++] = (struct launch_instruction){
        (int32_t)instruction->opcode, instruction->operand, instruction->weight};
    run->sums |= instruction->opcode == OP_DOT || instruction->opcode == OP_ENERGY;
}

/* Vertices that are two apart along each axis are not coupled, so they relax in place. */
static void relax_colour(struct run *run, const struct instruction *instruction)
{
    struct stage_launch *stage = &run->stage;
    append(run, instruction);
    for (int second = 0; second < 2; second++) {
        const int parity[AXES] = {second != instruction->reverse, instruction->colour / 2,
                                  instruction->colour % 2};
        cover(run, stage->frozen ? 0 : run->margin);
        stage->step = 2;
        for (int axis = X; axis < AXES; axis++) {
            const int skipped = (stage->first[axis] + parity[axis]) % 2;
            stage->first[axis] += skipped;
            stage->count[axis] = (stage->count[axis] - skipped + 1) / 2;
        }
        launch(run, run->u);
    }
    stage->length = 0;
}

static void descend(struct run *run, const struct instruction *instruction)
{
    const struct descent_launch descent = {run->stage.tile, instruction->opcode == OP_INJECT};
    DEVICE_LAUNCH(run->device, kernel_for("descend"), box_size(&run->tile->coarse), descent, run->u,
                  run->buffers[TRANSFER], run->buffers[BODIES + instruction->operand]);
}

static int margin_from(const struct program *program, int first)
{
    int later = 0;
    for (int i = first; i < program->count; i++)
        later += applies_operator(program->instructions[i].opcode);
    return program->frozen && later ? 1 : later;
}

void element_pass_on_device(struct device *device, void *const data[], const void *arguments)
{
    const struct pass_task *task = arguments;
    const struct program *program = &task->program;
    struct run run = {.device = device,
                      .buffers = data,
                      .tile = task->tile,
                      .stage = {.tile = launch_tile_of(task->tile),
                                .pivot = (int32_t)program->pivot,
                                .frozen = program->frozen,
                                .scaled_operand = task->scaled_operand,
                                .factor_slot = task->factor.slot},
                      .margin = margin_from(program, 0)};
    for (int i = 0; i < FINE_OPERANDS; i++)
        run.stage.reaches[i] =
            row_range_of(task->windows[i] ? &task->windows[i]->reach : &task->tile->own);
    for (int i = 0; i < program->count; i++) {
        const struct instruction *instruction = &program->instructions[i];
        const enum opcode opcode = instruction->opcode;
        const bool descends = opcode == OP_RESTRICT || opcode == OP_INJECT;
        if (applies_operator(opcode) || descends || (opcode == OP_PROLONG && run.coarse))
            end_stage(&run, true);
        run.margin = margin_from(program, i + 1);
        if (opcode == OP_PROLONG)
            run.coarse = data[BODIES + instruction->operand];
        if (descends)
            descend(&run, instruction);
        else if (opcode == OP_RELAX && instruction->colour != ALL_COLOURS)
            relax_colour(&run, instruction);
        else
            append(&run, instruction);
    }
    end_stage(&run, false);
}
