/* Chaotic relaxation (Hawkes et al., sections 2 and 3.2). Each tile, on its own:
 *
 *     repeat: take in the newest halo that has arrived, sweep, and publish the result
 *
 * A sweep counts if every neighbour's halo had at least the tile's own count, so that it used
 * nothing older than a strict sweep would have. Smoothing ends on a rank when all its tiles have
 * enough that count, and until then a tile that is waiting for a halo goes on sweeping.
 *
 * The three steps of such a turn are tasks that are ordered by the tile's own handles and by
 * nothing else. Whenever one of the two short ones ends or a message moves, that thread looks for
 * tiles that can take another turn. */
#include "graphs/smoothers/chaotic_relaxation.h"
#include "codelets/vector/operations.h"
#include "runtime/label.h"
#include "runtime/memory.h"
#include "runtime/runtime.h"
#include "runtime/yield.h"
#include <pthread.h>

enum runner_state { IDLE, QUEUED, RUNNING, ENDED };

struct runner {
    enum runner_state state;
    struct buffer token;         /* orders the two short tasks, also of an empty tile */
    struct async_halo_note done; /* in this round */
    bool counts;                 /* the sweep under way, or else the last */
    bool unpublished;
    bool owes_measure;
    int64_t measured_at;
    int64_t all_sweeps;
    struct staleness staleness;
};

struct chaos {
    struct smoother smoother;
    struct async_halo *halo;
    struct exchange *guess; /* of the ghosts, from within each tile */
    int count;

    pthread_mutex_t lock;
    struct runner *runners;
    struct smoothing goal;    /* in turns */
    struct smoothing in_turn; /* what a tile does in one */
    const struct vector *b;
    struct vector *x, *ghosts;
    int depth; /* for the labels of tasks, which any thread may submit */
    bool ending;
    _Atomic int unended, unmeasured;

    int interval;
    struct vector *r;
    struct scalars *sums;
};

struct turn {
    struct chaos *chaos;
    int local;
    bool sweeps, measures, last;
};

static void stir(void *context);

static void run_take_in(void *const data[], const void *arguments)
{
    const struct turn *turn = arguments;
    struct chaos *chaos = turn->chaos;
    struct runner *runner = &chaos->runners[turn->local];
    const struct async_halo_note slowest =
        async_halo_read(chaos->halo, turn->local, runner->done.sweeps, data[0], &runner->staleness);
    pthread_mutex_lock(&chaos->lock);
    runner->counts = slowest.counted >= runner->done.counted;
    runner->state = RUNNING;
    pthread_mutex_unlock(&chaos->lock);
    stir(chaos);
}

static void run_publish(void *const data[], const void *arguments)
{
    const struct turn *turn = arguments;
    struct chaos *chaos = turn->chaos;
    struct runner *runner = &chaos->runners[turn->local];
    const struct async_halo_note done = {runner->done.sweeps + turn->sweeps,
                                         runner->done.counted + (turn->sweeps && runner->counts),
                                         turn->last};
    const bool published = async_halo_publish(chaos->halo, turn->local, data[0], done);
    if (async_halo_crosses_ranks(chaos->halo))
        let_messages_move(!runner->counts);

    pthread_mutex_lock(&chaos->lock);
    runner->done = done;
    runner->all_sweeps += turn->sweeps * chaos->in_turn.sweeps;
    runner->unpublished = !published;
    runner->state = turn->last && published ? ENDED : IDLE;
    chaos->unended -= runner->state == ENDED;
    pthread_mutex_unlock(&chaos->lock);
    stir(chaos);
}

/* A halo is taken in as late as can be, when no sweep is ready. */
static struct codelet take_in_codelet = {
    .name = "take_in", .run = run_take_in, .urgency = CAN_WAIT};
static struct codelet publish_codelet = {.name = "publish", .run = run_publish, .urgency = URGENT};

static void submit_measure(const struct turn *turn)
{
    struct chaos *chaos = turn->chaos;
    struct scalars sums = *chaos->sums;
    struct vector_piece r;
    struct level *level = chaos->smoother.level;
    level->operations->residual_tile(level, turn->local, chaos->b, chaos->x, chaos->r);
    sums.partial += turn->local;
    vector_dot(vector_piece(chaos->r, turn->local, &r), &r.vector, &sums);
    chaos->unmeasured--;
}

static void submit_turn(const struct turn *turn)
{
    struct chaos *chaos = turn->chaos;
    const int depth_before = label_level(chaos->depth);
    if (turn->sweeps) {
        struct task take_in = {.codelet = &take_in_codelet};
        task_use(&take_in, &chaos->ghosts->tiles[turn->local], STARPU_RW);
        task_use(&take_in, &chaos->runners[turn->local].token, STARPU_RW);
        task_submit(&take_in, turn, sizeof *turn);
        if (turn->measures)
            submit_measure(turn);
        smoother_apply_tile(chaos->smoother.inner, turn->local, chaos->in_turn, chaos->b, chaos->x);
    }
    struct task publish = {.codelet = &publish_codelet};
    task_use(&publish, async_halo_prepare(chaos->halo, chaos->x, turn->local), STARPU_R);
    task_use(&publish, &chaos->runners[turn->local].token, STARPU_RW);
    task_submit(&publish, turn, sizeof *turn);
    label_level(depth_before);
}

static bool has_enough(const struct chaos *chaos, const struct runner *runner)
{
    const struct smoothing *goal = &chaos->goal;
    return goal->counted > 0 && runner->done.counted >= goal->counted &&
           runner->done.sweeps >= goal->sweeps;
}

/* A sweep that would count goes at once. Another only fills time that no tile has a better use for,
 * and goes to the tile that has swept least. */
static bool choose_sweep(struct chaos *chaos, struct turn *turn)
{
    bool queue_is_empty = true;
    bool needed_is_running = false;
    for (const struct runner *runner = chaos->runners; runner < chaos->runners + chaos->count;
         runner++) {
        queue_is_empty = queue_is_empty && runner->state != QUEUED;
        needed_is_running =
            needed_is_running || (runner->state != IDLE && !has_enough(chaos, runner));
    }
    turn->local = -1;
    for (int local = 0; local < chaos->count; local++) {
        const struct runner *runner = &chaos->runners[local];
        const bool enough = has_enough(chaos, runner);
        if (runner->state != IDLE || (enough && needed_is_running))
            continue;
        const struct async_halo_note slowest = async_halo_slowest(chaos->halo, local);
        if (runner->done.sweeps - chaos->goal.bound >= slowest.sweeps)
            continue;
        if (!enough && slowest.counted >= runner->done.counted) {
            turn->local = local;
            break;
        }
        if (queue_is_empty &&
            (turn->local < 0 || runner->done.sweeps < chaos->runners[turn->local].done.sweeps))
            turn->local = local;
    }
    turn->sweeps = true;
    return turn->local >= 0;
}

static bool choose_turn(struct chaos *chaos, struct turn *turn)
{
    bool all_have_enough = true;
    for (int local = 0; local < chaos->count; local++)
        all_have_enough = all_have_enough && has_enough(chaos, &chaos->runners[local]);
    chaos->ending = chaos->ending || all_have_enough;

    *turn = (struct turn){.chaos = chaos, .last = chaos->ending};
    for (; turn->local < chaos->count; turn->local++) {
        const struct runner *runner = &chaos->runners[turn->local];
        if (runner->state == IDLE && (runner->unpublished || chaos->ending) &&
            async_halo_can_publish(chaos->halo, turn->local))
            return true;
    }
    return !chaos->ending && choose_sweep(chaos, turn);
}

static void stir(void *context)
{
    struct chaos *chaos = context;
    for (;;) {
        struct turn turn;
        pthread_mutex_lock(&chaos->lock);
        const bool found = chaos->unended > 0 && choose_turn(chaos, &turn);
        if (found) {
            struct runner *runner = &chaos->runners[turn.local];
            runner->state = turn.sweeps ? QUEUED : RUNNING;
            turn.measures = turn.sweeps && runner->owes_measure && runner->counts &&
                            runner->done.sweeps - runner->measured_at >= chaos->interval;
            if (turn.measures) {
                runner->owes_measure = false;
                runner->measured_at = runner->done.sweeps;
            }
        }
        pthread_mutex_unlock(&chaos->lock);
        if (!found)
            return;
        submit_turn(&turn);
    }
}

static starmg_status plan_guess(struct chaos *chaos, struct link *links, int32_t **places)
{
    const struct level *level = chaos->smoother.level;
    const struct layout *ghosts = halo_peek(level->halo)->layout;
    int64_t total = 0;
    for (int local = 0; local < chaos->count; local++)
        total += ghosts->length[local];
    TRY(ALLOCATE_ZEROED(*places, total));
    int32_t *next = *places;
    for (int local = 0; local < chaos->count; next += ghosts->length[local++]) {
        level->operations->find_adjacent(level, local, next);
        links[local] = (struct link){ghosts->first_tile + local, local,
                                     selection_list(next, ghosts->length[local]),
                                     selection_run(0, ghosts->length[local])};
    }
    return exchange_create(level->layout, ghosts, level->precision, links, chaos->count,
                           &chaos->guess);
}

static starmg_status create_guess(struct chaos *chaos)
{
    struct link *links = NULL;
    int32_t *places = NULL;
    TRY(ALLOCATE(links, chaos->count));
    const starmg_status status = plan_guess(chaos, links, &places);
    memory_free(links);
    memory_free(places);
    return status;
}

static starmg_status create(struct smoother *smoother, const struct smoother_request *request)
{
    (void)request;
    struct chaos *chaos = (struct chaos *)smoother;
    const struct level *level = smoother->level;
    chaos->lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    TRY(ALLOCATE_ZEROED(chaos->runners, level->layout->count));
    for (; chaos->count < level->layout->count; chaos->count++)
        TRY(buffer_create(&chaos->runners[chaos->count].token, 1, 1));
    if (level->operations->find_adjacent)
        TRY(create_guess(chaos));
    return async_halo_create(level->halo, stir, chaos, &chaos->halo);
}

static void destroy(struct smoother *smoother)
{
    struct chaos *chaos = (struct chaos *)smoother;
    async_halo_destroy(chaos->halo);
    exchange_destroy(chaos->guess);
    for (int local = 0; local < chaos->count; local++)
        buffer_destroy(&chaos->runners[local].token);
    memory_free(chaos->runners);
}

/* A polynomial's steps are safe only together, so a turn then makes a whole one of degree 2. */
static void set_goal(struct chaos *chaos, struct smoothing smoothing)
{
    const int each = chaos->smoother.inner->type->is_polynomial ? 2 : 1;
    if (smoothing.counted == 0 || smoothing.counted > smoothing.sweeps)
        smoothing.counted = smoothing.sweeps;
    smoothing.sweeps = (smoothing.sweeps + each - 1) / each;
    smoothing.counted = (smoothing.counted + each - 1) / each;
    chaos->goal = smoothing;
    chaos->in_turn = (struct smoothing){each, .reverse = smoothing.reverse};
}

void chaos_begin(struct chaos *chaos, struct smoothing smoothing, const struct vector *b,
                 struct vector *x)
{
    struct halo *halo = chaos->smoother.level->halo;
    if (smoothing.from_zero)
        vector_fill(x, 0);
    if (!smoothing.from_zero && smoothing.counted == 0)
        halo_fill(halo, x);
    else if (chaos->guess)
        exchange_forward(chaos->guess, x, halo_ghosts(halo));
    else
        vector_fill(halo_ghosts(halo), 0);
    vector_touch(x);
    async_halo_open(chaos->halo, smoothing.bound < INT32_MAX);

    pthread_mutex_lock(&chaos->lock);
    set_goal(chaos, smoothing);
    chaos->depth = label_for(NULL).level;
    chaos->b = b;
    chaos->x = x;
    chaos->ghosts = halo_ghosts(halo);
    chaos->ending = false;
    for (struct runner *runner = chaos->runners; runner < chaos->runners + chaos->count; runner++) {
        runner->state = IDLE;
        runner->done = (struct async_halo_note){0};
        runner->measured_at = 0;
    }
    chaos->unended = chaos->count;
    pthread_mutex_unlock(&chaos->lock);
    stir(chaos);
}

void chaos_measure(struct chaos *chaos, int interval, struct vector *r, struct scalars *sums)
{
    pthread_mutex_lock(&chaos->lock);
    chaos->interval = interval;
    chaos->r = r;
    chaos->sums = sums;
    chaos->unmeasured = chaos->count;
    for (int local = 0; local < chaos->count; local++)
        chaos->runners[local].owes_measure = true;
    pthread_mutex_unlock(&chaos->lock);
    while (chaos->unmeasured > 0)
        runtime_work();
}

void chaos_end(struct chaos *chaos)
{
    pthread_mutex_lock(&chaos->lock);
    chaos->ending = chaos->ending || chaos->goal.counted == 0;
    pthread_mutex_unlock(&chaos->lock);
    stir(chaos);
    while (chaos->unended > 0)
        runtime_work();
}

static void smooth(struct smoother *smoother, struct smoothing smoothing, const struct vector *b,
                   struct vector *x)
{
    chaos_begin((struct chaos *)smoother, smoothing, b, x);
    chaos_end((struct chaos *)smoother);
}

static struct sweep_tally take_tally(struct smoother *smoother, int64_t asked)
{
    (void)asked;
    struct chaos *chaos = (struct chaos *)smoother;
    struct sweep_tally tally = {.least = INT64_MAX};
    for (struct runner *runner = chaos->runners; runner < chaos->runners + chaos->count; runner++) {
        tally.least = runner->all_sweeps < tally.least ? runner->all_sweeps : tally.least;
        tally.most = runner->all_sweeps > tally.most ? runner->all_sweeps : tally.most;
        staleness_add(&tally.staleness, runner->staleness);
        runner->all_sweeps = 0;
        runner->staleness = (struct staleness){0};
    }
    return tally;
}

const struct smoother_type chaotic_smoother = {.bytes = sizeof(struct chaos),
                                               .create = create,
                                               .destroy = destroy,
                                               .smooth = smooth,
                                               .take_tally = take_tally};

struct chaos *chaos_of(const struct level *level)
{
    return level->smoother && level->smoother->type == &chaotic_smoother
               ? (struct chaos *)level->smoother
               : NULL;
}
