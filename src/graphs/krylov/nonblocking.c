#include "graphs/krylov/nonblocking.h"
#include "codelets/vector/operations.h"
#include "graphs/krylov/nullspace.h"
#include <math.h>

/* Clear of the methods' slots. */
enum { SHRUNK = SLOT_VOTES - 6, STRETCHED, SCALE, INVERSE, B_NORM, TOLERANCE };

/* The square of |b| is in range after multiplying b by one of these powers of two. */
enum { SHRINK = -400, STRETCH = 600 };

starmg_status nonblocking_reserve(struct nonblocking *run)
{
    struct iteration *iteration = &run->iteration;
    TRY(workspace_vector(iteration->workspace, WORK_CONSISTENT_B, PRECISION_DOUBLE, &run->b));
    TRY(workspace_vector(iteration->workspace, WORK_GUESS, PRECISION_DOUBLE, &run->x));
    iteration->b = run->b;
    iteration->x = run->x;
    iteration->scale = 1;
    /* Its value matters only to a thread that reads the norm. */
    iteration->null_norm = has_left_null_vector(iteration->system);
    return directions_reserve(iteration, run->conjugate, &run->directions);
}

struct tolerances {
    double rtol, atol;
};

/* Brings |b| to about 1, which single precision needs. The solution for b = 0 is 0. */
static void choose_scale(void *const data[], const void *arguments)
{
    const struct tolerances *asked = arguments;
    double *values = data[0];
    const double norm = values[SLOT_VOTES] > 0      ? NAN
                        : values[SHRUNK] < 0x1p-990 ? ldexp(sqrt(values[STRETCHED]), -STRETCH)
                                                    : ldexp(sqrt(values[SHRUNK]), -SHRINK);
    const double scale =
        norm > 0 && isfinite(norm) ? ldexp(1, -(int)fmax(-1000, fmin(1000, logb(norm)))) : 1;
    values[SCALE] = norm == 0 ? 0 : scale;
    values[INVERSE] = 1 / scale;
    values[B_NORM] = norm == 0 ? 1 : isfinite(norm) ? norm * scale : NAN;
    values[TOLERANCE] = fmax(asked->rtol * values[B_NORM], asked->atol * scale);
}

static void scale_by(struct vector *vector, const struct scalars *scalars, int slot)
{
    vector_combine(vector, factor_of(0), NULL, (struct factor){1, scalars, slot}, NULL);
}

static void submit_scaling(struct nonblocking *run)
{
    static struct codelet codelet = {
        .name = "choose_scale", .run = choose_scale, .urgency = URGENT};
    struct scalars *scalars = run->iteration.workspace->scalars;
    vector_dots(run->b, ldexp(1, SHRINK), 1, &run->iteration.b, scalars);
    scalars_reduce(scalars, SHRUNK, 1, NULL);
    vector_dots(run->b, ldexp(1, STRETCH), 1, &run->iteration.b, scalars);
    scalars_reduce(scalars, STRETCHED, 1, NULL);
    struct task task = {.codelet = &codelet};
    task_use(&task, &scalars->values, STARPU_RW);
    task_submit(&task, &(struct tolerances){run->rtol, run->atol}, sizeof(struct tolerances));
    scale_by(run->b, scalars, SCALE);
    scale_by(run->x, scalars, SCALE);
}

/* Notes the residual, and cancels the next step if that is small enough or not finite. */
static void judge(void *const data[], const void *index)
{
    double *values = data[0], *history = data[1];
    const double norm = sqrt(values[SLOT_NORM]), relative = norm / values[B_NORM];
    if (history)
        history[*(const int *)index] = relative;
    if (!isfinite(relative) || norm <= values[TOLERANCE])
        values[SLOT_STEP] = 0;
}

static void submit_judge(const struct nonblocking *run, int index, const struct buffer *history)
{
    static struct codelet codelet = {.name = "judge", .run = judge, .urgency = URGENT};
    struct task task = {.codelet = &codelet};
    task_use(&task, &run->iteration.workspace->scalars->values, STARPU_RW);
    task_use(&task, history, index == 0 ? STARPU_W : STARPU_RW);
    task_submit(&task, &index, sizeof index);
}

void nonblocking_submit(struct nonblocking *run, int count, const struct buffer *history)
{
    struct iteration *iteration = &run->iteration;
    struct directions *directions = &run->directions;
    submit_scaling(run);
    iteration_submit_update(iteration, NULL, directions->r);
    for (int done = 0; done < count; done++) {
        const bool full = run->full && done == 0, conjugate = run->conjugate && !full;
        struct cycle_plan plan = iteration->plan;
        if (full) {
            plan.shape = SHAPE_FULL;
            plan.mirrored = false;
        }
        if (conjugate)
            cg_submit_step(iteration, directions, done == run->full);
        else
            richardson_submit_step(iteration, plan, directions);
        submit_judge(run, done, history);
        iteration_submit_update(iteration, conjugate ? directions->p : directions->z,
                                directions->r);
    }
    submit_judge(run, count, history);
    scale_by(run->x, iteration->workspace->scalars, INVERSE);
    /* The sweeps of these cycles belong in no solve's report. */
    cycle_take_tally(iteration->cycle);
}
