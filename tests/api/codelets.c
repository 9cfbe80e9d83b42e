/* starmg's codelets in an application's tasks, and the application's in starmg's cycles. Where
 * there is an OpenCL worker, it runs starmg's. */
#include "api/support/host.h"
#include <math.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

/* A vector over a whole level, alike on all ranks. */
struct whole {
    int64_t cells[3];
    double *values;
};

static int64_t size_of(const int64_t count[3])
{
    return count[0] * count[1] * count[2];
}

static struct whole whole_of(const int64_t cells[3], double *values)
{
    return (struct whole){{cells[0], cells[1], cells[2]},
                          values ? values : vector_of(size_of(cells), 0)};
}

static int64_t cell_at(const struct whole *whole, const starmg_box *box, int64_t place)
{
    int64_t cell = 0, stride = 1;
    for (int axis = 0; axis < 3; stride *= whole->cells[axis++]) {
        const int64_t at = box->first[axis] + place % box->count[axis], cells = whole->cells[axis];
        cell += stride * ((at % cells + cells) % cells);
        place /= box->count[axis];
    }
    return cell;
}

enum { MOST_BUFFERS = 4 };

/* The buffers of a task: which vector, and over which of the tile's boxes. */
struct use {
    const struct whole *whole;
    enum { CELLS, GHOSTS, RESTRICTED, INTERPOLATED } boxes;
};

/* If set, each buffer is the second half of a partitioned handle. */
static bool in_parts;

static void run_on_tile(starmg_operation operation, starmg_arguments arguments,
                        const struct use uses[], double *result)
{
    struct starpu_codelet *codelet = starmg_codelet(operation);
    const int buffers = codelet->nbuffers;
    const starmg_tile *tile = arguments.tile;
    const starmg_box *const boxes[] = {&tile->cells, tile->ghosts, &tile->restricted,
                                       &tile->interpolated};
    struct starpu_data_descr data[MOST_BUFFERS];
    starpu_data_handle_t handles[MOST_BUFFERS];
    double *values[MOST_BUFFERS];
    for (int i = 0; i < buffers; i++) {
        const starmg_box *first = boxes[uses[i].boxes],
                         *end = first + (uses[i].boxes == GHOSTS ? 6 : 1);
        int64_t length = 0;
        for (const starmg_box *box = first; box < end; box++)
            length += size_of(box->count);
        length += length == 0;
        double *both = vector_of(2 * length, NAN), *next = values[i] = both + length;
        for (const starmg_box *box = first; box < end; box++)
            for (int64_t place = 0; place < size_of(box->count); place++)
                *next++ = uses[i].whole->values[cell_at(uses[i].whole, box, place)];
        handles[i] = in_parts ? handle_of(both, 2 * length) : handle_of(values[i], length);
        if (in_parts)
            starpu_data_partition(
                handles[i], &(struct starpu_data_filter){.filter_func = starpu_vector_filter_block,
                                                         .nchildren = 2});
        data[i] = (struct starpu_data_descr){
            .handle = in_parts ? starpu_data_get_child(handles[i], 1) : handles[i],
            .mode = codelet->modes[i]};
    }
    struct starpu_task *task = starpu_task_build(codelet, STARPU_DATA_MODE_ARRAY, data, buffers,
                                                 STARPU_VALUE, &arguments, sizeof arguments, 0);
    if (!in_parts && starpu_opencl_worker_get_count() > 0)
        task->where = STARPU_OPENCL;
    REQUIRE(starpu_task_submit(task) == 0);
    for (int i = 0; i < buffers; i++) {
        if (in_parts)
            starpu_data_unpartition(handles[i], STARPU_MAIN_RAM);
        starpu_data_unregister(handles[i]);
        const starmg_box *box = boxes[uses[i].boxes];
        for (int64_t place = 0; codelet->modes[i] & STARPU_W && place < size_of(box->count);
             place++)
            result[cell_at(uses[i].whole, box, place)] += values[i][place];
    }
}

/* Returns the vector that the tasks of all tiles have written, which has `length` entries. */
static double *run(const struct trial *trial, int level, starmg_operation operation,
                   starmg_arguments arguments, const struct use uses[], int64_t length)
{
    int count = 0;
    const starmg_tile *const *tiles = NULL;
    double *result = vector_of(length, 0);
    REQUIRE_OK(starmg_solver_tiles(trial->solver, level, &count, &tiles));
    for (int tile = 0; tile < count; tile++) {
        arguments.tile = tiles[tile];
        run_on_tile(operation, arguments, uses, result);
    }
    CHECK_OK(starmg_wait(trial->solver));
    MPI_Allreduce(MPI_IN_PLACE, result, (int)length, MPI_DOUBLE, MPI_SUM, trial->comm);
    return result;
}

static void check_operator(const struct trial *trial, const int64_t cells[3])
{
    const int64_t n = size_of(cells);
    const struct whole x = whole_of(cells, vector_random(n)), r = whole_of(cells, NULL),
                       b = whole_of(cells, matrix_times(&trial->matrix, vector_random(n)));
    const struct use uses[] = {{&x, CELLS}, {&x, GHOSTS}, {&b, CELLS}, {&r, CELLS}};
    double *residual = matrix_times(&trial->matrix, x.values);
    for (int64_t i = 0; i < n; i++)
        residual[i] = b.values[i] - residual[i];
    explained(CHECK_AT_MOST(
        relative_distance(n, run(trial, 0, STARMG_RESIDUAL, (starmg_arguments){0}, uses, n),
                          residual),
        1e-13));
    for (starmg_colour colour = STARMG_RED; colour <= STARMG_BOTH; colour++) {
        double *expected = vector_scaled(n, x.values, 1);
        for (int64_t i = 0; i < n; i++)
            if (colour == STARMG_BOTH ||
                (i % cells[0] + i / cells[0] % cells[1] + i / (cells[0] * cells[1])) % 2 == colour)
                expected[i] += 0.7 * residual[i] / *matrix_entry(&trial->matrix, i, i);
        const double *smoothed =
            run(trial, 0, STARMG_SMOOTH, (starmg_arguments){NULL, colour, 0.7}, uses, n);
        explained(CHECK_AT_MOST(relative_distance(n, smoothed, expected), 1e-13));
    }
}

/* Restriction is the transpose of prolongation, which keeps a constant away from the faces. */
static void check_transfers(const struct trial *trial, const int64_t cells[3])
{
    const int64_t halves[] = {(cells[0] + 1) / 2, (cells[1] + 1) / 2, (cells[2] + 1) / 2};
    const int64_t n = size_of(cells), m = size_of(halves);
    const struct whole r = whole_of(cells, vector_random(n)),
                       c = whole_of(halves, vector_random(m)),
                       ones = whole_of(halves, vector_of(m, 1));
    const starmg_arguments none = {0};
    const double *restricted = run(trial, 0, STARMG_RESTRICT, none,
                                   (struct use[]){{&r, CELLS}, {&r, GHOSTS}, {&c, RESTRICTED}}, m);
    const double *prolonged =
        run(trial, 0, STARMG_PROLONG, none, (struct use[]){{&c, INTERPOLATED}, {&r, CELLS}}, n);
    double fine = 0, coarse = 0;
    for (int64_t i = 0; i < n; i++)
        fine += (prolonged[i] - r.values[i]) * r.values[i];
    for (int64_t i = 0; i < m; i++)
        coarse += restricted[i] * c.values[i];
    explained(CHECK_NEAR(fine, coarse, 1e-11));
    const int64_t middle = (cells[2] / 2 * cells[1] + cells[1] / 2) * cells[0] + cells[0] / 2;
    const double *raised =
        run(trial, 0, STARMG_PROLONG, none, (struct use[]){{&ones, INTERPOLATED}, {&r, CELLS}}, n);
    explained(CHECK_NEAR(raised[middle], r.values[middle] + 1, 1e-14));
}

static void codelets_are_the_operator_and_its_transfers(void)
{
    struct model models[] = {model_mixed(20, 18, 14), model_box(23, 21, 0), model_box(15, 12, 10)};
    const char *const tiles[] = {"tiles=1", "tiles=3", "tiles=12 decomposition=2d"};
    model_set_faces(&models[2], STARMG_PERIODIC);
    for (int i = 0; i < COUNT(models); i++)
        for (int j = 0; j < COUNT(tiles); j++) {
            describe("model %d, %s", i, tiles[j]);
            const int64_t *given = models[i].cells;
            const int64_t cells[] = {given[0], given[1], models[i].dimensions == 3 ? given[2] : 1};
            struct trial trial = trial_of_form(false, &models[i], tiles[j]);
            trial_set(&trial, "coarsening=full");
            in_parts = i == 0 && j == 1;
            check_operator(&trial, cells);
            check_transfers(&trial, cells);
            /* New values. */
            models[i].shift = (struct field){.value = 3 + j};
            trial_update_form(&trial, false, &models[i]);
            check_operator(&trial, cells);
            trial_end(&trial);
        }
}

static void unfit_levels_and_tasks_are_refused(void)
{
    const struct model model = model_box(20, 20, 0);
    struct trial trial = trial_of_form(false, &model, "tiles=3");
    int count = 0;
    const starmg_tile *const *tiles = NULL;
    const char *const words[] = {"no level -1", NULL, "of the kind dense", "no level 2"};
    for (int level = -1; level < 3; level++) {
        CHECK_STATUS(starmg_solver_tiles(trial.solver, level, &count, &tiles),
                     level ? STARMG_BAD_INPUT : STARMG_OK);
        CHECK_CONTAINS(starmg_message(), level ? words[level + 1] : "");
    }
    CHECK(starmg_codelet((starmg_operation)4) == NULL);
    double values[2] = {1, 2};
    starpu_data_handle_t c = handle_of(values, 1), x = handle_of(values + 1, 1);
    const char *const faults[] = {"its one STARPU_VALUE", "is NULL", "has 1 entries"};
    for (int i = 0; i < COUNT(faults); i++) {
        starmg_arguments arguments = {.tile = i == 1 ? NULL : tiles[0]};
        CHECK_EQUAL(starpu_task_insert(starmg_codelet(STARMG_PROLONG), STARPU_R, c, STARPU_RW, x,
                                       STARPU_VALUE, &arguments,
                                       i == 0 ? sizeof(int) : sizeof arguments, 0),
                    0);
        starpu_task_wait_for_all();
        CHECK_STATUS(starmg_wait(trial.solver), STARMG_BAD_INPUT);
        CHECK_CONTAINS(starmg_message(), faults[i]);
    }
    starpu_data_unregister(c);
    starpu_data_unregister(x);
    CHECK_NEAR(values[1], 2, 0);
    trial_end(&trial);
}

/* ---- The application's smoother ---- */

/* Sets a bit in its context for each level. */
static void gauss_seidel(void *buffers[], void *argument)
{
    const starmg_block *block = argument;
    const uint32_t *start = STARPU_CSR_GET_ROWPTR(buffers[0]),
                   *column = STARPU_CSR_GET_COLIND(buffers[0]);
    const double *value = (double *)STARPU_CSR_GET_NZVAL(buffers[0]),
                 *r = (double *)STARPU_VECTOR_GET_PTR(buffers[1]);
    double *z = (double *)STARPU_VECTOR_GET_PTR(buffers[2]);
    const uint32_t rows = STARPU_CSR_GET_NROW(buffers[0]);
    for (uint32_t step = 0; step < rows; step++) {
        const uint32_t row = block->reverse ? rows - 1 - step : step;
        double sum = r[row], diagonal = 0;
        for (uint32_t k = start[row]; k < start[row + 1]; k++)
            if (column[k] == row)
                diagonal = value[k];
            else if ((column[k] > row) == (block->reverse != 0))
                sum -= value[k] * z[column[k]];
        z[row] = sum / diagonal;
    }
    *(atomic_int *)block->context |= 1 << block->level;
}

static struct starpu_codelet smoother = {
    .cpu_funcs = {gauss_seidel}, .nbuffers = 3, .modes = {STARPU_R, STARPU_R, STARPU_W}};

static void own_smoother_takes_starmgs_place(void)
{
    const char *const options[] = {"tiles=3 subdomains=1", "tiles=3 subdomains=1 omega=0.8",
                                   "tiles=3"};
    for (int i = 0; i < 2 * COUNT(options); i++) {
        describe("form %d, %s", i % 2, options[i / 2]);
        struct model model = model_box(40, 36, 0);
        struct trial trial = trial_of_form(i % 2, &model, options[i / 2]);
        const double *b = model_rhs(&model);
        trial_set(&trial, "smoother=gauss-seidel precision=double sweeps=1,1");
        const struct outcome builtin = trial_solve(&trial, b, NULL);
        atomic_int levels = 0;
        CHECK_OK(starmg_solver_set_smoother(trial.solver, &smoother, &levels));
        const struct outcome own = trial_solve(&trial, b, NULL);
        CHECK_SOLVED(own, 20);
        CHECK_CONTAINS(own.method, "smoother=own");
        /* On one sub-domain and without a weight, the two are the same method. */
        if (i < 2)
            explained(CHECK_NEAR(own.history[3], builtin.history[3], 1e-6 * builtin.history[3]));
        if (rank_in(trial.comm) == 0)
            explained(CHECK_EQUAL(levels, (1 << (own.level_count - 1)) - 1));
        model.shift.value = 5;
        trial_update_form(&trial, i % 2, &model);
        CHECK_SOLVED(trial_solve(&trial, b, NULL), 20);
        levels = 0;
        CHECK_OK(starmg_solver_set_smoother(trial.solver, NULL, NULL));
        CHECK_SOLVED(trial_solve(&trial, b, NULL), 20);
        CHECK_EQUAL(levels, 0);
        trial_end(&trial);
    }
}

static void own_smoother_is_traced(void)
{
    const struct model model = model_box(40, 36, 0);
    char path[512], line[256];
    snprintf(path, sizeof path, "%s/own_smoother.paje",
             getenv("TMPDIR") ? getenv("TMPDIR") : "/tmp");
    struct trial trial = trial_of_form(false, &model, "tiles=3");
    atomic_int levels = 0;
    CHECK_OK(starmg_solver_set_smoother(trial.solver, &smoother, &levels));
    CHECK_OK(starmg_solver_set(trial.solver, "trace", path));
    CHECK_SOLVED(trial_solve(&trial, model_rhs(&model), NULL), 20);
    if (rank_in(trial.comm) == 0) {
        FILE *file = fopen(path, "r");
        REQUIRE(file != NULL);
        bool found = false;
        while (fgets(line, sizeof line, file))
            found |= strstr(line, " C own_smoother 0 1 ") != NULL;
        CHECK(found);
        fclose(file);
        remove(path);
    }
    trial_end(&trial);
}

static void unfit_smoothers_are_refused(void)
{
    const struct model model = model_box(20, 20, 0);
    struct trial trial = trial_of_form(false, &model, "smoother=own");
    CHECK_FAILED(trial_solve(&trial, model_rhs(&model), NULL), STARMG_BAD_INPUT,
                 "starmg_solver_set_smoother");
    struct starpu_codelet unfit = {.nbuffers = 2};
    CHECK_STATUS(starmg_solver_set_smoother(trial.solver, &unfit, NULL), STARMG_BAD_INPUT);
    CHECK_CONTAINS(starmg_message(), "cpu_funcs");
    unfit.cpu_funcs[0] = gauss_seidel;
    CHECK_STATUS(starmg_solver_set_smoother(trial.solver, &unfit, NULL), STARMG_BAD_INPUT);
    CHECK_CONTAINS(starmg_message(), "three buffers");
    atomic_int levels = 0;
    CHECK_OK(starmg_solver_set_smoother(trial.solver, &smoother, &levels));
    trial_set(&trial, "precision=single");
    CHECK_CONTAINS(trial_solve(&trial, model_rhs(&model), NULL).notes, "only in double");
    trial_end(&trial);
}

HOST_MAIN(TEST(codelets_are_the_operator_and_its_transfers),
          TEST(unfit_levels_and_tasks_are_refused), TEST(own_smoother_takes_starmgs_place),
          TEST(own_smoother_is_traced), TEST(unfit_smoothers_are_refused))
