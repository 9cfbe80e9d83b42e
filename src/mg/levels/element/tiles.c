#include "mg/hierarchy/agglomeration.h"
#include "mg/levels/element/element_level.h"
#include "mg/levels/grid/partition.h"
#include <math.h>

/* In unknowns. Below the first a task is too short, and its ghost rows too much of its work. */
enum { LEAST_TILE = 16 << 10, SEVERAL_TILES = 256 << 10, LARGEST_TILE = 1 << 20 };

/* Measured for a visit, as the cost model needs it. */
static const double seconds_per_point = 1e-9;

static double unknowns_at(int dimensions, int depth)
{
    return pow((double)cells_at_depth(depth) - 1, dimensions);
}

/* So many tiles, or as many as fit. */
static starmg_status lay_out(struct team *team, int dimensions, int depth, bool finest, int tiles,
                             const struct method *method, struct element_mesh *mesh)
{
    const int64_t units = cells_at_depth(depth - 1);
    const int64_t most = dimensions == 3 ? units * units : units;
    int count[AXES];
    partition_by_primes((int64_t[]){1, dimensions == 3 ? units : 1, units},
                        tiles < most ? tiles : (int)most, method->decomposition, count);
    return element_mesh_lay_out(team, dimensions, depth, finest, count, mesh);
}

starmg_status element_tiles_finest(const struct element_input *input, const struct method *method,
                                   struct element_mesh *mesh)
{
    const int ranks = input->team->size;
    const double share = unknowns_at(input->dimensions, input->depth) / ranks;
    int64_t tiles = share >= SEVERAL_TILES ? 4 : share >= 3 * LEAST_TILE ? 2 : 1;
    while (share > (double)tiles * LARGEST_TILE && tiles * ranks < 1 << 20)
        tiles *= 2;
    return lay_out(input->team, input->dimensions, input->depth, true,
                   method->tiles > 0 ? method->tiles : (int)tiles * ranks, method, mesh);
}

starmg_status element_tiles_coarse(const struct element_mesh *fine, const struct method *method,
                                   struct element_mesh *coarse)
{
    const struct layout *finer = fine->stencil.grid.layout;
    const double unknowns = unknowns_at(fine->dimensions, fine->depth - 1);
    const int least = method->least_size > 0 ? method->least_size : LEAST_TILE;
    int tiles = finer->total_tiles;
    while (tiles > 1 && unknowns < (double)tiles * least)
        tiles = (tiles + 1) / 2;
    const double seconds = seconds_per_point * cell_children(fine->dimensions) * unknowns;
    const struct placement placement =
        placement_choose(method, finer, (struct level_load){unknowns, seconds, tiles}, least);
    struct team *team = NULL;
    TRY(team_subset(finer->team, placement.factor, &team));
    return lay_out(team, fine->dimensions, fine->depth - 1, false, placement.tiles, method, coarse);
}
