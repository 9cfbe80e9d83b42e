#include "mg/grid/partition.h"
#include "runtime/memory.h"
#include <stdlib.h>
#include <string.h>

enum {
    /* Below these a task is too short, and its ghost layers too large a part of its work. */
    LEAST_TILE_CELLS = 16 << 10,
    LEAST_THICKNESS = 16,
    USUAL_TILE_CELLS = 2 << 20,
    /* Tiles beyond the fourth are made only so thick, since a rebound's ghosts are ten deep. */
    AMPLE_THICKNESS = 64,
    MOST_TILE_CELLS = 64 << 20,
    ROW_BIAS = 8
};

static int largest_prime_factor(int number)
{
    for (int factor = 2; factor <= number / factor; factor++)
        if (number % factor == 0)
            return largest_prime_factor(number / factor);
    return number;
}

/* What a length along an axis counts for; 0 if it may not be cut. */
static double axis_weight(const int64_t cells[AXES], enum decomposition decomposition, int axis)
{
    if (decomposition == DECOMPOSITION_AUTO)
        return axis == X ? 1.0 / ROW_BIAS : 1;
    const int needed = axis == Z ? 1 : axis == Y || cells[Y] == 1 ? 2 : 3;
    return (int)decomposition >= needed;
}

static bool deal_primes(const int64_t cells[AXES], int parts, enum decomposition decomposition,
                        int count[AXES])
{
    count[X] = count[Y] = count[Z] = 1;
    while (parts > 1) {
        const int factor = largest_prime_factor(parts);
        int best = -1;
        double longest = 0;
        for (int axis = Z; axis >= X; axis--) {
            const double length =
                axis_weight(cells, decomposition, axis) * (double)cells[axis] / count[axis];
            if (cells[axis] / count[axis] >= factor && length > longest) {
                best = axis;
                longest = length;
            }
        }
        if (best < 0)
            return false;
        count[best] *= factor;
        parts /= factor;
    }
    return true;
}

int partition_by_primes(const int64_t cells[AXES], int parts, enum decomposition decomposition,
                        int count[AXES])
{
    while (!deal_primes(cells, parts, decomposition, count))
        parts--;
    return parts;
}

static starmg_status cut_by_primes(const int64_t cells[AXES], const bool periodic[AXES], int parts,
                                   enum decomposition decomposition, struct tiling **tiling)
{
    int count[AXES];
    partition_by_primes(cells, parts, decomposition, count);
    return tiling_create(cells, periodic, count, tiling);
}

starmg_status partition_default_boxes(const int64_t cells[AXES], int ranks, struct box *boxes)
{
    struct tiling *tiling = NULL;
    const starmg_status status =
        cut_by_primes(cells, (bool[AXES]){0}, ranks, DECOMPOSITION_AUTO, &tiling);
    for (int rank = 0; status == STARMG_OK && rank < ranks; rank++)
        boxes[rank] = rank < tiling_total(tiling) ? tiling_box(tiling, rank) : (struct box){0};
    tiling_destroy(tiling);
    return status;
}

/* Cuts along z alone where that is enough, as such tiles are pieces of the caller's own array. */
static void tiles_in_block(const int64_t cells[AXES], enum decomposition decomposition,
                           int count[AXES])
{
    const int64_t size = cells[X] * cells[Y] * cells[Z];
    int tiles = size >= 32 * LEAST_TILE_CELLS ? 4 : size >= 3 * LEAST_TILE_CELLS ? 2 : 1;
    while (size / tiles > MOST_TILE_CELLS ||
           (size / tiles > USUAL_TILE_CELLS && cells[Z] / tiles >= 2 * AMPLE_THICKNESS))
        tiles *= 2;
    count[X] = count[Y] = count[Z] = 1;
    for (; tiles > 1; tiles /= 2) {
        int axis = cells[Z] / count[Z] >= 2 * LEAST_THICKNESS   ? Z
                   : cells[Y] / count[Y] >= 2 * LEAST_THICKNESS ? Y
                                                                : X;
        if (axis_weight(cells, decomposition, axis) == 0)
            axis = Z;
        count[axis] *= 2;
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

static starmg_status subdivide(const struct tiling *lattice, enum decomposition decomposition,
                               struct tiling **tiling)
{
    int64_t usual[AXES];
    int block[AXES];
    int count[AXES];
    for (int axis = X; axis < AXES; axis++)
        usual[axis] = lattice->cells[axis] / lattice->count[axis];
    tiles_in_block(usual, decomposition, block);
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

static starmg_status tile_by_ranks(const int64_t cells[AXES], const bool periodic[AXES],
                                   enum decomposition decomposition, const struct box *boxes,
                                   int ranks, struct tiling **lattice, struct tiling **tiling)
{
    if (boxes && decomposition == DECOMPOSITION_AUTO) {
        TRY(planes_of_boxes(cells, periodic, boxes, ranks, lattice));
        if (is_lattice(*lattice, boxes, ranks)) {
            TRY(subdivide(*lattice, decomposition, tiling));
            return number_blocks(*lattice, boxes, ranks, *tiling);
        }
        tiling_destroy(*lattice);
    }
    TRY(cut_by_primes(cells, periodic, ranks, decomposition, lattice));
    return subdivide(*lattice, decomposition, tiling);
}

starmg_status partition_finest(const int64_t cells[AXES], const bool periodic[AXES],
                               const struct method *method, const struct box *boxes, int ranks,
                               struct tiling **tiling)
{
    if (method->tiles > 0)
        return cut_by_primes(cells, periodic, method->tiles, method->decomposition, tiling);
    struct tiling *lattice = NULL;
    const starmg_status status =
        tile_by_ranks(cells, periodic, method->decomposition, boxes, ranks, &lattice, tiling);
    tiling_destroy(lattice);
    return status;
}

int partition_least_size(const struct method *method)
{
    return method->least_size > 0 ? method->least_size : LEAST_TILE_CELLS;
}

/* By a whole factor where there is one, so that the cuts that remain are cuts there were. */
static int fewer(int count)
{
    for (int factor = 2; factor <= 3; factor++)
        if (count % factor == 0)
            return count / factor;
    return (count + 1) / 2;
}

/* Merges the thinnest tiles until all are large enough, or else until at most `most` are left. */
static int merge_tiles(const struct tiling *inherited, const struct method *method, int most,
                       int count[AXES])
{
    const int64_t *cells = inherited->cells;
    const int least_thickness = method->least_size > 0 ? 1 : LEAST_THICKNESS * 3 / 4;
    memcpy(count, inherited->count, AXES * sizeof *count);
    for (;;) {
        const int tiles = count[X] * count[Y] * count[Z];
        int thin = -1;
        for (int axis = X; axis < AXES; axis++)
            if (count[axis] > 1 &&
                (thin < 0 || cells[axis] * count[thin] < cells[thin] * count[axis]))
                thin = axis;
        if (thin < 0)
            return tiles;
        const int64_t thickness = cells[thin] / count[thin];
        if (most > 0 ? tiles <= most && thickness > 0
                     : cells[X] * cells[Y] * cells[Z] / tiles >= partition_least_size(method) &&
                           thickness >= least_thickness)
            return tiles;
        count[thin] = fewer(count[thin]);
    }
}

int partition_coarse_tiles(const struct tiling *inherited, const struct method *method)
{
    int count[AXES];
    return merge_tiles(inherited, method, 0, count);
}

starmg_status partition_coarse(const struct tiling *inherited, const struct method *method,
                               int tiles, struct tiling **tiling)
{
    int count[AXES];
    if (merge_tiles(inherited, method, tiles, count) != tiles)
        return cut_by_primes(inherited->cells, inherited->periodic, tiles, method->decomposition,
                             tiling);
    bool keep = tiles == tiling_total(inherited);
    for (int axis = X; axis < AXES; axis++)
        keep = keep && thinnest(inherited, axis) > 0;
    if (keep)
        return tiling_coarsen(inherited, (bool[AXES]){0}, tiling);
    return tiling_create(inherited->cells, inherited->periodic, count, tiling);
}
