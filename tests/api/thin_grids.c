/* Grids that are thin along x, which starmg solves transposed. */
#include "api/support/trial.h"
#include <math.h>

static const int64_t shapes[][3] = {{1, 10007, 0}, {5, 2100, 0}, {3, 901, 4}, {4, 3, 850}};

static struct model model_of(const int64_t cells[3])
{
    struct model model = model_mixed(cells[0], cells[1], cells[2]);
    model_set_coefficient(&model, field_smooth(&model, 3));
    model.coefficient[0] = (struct field){.value = 2};
    return model;
}

/* The smoother ilu follows the order of the cells, and so keeps their axes. */
static void grids_and_their_stencils_are_solved(void)
{
    for (int n = 0; n < 2 * COUNT(shapes); n++) {
        describe("shape %d", n / 2);
        struct model model = model_of(shapes[n / 2]);
        const struct table table = table_of_model(&model, NULL);
        struct trial trial = n % 2
                                 ? trial_of_stencil(SHARE_UNEVEN, &table, "rtol=1e-6")
                                 : trial_of_grid(MPI_COMM_WORLD, SHARE_UNEVEN, &model, "rtol=1e-6");
        const double *b = vector_random(model.unknowns);
        CHECK_SOLVED(trial_solve(&trial, b, NULL), 40);
        model.coefficient[0].value = 3;
        const struct table changed = table_of_model(&model, NULL);
        if (n % 2)
            trial_update_stencil(&trial, &changed);
        else
            trial_update_grid(&trial, &model);
        CHECK_SOLVED(trial_solve(&trial, b, b), 40);
        trial_set(&trial, "smoother=ilu");
        CHECK_SOLVED(trial_solve(&trial, b, NULL), 40);
        trial_end(&trial);
    }
}

static void they_take_the_steps_of_their_transposes(void)
{
    const struct model thin = model_box(4, 3000, 0), flat = model_box(3000, 4, 0);
    const double *b = vector_random(thin.unknowns);
    double *turned = vector_of(thin.unknowns, 0);
    for (int64_t cell = 0; cell < thin.unknowns; cell++)
        turned[cell % 4 * 3000 + cell / 4] = b[cell];
    const struct outcome first = solve_grid(SHARE_UNEVEN, &thin, b, "tiles=2");
    const struct outcome second = solve_grid(SHARE_UNEVEN, &flat, turned, "tiles=2");
    CHECK_SOLVED(first, 12);
    REQUIRE(first.iterations == second.iterations);
    CHECK(same_bits(first.iterations + 1, first.history, second.history));
}

static void messages_name_the_callers_cells(void)
{
    const struct model model = model_box(3, 20, 900);
    const struct table table = table_of_model(&model, NULL);
    const struct matrix matrix = model_matrix(&model);
    double *b = vector_of(model.unknowns, 1);
    b[(700 * 20 + 11) * 3 + 1] = NAN;
    CHECK_FAILED(solve_grid(SHARE_UNEVEN, &model, b, ""), STARMG_BAD_INPUT, "cell (2, 12, 701)");
    CHECK_FAILED(solve_matrix(SHARE_UNEVEN, &matrix, b, ""), STARMG_BAD_INPUT, "row 42035");
    struct trial trial = trial_of_stencil(SHARE_UNEVEN, &table, "");
    CHECK_FAILED(trial_solve(&trial, b, NULL), STARMG_BAD_INPUT, "cell (2, 12, 701)");
    trial_end(&trial);
}

TEST_MAIN(TEST(grids_and_their_stencils_are_solved), TEST(they_take_the_steps_of_their_transposes),
          TEST(messages_name_the_callers_cells))
