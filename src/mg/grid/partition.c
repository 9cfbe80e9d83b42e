#include "mg/grid/partition.h"
#include "runtime/memory.h"
#include <stdlib.h>
#include <string.h>

enum {
    /* Below these a task is too short, and its ghost layers too large a part of its work. */
    LEAST_TILE_CELLS = 16 << 10,
    LEAST_THICKNESS = 16,
    USUAL_TILE_CELLS = 2 << 20,
    /* A wavefront holds a dozen planes, which should stay in the cache. */
    MOST_PLANE_CELLS = 80 << 10,
    ROW_BIAS = 8
};

static int largest_prime_factor(int number)
{
    for (int factor = 2; factor <= number / factor; factor++)
        if (number % factor == 0)
            return largest_prime_factor(number / factor);
    return number;
}

bool partition_by_primes(const int64_t cells[AXES], int parts, double row_bias, int count[AXES])
{
    bool exact = true;
    count[X] = count[Y] = count[Z] = 1;
    while (parts > 1) {
        const int factor = largest_prime_factor(parts);
        int best = -1;
        double longest = 0;
        for (int axis = Z; axis >= X; axis--) {
            const double length = (double)cells[axis] / count[axis] / (axis == X ? row_bias : 1);
            if (cells[axis] / count[axis] >= factor && length > longest) {
                best = axis;
                longest = length;
            }
        }
        if (best >= 0)
            count[best] *= factor;
        exact = exact && best >= 0;
        parts /= factor;
    }
    return exact;
}

starmg_status partition_default_boxes(const int64_t cells[AXES], int ranks, struct box *boxes)
{
    int count[AXES];
    int used = ranks;
    while (!partition_by_primes(cells, used, ROW_BIAS, count))
        used--;
    struct tiling *tiling = NULL;
    const starmg_status status = tiling_create(cells, (bool[AXES]){0}, count, &tiling);
    for (int rank = 0; status == STARMG_OK && rank < ranks; rank++)
        boxes[rank] = rank < used ? tiling_box(tiling, rank) : (struct box){0};
    tiling_destroy(tiling);
    return status;
}

/* Cuts along z alone where that is enough, as such tiles are pieces of the caller's own array. */
static void tiles_in_block(const int64_t cells[AXES], int count[AXES])
{
    const int64_t size = cells[X] * cells[Y] * cells[Z];
    int tiles = size >= 32 * LEAST_TILE_CELLS ? 4 : size >= 3 * LEAST_TILE_CELLS ? 2 : 1;
    while (size / tiles > USUAL_TILE_CELLS)
        tiles *= 2;
    count[X] = count[Y] = count[Z] = 1;
    for (; tiles > 1; tiles /= 2) {
        const int64_t thickness[AXES] = {cells[X] / count[X], cells[Y] / count[Y],
                                         cells[Z] / count[Z]};
        const bool splits_y = thickness[Y] >= 4 * LEAST_THICKNESS;
        if (thickness[Z] >= 2 * LEAST_THICKNESS &&
            !(splits_y && thickness[X] * thickness[Y] > MOST_PLANE_CELLS))
            count[Z] *= 2;
        else
            count[thickness[Y] >= 2 * LEAST_THICKNESS ? Y : X] *= 2;
    }
}

static int compare_cuts(const void *a, const void *b)
{
    return (*(const int64_t *)a > *(const int64_t *)b) -
           (*(const int64_t *)a < *(const int64_t *)b);
}

/* The tiling by all the planes at which some box starts. */
static starmg_status planes_of_boxes(const int64_t cells[AXES], const bool periodic[AXES],
                                     const struct box *boxes, int ranks, struct tiling **lattice)
{
    TRY(tiling_create(cells, periodic, (int[AXES]){1, 1, 1}, lattice));
    for (int axis = X; axis < AXES; axis++) {
        memory_free((*lattice)->cut[axis]);
        TRY(ALLOCATE((*lattice)->cut[axis], ranks + 1));
        int64_t *cuts = (*lattice)->cut[axis];
        for (int rank = 0; rank < ranks; rank++)
            cuts[rank] = boxes[rank].first[axis];
        qsort(cuts, (size_t)ranks, sizeof *cuts, compare_cuts);
        int count = 1;
        for (int rank = 1; rank < ranks; rank++)
            if (cuts[rank] != cuts[count - 1])
                cuts[count++] = cuts[rank];
        cuts[count] = cells[axis];
        (*lattice)->count[axis] = count;
    }
    return STARMG_OK;
}

/* Boxes that cover the grid once are its lattice if there are as many of them. */
static bool is_lattice(const struct tiling *lattice, const struct box *boxes, int ranks)
{
    for (int rank = 0; rank < ranks; rank++)
        if (box_size(&boxes[rank]) == 0)
            return false;
    return (double)lattice->count[X] * lattice->count[Y] * lattice->count[Z] == ranks;
}

static int64_t thinnest(const struct tiling *tiling, int axis)
{
    int64_t least = tiling->cells[axis];
    for (int place = 0; place < tiling->count[axis]; place++)
        if (tiling->cut[axis][place + 1] - tiling->cut[axis][place] < least)
            least = tiling->cut[axis][place + 1] - tiling->cut[axis][place];
    return least;
}

static starmg_status subdivide(const struct tiling *lattice, struct tiling **tiling)
{
    int64_t usual[AXES];
    int block[AXES];
    int count[AXES];
    for (int axis = X; axis < AXES; axis++)
        usual[axis] = lattice->cells[axis] / lattice->count[axis];
    tiles_in_block(usual, block);
    for (int axis = X; axis < AXES; axis++) {
        if (block[axis] > thinnest(lattice, axis))
            block[axis] = (int)thinnest(lattice, axis);
        count[axis] = block[axis] * lattice->count[axis];
    }
    TRY(tiling_create(lattice->cells, lattice->periodic, count, tiling));
    for (int axis = X; axis < AXES; axis++) {
        const int64_t *cuts = lattice->cut[axis];
        (*tiling)->block[axis] = block[axis];
        for (int place = 0; place < lattice->count[axis]; place++)
            cut_range(cuts[place], cuts[place + 1] - cuts[place], block[axis],
                      (*tiling)->cut[axis] + place * block[axis]);
    }
    return STARMG_OK;
}

static starmg_status number_blocks(const struct tiling *lattice, const struct box *boxes, int ranks,
                                   struct tiling *tiling)
{
    TRY(ALLOCATE(tiling->block_number, ranks));
    TRY(ALLOCATE(tiling->block_place, ranks));
    for (int rank = 0; rank < ranks; rank++) {
        int place[AXES];
        for (int axis = X; axis < AXES; axis++)
            place[axis] = tiling_place(lattice, axis, boxes[rank].first[axis]);
        tiling->block_place[rank] = tiling_number(lattice, place);
        tiling->block_number[tiling->block_place[rank]] = rank;
    }
    return STARMG_OK;
}

static starmg_status follow_boxes(const int64_t cells[AXES], const bool periodic[AXES],
                                  const struct box *boxes, int ranks, struct tiling **lattice,
                                  struct tiling **tiling)
{
    TRY(planes_of_boxes(cells, periodic, boxes, ranks, lattice));
    if (is_lattice(*lattice, boxes, ranks)) {
        TRY(subdivide(*lattice, tiling));
        return number_blocks(*lattice, boxes, ranks, *tiling);
    }
    int count[AXES];
    while (!partition_by_primes(cells, ranks, ROW_BIAS, count))
        ranks--;
    tiling_destroy(*lattice);
    TRY(tiling_create(cells, periodic, count, lattice));
    return subdivide(*lattice, tiling);
}

starmg_status partition_finest(const int64_t cells[AXES], const bool periodic[AXES], int tiles,
                               const struct box *boxes, int ranks, struct tiling **tiling)
{
    if (tiles > 0) {
        int count[AXES];
        while (!partition_by_primes(cells, tiles, ROW_BIAS, count))
            tiles--;
        return tiling_create(cells, periodic, count, tiling);
    }
    struct tiling *lattice = NULL;
    const starmg_status status = follow_boxes(cells, periodic, boxes, ranks, &lattice, tiling);
    tiling_destroy(lattice);
    return status;
}

/* By a whole factor where there is one, so that the cuts that remain are cuts there were. */
static int fewer(int count)
{
    for (int factor = 2; factor <= 3; factor++)
        if (count % factor == 0)
            return count / factor;
    return (count + 1) / 2;
}

starmg_status partition_coarse(const struct tiling *inherited, struct tiling **tiling)
{
    const int64_t *cells = inherited->cells;
    int count[AXES];
    memcpy(count, inherited->count, sizeof count);
    bool keep = true;
    for (;;) {
        int thin = -1;
        for (int axis = X; axis < AXES; axis++)
            if (count[axis] > 1 &&
                (thin < 0 || cells[axis] * count[thin] < cells[thin] * count[axis]))
                thin = axis;
        const int64_t tile_cells = cells[X] * cells[Y] * cells[Z] / count[X] / count[Y] / count[Z];
        if (thin < 0 || (tile_cells >= LEAST_TILE_CELLS &&
                         cells[thin] / count[thin] >= LEAST_THICKNESS * 3 / 4))
            break;
        count[thin] = fewer(count[thin]);
        keep = false;
    }
    for (int axis = X; axis < AXES; axis++)
        keep = keep && thinnest(inherited, axis) > 0;
    if (keep)
        return tiling_coarsen(inherited, (bool[AXES]){0}, tiling);
    return tiling_create(cells, inherited->periodic, count, tiling);
}
