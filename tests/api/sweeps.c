/* Every combination of methods, and seeded random problems. One rank runs them all; each other
 * rank count runs a different sample. */
#include "api/support/trial.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool is_sampled(int index, int one_in)
{
    const int ranks = ranks_in(MPI_COMM_WORLD);
    return ranks == 1 || index % one_in == ranks;
}

/* ---- Methods ---- */

static const struct {
    const char *name, *values[7];
} choices[] = {
    {"smoother", {"jacobi", "gauss-seidel", "chebyshev", "ilu"}},
    {"cycle", {"v", "w", "f", "fmg", "sawtooth"}},
    {"krylov", {"none", "cg", "bicgstab", "fgmres"}},
    {"precision", {"single", "double"}},
    {"coarsening", {"none", "full", "semi", "aggregation", "smoothed-aggregation", "classical"}},
};

enum { OPTION_SIZE = 48 };

struct combination {
    char options[COUNT(choices)][OPTION_SIZE], all[COUNT(choices) * OPTION_SIZE];
};

/* Returns false past the last one. */
static bool combine(int index, struct combination *combination)
{
    int length = 0;
    for (int option = 0; option < COUNT(choices); option++) {
        int count = 1;
        while (choices[option].values[count])
            count++;
        char *text = combination->options[option];
        snprintf(text, OPTION_SIZE, "%s=%s", choices[option].name,
                 choices[option].values[index % count]);
        length += snprintf(combination->all + length, OPTION_SIZE, "%s ", text);
        index /= count;
    }
    return index == 0;
}

static bool needs_a_grid(const char *options)
{
    return strstr(options, "coarsening=full") || strstr(options, "coarsening=semi");
}

/* The shift lets a smoother alone converge too. */
static void check_combinations(bool is_matrix)
{
    struct combination combination;
    for (int index = 0; combine(index, &combination); index++) {
        if (!is_sampled(index, 53))
            continue;
        random_seed(1);
        struct model model = model_mixed(36, 30, 0);
        model.shift = (struct field){.value = strstr(combination.all, "ing=none") ? 2000 : 100};
        const struct matrix matrix = model_matrix(&model);
        char options[sizeof combination.all + OPTION_SIZE];
        snprintf(options, sizeof options, "%s tiles=3 rtol=1e-7", combination.all);
        describe("%s", options);
        const struct outcome outcome = is_matrix ? solve_matrix(SHARE_EVEN, &matrix, NULL, options)
                                                 : solve_grid(SHARE_EVEN, &model, NULL, options);
        if (is_matrix && needs_a_grid(options))
            CHECK_FAILED(outcome, STARMG_BAD_INPUT, "coarsening|grid");
        else if (CHECK_SOLVED(outcome, 100))
            for (int option = 0; option < COUNT(choices); option++)
                explained(CHECK_CONTAINS(outcome.method, combination.options[option]));
        release_all();
    }
}

static void every_method_on_a_grid(void)
{
    check_combinations(false);
}

static void every_method_on_a_matrix(void)
{
    check_combinations(true);
}

/* ---- Problems ---- */

static double random_scale(double largest)
{
    return pow(largest, random_between(-1, 1));
}

static struct field random_field(const struct model *model)
{
    const double contrast = random_scale(1e3);
    switch (random_below(6)) {
    case 0:
        return field_checkerboard(model, 1 + random_below(9), contrast);
    case 1:
        return field_noise(model, contrast);
    case 2:
    case 3:
        return field_smooth(model, sqrt(contrast));
    default:
        return (struct field){.value = sqrt(contrast)};
    }
}

static void choose_faces(struct model *model, int axis)
{
    const bool periodic = random_below(4) == 0;
    for (int side = 2 * axis; side < 2 * axis + 2; side++) {
        struct face *face = &model->faces[side];
        face->kind = periodic ? STARMG_PERIODIC : (starmg_boundary)random_below(3);
        face->alpha = random_scale(30);
        face->g = random_field(model);
    }
}

static struct model random_model(void)
{
    const bool solid = random_below(2);
    int64_t cells[3] = {0};
    for (int axis = 0; axis < 2 + solid; axis++)
        cells[axis] = 1 + random_below(random_below(5) == 0 ? 4 : solid ? 30 : 110);
    cells[0] += cells[0] * cells[1] == 1;
    struct model model = model_box(cells[0], cells[1], cells[2]);
    model_set_coefficient(&model, random_field(&model));
    const bool per_direction = random_below(3) == 0, shifted = random_below(3) == 0;
    for (int axis = 0; axis < model.dimensions; axis++) {
        model.length[axis] = random_scale(3);
        if (random_below(3) == 0)
            model_stretch(&model, axis, random_scale(30));
        if (per_direction)
            model.coefficient[axis] = random_field(&model);
        choose_faces(&model, axis);
    }
    if (shifted)
        model.shift = random_field(&model);
    model.source = random_field(&model);
    return model;
}

/* Sub-domains of any number or shape, and for a grid a stack, on levels that soon merge. */
static void choose_blocks(const struct model *model, bool is_matrix, char *options, size_t capacity)
{
    const int shape[] = {1 + random_below(4), 1 + random_below(4), 1 + random_below(4)};
    const int stack[] = {1 + random_below(2), random_below(4)};
    const int axes = is_matrix || random_below(2) ? 1 : model->dimensions;
    size_t used = strlen(options);
    used += snprintf(options + used, capacity - used, " least-size=40 direct-size=20 smoother=%s",
                     random_below(3) ? "ilu" : "gauss-seidel");
    for (int axis = 0; axis < axes; axis++)
        used +=
            snprintf(options + used, capacity - used, axis ? "x%d" : " subdomains=%d", shape[axis]);
    if (!is_matrix)
        snprintf(options + used, capacity - used, " stack=%d,%d", stack[0], stack[1]);
}

static void check_random_problem(int seed, bool is_matrix, bool in_blocks)
{
    char options[3 * OPTION_SIZE] = "";
    random_seed(seed);
    const struct model model = random_model();
    const struct matrix matrix = model_matrix(&model);
    const enum share share = random_below(SHARES);
    if (random_below(4) > 0)
        snprintf(options, sizeof options, "tiles=%d", 1 + random_below(12));
    if (in_blocks)
        choose_blocks(&model, is_matrix, options, sizeof options);
    describe("seed %d: %dx%dx%d, share %d, %s", seed, (int)model.cells[0], (int)model.cells[1],
             (int)model.cells[2], share, options);

    /* The image of a vector is in range, and can be matched to 1e-8 however weak the anchor. */
    const double *b = matrix_times(&matrix, field_noise(&model, 3).values);
    struct trial trial = is_matrix ? trial_of_matrix(MPI_COMM_WORLD, share, &matrix, options)
                                   : trial_of_grid(MPI_COMM_WORLD, share, &model, options);
    if (!is_matrix) {
        const double *formed = trial_grid_rhs(&trial, &model);
        explained(
            CHECK_AT_MOST(relative_distance(model.unknowns, formed, model_rhs(&model)), 1e-13));
    }
    /* A stack is kept even where the coefficient does not suit grids. */
    CHECK_SOLVED(trial_solve(&trial, b, NULL), !in_blocks ? 40 : is_matrix ? 60 : 1000);
    trial_end(&trial);
    release_all();
}

/* STARMG_TEST_SEEDS asks for a longer search. */
static void check_random_problems(bool is_matrix, bool in_blocks)
{
    const char *asked = getenv("STARMG_TEST_SEEDS");
    const int usual = in_blocks ? 22 : is_matrix ? 80 : 200;
    const long seeds = asked ? strtol(asked, NULL, 10) : usual / test_thinning();
    for (int seed = 0; seed < seeds; seed++)
        if (is_sampled(seed, 11))
            check_random_problem(seed, is_matrix, in_blocks);
}

static void random_grids(void)
{
    check_random_problems(false, false);
}

static void random_matrices(void)
{
    check_random_problems(true, false);
}

static void random_subdomains_and_stacks(void)
{
    check_random_problems(false, true);
    check_random_problems(true, true);
}

TEST_MAIN(TEST(every_method_on_a_grid), TEST(every_method_on_a_matrix), TEST(random_grids),
          TEST(random_matrices), TEST(random_subdomains_and_stacks))
