#include "assembly/sparse/subdomain_map.h"
#include "assembly/grid/locator.h"
#include "assembly/grid/prime_factors.h"
#include "data/mail.h"
#include "runtime/memory.h"
#include <math.h>

/* Smaller sub-domains on a coarse level would be mostly border. */
enum { LEAST_COARSE_UNKNOWNS = 64, MOST_UNKNOWNS = 1 << 30, MOST_SUBDOMAINS = 1 << 22 };

static double count_asked(const struct subdomain_request *request)
{
    double count = 1;
    for (int n = 0; n < request->axes; n++)
        count *= request->counts[n];
    return count;
}

static int most_subdomains(const struct layout *level, const struct subdomain_request *request)
{
    const int64_t room = level->unknowns / (request->finest ? 1 : LEAST_COARSE_UNKNOWNS);
    return (int)fmax(1, fmin(count_asked(request), (double)room));
}

/* A level of one tile may be visited within one task, which can send no message. */
static starmg_status place(int count, struct subdomain_map *map)
{
    const int ranks = map->level->team->size;
    const int wanted = map->level->total_tiles == 1 ? 1 : count;
    /* The stride that leaves a rank for each sub-domain, or else the next smaller one. */
    const int stride = (ranks - 1) / wanted + 1;
    const bool suffices = (ranks - 1) / stride + 1 == wanted;
    struct team *team = NULL;
    TRY(team_subset(map->level->team, suffices ? stride : ranks / wanted, &team));
    TRY(layout_create(team, count, &map->own.layout));
    map->layout = map->own.layout;
    return ALLOCATE_ZEROED(map->boxes, map->level->count);
}

static starmg_status check_sizes(const struct layout *layout)
{
    for (int local = 0; local < layout->count; local++)
        if (layout->length[local] > MOST_UNKNOWNS)
            return fail(STARMG_BAD_INPUT,
                        "a sub-domain would have more than 2^30 unknowns: ask for more subdomains");
    return STARMG_OK;
}

/* ---- Boxes ---- */

/* The shape that was asked for, with the thinnest boxes merged until there are at most `most`. */
static void fit_shape(const int64_t cells[AXES], const struct subdomain_request *request, int most,
                      int count[AXES])
{
    const int *items = request->counts;
    const bool plane = request->dimensions == 2;
    const int shape[AXES] = {items[0], plane ? 1 : items[1], items[plane ? 1 : 2]};
    for (int axis = X; axis < AXES; axis++)
        count[axis] = shape[axis] < cells[axis] ? shape[axis] : (int)cells[axis];
    while ((double)count[X] * count[Y] * count[Z] > most) {
        int thin = X;
        for (int axis = Y; axis < AXES; axis++)
            if (count[thin] == 1 ||
                (count[axis] > 1 && cells[axis] * count[thin] < cells[thin] * count[axis]))
                thin = axis;
        count[thin] = (count[thin] + 1) / 2;
    }
}

static starmg_status cut_boxes(const struct subdomain_request *request, int most,
                               enum precision precision, struct subdomain_map *map)
{
    const struct tiled_grid level = {request->tiling, (struct layout *)map->level};
    const int64_t *cells = level.tiling->cells;
    int count[AXES];
    if (request->axes == 1)
        partition_by_primes(cells, most, DECOMPOSITION_AUTO, count);
    else
        fit_shape(cells, request, most, count);
    TRY(tiling_create(cells, level.tiling->periodic, count, &map->own.tiling));
    if (tiling_equal(map->own.tiling, level.tiling))
        return STARMG_OK;
    TRY(place(tiling_total(map->own.tiling), map));
    tiled_grid_measure(&map->own);
    TRY(check_sizes(map->layout));
    for (int local = 0; local < map->level->count; local++)
        map->boxes[local] = tiled_grid_box(&level, local);
    return box_move_create(&level, &map->own, precision, &map->move);
}

static void name_cells(const struct subdomain_map *map, const struct box *box, int64_t *names)
{
    struct locator locator = {.tiling = map->own.tiling};
    for (int64_t k = box->first[Z]; k < box_end(box, Z); k++)
        for (int64_t j = box->first[Y]; j < box_end(box, Y); j++)
            for (int64_t i = box->first[X]; i < box_end(box, X); i++)
                *names++ = locate(&locator, (int64_t[]){i, j, k});
}

/* ---- Runs ---- */

static int64_t run_first(const struct layout *runs, int run)
{
    return runs->unknowns * run / runs->total_tiles;
}

/* What lies in one run of the rows from `row` to the end of a local tile. */
struct piece {
    int run;
    int64_t from, to, count;
};

static struct piece piece_at(const struct subdomain_map *map, int local, int64_t row)
{
    const struct layout *runs = map->layout;
    const struct box *rows = &map->boxes[local];
    const int run = (int)(((row + 1) * runs->total_tiles - 1) / runs->unknowns);
    const int64_t end = run_first(runs, run + 1);
    return (struct piece){run, row - rows->first[X], row - run_first(runs, run),
                          (end < box_end(rows, X) ? end : box_end(rows, X)) - row};
}

static starmg_status number_rows(struct subdomain_map *map)
{
    const struct layout *level = map->level;
    int64_t mine = 0, first = 0, *all = NULL;
    for (int local = 0; local < level->count; local++)
        mine += level->length[local];
    TRY(ALLOCATE(all, level->team->size));
    const starmg_status status = team_gather(level->team, &mine, sizeof mine, all);
    for (int member = 0; status == STARMG_OK && member < level->team->member; member++)
        first += all[member];
    memory_free(all);
    for (int local = 0; local < level->count; first += level->length[local++])
        map->boxes[local] = (struct box){{first, 0, 0}, {level->length[local], 1, 1}};
    return status;
}

/* Only the tiles know where their rows lie, so they tell the runs. */
static starmg_status link_runs(const struct subdomain_map *map, struct mail **mail,
                               struct links *links)
{
    TRY(mail_create(map->level, map->layout, mail));
    for (int local = 0; local < map->level->count; local++)
        for (int64_t row = map->boxes[local].first[X]; row < box_end(&map->boxes[local], X);) {
            const struct piece piece = piece_at(map, local, row);
            struct piece *parcel = mail_post(*mail, local, piece.run, sizeof piece);
            if (!parcel)
                return STARMG_FAILURE;
            *parcel = piece;
            row += piece.count;
        }
    TRY(mail_deliver(*mail));
    for (int local = 0; local < map->layout->count; local++)
        for (int n = 0; n < (*mail)->inbox[local].count; n++) {
            const struct parcel *parcel = &(*mail)->inbox[local].parcels[n];
            const struct piece *piece = parcel->data;
            TRY(links_add(links, (struct link){parcel->from, local,
                                               selection_run(piece->from, piece->count),
                                               selection_run(piece->to, piece->count)}));
        }
    return STARMG_OK;
}

static starmg_status cut_runs(int count, enum precision precision, struct subdomain_map *map)
{
    if (count == 1 && map->level->total_tiles == 1)
        return STARMG_OK;
    TRY(place(count, map));
    struct layout *runs = map->own.layout;
    runs->unknowns = map->level->unknowns;
    for (int local = 0, run = runs->first_tile; local < runs->count; local++, run++)
        runs->length[local] = run_first(runs, run + 1) - run_first(runs, run);
    TRY(check_sizes(runs));
    TRY(number_rows(map));
    struct mail *mail = NULL;
    struct links links = {0};
    starmg_status status = link_runs(map, &mail, &links);
    if (status == STARMG_OK)
        status = exchange_create(map->level, runs, precision, links.items, links.count, &map->move);
    mail_destroy(mail);
    memory_free(links.items);
    return status;
}

static void name_rows(const struct subdomain_map *map, int local, int64_t *names)
{
    for (int64_t row = map->boxes[local].first[X]; row < box_end(&map->boxes[local], X);) {
        const struct piece piece = piece_at(map, local, row);
        for (int64_t n = 0; n < piece.count; n++)
            *names++ = unknown_name(piece.run, (int32_t)(piece.to + n));
        row += piece.count;
    }
}

/* ---- Either ---- */

starmg_status subdomain_request_check(const struct subdomain_request *request)
{
    if (request->axes > 1 && request->dimensions == 0)
        return fail(STARMG_BAD_INPUT,
                    "a shape of subdomains is for grids: a matrix has no axes, so give one number");
    if (request->axes > 1 && request->axes != request->dimensions)
        return fail(STARMG_BAD_INPUT, "subdomains has %d axes, but the grid has %d", request->axes,
                    request->dimensions);
    return count_asked(request) > MOST_SUBDOMAINS
               ? fail(STARMG_BAD_INPUT, "there can be at most %d subdomains in all",
                      MOST_SUBDOMAINS)
               : STARMG_OK;
}

starmg_status subdomain_map_create(const struct layout *level, enum precision precision,
                                   const struct subdomain_request *request,
                                   struct subdomain_map *map)
{
    map->level = map->layout = level;
    if (request->axes == 0)
        return STARMG_OK;

    const int most = most_subdomains(level, request);
    return request->tiling ? cut_boxes(request, most, precision, map)
                           : cut_runs(most, precision, map);
}

void subdomain_map_destroy(struct subdomain_map *map)
{
    exchange_destroy(map->move);
    tiled_grid_destroy(&map->own);
    memory_free(map->boxes);
}

void subdomain_map_names(const struct subdomain_map *map, int local, int64_t *names)
{
    if (!map->move)
        for (int32_t place = 0; place < map->level->length[local]; place++)
            names[place] = unknown_name(map->level->first_tile + local, place);
    else if (map->own.tiling)
        name_cells(map, &map->boxes[local], names);
    else
        name_rows(map, local, names);
}
