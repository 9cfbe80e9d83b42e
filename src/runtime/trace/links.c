#include "runtime/trace/links.h"
#include "runtime/memory.h"
#include <limits.h>
#include <stdlib.h>

static bool is_message(const struct mark *mark)
{
    return mark->kind == MESSAGE_LEAVES || mark->kind == MESSAGE_ARRIVES;
}

static int compare(int64_t a, int64_t b)
{
    return (a > b) - (a < b);
}

static int compare_ends(const void *first, const void *second)
{
    const struct mark *a = first, *b = second;
    if (a->message.peer != b->message.peer)
        return compare(a->message.peer, b->message.peer);
    return a->kind != b->kind ? compare(a->kind, b->kind) : compare(a->message.key, b->message.key);
}

/* Moves the messages' ends behind the other marks, and returns the first of them. */
static struct mark *set_ends_apart(struct mark *marks, int32_t count)
{
    struct mark *ends = marks;
    for (struct mark *mark = marks; mark < marks + count; mark++)
        if (!is_message(mark)) {
            const struct mark other = *mark;
            *mark = *ends;
            *ends++ = other;
        }
    qsort(ends, (size_t)(marks + count - ends), sizeof *ends, compare_ends);
    return ends;
}

/* Where the ends that are shared with one rank lie, for each rank. */
struct shares {
    int *counts, *starts;
};

struct swap {
    struct shares own, other;
    struct mark *others;
};

static starmg_status allocate_shares(struct shares *shares, int ranks)
{
    TRY(ALLOCATE_ZEROED(shares->counts, ranks));
    return ALLOCATE_ZEROED(shares->starts, ranks + 1);
}

static starmg_status place_shares(struct shares *shares, int ranks)
{
    for (int rank = 0; rank < ranks; rank++) {
        if (shares->counts[rank] > INT_MAX - shares->starts[rank])
            return fail(STARMG_FAILURE, "a rank has too many messages for a trace");
        shares->starts[rank + 1] = shares->starts[rank] + shares->counts[rank];
    }
    return STARMG_OK;
}

/* Gives each rank the ends that name it as their peer. */
static starmg_status swap_ends(struct team *team, const struct mark *ends, const struct mark *limit,
                               struct swap *swap)
{
    TRY(allocate_shares(&swap->own, team->size));
    TRY(allocate_shares(&swap->other, team->size));
    for (const struct mark *end = ends; end < limit && end->message.peer < team->size; end++)
        swap->own.counts[end->message.peer]++;
    TRY(place_shares(&swap->own, team->size));
    TRY(team_agree(team, STARMG_OK));
    TRY_MPI(team,
            MPI_Alltoall(swap->own.counts, 1, MPI_INT, swap->other.counts, 1, MPI_INT, team->comm));
    TRY(place_shares(&swap->other, team->size));
    TRY(ALLOCATE(swap->others, swap->other.starts[team->size]));
    TRY(team_agree(team, STARMG_OK));
    MPI_Datatype type = MPI_DATATYPE_NULL;
    MPI_Type_contiguous(sizeof *ends, MPI_BYTE, &type);
    MPI_Type_commit(&type);
    const int code = MPI_Alltoallv(ends, swap->own.counts, swap->own.starts, type, swap->others,
                                   swap->other.counts, swap->other.starts, type, team->comm);
    MPI_Type_free(&type);
    return team_check_mpi(team, code);
}

static const struct mark *other_end(const struct swap *swap, int rank, const struct mark *end)
{
    const int peer = end->message.peer;
    const struct mark sought = {
        .kind = (int16_t)(end->kind == MESSAGE_LEAVES ? MESSAGE_ARRIVES : MESSAGE_LEAVES),
        .message = {end->message.key, rank}};
    return bsearch(&sought, swap->others + swap->other.starts[peer],
                   (size_t)swap->other.counts[peer], sizeof sought, compare_ends);
}

/* Returns how many of the ends remain. */
static int keep_whole(const struct swap *swap, const struct team *team, struct mark *ends)
{
    int kept = 0;
    for (struct mark *end = ends; end < ends + swap->own.starts[team->size]; end++) {
        const struct mark *other = other_end(swap, team->member, end);
        if (!other)
            continue;
        if (end->kind == MESSAGE_ARRIVES && end->nanoseconds <= other->nanoseconds)
            end->nanoseconds = other->nanoseconds + 1;
        ends[kept++] = *end;
    }
    return kept;
}

starmg_status links_pair(struct team *team, struct mark *marks, int32_t *count)
{
    struct mark *ends = set_ends_apart(marks, *count);
    const struct mark *limit = marks + *count;
    *count = (int32_t)(ends - marks);
    if (team->size == 1)
        return STARMG_OK;
    struct swap swap = {0};
    const starmg_status status = swap_ends(team, ends, limit, &swap);
    if (status == STARMG_OK)
        *count += keep_whole(&swap, team, ends);
    FREE_ALL(swap.own.counts, swap.own.starts, swap.other.counts, swap.other.starts, swap.others);
    return team_agree(team, status);
}
