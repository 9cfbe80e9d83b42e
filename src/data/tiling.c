#include "data/tiling.h"
#include "runtime/memory.h"
#include <string.h>

void cut_range(int64_t first, int64_t count, int parts, int64_t *cuts)
{
    enum { LARGEST_UNIT = 16, UNITS_IN_A_PART = 8 };
    int64_t unit = 1;
    while (unit < LARGEST_UNIT && 2 * unit * UNITS_IN_A_PART * parts <= count)
        unit *= 2;
    for (int part = 1; part < parts; part++)
        cuts[part] = (first + count * part / parts + unit / 2) / unit * unit;
    cuts[0] = first;
    cuts[parts] = first + count;
}

starmg_status tiling_create(const int64_t cells[AXES], const bool periodic[AXES],
                            const int count[AXES], struct tiling **tiling)
{
    TRY(ALLOCATE_ZEROED(*tiling, 1));
    struct tiling *created = *tiling;
    for (int axis = X; axis < AXES; axis++) {
        created->cells[axis] = cells[axis];
        created->periodic[axis] = periodic[axis];
        created->count[axis] = count[axis];
        created->block[axis] = 1;
        TRY(ALLOCATE(created->cut[axis], count[axis] + 1));
        cut_range(0, cells[axis], count[axis], created->cut[axis]);
    }
    return STARMG_OK;
}

void tiling_destroy(struct tiling *tiling)
{
    if (!tiling)
        return;
    for (int axis = X; axis < AXES; axis++)
        memory_free(tiling->cut[axis]);
    FREE_ALL(tiling->block_number, tiling->block_place, tiling);
}

static int block_size(const struct tiling *tiling)
{
    return tiling->block[X] * tiling->block[Y] * tiling->block[Z];
}

starmg_status tiling_coarsen(const struct tiling *fine, const bool halved[AXES],
                             struct tiling **coarse)
{
    TRY(tiling_create(fine->cells, fine->periodic, fine->count, coarse));
    struct tiling *created = *coarse;
    for (int axis = X; axis < AXES; axis++) {
        for (int place = 0; place <= fine->count[axis]; place++)
            created->cut[axis][place] = (fine->cut[axis][place] + halved[axis]) >> halved[axis];
        created->cells[axis] = created->cut[axis][fine->count[axis]];
        created->periodic[axis] = fine->periodic[axis] && created->cells[axis] > 1;
        created->block[axis] = fine->block[axis];
    }
    if (fine->block_number) {
        const int blocks = tiling_total(fine) / block_size(fine);
        TRY(ALLOCATE(created->block_number, blocks));
        TRY(ALLOCATE(created->block_place, blocks));
        memcpy(created->block_number, fine->block_number, (size_t)blocks * sizeof(int));
        memcpy(created->block_place, fine->block_place, (size_t)blocks * sizeof(int));
    }
    return STARMG_OK;
}

starmg_status tiling_resize(const struct tiling *fine, const int64_t cells[AXES],
                            struct tiling **resized)
{
    TRY(tiling_coarsen(fine, (bool[AXES]){0}, resized));
    for (int axis = X; axis < AXES; axis++) {
        const double share = (double)cells[axis] / (double)fine->cells[axis];
        (*resized)->cells[axis] = cells[axis];
        (*resized)->periodic[axis] = fine->periodic[axis] && cells[axis] > 1;
        for (int place = 1; place <= fine->count[axis]; place++)
            (*resized)->cut[axis][place] = (int64_t)(share * (double)fine->cut[axis][place] + 0.5);
    }
    return STARMG_OK;
}

bool tiling_equal(const struct tiling *a, const struct tiling *b)
{
    for (int axis = X; axis < AXES; axis++)
        if (a->count[axis] != b->count[axis] || a->block[axis] != b->block[axis] ||
            memcmp(a->cut[axis], b->cut[axis], (size_t)(a->count[axis] + 1) * sizeof(int64_t)) != 0)
            return false;
    if (!a->block_number || !b->block_number)
        return a->block_number == b->block_number;
    return memcmp(a->block_number, b->block_number,
                  (size_t)(tiling_total(a) / block_size(a)) * sizeof(int)) == 0;
}

int tiling_number(const struct tiling *tiling, const int place[AXES])
{
    int block = 0;
    int within = 0;
    for (int axis = Z; axis >= X; axis--) {
        const int size = tiling->block[axis];
        block = block * (tiling->count[axis] / size) + place[axis] / size;
        within = within * size + place[axis] % size;
    }
    return (tiling->block_number ? tiling->block_number[block] : block) * block_size(tiling) +
           within;
}

struct box tiling_box(const struct tiling *tiling, int tile)
{
    int block = tile / block_size(tiling);
    int within = tile % block_size(tiling);
    if (tiling->block_place)
        block = tiling->block_place[block];
    struct box box;
    for (int axis = X; axis < AXES; axis++) {
        const int size = tiling->block[axis];
        const int blocks = tiling->count[axis] / size;
        const int place = block % blocks * size + within % size;
        block /= blocks;
        within /= size;
        box.first[axis] = tiling->cut[axis][place];
        box.count[axis] = tiling->cut[axis][place + 1] - box.first[axis];
    }
    return box;
}

int tiling_place(const struct tiling *tiling, int axis, int64_t cell)
{
    int low = 0;
    int high = tiling->count[axis] - 1;
    while (low < high) {
        const int middle = (low + high + 1) / 2;
        if (tiling->cut[axis][middle] <= cell)
            low = middle;
        else
            high = middle - 1;
    }
    return low;
}

struct box tiling_grow(const struct tiling *tiling, const struct box *box, int depth)
{
    struct box grown;
    for (int axis = X; axis < AXES; axis++) {
        int64_t first = box->first[axis] - depth;
        int64_t end = box_end(box, axis) + depth;
        if (!tiling->periodic[axis]) {
            first = first < 0 ? 0 : first;
            end = end > tiling->cells[axis] ? tiling->cells[axis] : end;
        }
        grown.first[axis] = first;
        grown.count[axis] = end - first;
    }
    return grown;
}
