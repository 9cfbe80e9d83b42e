/* The caller's rows where they lie, cut into a few "homes" on each rank, and letters about single
 * rows. A row's home follows from its index, so it is where others can ask about it. Homes depend
 * on the ranks, so no result may depend on the homes. */
#ifndef STARMG_ASSEMBLY_SPARSE_HOMES_H
#define STARMG_ASSEMBLY_SPARSE_HOMES_H

#include "assembly/sparse/intake.h"

struct homes {
    struct layout *layout;
    int64_t *first; /* each home's first row, and last the number of all rows */
    struct given_rows given;
    int64_t **facts; /* for each local home, a number about each row */
};

/* Checks the pattern. `tiling` has a number of tiles for each rank, and `homes` starts zeroed.
 * Collective. */
starmg_status homes_create(struct team *team, const struct row_tiling *tiling,
                           struct given_rows given, struct homes *homes);
void homes_clear(struct homes *homes);

/* Frees the facts. */
void homes_close_facts(struct homes *homes);

/* phase_run for each local home. */
starmg_status homes_phase(const struct homes *homes, const char *name,
                          starmg_status (*function)(void *context, int local), void *context);

static inline int64_t home_first_row(const struct homes *homes, int local)
{
    return homes->first[homes->layout->first_tile + local];
}

/* Its `start` counts from this rank's first entry. */
struct given_rows home_rows(const struct homes *homes, int local);

/* Without branches, as the rows come in no order. */
static inline int home_of(const struct homes *homes, int64_t row)
{
    int home = 0;
    for (int span = homes->layout->total_tiles; span > 1; span -= span / 2)
        home += span / 2 & -(homes->first[home + span / 2] <= row);
    return home;
}

/* Random bits that depend on the arguments alone. */
static inline uint32_t row_hash(int64_t row, int stream)
{
    uint64_t bits = ((uint64_t)row * 256 + (uint64_t)stream + 1) * 0x9e3779b97f4a7c15;
    bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
    return (uint32_t)((bits ^ bits >> 27) * 0x94d049bb133111eb >> 32);
}

struct letter {
    int64_t subject;
    int32_t place; /* in the tile that receives it */
    int32_t weight;
};

/* Letters that one task writes. */
struct postbag {
    int64_t count;
    struct letter *letters;
    int *tiles; /* of each */
};

starmg_status postbag_open(struct postbag *bag, int64_t capacity);

static inline void postbag_add(struct postbag *bag, int tile, struct letter letter)
{
    bag->tiles[bag->count] = tile;
    bag->letters[bag->count++] = letter;
}

/* Adds a letter to a row at its home. */
static inline void postbag_address(struct postbag *bag, const struct homes *homes, int64_t row,
                                   int64_t subject, int32_t weight)
{
    const int home = home_of(homes, row);
    postbag_add(bag, home, (struct letter){subject, (int32_t)(row - homes->first[home]), weight});
}

/* Posts a parcel to each tile that has letters, in the order written, and frees the bag. */
starmg_status postbag_post(struct postbag *bag, struct mail *mail, int local);

static inline const struct letter *letters_end(const struct parcel *parcel)
{
    return (const struct letter *)parcel->data + parcel->bytes / sizeof(struct letter);
}

/* Makes each letter's subject the fact about its row. */
void homes_file(const struct homes *homes, int local, const struct mailbox *inbox);

/* Each local tile of `askers` has a list of rows, and each is replaced by its fact. Collective. */
starmg_status homes_ask(const struct homes *homes, const struct layout *askers,
                        struct names *lists);

#endif
