/* Fused additive cycles: Richardson's iteration with one pass over the finest level for each cycle,
 * after the single-touch realisation of Murray (2021, section 6.2.1).
 *
 * The iterate lives in the caller's x or in WORK_BEST. A cycle from the best iterate so far writes
 * to the other of the two, and any other cycle works in place. So the best is never copied aside.
 * While `listen` is called, the iteration's x is whichever holds the newest. */
#include "codelets/vector/operations.h"
#include "graphs/krylov/richardson.h"
#include <math.h>

struct run {
    struct richardson richardson;
    struct fused_additive pass;
    struct vector *best, *other;
};

static void submit_pass(struct iteration *iteration, struct fused_additive *pass,
                        struct vector *new_x)
{
    pass->x = iteration->x;
    pass->new_x = new_x;
    additive_ask(iteration->cycle->additive, iteration->plan, pass);
    iteration->finest->fused->additive(iteration->finest, pass);
    iteration->x = new_x ? new_x : iteration->x;
    iteration->norm = sqrt(workspace_sum(iteration->workspace));
    iteration->norm_is_true = true;
}

static starmg_status step(struct richardson *richardson, struct iteration *iteration)
{
    struct run *run = (struct run *)richardson;
    struct fused_additive *pass = &run->pass;
    if (!pass->restricted && !pass->defect && !level_is_last(iteration->finest)) {
        /* The cut-off has moved since the last pass. */
        *pass = (struct fused_additive){
            .b = pass->b, .scale = pass->scale, .r = pass->r, .sums = pass->sums};
        submit_pass(iteration, pass, NULL);
    }
    additive_answer(iteration->cycle->additive, iteration->plan, pass);
    struct vector *new_x = iteration->x;
    if (new_x == run->best) {
        new_x = run->other;
        run->other = run->best;
    }
    submit_pass(iteration, pass, new_x);
    if (iteration->norm < iteration->best_norm) {
        iteration->best_norm = iteration->norm;
        run->best = new_x;
    }
    return iteration_judge(iteration);
}

starmg_status iterate_fused_additive(struct iteration *iteration)
{
    struct workspace *workspace = iteration->workspace;
    struct vector *const x = iteration->x;
    struct run run = {
        .richardson = {.step = step},
        .pass = {.b = iteration->b, .scale = iteration->scale, .sums = workspace->scalars},
        .best = x};
    TRY(workspace_vector(workspace, WORK_RESIDUAL, PRECISION_DOUBLE, &run.pass.r));
    TRY(workspace_vector(workspace, WORK_BEST, PRECISION_DOUBLE, &run.other));
    submit_pass(iteration, &run.pass, NULL);
    TRY(iteration_begin(iteration));
    const starmg_status status = richardson_run(&run.richardson, iteration);

    /* Norms on an operator that has changed say nothing about which iterate is the better. */
    if (iteration->verdict == OUTDATED && isfinite(iteration->norm))
        run.best = iteration->x;
    iteration->norm_is_true = iteration->norm_is_true && run.best == iteration->x;
    iteration->x = x;
    if (run.best != x)
        vector_copy(x, run.best);
    return status;
}
