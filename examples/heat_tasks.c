/* A StarPU application that submits all its time steps at once, with starmg's cycles among its own
 * tasks:
 *
 *     du/dt = div grad u + f  on the unit square,  with the solution u = sin(pi x) sin(pi y) cos(w
 * t).
 *
 * The implicit midpoint rule solves -div grad v + 2 v / dt = 2 u / dt + f, and sets u = 2 v - u.
 * Only data orders the tasks. So while one step's cycles run, the next step's f is evaluated and
 * the last step's u is compared with the exact solution. */
#include "example.h"
#include <starmg_codelets.h>
#include <starpu_mpi.h>

enum { CELLS = 192, STEPS = 16, MOST_CYCLES = 8 };

static const double pi = 3.14159265358979323846, frequency = 5, dt = 0.01, rtol = 1e-8;

static int64_t first[2], count[2]; /* this rank's box */

/* Every task's argument: where its piece starts in the box, and a time. */
struct place {
    int64_t start;
    double time;
};

static struct place place_of(void *packed)
{
    struct place place;
    starpu_codelet_unpack_args(packed, &place);
    return place;
}

static double *array(void *buffer)
{
    return (double *)STARPU_VECTOR_GET_PTR(buffer);
}

static int64_t length(void *buffer)
{
    return (int64_t)STARPU_VECTOR_GET_NX(buffer);
}

static double shape(int64_t cell)
{
    const int64_t i = first[0] + cell % count[0], j = first[1] + cell / count[0];
    return sin(pi * (i + 0.5) / CELLS) * sin(pi * (j + 0.5) / CELLS);
}

static void start(void *buffers[], void *packed)
{
    const struct place place = place_of(packed);
    double *u = array(buffers[0]), *v = array(buffers[1]), *error = array(buffers[2]);
    for (int64_t i = 0; i < length(buffers[0]); i++)
        u[i] = v[i] = shape(place.start + i);
    *error = 0;
}

static void evaluate_source(void *buffers[], void *packed)
{
    const struct place place = place_of(packed);
    const double phase = frequency * place.time;
    const double amplitude = 2 * pi * pi * cos(phase) - frequency * sin(phase);
    double *f = array(buffers[0]);
    for (int64_t i = 0; i < length(buffers[0]); i++)
        f[i] = amplitude * shape(place.start + i);
}

/* A grid's equations are integrated over cells. */
static void form_rhs(void *buffers[], void *packed)
{
    (void)packed;
    double *b = array(buffers[0]);
    const double *u = array(buffers[1]), *f = array(buffers[2]);
    for (int64_t i = 0; i < length(buffers[0]); i++)
        b[i] = (2 * u[i] / dt + f[i]) / (CELLS * CELLS);
}

static void advance(void *buffers[], void *packed)
{
    (void)packed;
    double *u = array(buffers[0]);
    const double *v = array(buffers[1]);
    for (int64_t i = 0; i < length(buffers[0]); i++)
        u[i] = 2 * v[i] - u[i];
}

static void compare(void *buffers[], void *packed)
{
    const struct place place = place_of(packed);
    const double amplitude = cos(frequency * place.time), *u = array(buffers[1]);
    double *error = array(buffers[0]);
    for (int64_t i = 0; i < length(buffers[1]); i++)
        *error = fmax(*error, fabs(u[i] - amplitude * shape(place.start + i)));
}

static struct starpu_codelet
    start_codelet = {.cpu_funcs = {start}, .nbuffers = 3, .modes = {STARPU_W, STARPU_W, STARPU_W}},
    source_codelet = {.cpu_funcs = {evaluate_source}, .nbuffers = 1, .modes = {STARPU_W}},
    rhs_codelet = {.cpu_funcs = {form_rhs}, .nbuffers = 3, .modes = {STARPU_W, STARPU_R, STARPU_R}},
    advance_codelet = {.cpu_funcs = {advance}, .nbuffers = 2, .modes = {STARPU_RW, STARPU_R}},
    compare_codelet = {.cpu_funcs = {compare}, .nbuffers = 2, .modes = {STARPU_RW, STARPU_R}};

enum { U, V, B, F, ERROR, FIELDS };

/* A handle for each field and each of starmg's pieces. */
struct state {
    int pieces;
    const int64_t *start;
    starpu_data_handle_t *handles[FIELDS];
};

static void on_each_piece(const struct state *state, struct starpu_codelet *codelet, double time,
                          const int fields[])
{
    for (int piece = 0; piece < state->pieces; piece++) {
        struct starpu_data_descr data[FIELDS];
        struct place place = {state->start[piece], time};
        for (int i = 0; i < codelet->nbuffers; i++)
            data[i] = (struct starpu_data_descr){.handle = state->handles[fields[i]][piece],
                                                 .mode = codelet->modes[i]};
        check_starpu(starpu_task_insert(codelet, STARPU_DATA_MODE_ARRAY, data, codelet->nbuffers,
                                        STARPU_VALUE, &place, sizeof place, 0));
    }
}

/* Returns this rank's largest error. */
static double run_steps(starmg_solver *solver, double history[STEPS][MOST_CYCLES + 1])
{
    struct state state;
    check(starmg_solver_pieces(solver, &state.pieces, &state.start));
    for (int field = 0; field < FIELDS; field++) {
        state.handles[field] = zeros(state.pieces, sizeof(starpu_data_handle_t));
        for (int piece = 0; piece < state.pieces; piece++)
            starpu_vector_data_register(
                &state.handles[field][piece], -1, 0,
                field == ERROR ? 1 : state.start[piece + 1] - state.start[piece], sizeof(double));
    }

    starpu_data_handle_t residuals[STEPS];
    on_each_piece(&state, &start_codelet, 0, (int[]){U, V, ERROR});
    for (int step = 0; step < STEPS; step++) {
        starpu_vector_data_register(&residuals[step], STARPU_MAIN_RAM, (uintptr_t)history[step],
                                    MOST_CYCLES + 1, sizeof(double));
        on_each_piece(&state, &source_codelet, (step + 0.5) * dt, (int[]){F});
        on_each_piece(&state, &rhs_codelet, 0, (int[]){B, U, F});
        check(starmg_submit(solver, MOST_CYCLES, state.pieces, state.handles[B], state.handles[V],
                            residuals[step]));
        on_each_piece(&state, &advance_codelet, 0, (int[]){U, V});
        on_each_piece(&state, &compare_codelet, (step + 1) * dt, (int[]){ERROR, U});
    }
    check(starmg_wait(solver));

    double error = 0;
    for (int piece = 0; piece < state.pieces; piece++) {
        starpu_data_handle_t handle = state.handles[ERROR][piece];
        check_starpu(starpu_data_acquire(handle, STARPU_R));
        error = fmax(error, *(double *)starpu_vector_get_local_ptr(handle));
        starpu_data_release(handle);
    }
    for (int step = 0; step < STEPS; step++)
        starpu_data_unregister(residuals[step]);
    for (int field = 0; field < FIELDS; field++) {
        for (int piece = 0; piece < state.pieces; piece++)
            starpu_data_unregister(state.handles[field][piece]);
        free(state.handles[field]);
    }
    return error;
}

int main(int argc, char **argv)
{
    const bool json = wants_json(argc, argv);
    int provided = 0;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_SERIALIZED, &provided);
    check_starpu(starpu_init(NULL));
    check_starpu(starpu_mpi_init_comm(NULL, NULL, 0, MPI_COMM_WORLD));

    starmg_operator *square = NULL;
    starmg_solver *solver = NULL;
    check(starmg_grid_create(MPI_COMM_WORLD, 2, (int64_t[]){CELLS, CELLS}, NULL, NULL, &square));
    check(starmg_grid_box(square, first, count));
    check(starmg_grid_set_shift(square, 2 / dt, NULL));
    check(starmg_solver_create(square, &solver));
    check(starmg_solver_set(solver, "rtol", "1e-8"));

    double history[STEPS][MOST_CYCLES + 1];
    double error = run_steps(solver, history);
    check(starmg_solver_destroy(solver));
    check(starmg_operator_destroy(square));
    starpu_mpi_shutdown();
    starpu_shutdown();

    /* Nobody watched the cycles, so only their residuals tell whether they were enough. */
    struct tally tally = {0};
    for (int step = 0; step < STEPS; step++) {
        for (int cycle = 0; cycle < MOST_CYCLES; cycle++)
            tally.iterations += history[step][cycle] > rtol;
        tally.failures += !(history[step][MOST_CYCLES] <= rtol);
        tally.log_reduction += log(history[step][MOST_CYCLES] / history[step][0]);
    }
    MPI_Allreduce(MPI_IN_PLACE, &error, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
    const int status = tally_print_with(&tally, json, "error", "Largest error of u", error);
    MPI_Finalize();
    return status;
}
