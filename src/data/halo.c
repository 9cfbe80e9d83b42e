#include "data/halo.h"
#include "runtime/memory.h"

struct halo {
    struct layout *layout;
    struct vector *ghosts;
    struct exchange *exchange;
    uint64_t stamp; /* of the contents that the ghosts mirror */
};

starmg_status halo_create(const struct layout *source, const struct layout *readers,
                          const int64_t *ghost_length, enum precision precision,
                          const struct link *links, int link_count, struct halo **halo)
{
    TRY(ALLOCATE_ZEROED(*halo, 1));
    struct halo *created = *halo;
    TRY(layout_create(readers->team, readers->total_tiles, &created->layout));
    for (int local = 0; local < readers->count; local++)
        created->layout->length[local] = ghost_length[local];
    TRY(vector_create(created->layout, precision, &created->ghosts));
    return exchange_create(source, created->layout, precision, links, link_count,
                           &created->exchange);
}

void halo_destroy(struct halo *halo)
{
    if (!halo)
        return;
    exchange_destroy(halo->exchange);
    vector_destroy(halo->ghosts);
    layout_destroy(halo->layout);
    memory_free(halo);
}

struct exchange *halo_exchange(struct halo *halo)
{
    return halo->exchange;
}

const struct vector *halo_peek(const struct halo *halo)
{
    return halo->ghosts;
}

struct vector *halo_swap_ghosts(struct halo *halo, struct vector *ghosts)
{
    struct vector *before = halo->ghosts;
    halo->ghosts = ghosts;
    return before;
}

const struct vector *halo_fill(struct halo *halo, const struct vector *vector)
{
    if (halo->stamp != vector->stamp)
        exchange_forward(halo->exchange, vector, halo->ghosts);
    halo->stamp = vector->stamp;
    return halo->ghosts;
}

struct vector *halo_ghosts(struct halo *halo)
{
    halo->stamp = 0;
    return halo->ghosts;
}

void halo_return(struct halo *halo, struct vector *vector)
{
    exchange_backward(halo->exchange, halo->ghosts, vector, true);
}
