/* The operations of an element level, as programs for passes. */
#include "codelets/vector/operations.h"
#include "graphs/cycles/fused.h"
#include "mg/levels/element/element_level.h"

static struct element_level *element_level_of(struct level *level)
{
    return (struct element_level *)level;
}

static struct element_pass begin_pass(const struct element_level *level, const struct vector *b,
                                      const struct vector *x)
{
    struct element_pass pass = {
        .program.pivot = level->level.relaxation == RELAX_JACOBI ? PIVOT_DIAGONAL : PIVOT_SAFE,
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

static void add_step(const struct level *level, struct program *program, bool reverse, int step,
                     double weight)
{
    struct instruction *instruction = program_add(program, OP_RELAX, AT_B, weight);
    if (level->colours > 1)
        instruction->colour = level_colour(level, reverse, step % level->colours);
    instruction->reverse = reverse;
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
    const int colours = level->level.colours;
    const int total = smoothing.sweeps * colours, before = *done;
    struct element_pass pass = begin_pass(level, sequence->b, sequence->x);
    struct program *program = &pass.program;
    if (!smoothing.from_zero)
        program_add(program, OP_ADD, AT_X, 1);
    add_prolongation(level, &pass, AT_OUTER, sequence->coarse_x, 1);
    if (program->count == 0 && total > 0 && colours == 1)
        program_add(program, OP_SEED, AT_B,
                    sweep_weight(&level->level, smoothing.sweeps, (*done)++));
    const bool last = total - *done + (sequence->coarse_b != NULL) <= TILE_REACH;
    for (int steps = 0; steps < TILE_REACH && *done < total; steps++, ++*done)
        add_step(&level->level, program, smoothing.reverse, *done,
                 sweep_weight(&level->level, smoothing.sweeps, *done / colours));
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

static void update_direction(struct level *base, struct vector *z, struct factor beta,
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

static void add_correction(const struct element_level *level, const struct fused_additive *fused,
                           struct element_pass *pass)
{
    struct program *program = &pass->program;
    const double weight = 1 / fused->scale;
    if (fused->presmooths)
        program_add(program, OP_SEED, AT_OTHER,
                    level->level.smoother->omega * (fused->inner ? 1 : weight));
    if (fused->inner) {
        add_prolongation(level, pass, AT_INNER, fused->inner, 1);
        program_add(program, OP_RELAX, AT_OTHER, level->level.smoother->omega);
        program_add(program, OP_SCALE, NO_OPERAND, weight);
    }
    add_prolongation(level, pass, AT_OUTER, fused->outer, weight);
}

static void fused_additive(struct level *base, const struct fused_additive *fused)
{
    const struct element_level *level = element_level_of(base);
    struct element_pass pass = begin_pass(level, fused->b, fused->x);
    struct program *program = &pass.program;
    struct vector *auxiliary = fused->defect ? fused->defect : fused->injected;
    pass.operands[AT_OTHER].vector = fused->r;
    pass.operands[AT_RESULT].vector = fused->new_x;
    pass.sums = fused->sums;
    if (fused->new_x)
        add_correction(level, fused, &pass);
    program_add(program, OP_ADD, AT_X, 1);
    if (fused->new_x)
        program_add(program, OP_STORE, fused->new_x == fused->x ? AT_X : AT_RESULT, 1);
    program_add(program, OP_RESIDUAL, AT_B, fused->scale);
    program_add(program, OP_STORE, AT_OTHER, 1);
    program_add(program, OP_DOT, NO_OPERAND, 1);
    if (fused->restricted)
        add_descent(level, &pass, OP_RESTRICT, AT_RESTRICTED);
    if (auxiliary) {
        program_add(program, OP_DIVIDE, NO_OPERAND, level->level.smoother->omega);
        if (fused->defect)
            program_add(program, OP_DEFECT, NO_OPERAND, level->level.smoother->omega);
        add_descent(level, &pass, fused->defect ? OP_RESTRICT : OP_INJECT, AT_AUXILIARY);
    }
    element_pass_submit(&level->mesh->stencil, &pass);
    collect(level, AT_RESTRICTED, fused->restricted);
    collect(level, AT_AUXILIARY, auxiliary);
}

/* ---- Single tiles ---- */

static void submit_tile(const struct element_level *level, struct element_pass *pass, int local)
{
    pass->program.frozen = true;
    pass->operands[AT_X].halo = &level->tile_halo;
    element_pass_submit_tile(&level->mesh->stencil, pass, local);
}

static void relax_tile(struct level *base, int local, struct sweep sweep, const struct vector *b,
                       struct vector *x)
{
    const struct element_level *level = element_level_of(base);
    struct element_pass pass = begin_pass(level, b, x);
    if (!sweep.from_zero)
        program_add(&pass.program, OP_ADD, AT_X, 1);
    for (int step = sweep.first; step < sweep.end; step++)
        add_step(base, &pass.program, sweep.reverse, step, sweep.weight);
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

const struct operator_operations element_operations = {residual_tile, relax_tile, residual,
                                                       .solve = solve, find_adjacent};
const struct transfer_operations element_transfer = {restrict_to, prolong, .inject = inject};
const struct fused_operations element_passes = {smooth, descend, ascend, update_direction,
                                                .additive = fused_additive};
