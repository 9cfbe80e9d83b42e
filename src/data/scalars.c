/* Reductions by recursive doubling, as tasks and messages. Members beyond the largest power of two
 * hand their sums to a partner first, and get the result from it last. */
#include "data/scalars.h"
#include "data/exact_sum.h"
#include "runtime/memory.h"
#include "runtime/runtime.h"
#include <string.h>

/* Exact sums in a message. */
enum { VOTES = SCALAR_MAX_SUMS, TOTALS };

/* A partner's number differs from this member's in one bit. */
enum { PARTNERS = 31 };

struct reduction {
    struct buffer total, incoming;
    struct message_line sending[PARTNERS], receiving[PARTNERS];
    double snapshot[SCALAR_SLOTS];
    _Atomic bool has_snapshot;
};

/* Buffers: the total, the values or NULL, a total to add or NULL, and then partials. */
struct addition {
    int count, partial_count;
    bool from_zero, votes;
    int slot;
    void (*derive)(double *values);
};

enum { FIXED_BUFFERS = 3 };

static void add(void *const data[], const void *arguments)
{
    const struct addition *addition = arguments;
    struct exact_sum *total = data[0];
    double *values = data[1];
    const struct exact_sum *incoming = data[2];
    if (addition->from_zero)
        memset(total, 0, TOTALS * sizeof *total);
    exact_sum_add(&total[VOTES], addition->votes);
    if (incoming)
        exact_sum_merge(&total[VOTES], &incoming[VOTES]);
    if (values)
        values[SLOT_VOTES] = exact_sum_value(&total[VOTES]);
    for (int i = 0; i < addition->count; i++) {
        if (incoming)
            exact_sum_merge(&total[i], &incoming[i]);
        for (int tile = 0; tile < addition->partial_count; tile++)
            exact_sum_add(&total[i], ((const double *)data[FIXED_BUFFERS + tile])[i]);
        if (values)
            values[addition->slot + i] = exact_sum_value(&total[i]);
    }
    if (values && addition->derive)
        addition->derive(values);
}

static struct codelet add_codelet = {.name = "reduce", .run = add, .urgency = URGENT};

static starmg_status create_zeroed(struct buffer *buffer, size_t count, size_t size)
{
    TRY(buffer_create(buffer, count, size));
    memset(buffer->data, 0, buffer->bytes);
    return STARMG_OK;
}

starmg_status scalars_create(const struct layout *layout, struct scalars **scalars)
{
    TRY(ALLOCATE_ZEROED(*scalars, 1));
    struct scalars *created = *scalars;
    created->layout = layout;
    TRY(create_zeroed(&created->values, SCALAR_SLOTS, sizeof(double)));
    TRY(ALLOCATE_ZEROED(created->partial, layout->count));
    for (int local = 0; local < layout->count; local++)
        TRY(create_zeroed(&created->partial[local], SCALAR_MAX_SUMS, sizeof(double)));
    TRY(ALLOCATE_ZEROED(created->reduction, 1));
    TRY(create_zeroed(&created->reduction->total, TOTALS, sizeof(struct exact_sum)));
    return create_zeroed(&created->reduction->incoming, TOTALS, sizeof(struct exact_sum));
}

void scalars_destroy(struct scalars *scalars)
{
    if (!scalars)
        return;
    buffer_destroy(&scalars->values);
    for (int local = 0; scalars->partial && local < scalars->layout->count; local++)
        buffer_destroy(&scalars->partial[local]);
    if (scalars->reduction) {
        buffer_destroy(&scalars->reduction->total);
        buffer_destroy(&scalars->reduction->incoming);
    }
    FREE_ALL(scalars->reduction, scalars->partial, scalars);
}

void task_sum(struct task *task, struct scalars *scalars, int local)
{
    task_use(task, scalars ? &scalars->partial[local] : NULL, STARPU_W);
}

void task_factor(struct task *task, struct factor factor)
{
    task_use(task, factor.scalars ? &factor.scalars->values : NULL, STARPU_R);
}

static void start_addition(struct task *task, struct scalars *scalars, bool incoming, bool last)
{
    *task = (struct task){.codelet = &add_codelet};
    task_use(task, &scalars->reduction->total, STARPU_RW);
    task_use(task, last ? &scalars->values : NULL, STARPU_RW);
    task_use(task, incoming ? &scalars->reduction->incoming : NULL, STARPU_R);
}

static void add_partials(struct scalars *scalars, struct addition addition, bool last)
{
    const int tiles = scalars->layout->count;
    const int most = TASK_MAX_BUFFERS - FIXED_BUFFERS;
    int done = 0;
    do {
        struct task task;
        addition.from_zero = done == 0;
        addition.votes = done == 0 && scalars->votes;
        addition.partial_count = tiles - done < most ? tiles - done : most;
        start_addition(&task, scalars, false, last && done + addition.partial_count == tiles);
        for (int i = 0; i < addition.partial_count; i++)
            task_use(&task, &scalars->partial[done++], STARPU_R);
        task.flops = addition.count * addition.partial_count;
        task_submit(&task, &addition, sizeof addition);
    } while (done < tiles);
}

static void add_from(struct scalars *scalars, int member, struct addition addition, bool last)
{
    const struct team *team = scalars->layout->team;
    struct task task;
    message_receive(&scalars->reduction->receiving[__builtin_ctz(member ^ team->member)], team,
                    member * team->stride, &scalars->reduction->incoming);
    start_addition(&task, scalars, true, last);
    task.flops = addition.count;
    task_submit(&task, &addition, sizeof addition);
}

static void send_to(struct scalars *scalars, int member)
{
    const struct team *team = scalars->layout->team;
    message_send(&scalars->reduction->sending[__builtin_ctz(member ^ team->member)], team,
                 member * team->stride, &scalars->reduction->total);
}

static int doublings(int ranks)
{
    int count = 0;
    while (ranks >> (count + 1))
        count++;
    return count;
}

struct traffic scalars_traffic(int ranks, int *rounds)
{
    const int64_t power = 1 << doublings(ranks);
    const int64_t messages = power * doublings(ranks) + 2 * (ranks - power);
    *rounds = doublings(ranks) + (ranks > power ? 2 : 0);
    return (struct traffic){messages, messages * TOTALS * (int64_t)sizeof(struct exact_sum)};
}

void scalars_reduce(struct scalars *scalars, int slot, int count, void (*derive)(double *values))
{
    const struct team *team = scalars->layout->team;
    const int me = team->member;
    struct addition addition = {.count = count, .slot = slot, .derive = derive};
    add_partials(scalars, addition, team->size == 1);

    const int power = 1 << doublings(team->size);
    if (me >= power) {
        send_to(scalars, me - power);
        addition.from_zero = true;
        add_from(scalars, me - power, addition, true);
        return;
    }
    if (me + power < team->size)
        add_from(scalars, me + power, addition, false);
    for (int distance = 1; distance < power; distance *= 2) {
        send_to(scalars, me ^ distance);
        add_from(scalars, me ^ distance, addition, 2 * distance == power);
    }
    if (me + power < team->size)
        send_to(scalars, me + power);
}

double *scalars_wait(struct scalars *scalars)
{
    if (scalars->waits_alone) {
        scalars_request(scalars);
        scalars_await(scalars);
    } else {
        buffer_fetch(&scalars->values, STARPU_RW);
        tasks_finish();
    }
    return scalars->values.data;
}

static void take_snapshot(void *const data[], const void *arguments)
{
    struct reduction *reduction = *(struct reduction *const *)arguments;
    memcpy(reduction->snapshot, data[0], sizeof reduction->snapshot);
    reduction->has_snapshot = true;
}

static struct codelet snapshot_codelet = {
    .name = "snapshot", .run = take_snapshot, .urgency = URGENT};

void scalars_request(struct scalars *scalars)
{
    struct task task = {.codelet = &snapshot_codelet};
    scalars->reduction->has_snapshot = false;
    task_use(&task, &scalars->values, scalars->waits_alone ? STARPU_RW : STARPU_R);
    task_submit(&task, &scalars->reduction, sizeof(struct reduction *));
}

const double *scalars_await(struct scalars *scalars)
{
    while (!scalars->reduction->has_snapshot)
        runtime_work();
    return scalars->reduction->snapshot;
}
