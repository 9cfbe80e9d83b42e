/* Short solves under relaxed dependencies, with random problems, methods and delays. Each is held
 * against the tests' own matrix. STARMG_SOAK_SEED and STARMG_SOAK_SOLVES choose them. */
#include "api/support/trial.h"
#include "runtime/memory.h"
#include <starpu.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static unsigned delay_seed;

/* Each worker calls this between tasks. */
static unsigned sometimes_sleep(void *unused)
{
    (void)unused;
    static _Thread_local unsigned state;
    if (state == 0)
        state = delay_seed + (unsigned)starpu_worker_get_id();
    if (rand_r(&state) % 64 == 0)
        nanosleep(&(struct timespec){.tv_nsec = rand_r(&state) % 400000}, NULL);
    return 1;
}

#define ANY(choices) (choices)[random_below(COUNT(choices))]

static void solve_one(void)
{
    static const char *const dependencies[] = {"dropped", "dropped", "bounded:1", "bounded:3"};
    static const char *const methods[] = {
        "cycle=chaotic krylov=none", "cycle=chaotic krylov=fgmres",
        "cycle=chaotic sweeps=0,3",  "cycle=v krylov=none",
        "cycle=w krylov=bicgstab",   "cycle=fmg",
        "cycle=adafac-jac",          "cycle=additive krylov=fgmres",
        "cycle=adafac-jacp",         "cycle=mult-additive krylov=none"};
    static const char *const coarsenings[] = {"auto", "aggregation", "classical", "none"};
    static const char *const smoothers[] = {"auto", "auto", "jacobi"};
    const char *coarsening = ANY(coarsenings);
    const bool solid = random_below(2);
    const int nx = solid ? 6 + random_below(8) : 14 + random_below(20);
    const int ny = solid ? 6 + random_below(8) : 14 + random_below(20);
    struct model model = model_box(nx, ny, solid ? 6 + random_below(8) : 0);
    model_set_coefficient(&model, field_smooth(&model, 10));
    model.shift.value = coarsening[0] == 'n' ? 300 : 0;
    if (random_below(3) == 0)
        model.faces[0].kind = model.faces[1].kind = STARMG_PERIODIC;

    char options[256];
    int used = snprintf(
        options, sizeof options,
        "rtol=1e-3 max-iterations=5000 least-size=20 latency=0 task-overhead=0 coarsening=%s",
        coarsening);
    used +=
        snprintf(options + used, sizeof options - (size_t)used, " tiles=%d", 2 + random_below(7));
    used += snprintf(options + used, sizeof options - (size_t)used, " dependencies=%s",
                     ANY(dependencies));
    used += snprintf(options + used, sizeof options - (size_t)used, " smoother=%s", ANY(smoothers));
    snprintf(options + used, sizeof options - (size_t)used, " %s", ANY(methods));
    const bool as_matrix = random_below(2);
    describe("%s of %d unknowns, %s", as_matrix ? "matrix" : "grid", (int)model.unknowns, options);
    struct trial trial = trial_of_form(as_matrix, &model, options);
    CHECK_SOLVED(trial_solve(&trial, vector_random(model.unknowns), NULL), 200);
    trial_end(&trial);
    release_all();
    explained(CHECK_EQUAL(memory_in_use(), 0));
}

static int setting(const char *name, int otherwise)
{
    const char *text = getenv(name);
    return text ? (int)strtol(text, NULL, 10) : otherwise;
}

static void no_hang_no_leak_no_wrong_answer(void)
{
    const int seed = setting("STARMG_SOAK_SEED", 1);
    delay_seed = 1000U * (unsigned)seed + 10U * (unsigned)rank_in(MPI_COMM_WORLD) + 1;
    starpu_progression_hook_register(sometimes_sleep, NULL);
    random_seed((uint64_t)seed);
    for (int solve = setting("STARMG_SOAK_SOLVES", 5); solve > 0; solve--)
        solve_one();
    /* At exit, StarPU-MPI aborts if a message is unmatched. */
    CHECK_EQUAL(starpu_task_nready(), 0);
}

TEST_MAIN(TEST(no_hang_no_leak_no_wrong_answer))
