/* Copies of the entries that each tile needs from other tiles, in one buffer a tile. */
#ifndef STARMG_DATA_HALO_H
#define STARMG_DATA_HALO_H

#include "data/exchange.h"

struct halo;

/* Local tile t of `readers` gets ghost_length[t] ghosts, filled by `links` from vectors on
 * `source`. Collective on the joint team. */
starmg_status halo_create(const struct layout *source, const struct layout *readers,
                          const int64_t *ghost_length, enum precision precision,
                          const struct link *links, int link_count, struct halo **halo);
void halo_destroy(struct halo *halo);

struct exchange *halo_exchange(struct halo *halo);

static inline struct exchange_census *halo_census(struct halo *halo)
{
    return exchange_census(halo_exchange(halo));
}

/* The ghosts as they are. */
const struct vector *halo_peek(const struct halo *halo);

/* Puts another vector in the place of the ghosts, for the tasks submitted until they are put back,
 * and returns the one that was there. */
struct vector *halo_swap_ghosts(struct halo *halo, struct vector *ghosts);

/* Returns the ghosts of `vector`, after submitting an exchange unless they are still fresh. */
const struct vector *halo_fill(struct halo *halo, const struct vector *vector);

/* The other way: tasks write contributions to halo_ghosts, and halo_return adds them to their
 * owners' entries. */
struct vector *halo_ghosts(struct halo *halo);
void halo_return(struct halo *halo, struct vector *vector);

#endif
