#include "codelets/element/pass_task.h"
#include "runtime/scratch.h"

static void run_pass(void *const data[], const void *arguments)
{
    const struct pass_task *task = arguments;
    const struct window bare = window_create(&task->tile->own, &task->tile->own);
    struct pass_data arrays = {.stencil = {data[ARRAYS], data[ROW_MAP]},
                               .transfer = data[TRANSFER]};
    for (int i = 0; i < FINE_OPERANDS; i++)
        arrays.fine[i] = (struct view){task->windows[i] ? task->windows[i] : &bare,
                                       data[BODIES + i], data[GHOSTS + i], PRECISION_DOUBLE};
    for (int i = FINE_OPERANDS; i < OPERANDS; i++)
        arrays.coarse[i - FINE_OPERANDS] = data[BODIES + i];
    struct program program = task->program;
    for (int i = 0; data[FACTOR] && i < program.count; i++)
        if (program.instructions[i].opcode == OP_ADD &&
            program.instructions[i].operand == task->scaled_operand)
            program.instructions[i].weight = factor_value(task->factor, data[FACTOR]);
    const double sum = element_pass_kernels()->run(task->tile, &program, &arrays, scratch_get());
    if (data[SUMS])
        *(double *)data[SUMS] = sum;
}

static struct codelet pass_codelet = {
    .name = "element_pass", .run = run_pass, .on_device = element_pass_on_device};

/* What a program does with its operands, and what to call it. */
struct usage {
    int modes[OPERANDS];
    bool needs_ghosts[FINE_OPERANDS];
    const char *name;
};

static struct usage usage_of(const struct program *program)
{
    struct usage usage = {0};
    unsigned opcodes = 0;
    bool applies_later = false;
    for (int i = program->count - 1; i >= 0; i--) {
        const enum opcode opcode = program->instructions[i].opcode;
        const int operand = program->instructions[i].operand;
        const bool writes = opcode >= OP_STORE && opcode != OP_DOT;
        const bool own_rows = opcode >= OP_STORE || (program->frozen && applies_operator(opcode));
        if (operand != NO_OPERAND)
            usage.modes[operand] |= writes ? STARPU_W : STARPU_R;
        if (operand != NO_OPERAND && operand < FINE_OPERANDS && !own_rows)
            usage.needs_ghosts[operand] |= applies_later;
        applies_later |= applies_operator(opcode);
        opcodes |= 1U << opcode;
    }
    const bool smooths = opcodes & (1U << OP_RELAX | 1U << OP_SEED);
    const bool down = opcodes & (1U << OP_RESTRICT | 1U << OP_INJECT);
    const bool up = opcodes & 1U << OP_PROLONG;
    usage.name = up && down                    ? "fused_additive"
                 : down                        ? (smooths ? "descend" : "restrict")
                 : up                          ? (smooths ? "ascend" : "prolong")
                 : smooths                     ? "smooth"
                 : opcodes & 1U << OP_RESIDUAL ? "residual"
                                               : "update_direction";
    return usage;
}

/* On the tile's own rows. */
static double pass_flops(const struct element_tile *tile, const struct program *program)
{
    double vertex = 0;
    for (const struct instruction *at = program->instructions;
         at < program->instructions + program->count; at++) {
        const bool one_colour = at->opcode == OP_RELAX && at->colour != ALL_COLOURS;
        if (applies_operator(at->opcode))
            vertex += 3.0 * cell_children(tile->dimensions) /
                      (one_colour ? row_colours(tile->dimensions) : 1);
        else if (at->opcode == OP_PROLONG || at->opcode == OP_RESTRICT)
            vertex += 2 * cell_corners(tile->dimensions);
        else if (at->opcode != OP_STORE)
            vertex += 2;
    }
    return vertex * (double)box_size(&tile->own);
}

static void submit_tile(const struct element_stencil *stencil, const struct element_pass *pass,
                        const struct usage *usage, int local)
{
    struct task task = {.codelet = &pass_codelet, .name = usage->name};
    struct pass_task arguments = {.tile = &stencil->tiles[local],
                                  .program = pass->program,
                                  .factor = pass->factor,
                                  .scaled_operand = pass->scaled_operand};
    task_use(&task, &stencil->arrays[local], STARPU_R);
    task_use(&task, &stencil->row_map[local], STARPU_R);
    task_read(&task, pass->transfer, local);
    task_factor(&task, pass->factor);
    task_sum(&task, pass->sums, local);
    for (int i = 0; i < OPERANDS; i++) {
        struct vector *vector = usage->modes[i] ? pass->operands[i].vector : NULL;
        if (usage->modes[i] & STARPU_W)
            (usage->modes[i] == STARPU_W ? task_write : task_update)(&task, vector, local);
        else
            task_read(&task, vector, local);
    }
    for (int i = 0; i < FINE_OPERANDS; i++) {
        const struct box_halo *halo = usage->needs_ghosts[i] ? pass->operands[i].halo : NULL;
        const bool has_ghosts = halo && halo->halo;
        arguments.windows[i] = has_ghosts ? &halo->windows[local] : NULL;
        task_read(&task, has_ghosts ? halo_peek(halo->halo) : NULL, local);
    }
    task.flops = pass_flops(arguments.tile, &pass->program);
    task_submit(&task, &arguments, sizeof arguments);
}

void element_pass_submit(const struct element_stencil *stencil, const struct element_pass *pass)
{
    const struct usage usage = usage_of(&pass->program);
    for (int i = 0; i < FINE_OPERANDS; i++)
        if (usage.needs_ghosts[i] && pass->operands[i].halo->halo)
            halo_fill(pass->operands[i].halo->halo, pass->operands[i].vector);
    for (int i = 0; i < OPERANDS; i++)
        if (usage.modes[i] & STARPU_W)
            vector_touch(pass->operands[i].vector);
    for (int local = 0; local < stencil->grid.layout->count; local++)
        submit_tile(stencil, pass, &usage, local);
}

void element_pass_submit_tile(const struct element_stencil *stencil,
                              const struct element_pass *pass, int local)
{
    const struct usage usage = usage_of(&pass->program);
    submit_tile(stencil, pass, &usage, local);
}

/* ---- The coarsest mesh, whose 2^d unknowns all neighbour each other ---- */

static void fill_dense(const struct element_tile *tile, struct tile_stencil stencil,
                       double matrix[][MOST_CORNERS + 1])
{
    const int count = cell_corners(tile->dimensions), y = y_reach(tile);
    for (int a = 0; a < count; a++) {
        const int i = a & 1, j = a >> 1 & y, k = a >> (1 + y);
        for (int b = 0; b < count; b++)
            matrix[a][b] = a == b ? 1 / stencil_pivots(tile, stencil, j, k, PIVOT_DIAGONAL)[i + 1]
                                  : -stencil_weights(tile, stencil, j, k, (b & 1) - i,
                                                     (b >> 1 & y) - j, (b >> (1 + y)) - k)[i + 1];
    }
}

static void run_solve(void *const data[], const void *arguments)
{
    enum { RIGHT = 2, SOLUTION };
    const struct element_tile *tile = *(const struct element_tile *const *)arguments;
    const int count = cell_corners(tile->dimensions);
    double matrix[MOST_CORNERS][MOST_CORNERS + 1], *x = data[SOLUTION];
    fill_dense(tile, (struct tile_stencil){data[ARRAYS], data[ROW_MAP]}, matrix);
    for (int row = 0; row < count; row++)
        matrix[row][count] = ((const double *)data[RIGHT])[row];
    for (int pivot = 0; pivot < count; pivot++)
        for (int row = 0; row < count; row++) {
            const double factor = matrix[row][pivot] / matrix[pivot][pivot];
            for (int column = pivot; row != pivot && column <= count; column++)
                matrix[row][column] -= factor * matrix[pivot][column];
        }
    for (int row = 0; row < count; row++)
        x[row] = matrix[row][count] / matrix[row][row];
}

static struct codelet solve_codelet = {.name = "element_solve", .run = run_solve};

void element_solve_submit(const struct element_stencil *stencil, const struct vector *b,
                          struct vector *x)
{
    vector_touch(x);
    if (stencil->grid.layout->count == 0)
        return;
    const double count = cell_corners(stencil->tiles->dimensions);
    struct task task = {.codelet = &solve_codelet, .flops = count * count * count};
    task_use(&task, stencil->arrays, STARPU_R);
    task_use(&task, stencil->row_map, STARPU_R);
    task_read(&task, b, 0);
    task_write(&task, x, 0);
    task_submit(&task, &stencil->tiles, sizeof(struct element_tile *));
}
