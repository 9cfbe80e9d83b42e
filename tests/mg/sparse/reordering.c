/* Matrices in a poor order, seen through whole solves. */
#include "mg/sparse/model.h"
#include "runtime/memory.h"
#include <stdio.h>
#include <string.h>

/* Large enough for "auto" to look at the order. The shuffles are primes. */
enum { SIDE = 150, SHUFFLE = 13903, SMALL_SHUFFLE = 587 };

struct session {
    struct model *model;
    starmg_operator *matrix;
    starmg_solver *solver;
    const starmg_report *report;
};

static struct session open_session(MPI_Comm comm, struct model *model, const char *reorder,
                                   const char *tiles)
{
    struct session session = {.model = model};
    REQUIRE_OK(starmg_matrix_create(comm, model->rows, model->start, model->column, model->value,
                                    &session.matrix));
    REQUIRE_OK(starmg_solver_create(session.matrix, &session.solver));
    REQUIRE_OK(starmg_solver_set(session.solver, "reorder", reorder));
    REQUIRE_OK(starmg_solver_set(session.solver, "tiles", tiles));
    return session;
}

static void close_session(struct session *session)
{
    starmg_solver_destroy(session->solver);
    starmg_operator_destroy(session->matrix);
}

static starmg_status solve(struct session *session)
{
    struct model *model = session->model;
    memset(model->x, 0, (size_t)model->rows * sizeof *model->x);
    const starmg_status status = starmg_solve(session->solver, model->b, model->x);
    return status == STARMG_OK ? starmg_solver_report(session->solver, &session->report) : status;
}

/* The model's b is that of a known solution. */
static void check_solution(const struct model *model, struct recipe recipe)
{
    const int64_t first = model->rank_first[world_rank()];
    int64_t wrong = 0;
    for (int64_t cell = 0; cell < recipe.side * recipe.side; cell++) {
        const int64_t i = model_row_of(&recipe, cell) - first;
        wrong += i >= 0 && i < model->rows && !(fabs(model->x[i] - model_noise(cell, 1)) < 1e-4);
    }
    CHECK_EQUAL(wrong, 0);
}

/* Returns the iterations. */
static int check_choice(struct recipe recipe, const char *reorder, bool reordered)
{
    struct model model = world_model(recipe);
    struct session session = open_session(MPI_COMM_WORLD, &model, reorder, "3");
    REQUIRE_OK(solve(&session));
    check_solution(&model, recipe);
    CHECK_CONTAINS(session.report->method, reordered ? "reorder=on" : "reorder=off");
    CHECK_EQUAL(strstr(session.report->notes, "reordered") != NULL,
                reordered && strcmp(reorder, "auto") == 0);
    const int iterations = session.report->iterations;
    close_session(&session);
    model_destroy(&model);
    return iterations;
}

static void only_a_poor_order_is_changed(void)
{
    const int good = check_choice((struct recipe){.side = SIDE}, "auto", false);
    const struct recipe poor = {.side = SIDE, .shuffle = SHUFFLE};
    CHECK_AT_MOST(check_choice(poor, "auto", true), good + 2);
    check_choice(poor, "off", false);
}

static void the_ranks_do_not_change_a_bit(void)
{
    const struct recipe recipes[] = {
        {.side = SIDE, .shuffle = SHUFFLE},
        {.side = 60, .shuffle = SMALL_SHUFFLE, .flow = 20, .pin_every = 7, .split = true}};
    const char *reorder[] = {"auto", "on"}, *tiles[] = {"5", "9"};
    for (int i = 0; i < 2; i++) {
        struct model shared = world_model(recipes[i]);
        struct model whole = model_create(MPI_COMM_SELF, recipes[i]);
        struct session sessions[] = {open_session(MPI_COMM_WORLD, &shared, reorder[i], tiles[i]),
                                     open_session(MPI_COMM_SELF, &whole, reorder[i], tiles[i])};
        for (int k = 0; k < 2; k++) {
            REQUIRE_OK(solve(&sessions[k]));
            CHECK_CONTAINS(sessions[k].report->method, "reorder=on");
            close_session(&sessions[k]);
        }
        check_solution(&shared, recipes[i]);
        CHECK_EQUAL(model_differences(&shared, &whole), 0);
        model_destroy(&shared);
        model_destroy(&whole);
    }
}

static void new_values_follow_their_rows(void)
{
    for (int split = 0; split < 2; split++) {
        struct recipe recipe = {.side = 30, .shuffle = SMALL_SHUFFLE, .split = split, .factor = -1};
        struct model first = world_model(recipe);
        recipe.seed = 1;
        struct model second = world_model(recipe);
        struct session session = open_session(MPI_COMM_WORLD, &first, "on", "4");
        REQUIRE_OK(solve(&session));
        REQUIRE_OK(starmg_matrix_set_values(session.matrix, second.value));
        session.model = &second;
        REQUIRE_OK(solve(&session));
        CHECK_CONTAINS(session.report->notes, "refilled");
        check_solution(&second, recipe);
        close_session(&session);
        model_destroy(&first);
        model_destroy(&second);
    }
}

static void tiles_may_outnumber_rows(void)
{
    for (int side = 1; side <= 3; side++) {
        const struct recipe recipe = {.side = side};
        struct model model = world_model(recipe);
        struct session session = open_session(MPI_COMM_WORLD, &model, "on", "6");
        CHECK_OK(solve(&session));
        check_solution(&model, recipe);
        close_session(&session);
        model_destroy(&model);
    }
}

/* With a tile for each row, the column of the NaN is a ghost. */
static void faults_are_named_by_the_callers_row(void)
{
    const char *causes[] = {"zero diagonal", "NaN in column %d:", "out of range",
                            "ends before it starts", "right-hand side"};
    for (int fault = 0; fault < 5; fault++) {
        const struct recipe recipe = {.side = fault == 1 ? 4 : SIDE, .shuffle = SHUFFLE};
        const int size = recipe.side * recipe.side;
        struct model model = world_model(recipe);
        int column = 0;
        if (model.rank_first[world_rank() + 1] == size) {
            const int64_t diagonal = model.start[model.rows] - 1;
            column = (int)model.column[diagonal - 1] + 1;
            if (fault < 2)
                model.value[diagonal - fault] = fault == 0 ? 0 : NAN;
            else if (fault == 2)
                model.column[diagonal] = size;
            else if (fault == 3)
                model.start[model.rows - 1] = model.start[model.rows] + 1;
            else
                model.b[model.rows - 1] = INFINITY;
        }
        MPI_Allreduce(MPI_IN_PLACE, &column, 1, MPI_INT, MPI_MAX, MPI_COMM_WORLD);
        struct session session = fault == 1 ? open_session(MPI_COMM_WORLD, &model, "on", "16")
                                            : open_session(MPI_COMM_WORLD, &model, "auto", "3");
        CHECK_STATUS(solve(&session), STARMG_BAD_INPUT);
        char text[32];
        snprintf(text, sizeof text, "row %d", size);
        CHECK_CONTAINS(starmg_message(), text);
        snprintf(text, sizeof text, causes[fault], column);
        CHECK_CONTAINS(starmg_message(), text);
        close_session(&session);
        model_destroy(&model);
    }
}

/* On several ranks only a sample of the allocations is failed, to keep the test short. The
 * hierarchy is left out for the same reason. */
static void every_failed_allocation_is_an_error_without_a_leak(void)
{
    struct model model =
        world_model((struct recipe){.side = 40, .shuffle = SMALL_SHUFFLE, .split = true});
    int ranks = 1, struck = 1;
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    const size_t before = memory_in_use();
    long successes = 0;
    for (; struck; successes += ranks == 1 ? 1 : 2 * ranks * ranks + 1) {
        const int victim = (int)(successes % ranks);
        struct session session = open_session(MPI_COMM_WORLD, &model, "on", "3");
        REQUIRE_OK(starmg_solver_set(session.solver, "coarsening", "none"));
        memory_fail_after(world_rank() == victim ? successes : -1);
        const starmg_status status = starmg_setup(session.solver);
        struck = memory_fail_after(-1) < 0;
        MPI_Bcast(&struck, 1, MPI_INT, victim, MPI_COMM_WORLD);
        CHECK_STATUS(status, struck ? STARMG_FAILURE : STARMG_OK);
        if (struck)
            CHECK_CONTAINS(starmg_message(), "out of memory");
        close_session(&session);
        CHECK_EQUAL(memory_in_use(), before);
    }
    CHECK_AT_LEAST(successes, 100);
    model_destroy(&model);
}

TEST_MAIN(TEST(only_a_poor_order_is_changed), TEST(the_ranks_do_not_change_a_bit),
          TEST(new_values_follow_their_rows), TEST(tiles_may_outnumber_rows),
          TEST(faults_are_named_by_the_callers_row),
          TEST(every_failed_allocation_is_an_error_without_a_leak))
