/* The operations of an element level, as programs for passes. */
#include "codelets/vector/operations.h"
#include "mg/element/choice.h"
#include "mg/element/element_level.h"

static struct element_level *element_level_of(struct level *level)
{
    return (struct element_level *)level;
}

static struct element_pass begin_pass(const struct element_level *level, const struct vector *b,
                                      const struct vector *x)
{
    struct element_pass pass = {
        .program.pivot = level->smoother == SMOOTHER_JACOBI ? PIVOT_DIAGONAL : PIVOT_SAFE,
        .operands = {[AT_X].vector = (struct vector *)x, [AT_B].vector = (struct vector *)b},
        .transfer = level->step.transfer};
    for (int place = 0; place < DEEP_HALOS; place++)
        pass.operands[place].halo = &level->halos[place];
    return pass;
}

/* A level with one window uses it for every place, one at a time. */
static struct halo *window_at(const struct element_level *level, int place)
{
    struct halo *own = level->windows[place - FINE_OPERANDS];
    return own ? own : level->windows[0];
}

static void add_prolongation(const struct element_level *level, struct element_pass *pass,
                             int place, const struct vector *coarse, double weight)
{
    if (!coarse)
        return;
    pass->operands[place].vector = (struct vector *)halo_fill(window_at(level, place), coarse);
    program_add(&pass->program, OP_PROLONG, place, weight);
}

static void add_descent(const struct element_level *level, struct element_pass *pass,
                        enum opcode opcode, int place)
{
    pass->operands[place].vector = halo_ghosts(window_at(level, place));
    program_add(&pass->program, opcode, place, 1);
}

/* After the pass: the tiles' shares are summed. */
static void collect(const struct element_level *level, int place, struct vector *coarse)
{
    if (!coarse)
        return;
    vector_fill(coarse, 0);
    halo_return(window_at(level, place), coarse);
}

/* ---- Smoothing ---- */

static int steps_per_sweep(const struct element_level *level)
{
    return level->smoother == SMOOTHER_GAUSS_SEIDEL ? row_colours(level->mesh->dimensions) : 1;
}

static void add_step(const struct element_level *level, struct program *program,
                     struct smoothing smoothing, int index)
{
    struct instruction *step =
        program_add(program, OP_RELAX, AT_B,
                    element_step_weight(level->smoother, level->omega, smoothing.sweeps, index));
    const int colours = steps_per_sweep(level);
    if (colours > 1)
        step->colour = smoothing.reverse ? colours - 1 - index % colours : index % colours;
    step->reverse = smoothing.reverse;
}

/* An optional prolongation, the sweeps, and then either the restricted residual or b.x. */
struct sequence {
    struct smoothing smoothing;
    const struct vector *coarse_x, *b;
    struct vector *x, *coarse_b;
    struct scalars *sums;
};

/* Submits as much of what remains as one pass can do; returns whether that was all. */
static bool submit_pass(const struct element_level *level, struct sequence *sequence, int *done)
{
    const struct smoothing smoothing = sequence->smoothing;
    const int total = smoothing.sweeps * steps_per_sweep(level), before = *done;
    struct element_pass pass = begin_pass(level, sequence->b, sequence->x);
    struct program *program = &pass.program;
    if (!smoothing.from_zero)
        program_add(program, OP_ADD, AT_X, 1);
    add_prolongation(level, &pass, AT_OUTER, sequence->coarse_x, 1);
    if (program->count == 0 && total > 0 && steps_per_sweep(level) == 1)
        program_add(
            program, OP_SEED, AT_B,
            element_step_weight(level->smoother, level->omega, smoothing.sweeps, (*done)++));
    const bool last = total - *done + (sequence->coarse_b != NULL) <= TILE_REACH;
    for (int steps = 0; steps < TILE_REACH && *done < total; steps++)
        add_step(level, program, smoothing, (*done)++);
    if (*done > before || sequence->coarse_x || smoothing.from_zero)
        program_add(program, OP_STORE, AT_X, 1);
    if (last && sequence->coarse_b) {
        program_add(program, OP_RESIDUAL, AT_B, 1);
        add_descent(level, &pass, OP_RESTRICT, AT_RESTRICTED);
    } else if (last && sequence->sums) {
        program_add(program, OP_DOT, AT_B, 1);
        pass.sums = sequence->sums;
    }
    element_pass_submit(&level->mesh->stencil, &pass);
    sequence->smoothing.from_zero = false;
    sequence->coarse_x = NULL;
    return last;
}

static void submit(struct level *base, struct sequence sequence)
{
    int done = 0;
    while (!submit_pass(element_level_of(base), &sequence, &done))
        continue;
    collect(element_level_of(base), AT_RESTRICTED, sequence.coarse_b);
}

static void smooth(struct level *level, struct smoothing smoothing, const struct vector *b,
                   struct vector *x)
{
    submit(level, (struct sequence){.smoothing = smoothing, .b = b, .x = x});
}

static void descend(struct level *level, struct smoothing smoothing, const struct vector *b,
                    struct vector *x, struct vector *coarse_b)
{
    submit(level, (struct sequence){.smoothing = smoothing, .b = b, .x = x, .coarse_b = coarse_b});
}

static void ascend(struct level *level, struct smoothing smoothing, const struct vector *coarse_x,
                   const struct vector *b, struct vector *x, struct scalars *sums)
{
    submit(level, (struct sequence){smoothing, coarse_x, b, x, NULL, sums});
}

/* ---- Single operations ---- */

static void prolong(struct level *level, const struct vector *coarse_x, struct vector *x, bool add)
{
    ascend(level, (struct smoothing){.from_zero = !add}, coarse_x, NULL, x, NULL);
}

static void solve(struct level *level, const struct vector *b, struct vector *x)
{
    element_solve_submit(&element_level_of(level)->mesh->stencil, b, x);
}

static struct element_pass residual_pass(const struct element_level *level, const struct vector *b,
                                         const struct vector *x, struct vector *r)
{
    struct element_pass pass = begin_pass(level, b, x);
    pass.operands[AT_RESULT].vector = r;
    program_add(&pass.program, OP_ADD, AT_X, 1);
    program_add(&pass.program, OP_RESIDUAL, AT_B, 1);
    program_add(&pass.program, OP_STORE, AT_RESULT, 1);
    return pass;
}

static void residual(struct level *base, const struct vector *b, const struct vector *x,
                     struct vector *r)
{
    const struct element_level *level = element_level_of(base);
    const struct element_pass pass = residual_pass(level, b, x, r);
    element_pass_submit(&level->mesh->stencil, &pass);
}

static void move_down(struct level *base, enum opcode opcode, const struct vector *fine,
                      struct vector *coarse)
{
    const struct element_level *level = element_level_of(base);
    struct element_pass pass = begin_pass(level, NULL, fine);
    program_add(&pass.program, OP_ADD, AT_X, 1);
    add_descent(level, &pass, opcode, AT_RESTRICTED);
    element_pass_submit(&level->mesh->stencil, &pass);
    collect(level, AT_RESTRICTED, coarse);
}

static void restrict_to(struct level *level, const struct vector *r, struct vector *coarse_b)
{
    move_down(level, OP_RESTRICT, r, coarse_b);
}

static void inject(struct level *level, const struct vector *x, struct vector *coarse_x)
{
    move_down(level, OP_INJECT, x, coarse_x);
}

static void redirect(struct level *base, const struct vector *z, struct factor beta,
                     struct vector *p, struct scalars *sums)
{
    const struct element_level *level = element_level_of(base);
    struct element_pass pass = begin_pass(level, NULL, z);
    pass.operands[AT_OTHER].vector = p;
    pass.factor = beta;
    pass.scaled_operand = AT_OTHER;
    pass.sums = sums;
    program_add(&pass.program, OP_ADD, AT_X, 1);
    if (beta.value != 0)
        program_add(&pass.program, OP_ADD, AT_OTHER, beta.value);
    program_add(&pass.program, OP_STORE, AT_OTHER, 1);
    program_add(&pass.program, OP_ENERGY, NO_OPERAND, 1);
    element_pass_submit(&level->mesh->stencil, &pass);
}

/* ---- Between additive cycles; r is at AT_OTHER ---- */

static void add_correction(const struct element_level *level, const struct turnover *turnover,
                           struct element_pass *pass)
{
    struct program *program = &pass->program;
    const double weight = 1 / turnover->scale;
    if (turnover->presmooths)
        program_add(program, OP_SEED, AT_OTHER, level->omega * (turnover->inner ? 1 : weight));
    if (turnover->inner) {
        add_prolongation(level, pass, AT_INNER, turnover->inner, 1);
        program_add(program, OP_RELAX, AT_OTHER, level->omega);
        program_add(program, OP_SCALE, NO_OPERAND, weight);
    }
    add_prolongation(level, pass, AT_OUTER, turnover->outer, weight);
}

static void turn_over(struct level *base, const struct turnover *turnover)
{
    const struct element_level *level = element_level_of(base);
    struct element_pass pass = begin_pass(level, turnover->b, turnover->x);
    struct program *program = &pass.program;
    struct vector *auxiliary = turnover->defect ? turnover->defect : turnover->injected;
    pass.operands[AT_OTHER].vector = turnover->r;
    pass.operands[AT_RESULT].vector = turnover->new_x;
    pass.sums = turnover->sums;
    if (turnover->new_x)
        add_correction(level, turnover, &pass);
    program_add(program, OP_ADD, AT_X, 1);
    if (turnover->new_x)
        program_add(program, OP_STORE, turnover->new_x == turnover->x ? AT_X : AT_RESULT, 1);
    program_add(program, OP_RESIDUAL, AT_B, turnover->scale);
    program_add(program, OP_STORE, AT_OTHER, 1);
    program_add(program, OP_DOT, NO_OPERAND, 1);
    if (turnover->restricted)
        add_descent(level, &pass, OP_RESTRICT, AT_RESTRICTED);
    if (auxiliary) {
        program_add(program, OP_DIVIDE, NO_OPERAND, level->omega);
        if (turnover->defect)
            program_add(program, OP_DEFECT, NO_OPERAND, level->omega);
        add_descent(level, &pass, turnover->defect ? OP_RESTRICT : OP_INJECT, AT_AUXILIARY);
    }
    element_pass_submit(&level->mesh->stencil, &pass);
    collect(level, AT_RESTRICTED, turnover->restricted);
    collect(level, AT_AUXILIARY, auxiliary);
}

/* ---- Single tiles ---- */

static struct halo *tile_halo(struct level *level)
{
    return element_level_of(level)->tile_halo.halo;
}

static void submit_tile(const struct element_level *level, struct element_pass *pass, int local)
{
    pass->program.frozen = true;
    pass->operands[AT_X].halo = &level->tile_halo;
    element_pass_submit_tile(&level->mesh->stencil, pass, local);
}

static void smooth_tile(struct level *base, int local, bool reverse, const struct vector *b,
                        struct vector *x)
{
    const struct element_level *level = element_level_of(base);
    struct element_pass pass = begin_pass(level, b, x);
    program_add(&pass.program, OP_ADD, AT_X, 1);
    for (int step = 0; step < steps_per_sweep(level); step++)
        add_step(level, &pass.program, (struct smoothing){1, false, reverse}, step);
    program_add(&pass.program, OP_STORE, AT_X, 1);
    submit_tile(level, &pass, local);
}

static void residual_tile(struct level *base, int local, const struct vector *b,
                          const struct vector *x, struct vector *r)
{
    struct element_pass pass = residual_pass(element_level_of(base), b, x, r);
    submit_tile(element_level_of(base), &pass, local);
}

static void find_adjacent(const struct level *level, int local, int32_t *places)
{
    window_find_adjacent(&((const struct element_level *)level)->tile_halo.windows[local], places);
}

const struct level_operations element_level_operations = {.solve = solve,
                                                          .smooth = smooth,
                                                          .residual = residual,
                                                          .restrict_to = restrict_to,
                                                          .prolong = prolong,
                                                          .inject = inject,
                                                          .descend = descend,
                                                          .ascend = ascend,
                                                          .turn_over = turn_over,
                                                          .redirect = redirect,
                                                          .tile_halo = tile_halo,
                                                          .smooth_tile = smooth_tile,
                                                          .residual_tile = residual_tile,
                                                          .find_adjacent = find_adjacent};
