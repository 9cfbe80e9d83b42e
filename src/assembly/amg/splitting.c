#include "assembly/amg/splitting.h"
#include "assembly/sparse/sharing.h"
#include "runtime/memory.h"

starmg_status splitting_create(const struct rows *rows, struct splitting **splitting)
{
    TRY(ALLOCATE_ZEROED(*splitting, 1));
    (*splitting)->rows = rows;
    return ALLOCATE_ZEROED((*splitting)->count, rows->layout->count);
}

starmg_status splitting_count_all(struct splitting *splitting)
{
    const struct layout *layout = splitting->rows->layout;
    for (int local = 0; local < layout->count; local++)
        splitting->total += splitting->count[local];
    return team_sum(layout->team, &splitting->total, 1);
}

void splitting_destroy(struct splitting *splitting)
{
    if (!splitting)
        return;
    rows_arrays_destroy(splitting->rows, splitting->roles);
    rows_arrays_destroy(splitting->rows, splitting->strengths);
    rows_arrays_destroy(splitting->rows, splitting->aggregates);
    FREE_ALL(splitting->count, splitting);
}
