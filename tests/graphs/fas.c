/* FAS on levels for -u'' + c u^3 = f in one dimension, with u = 1 at both ends. The boundary value
 * is part of the operator, so N(0) is not 0. */
#include "mg/solver/operator.h"
#include "support/inside.h"
#include <math.h>

enum { POINTS = 255 };

static double cubic; /* c */

struct job {
    int64_t points;
    int sweeps;
    double scale;
};

static double defect(const double *b, const double *x, int64_t i, int64_t points)
{
    const double around = (i > 0 ? x[i - 1] : 1) + (i + 1 < points ? x[i + 1] : 1);
    return b[i] - (2 * x[i] - around) * pow((double)points + 1, 2) - cubic * pow(x[i], 3);
}

static void run_sweeps(void *const data[], const void *arguments)
{
    const struct job *job = arguments;
    double *x = data[1];
    for (int sweep = 0; sweep < job->sweeps; sweep++)
        for (int64_t i = 0; i < job->points; i++)
            x[i] += defect(data[0], x, i, job->points) /
                    (2 * pow((double)job->points + 1, 2) + 3 * cubic * x[i] * x[i]);
}

static void run_residual(void *const data[], const void *arguments)
{
    const struct job *job = arguments;
    double *r = data[2];
    double sum = 0;
    for (int64_t i = 0; i < job->points; i++) {
        r[i] = job->scale * defect(data[0], data[1], i, job->points);
        sum += r[i] * r[i];
    }
    if (data[3])
        *(double *)data[3] = sum;
}

static void run_restriction(void *const data[], const void *arguments)
{
    const double *fine = data[0];
    double *coarse = data[1];
    for (int64_t i = 0; i < ((const struct job *)arguments)->points; i++)
        coarse[i] = (fine[2 * i] + 2 * fine[2 * i + 1] + fine[2 * i + 2]) / 4;
}

/* `scale` is the boundary's value, and x is added to if that is 0. */
static void run_prolongation(void *const data[], const void *arguments)
{
    const struct job *job = arguments;
    const double *coarse = data[0];
    double *x = data[1];
    for (int64_t i = 0; i < job->points; i++) {
        const double left = i > 0 ? coarse[(i - 1) / 2] : job->scale;
        const double right = i + 1 < job->points ? coarse[i / 2] : job->scale;
        x[i] = (job->scale == 0 ? x[i] : 0) + (left + right) / 2;
    }
}

static void submit(struct codelet *codelet, const struct vector *from, struct vector *to,
                   int sweeps, double scale)
{
    struct task task = {.codelet = codelet};
    task_read(&task, from, 0);
    task_update(&task, to, 0);
    task_submit(&task, &(struct job){to->layout->unknowns, sweeps, scale}, sizeof(struct job));
}

static struct codelet sweeping = {.name = "sweeps", .run = run_sweeps};
static struct codelet restriction = {.name = "restriction", .run = run_restriction};
static struct codelet prolongation = {.name = "prolongation", .run = run_prolongation};

static void relax(struct level *level, struct sweep sweep, const struct vector *b, struct vector *x)
{
    CHECK(!sweep.from_zero);
    submit(&sweeping, b, x, level->coarse_layout ? 1 : 14, 0);
}

static void line_residual(struct system *system, const struct residual_request *request)
{
    static struct codelet codelet = {.name = "residual", .run = run_residual};
    struct task task = {.codelet = &codelet};
    (void)system;
    task_read(&task, request->b, 0);
    task_read(&task, request->x, 0);
    task_write(&task, request->r, 0);
    task_sum(&task, request->sums, 0);
    task_submit(&task, &(struct job){request->r->layout->unknowns, 0, request->scale},
                sizeof(struct job));
}

static void residual(struct level *level, const struct vector *b, const struct vector *x,
                     struct vector *r)
{
    (void)level;
    line_residual(NULL,
                  &(struct residual_request){.b = b, .x = (struct vector *)x, .r = r, .scale = 1});
}

static void average(struct level *level, const struct vector *fine, struct vector *coarse)
{
    (void)level;
    submit(&restriction, fine, coarse, 0, 0);
}

static void prolong(struct level *level, const struct vector *coarse, struct vector *x, bool add)
{
    (void)level;
    submit(&prolongation, coarse, x, 0, !add);
}

static void destroy_level(struct level *level)
{
    layout_destroy((struct layout *)level->coarse_layout);
}

static starmg_status create_line(struct team *team, int64_t points, const struct layout **line)
{
    struct layout *layout = NULL;
    TRY(layout_create(team, 1, &layout));
    layout->unknowns = layout->length[0] = points;
    *line = layout;
    return STARMG_OK;
}

static starmg_status coarsen(struct level *level, struct stage *stage)
{
    (void)stage;
    const struct layout *layout = level->layout;
    return layout->unknowns > 3
               ? create_line(layout->team, layout->unknowns / 2, &level->coarse_layout)
               : STARMG_OK;
}

static starmg_status hand_over(struct level *level, struct stage *next)
{
    struct level below = *level;
    below.layout = level->coarse_layout;
    below.coarse_layout = NULL;
    below.smoother = NULL;
    below.spare = NULL;
    return level_create(next, sizeof below, below);
}

static starmg_status descend(struct problem *problem, struct stage *stage)
{
    static const struct level_kind kind = {
        .coarsen = coarsen, .hand_over = hand_over, .destroy = destroy_level};
    static const struct operator_operations operations = {.residual = residual, .relax = relax};
    static const struct transfer_operations transfer = {average, prolong, .inject = average};
    stage->method.coarsening = COARSENING_FULL;
    stage->method.sweeps = (struct sweeps){2, 1};
    stage->setup->chosen = stage->method;
    const struct level finest = {&kind,
                                 "grid",
                                 0,
                                 &operations,
                                 problem->system->layout,
                                 .nonlinear = true,
                                 .transfer = &transfer};
    return hierarchy_descend(stage, level_create(stage, sizeof finest, finest));
}

static starmg_status open_arrays(struct problem *problem, const double *b, const double *x,
                                 struct vector **opened_b, struct vector **opened_x)
{
    TRY(vector_wrap(problem->system->layout, (double *)b, opened_b));
    return vector_wrap(problem->system->layout, (double *)x, opened_x);
}

static starmg_status store(struct problem *problem, const double *b, const struct vector *opened_x,
                           double *x)
{
    (void)problem, (void)b;
    tasks_wait();
    CHECK(opened_x->tiles[0].data == x);
    return STARMG_OK;
}

static void destroy_problem(struct problem *problem)
{
    layout_destroy((struct layout *)problem->system->layout);
}

static starmg_status create_problem(const void *input, const struct method *method,
                                    struct problem **created)
{
    static const struct system_operations of_system = {.residual = line_residual};
    static const struct problem_operations operations = {
        .descend = descend, .open = open_arrays, .store = store, .destroy = destroy_problem};
    static struct system system = {&of_system, .gain = 1, .nonlinear = true};
    (void)method;
    TRY(ALLOCATE(*created, 1));
    **created = (struct problem){&operations, .system = &system};
    return create_line(*(struct team *const *)input, POINTS, &system.layout);
}

static starmg_status initialise(starmg_operator *op, const void *arguments)
{
    (void)arguments;
    *(struct team **)op->input = op->team;
    op->local_unknowns = POINTS;
    return STARMG_OK;
}

static double exact(int i)
{
    return 1 + sin(M_PI * (i + 1) / (POINTS + 1));
}

static double b[POINTS], x[POINTS];

struct outcome {
    starmg_status status;
    int iterations;
    double residual, error;
};

static struct outcome go_on(const char *name, const char *value, const char *most)
{
    static const struct operator_kind kind = {"line", sizeof(struct team *), initialise,
                                              create_problem, .traits = 0};
    starmg_operator *op = NULL;
    starmg_solver *solver = NULL;
    const starmg_report *report = NULL;
    REQUIRE_OK(operator_create(MPI_COMM_WORLD, &kind, NULL, &op));
    REQUIRE_OK(starmg_solver_create(op, &solver));
    REQUIRE_OK(starmg_solver_set(solver, name, value));
    REQUIRE_OK(starmg_solver_set(solver, "max-iterations", most));
    struct outcome outcome = {.status = starmg_solve(solver, b, x)};
    REQUIRE_OK(starmg_solver_report(solver, &report));
    outcome.iterations = report->iterations;
    outcome.residual = report->residual;
    for (int i = 0; i < POINTS; i++)
        outcome.error = fmax(outcome.error, fabs(x[i] - exact(i)));
    starmg_solver_destroy(solver);
    starmg_operator_destroy(op);
    CHECK_EQUAL(memory_in_use(), 0);
    return outcome;
}

static struct outcome solve(double c, const char *name, const char *value, const char *most)
{
    cubic = c;
    for (int i = 0; i < POINTS; i++) {
        b[i] = M_PI * M_PI * (exact(i) - 1) + c * pow(exact(i), 3);
        x[i] = 0;
    }
    return go_on(name, value, most);
}

static double norm_of_defect(const double *at)
{
    double sum = 0;
    for (int i = 0; i < POINTS; i++)
        sum += pow(defect(b, at, i, POINTS), 2);
    return sqrt(sum);
}

static void every_shape_converges_as_on_a_linear_problem(void)
{
    static const char *const shapes[] = {"v", "w", "f", "fmg", "sawtooth"};
    for (int shape = 0; shape < 5; shape++) {
        const struct outcome linear = solve(0, "cycle", shapes[shape], "20");
        const struct outcome outcome = solve(30, "cycle", shapes[shape], "20");
        CHECK_OK(linear.status);
        CHECK_OK(outcome.status);
        CHECK_AT_MOST(outcome.iterations, linear.iterations + 2);
        CHECK_AT_MOST(outcome.error, 1e-5);
        const double relative = norm_of_defect(x) / norm_of_defect((double[POINTS]){0});
        CHECK_NEAR(outcome.residual, relative, 1e-6 * relative);
    }
}

static void one_full_pass_reaches_the_discretisation_error(void)
{
    const double settled = solve(1, "rtol", "1e-13", "20").error;
    CHECK_AT_MOST(solve(1, "cycle", "fmg", "1").error, 2 * settled);
    CHECK_AT_LEAST(solve(1, "cycle", "v", "1").error, 100 * settled);
}

static void a_guess_is_improved_and_not_replaced(void)
{
    const double before = solve(30, "rtol", "1e-10", "20").residual;
    CHECK_AT_MOST(go_on("rtol", "0", "1").residual, 0.3 * before);
}

static void the_floor_is_named(void)
{
    const struct outcome outcome = solve(30, "rtol", "1e-20", "200");
    CHECK_STATUS(outcome.status, STARMG_NOT_CONVERGED);
    CHECK_CONTAINS(starmg_message(), "floor");
    CHECK_AT_MOST(outcome.iterations, 40);
}

/* With these sources and c < 0 there is no solution nearby, and the sweeps run away. */
static void divergence_returns_the_best_iterate(void)
{
    const struct outcome outcome = solve(-1e4, "cycle", "v", "50");
    CHECK_STATUS(outcome.status, STARMG_NOT_CONVERGED);
    CHECK_CONTAINS(starmg_message(), "non-linear");
    CHECK_AT_MOST(norm_of_defect(x), norm_of_defect((double[POINTS]){0}));
}

static void linear_methods_are_refused(void)
{
    static const char *const options[][2] = {{"krylov", "fgmres"},
                                             {"cycle", "additive"},
                                             {"cycle", "dynamic"},
                                             {"dependencies", "dropped"},
                                             {"precision", "single"}};
    for (int i = 0; i < 5; i++) {
        CHECK_STATUS(solve(1, options[i][0], options[i][1], "5").status, STARMG_BAD_INPUT);
        CHECK_CONTAINS(starmg_message(), "non-linear");
    }
}

TEST_MAIN(TEST(every_shape_converges_as_on_a_linear_problem),
          TEST(one_full_pass_reaches_the_discretisation_error),
          TEST(a_guess_is_improved_and_not_replaced), TEST(the_floor_is_named),
          TEST(divergence_returns_the_best_iterate), TEST(linear_methods_are_refused))
