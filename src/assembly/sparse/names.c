#include "assembly/sparse/names.h"
#include "runtime/memory.h"
#include <string.h>

enum { FEWEST_BITS = 6, MOST_BITS = 31 };

static uint64_t first_place(const struct names *names, int64_t name)
{
    const uint64_t golden_ratio = 0x9e3779b97f4a7c15;
    return (uint64_t)name * golden_ratio >> (64 - names->bits);
}

static int32_t *slot_of(const struct names *names, int64_t name)
{
    const uint64_t last = ((uint64_t)1 << names->bits) - 1;
    uint64_t place = first_place(names, name);
    while (names->slot[place] != 0 && names->name[names->slot[place] - 1] != name)
        place = (place + 1) & last;
    return &names->slot[place];
}

static starmg_status grow(struct names *names)
{
    const int bits = names->bits > 0 ? names->bits + 1 : FEWEST_BITS;
    if (bits > MOST_BITS)
        return fail(STARMG_BAD_INPUT, "a tile refers to too many rows: ask for more tiles");
    TRY(RESIZE(names->name, (size_t)1 << (bits - 1)));
    int32_t *slot = NULL;
    TRY(ALLOCATE_ZEROED(slot, (size_t)1 << bits));
    memory_free(names->slot);
    names->slot = slot;
    names->bits = bits;
    for (int32_t number = 0; number < names->count; number++)
        *slot_of(names, names->name[number]) = number + 1;
    return STARMG_OK;
}

starmg_status names_find(struct names *names, int64_t name, int32_t *number)
{
    if (names->bits == 0 || names->count == (int32_t)1 << (names->bits - 1))
        TRY(grow(names));
    int32_t *slot = slot_of(names, name);
    if (*slot == 0) {
        names->name[names->count++] = name;
        *slot = names->count;
    }
    *number = *slot - 1;
    return STARMG_OK;
}

void names_destroy(struct names *names)
{
    FREE_ALL(names->name, names->slot);
    *names = (struct names){0};
}

/* One stable pass of a radix sort, by the byte at `shift`. */
static void sort_by_byte(const struct numbered_name *from, int32_t count, int shift,
                         struct numbered_name *to)
{
    int32_t next[257] = {0};
    for (int32_t i = 0; i < count; i++)
        next[(from[i].name >> shift & 255) + 1]++;
    for (int byte = 0; byte < 256; byte++)
        next[byte + 1] += next[byte];
    for (int32_t i = 0; i < count; i++)
        to[next[from[i].name >> shift & 255]++] = from[i];
}

starmg_status names_sort(const struct names *names, struct numbered_name **sorted)
{
    const int32_t count = names->count;
    TRY(ALLOCATE(*sorted, 2 * (size_t)count));
    struct numbered_name *from = *sorted, *to = from + count;
    int64_t varying = 0;
    for (int32_t number = 0; number < count; number++) {
        from[number] = (struct numbered_name){names->name[number], number};
        varying |= names->name[number] ^ names->name[0];
    }
    for (int shift = 0; shift < 64; shift += 8) {
        if ((varying >> shift & 255) == 0)
            continue;
        sort_by_byte(from, count, shift, to);
        struct numbered_name *const emptied = from;
        from = to;
        to = emptied;
    }
    if (from != *sorted)
        memcpy(*sorted, from, (size_t)count * sizeof *from);
    return STARMG_OK;
}
