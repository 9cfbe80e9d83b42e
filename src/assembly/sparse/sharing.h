/* Moves records about rows between their owners and the tiles that have them as ghosts, during
 * setup. All calls are collective. */
#ifndef STARMG_ASSEMBLY_SPARSE_SHARING_H
#define STARMG_ASSEMBLY_SPARSE_SHARING_H

#include "assembly/sparse/rows.h"
#include "data/halo.h"

/* A phase in which tiles post parcels, the delivery, and a phase in which tiles read them. */
struct mail_round {
    const char *name;
    const struct layout *senders, *receivers;
    starmg_status (*post)(void *context, int local, struct mail *mail);
    starmg_status (*read)(void *context, int local, struct mailbox *inbox);
    void *context;
};

starmg_status mail_round_run(const struct mail_round *round);

/* Tells each tile who reads its rows, which the other calls need. */
starmg_status rows_connect(struct rows *rows);

struct sharing {
    size_t size; /* of a record */
    void (*write)(void *context, int local, int32_t row, void *record);
    starmg_status (*read)(void *context, int local, int32_t column, const void *record);
    void *context;
};

starmg_status rows_share(const struct rows *rows, const struct sharing *sharing);

/* Each local tile has an array of records for its rows and then its ghosts. The first call fills
 * the ghosts' part, and the second adds that part to the owners' entries. */
starmg_status rows_share_arrays(const struct rows *rows, void *const *arrays, size_t size);
starmg_status rows_return_sums(const struct rows *rows, void *const *arrays);

/* A zeroed list for such arrays, and the end of the list and of them. Not collective. */
starmg_status rows_arrays_create(const struct rows *rows, void ***arrays);
void rows_arrays_destroy(const struct rows *rows, void **arrays);

/* The ghosts of vectors during a solve. Leaves *halo NULL on a layout of one tile. */
starmg_status rows_halo(const struct rows *rows, enum precision precision, struct halo **halo);

#endif
