#include "mg/levels/grid/partition.h"
#include "runtime/memory.h"
#include <stdlib.h>
#include <string.h>

enum {
    /* Below these a task is too short, and its ghost layers too large a part of its work. */
    LEAST_TILE_CELLS = 16 << 10,
    LEAST_THICKNESS = 16,
    MOST_TILE_CELLS = 64 << 20
};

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
static bool cut_thickly(const int64_t cells[AXES], enum decomposition decomposition, int tiles,
                        int count[AXES])
{
    count[X] = count[Y] = count[Z] = 1;
    for (int factor = 1; tiles > 1; tiles /= factor) {
        factor = largest_prime_factor(tiles);
        int axis = Z;
        while (axis >= X && (cells[axis] / count[axis] < (int64_t)factor * LEAST_THICKNESS ||
                             axis_weight(cells, decomposition, axis) == 0))
            axis--;
        if (axis < X && factor > 2)
            return false;
        count[axis < X ? Z : axis] *= factor;
    }
    return true;
}

/* A tile for each worker that it would keep busy, as each further one repeats work on ghosts. */
static void tiles_in_block(const int64_t cells[AXES], enum decomposition decomposition, int workers,
                           int count[AXES])
{
    const int64_t size = cells[X] * cells[Y] * cells[Z], most = 2 * size / (3 * LEAST_TILE_CELLS);
    int tiles = most < 1 ? 1 : most < workers ? (int)most : workers;
    while (size / tiles > MOST_TILE_CELLS)
        tiles *= 2;
    while (!cut_thickly(cells, decomposition, tiles, count))
        tiles--;
}

static int compare_cuts(const void *a, const void *b)
{
    return (*(const int64_t *)a > *(const int64_t *)b) -
           (*(const int64_t *)a < *(const int64_t *)b);
}

/* The tiling by all the planes at which some box starts. */
static starmg_status planes_of_boxes(const int64_t cells[AXES], const bool periodic[AXES],
                                     const struct box *boxes, int ranks,
                                     struct tiling **process_grid)
{
    TRY(tiling_create(cells, periodic, (int[AXES]){1, 1, 1}, process_grid));
    for (int axis = X; axis < AXES; axis++) {
        memory_free((*process_grid)->cut[axis]);
        TRY(ALLOCATE((*process_grid)->cut[axis], ranks + 1));
        int64_t *cuts = (*process_grid)->cut[axis];
        for (int rank = 0; rank < ranks; rank++)
            cuts[rank] = boxes[rank].first[axis];
        qsort(cuts, (size_t)ranks, sizeof *cuts, compare_cuts);
        int count = 1;
        for (int rank = 1; rank < ranks; rank++)
            if (cuts[rank] != cuts[count - 1])
                cuts[count++] = cuts[rank];
        cuts[count] = cells[axis];
        (*process_grid)->count[axis] = count;
    }
    return STARMG_OK;
}

/* Boxes that cover the grid once are a process grid if there are as many of them. */
static bool is_process_grid(const struct tiling *process_grid, const struct box *boxes, int ranks)
{
    for (int rank = 0; rank < ranks; rank++)
        if (box_size(&boxes[rank]) == 0)
            return false;
    return (double)process_grid->count[X] * process_grid->count[Y] * process_grid->count[Z] ==
           ranks;
}

static int64_t thinnest(const struct tiling *tiling, int axis)
{
    int64_t least = tiling->cells[axis];
    for (int place = 0; place < tiling->count[axis]; place++)
        if (tiling->cut[axis][place + 1] - tiling->cut[axis][place] < least)
            least = tiling->cut[axis][place + 1] - tiling->cut[axis][place];
    return least;
}

static starmg_status subdivide(const struct tiling *process_grid, enum decomposition decomposition,
                               int workers, struct tiling **tiling)
{
    int64_t usual[AXES];
    int block[AXES];
    int count[AXES];
    for (int axis = X; axis < AXES; axis++)
        usual[axis] = process_grid->cells[axis] / process_grid->count[axis];
    tiles_in_block(usual, decomposition, workers, block);
    for (int axis = X; axis < AXES; axis++) {
        if (block[axis] > thinnest(process_grid, axis))
            block[axis] = (int)thinnest(process_grid, axis);
        count[axis] = block[axis] * process_grid->count[axis];
    }
    TRY(tiling_create(process_grid->cells, process_grid->periodic, count, tiling));
    for (int axis = X; axis < AXES; axis++) {
        const int64_t *cuts = process_grid->cut[axis];
        (*tiling)->block[axis] = block[axis];
        for (int place = 0; place < process_grid->count[axis]; place++)
            cut_range(cuts[place], cuts[place + 1] - cuts[place], block[axis],
                      (*tiling)->cut[axis] + place * block[axis]);
    }
    return STARMG_OK;
}

static starmg_status number_blocks(const struct tiling *process_grid, const struct box *boxes,
                                   int ranks, struct tiling *tiling)
{
    TRY(ALLOCATE(tiling->block_number, ranks));
    TRY(ALLOCATE(tiling->block_place, ranks));
    for (int rank = 0; rank < ranks; rank++) {
        int place[AXES];
        for (int axis = X; axis < AXES; axis++)
            place[axis] = tiling_place(process_grid, axis, boxes[rank].first[axis]);
        tiling->block_place[rank] = tiling_number(process_grid, place);
        tiling->block_number[tiling->block_place[rank]] = rank;
    }
    return STARMG_OK;
}

static starmg_status tile_by_ranks(const int64_t cells[AXES], const bool periodic[AXES],
                                   const struct method *method, const struct box *boxes,
                                   const struct team *team, struct tiling **process_grid,
                                   struct tiling **tiling)
{
    const enum decomposition decomposition = method->decomposition;
    /* Under relaxed dependencies a worker needs other tiles to go on with. */
    const int workers = team->workers * (method_is_relaxed(method) ? 2 : 1), ranks = team->size;
    if (boxes && decomposition == DECOMPOSITION_AUTO) {
        TRY(planes_of_boxes(cells, periodic, boxes, ranks, process_grid));
        if (is_process_grid(*process_grid, boxes, ranks)) {
            TRY(subdivide(*process_grid, decomposition, workers, tiling));
            return number_blocks(*process_grid, boxes, ranks, *tiling);
        }
        tiling_destroy(*process_grid);
    }
    TRY(cut_by_primes(cells, periodic, ranks, decomposition, process_grid));
    return subdivide(*process_grid, decomposition, workers, tiling);
}

starmg_status partition_finest(const int64_t cells[AXES], const bool periodic[AXES],
                               const struct method *method, const struct box *boxes,
                               const struct team *team, struct tiling **tiling)
{
    if (method->tiles > 0)
        return cut_by_primes(cells, periodic, method->tiles, method->decomposition, tiling);
    struct tiling *process_grid = NULL;
    const starmg_status status =
        tile_by_ranks(cells, periodic, method, boxes, team, &process_grid, tiling);
    tiling_destroy(process_grid);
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
