#include "api/support/share.h"

#include "support/harness.h"

static void start_mpi(void)
{
    int initialized = 0;
    MPI_Initialized(&initialized);
    if (!initialized)
        REQUIRE_OK(starmg_start(MPI_COMM_WORLD));
}

int rank_in(MPI_Comm comm)
{
    int rank = 0;
    start_mpi();
    MPI_Comm_rank(comm, &rank);
    return rank;
}

int ranks_in(MPI_Comm comm)
{
    int ranks = 0;
    start_mpi();
    MPI_Comm_size(comm, &ranks);
    return ranks;
}

/* The two halves are cut next along different axes, so their cuts do not line up. */
static struct part bisect(struct part box, int dimensions, int index, int parts)
{
    for (int axis = 0; parts > 1;) {
        const int lower_parts = parts / 2;
        const int64_t cut = box.count[axis] * 2 * lower_parts / (3 * parts);
        if (index < lower_parts) {
            box.count[axis] = cut;
            parts = lower_parts;
            axis = (axis + 2) % dimensions;
        } else {
            box.first[axis] += cut;
            box.count[axis] -= cut;
            index -= lower_parts;
            parts -= lower_parts;
            axis = (axis + 1) % dimensions;
        }
    }
    return box;
}

struct part share_box(MPI_Comm comm, enum share share, int dimensions, const int64_t cells[3])
{
    const struct part whole = {.count = {cells[0], cells[1], cells[2]}}, nothing = {0};
    const int rank = rank_in(comm), ranks = ranks_in(comm), from_last = ranks - 1 - rank;
    switch (share) {
    case SHARE_REVERSED:
        return bisect(whole, dimensions, from_last, ranks);
    case SHARE_GAPS:
        return rank % 2 ? nothing : bisect(whole, dimensions, rank / 2, (ranks + 1) / 2);
    case SHARE_LAST:
        return from_last ? nothing : whole;
    default:
        return bisect(whole, dimensions, rank, ranks);
    }
}

struct part share_rows(MPI_Comm comm, enum share share, int64_t rows)
{
    const int64_t count = share == SHARE_EVEN
                              ? (rows + rank_in(comm)) / ranks_in(comm)
                              : share_box(comm, share, 1, (int64_t[]){rows, 1, 1}).count[0];
    int64_t end = 0;
    MPI_Scan(&count, &end, 1, MPI_INT64_T, MPI_SUM, comm);
    return (struct part){.first = {end - count}, .count = {count, 1, 1}};
}
