/* Each variant against its formula, as a sum over levels of products of dense matrices. Those are
 * read off the levels, column by column. */
#include "codelets/vector/operations.h"
#include "mg/solver/strategy.h"
#include "support/inside.h"
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LEVELS = 8 };

static const char *const variants[] = {"additive",      "damped",    "bpx",        "afacx",
                                       "mult-additive", "adafac-pi", "adafac-jac", "adafac-jacp"};
enum { VARIANTS = sizeof variants / sizeof variants[0] };

struct dense {
    int rows, columns;
    double *at;
};

static struct {
    starmg_operator *op;
    starmg_solver *solver;
    struct cycle_plan plan;
    double *pool;
    size_t used;
} the;

enum { POOL = 1 << 23 };

static struct dense zeros(int rows, int columns)
{
    const struct dense made = {rows, columns, the.pool + the.used};
    the.used += (size_t)rows * (size_t)columns;
    REQUIRE(the.used <= POOL);
    memset(made.at, 0, (size_t)rows * (size_t)columns * sizeof(double));
    return made;
}

static struct dense transposed(struct dense a)
{
    const struct dense t = zeros(a.columns, a.rows);
    for (int i = 0; i < a.rows * a.columns; i++)
        t.at[i % a.columns * a.rows + i / a.columns] = a.at[i];
    return t;
}

/* A matrix, and a vector. */
static struct dense times(struct dense a, struct dense x)
{
    const struct dense y = zeros(a.rows, 1);
    for (int i = 0; i < a.rows * a.columns; i++)
        y.at[i / a.columns] += a.at[i] * x.at[i % a.columns];
    return y;
}

static struct dense plus(struct dense x, double a, struct dense y)
{
    const struct dense sum = zeros(x.rows, 1);
    for (int i = 0; i < x.rows; i++)
        sum.at[i] = x.at[i] + a * y.at[i];
    return sum;
}

static struct dense minus(struct dense x, struct dense y)
{
    return plus(x, -1, y);
}

static double *entry(const struct vector *vector, int64_t index)
{
    int local = 0;
    while (index >= vector->layout->length[local])
        index -= vector->layout->length[local++];
    return (double *)vector->tiles[local].data + index;
}

enum part { OPERATOR, SMOOTHER, PROLONGATION, INJECTION, PARTS };

static void apply_part(struct level *level, enum part part, const struct vector *x,
                       struct vector *y, struct vector *zero)
{
    const struct transfer_operations *transfer = level->transfer;
    if (part == OPERATOR) {
        level_residual(level, zero, x, y);
        vector_scale(y, -1);
    } else if (part == PROLONGATION) {
        transfer->prolong(level, x, y, false);
    } else if (part == INJECTION) {
        transfer->inject(level, x, y);
    } else if (level->solves) {
        level_solve(level, x, y);
    } else {
        level_smooth(level, (struct smoothing){the.plan.pre, true, .reverse = false}, x, y);
        if (the.plan.post > 0)
            level_smooth(level, (struct smoothing){the.plan.post, false, .reverse = true}, x, y);
    }
}

static struct dense read_off(struct level *level, enum part part)
{
    struct vector *x = NULL;
    struct vector *y = NULL;
    struct vector *zero = NULL;
    const struct layout *from = part == PROLONGATION ? level->coarse_layout : level->layout;
    const struct layout *to = part == INJECTION ? level->coarse_layout : level->layout;
    REQUIRE_OK(vector_create(from, PRECISION_DOUBLE, &x));
    REQUIRE_OK(vector_create(to, PRECISION_DOUBLE, &y));
    REQUIRE_OK(vector_create(to, PRECISION_DOUBLE, &zero));
    const struct dense matrix = zeros((int)to->unknowns, (int)from->unknowns);
    tasks_run_inline(true);
    vector_fill(zero, 0);
    for (int j = 0; j < matrix.columns; j++) {
        vector_fill(x, 0);
        *entry(x, j) = 1;
        apply_part(level, part, x, y, zero);
        for (int i = 0; i < matrix.rows; i++)
            matrix.at[i * matrix.columns + j] = *entry(y, i);
    }
    tasks_run_inline(false);
    vector_destroy(x);
    vector_destroy(y);
    vector_destroy(zero);
    return matrix;
}

struct model {
    struct dense a, s, p, restriction, injection;
    bool direct;
};

/* diag(P'P 1)^-1 P' */
static struct dense mean_of(const struct model *level)
{
    const struct dense ones = zeros(level->p.columns, 1);
    for (int i = 0; i < ones.rows; i++)
        ones.at[i] = 1;
    const struct dense lumped = times(level->restriction, times(level->p, ones));
    const struct dense mean = transposed(level->p);
    for (int i = 0; i < mean.rows * mean.columns; i++)
        mean.at[i] /= lumped.at[i / mean.columns];
    return mean;
}

/* Returns the last level's number. */
static int read_levels(struct model *levels)
{
    struct level *level = the.solver->finest;
    for (int l = 0; l < LEVELS; l++, level = level->coarser) {
        levels[l] = (struct model){.a = read_off(level, OPERATOR),
                                   .s = read_off(level, SMOOTHER),
                                   .direct = level->solves};
        if (level_is_last(level))
            return l;
        levels[l].p = read_off(level, PROLONGATION);
        levels[l].restriction = transposed(levels[l].p);
        levels[l].injection =
            level->transfer->inject ? read_off(level, INJECTION) : mean_of(&levels[l]);
    }
    test_abandon(TEST_SITE("too many levels"));
}

/* What a level that is not the last adds, for its residual r. */
static struct dense term(const struct model *level, struct dense r)
{
    const struct dense a = level->a, s = level->s, p = level->p, coarse_s = level[1].s;
    const struct dense c = times(s, r);
    const struct dense guess = times(p, times(coarse_s, times(level->restriction, r)));
    switch (the.plan.variant) {
    case AFACX:
        return minus(plus(guess, 1, times(s, minus(r, times(a, guess)))), guess);
    case MULT_ADDITIVE:
        return plus(c, 1, times(transposed(s), minus(r, times(a, c))));
    case ADAFAC_PI:
        return minus(c, times(p, times(level->injection, c)));
    case ADAFAC_JAC:
        return minus(c, times(p, times(coarse_s, times(level->restriction, times(a, c)))));
    case ADAFAC_JACP:
        return minus(c, times(s, times(a, guess)));
    default:
        return c;
    }
}

static struct dense formula(const struct model *levels, int last, struct dense r)
{
    const enum variant variant = the.plan.variant;
    struct dense sum = zeros(r.rows, 1);
    for (int l = 0; l <= last; l++) {
        const struct model *level = &levels[l];
        struct dense e = l == last ? times(level->s, r) : term(level, r);
        for (int k = l - 1; k >= 0; k--) {
            e = times(levels[k].p, e);
            if (variant == MULT_ADDITIVE)
                e = minus(e, times(transposed(levels[k].s), times(levels[k].a, e)));
        }
        const bool undamped = variant == BPX && l > 0 && !level->direct;
        sum = plus(sum, variant == DAMPED ? pow(0.7, l) : undamped ? 1 / 0.6 : 1, e);
        if (l < last && variant == MULT_ADDITIVE)
            r = minus(r, times(level->a, times(level->s, r)));
        if (l < last)
            r = times(level->restriction, r);
    }
    return sum;
}

static double relative_distance(struct dense x, const struct vector *y)
{
    double largest = 0;
    double distance = 0;
    for (int i = 0; i < x.rows; i++) {
        largest = fmax(largest, fabs(x.at[i]));
        distance += fabs(x.at[i] - *entry(y, i));
    }
    return distance / largest;
}

static void check_cycle(int least_levels)
{
    struct model levels[LEVELS];
    struct vector *r = NULL;
    struct vector *e = NULL;
    the.used = 0;
    const int last = read_levels(levels);
    CHECK_AT_LEAST(last + 1, least_levels);
    REQUIRE_OK(workspace_vector(&the.solver->workspace, 0, PRECISION_DOUBLE, &r));
    REQUIRE_OK(workspace_vector(&the.solver->workspace, 1, PRECISION_DOUBLE, &e));
    for (uint64_t seed = 0; seed < 2; seed++) {
        vector_randomise(r, seed);
        cycle_submit(the.solver->cycle, the.plan, r, e, NULL);
        tasks_wait();
        const struct dense copy = zeros(levels[0].a.rows, 1);
        for (int i = 0; i < copy.rows; i++)
            copy.at[i] = *entry(r, i);
        if (!CHECK_AT_MOST(relative_distance(formula(levels, last, copy), e), 1e-11))
            printf("# %s, %d levels\n", the.solver->record.method, last + 1);
    }
}

static void begin(bool elements, const char *options)
{
    if (elements) {
        REQUIRE_OK(starmg_elements_create(MPI_COMM_WORLD, 2, 3, &the.op));
        REQUIRE_OK(starmg_elements_set_pattern(the.op, "skew", 0.1));
    } else {
        REQUIRE_OK(starmg_grid_create(MPI_COMM_WORLD, 2, (int64_t[]){13, 18}, NULL, NULL, &the.op));
    }
    REQUIRE_OK(starmg_solver_create(the.op, &the.solver));
    REQUIRE_OK(options_read(&the.solver->asked, "tiles=3 least-size=10 latency=0 task-overhead=0 "
                                                "direct-size=8 precision=double"));
    REQUIRE_OK(options_read(&the.solver->asked, options));
}

static void end(void)
{
    starmg_solver_destroy(the.solver);
    starmg_operator_destroy(the.op);
    CHECK_EQUAL(memory_in_use(), 0);
}

static void check_variants(bool elements, const char *options)
{
    the.pool = malloc(POOL * sizeof(double));
    REQUIRE(the.pool != NULL);
    begin(elements, options);
    for (int i = 0; i < VARIANTS; i++) {
        REQUIRE_OK(starmg_solver_set(the.solver, "cycle", variants[i]));
        if (the.solver->asked.cycle == CHOOSE_BPX &&
            the.solver->asked.smoother != SMOOTHER_JACOBI) {
            CHECK_STATUS(starmg_setup(the.solver), STARMG_BAD_INPUT);
            CHECK_CONTAINS(starmg_message(), "scales by the diagonal");
            continue;
        }
        REQUIRE_OK(starmg_setup(the.solver));
        inside_enter();
        struct method method;
        REQUIRE_OK(strategy_choose(the.solver, &method));
        the.plan = strategy_cycle(the.solver, &method);
        check_cycle(3);
        the.solver->finest->coarser->cut_off = true;
        check_cycle(2);
        runtime_leave();
    }
    end();
    free(the.pool);
}

static void formulas_hold_on_grids(void)
{
    check_variants(false, "smoother=jacobi sweeps=1,0 omega=0.6");
    check_variants(false, "smoother=gauss-seidel sweeps=2,1");
}

static void formulas_hold_on_matrices(void)
{
    check_variants(false,
                   "coarsening=aggregation aggregate-size=4 smoother=jacobi sweeps=1,0 omega=0.6");
    check_variants(false, "coarsening=classical smoother=gauss-seidel sweeps=1,0");
}

static void formulas_hold_on_elements(void)
{
    check_variants(true, "coarsening=boxmg smoother=jacobi omega=0.6");
}

/* ---- One pass over the finest level ---- */

enum { VERTICES = 28 * 28, CYCLES = 12 };

static struct {
    struct level plain;
    struct fused_operations fused;
    struct transfer_operations transfer;
    int fused_passes, other_passes;
} passes;

static void count_fused_additive(struct level *level, const struct fused_additive *pass)
{
    passes.fused_passes++;
    passes.plain.fused->additive(level, pass);
}

static void count_prolong(struct level *level, const struct vector *coarse_x, struct vector *x,
                          bool add)
{
    passes.other_passes++;
    passes.plain.transfer->prolong(level, coarse_x, x, add);
}

/* The hierarchy gains its levels during the solve. */
static int move_cut_off(void *finest, int iteration, double residual)
{
    (void)residual;
    ((struct level *)finest)->cut_off = iteration == 1 || iteration == 2;
    ((struct level *)finest)->coarser->cut_off = iteration == 3;
    return 0;
}

static void iterate(bool fuses, double x[VERTICES], double history[CYCLES + 1])
{
    double b[VERTICES];
    for (int i = 0; i < VERTICES; i++) {
        b[i] = 1e3 * (1 + sin(i));
        x[i] = cos(i);
    }
    REQUIRE_OK(starmg_setup(the.solver));
    struct level *finest = the.solver->finest;
    passes.plain = *finest;
    passes.fused = *finest->fused;
    passes.transfer = *finest->transfer;
    passes.fused.additive = fuses ? count_fused_additive : NULL;
    passes.transfer.prolong = count_prolong;
    passes.fused_passes = passes.other_passes = 0;
    finest->fused = &passes.fused;
    finest->transfer = &passes.transfer;
    REQUIRE_OK(starmg_solver_set_monitor(the.solver, move_cut_off, finest));
    CHECK_STATUS(starmg_solve(the.solver, b, x), STARMG_NOT_CONVERGED);
    finest->fused = passes.plain.fused;
    finest->transfer = passes.plain.transfer;
    REQUIRE(CHECK_EQUAL(the.solver->record.report.iterations, CYCLES));
    memcpy(history, the.solver->record.report.history, (CYCLES + 1) * sizeof(double));
}

/* With the larger omega most variants diverge, and the best iterate is an early one. */
static void fusing_gives_the_same_iterates(void)
{
    begin(true, "krylov=none rtol=0 max-iterations=12");
    for (int i = 0; i < 2 * VARIANTS; i++) {
        double x[2][VERTICES];
        double history[2][CYCLES + 1];
        REQUIRE_OK(starmg_solver_set(the.solver, "cycle", variants[i % VARIANTS]));
        REQUIRE_OK(starmg_solver_set(the.solver, "omega", i < VARIANTS ? "0.6" : "1.4"));
        iterate(false, x[0], history[0]);
        iterate(true, x[1], history[1]);
        /* One starts the solve, and one follows the finest level's cut-off. */
        CHECK_EQUAL(passes.fused_passes, CYCLES + 2);
        CHECK_EQUAL(passes.other_passes, 0);
        for (int k = 0; k <= CYCLES; k++)
            CHECK_NEAR(history[1][k] / history[0][k], 1, 1e-7);
        double distance = 0;
        double size = 0;
        for (int k = 0; k < VERTICES; k++) {
            distance += fabs(x[0][k] - x[1][k]);
            size += fabs(x[0][k]);
        }
        CHECK_AT_MOST(distance / size, 1e-7);
    }
    end();
}

TEST_MAIN(TEST(formulas_hold_on_grids), TEST(formulas_hold_on_matrices),
          TEST(formulas_hold_on_elements), TEST(fusing_gives_the_same_iterates))
