/* An assumed partition: the caller's rows where they lie, cut into a few ranges on each rank, and
 * messages about single rows. A row's range follows from its index, so that is where others can ask
 * about it. The ranges depend on the ranks, so no result may depend on the ranges. */
#ifndef STARMG_ASSEMBLY_SPARSE_ASSUMED_PARTITION_H
#define STARMG_ASSEMBLY_SPARSE_ASSUMED_PARTITION_H

#include "assembly/sparse/intake.h"

struct assumed_partition {
    struct layout *layout;
    int64_t *first; /* each range's first row, and last the number of all rows */
    struct given_rows given;
    int64_t **facts; /* for each local range, a number about each row */
};

/* Checks the pattern. `tiling` has a number of tiles for each rank, and `assumed` starts zeroed.
 * Collective. */
starmg_status assumed_partition_create(struct team *team, const struct row_tiling *tiling,
                                       struct given_rows given, struct assumed_partition *assumed);
void assumed_partition_clear(struct assumed_partition *assumed);

/* Frees the facts. */
void assumed_partition_close_facts(struct assumed_partition *assumed);

/* phase_run for each local range. */
starmg_status assumed_phase(const struct assumed_partition *assumed, const char *name,
                            starmg_status (*function)(void *context, int local), void *context);

static inline int64_t assumed_first_row(const struct assumed_partition *assumed, int local)
{
    return assumed->first[assumed->layout->first_tile + local];
}

/* Its `start` counts from this rank's first entry. */
struct given_rows assumed_rows(const struct assumed_partition *assumed, int local);

/* Without branches, as the rows come in no order. */
static inline int assumed_range_of(const struct assumed_partition *assumed, int64_t row)
{
    int range = 0;
    for (int span = assumed->layout->total_tiles; span > 1; span -= span / 2)
        range += span / 2 & -(assumed->first[range + span / 2] <= row);
    return range;
}

/* Random bits that depend on the arguments alone. */
static inline uint32_t row_hash(int64_t row, int stream)
{
    uint64_t bits = ((uint64_t)row * 256 + (uint64_t)stream + 1) * 0x9e3779b97f4a7c15;
    bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
    return (uint32_t)((bits ^ bits >> 27) * 0x94d049bb133111eb >> 32);
}

struct row_message {
    int64_t subject;
    int32_t place; /* in the tile that receives it */
    int32_t weight;
};

/* Messages that one task writes. */
struct message_list {
    int64_t count;
    struct row_message *messages;
    int *tiles; /* of each */
};

starmg_status messages_open(struct message_list *outgoing, int64_t capacity);

/* Adds a message about a row, for the range that holds it. */
static inline void messages_add(struct message_list *outgoing,
                                const struct assumed_partition *assumed, int64_t row,
                                int64_t subject, int32_t weight)
{
    const int range = assumed_range_of(assumed, row);
    outgoing->tiles[outgoing->count] = range;
    outgoing->messages[outgoing->count++] =
        (struct row_message){subject, (int32_t)(row - assumed->first[range]), weight};
}

/* Posts a parcel to each tile that has messages, in the order written, and frees the list. */
starmg_status messages_post(struct message_list *outgoing, struct mail *mail, int local);

static inline const struct row_message *messages_end(const struct parcel *parcel)
{
    return (const struct row_message *)parcel->data + parcel->bytes / sizeof(struct row_message);
}

/* Makes each message's subject the fact about its row. */
void assumed_set_facts(const struct assumed_partition *assumed, int local,
                       const struct mailbox *inbox);

/* Each local tile of `askers` has a list of rows, and each is replaced by its fact. Collective. */
starmg_status assumed_ask(const struct assumed_partition *assumed, const struct layout *askers,
                          struct names *lists);

#endif
