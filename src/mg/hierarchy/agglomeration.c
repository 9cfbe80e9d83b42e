/* Agglomeration (May et al. 2016, section 3). A coarse level moves to every r-th rank of the finer
 * one's team, and the others sit it out:
 *
 *     truncation: r = 1 on all levels but the last, which one rank solves directly
 *     in stages:  the caller's next r, once there would be fewer tiles than ranks
 *     auto:       the r for which the cost model expects this and all coarser levels to be fastest
 */
#include "mg/hierarchy/agglomeration.h"
#include <math.h>

enum { LEAST_PER_RANK = 8 };

static int divided(int ranks, int factor)
{
    return (ranks - 1) / factor + 1;
}

starmg_status placement_settle(struct method *method, int ranks)
{
    const struct whole_list *stages = &method->agglomerate;
    for (int stage = 0; stage < stages->count; stage++)
        ranks = divided(ranks, stages->items[stage]);
    /* After the last stage, coarsening ends while each rank still has a few unknowns. */
    const int64_t truncated =
        stages->count == LIST_AUTO || ranks == 1 ? 1 : (int64_t)LEAST_PER_RANK * ranks;
    if (truncated > MOST_DIRECT_SIZE && method->coarsening != COARSENING_NONE)
        return fail(STARMG_BAD_INPUT,
                    "this agglomerate leaves the coarsest level on %d ranks, too many for its "
                    "direct solve (at most %d): add a stage, or use auto",
                    ranks, MOST_DIRECT_SIZE / LEAST_PER_RANK);
    if (method->direct_size == 0)
        method->direct_size = USUAL_DIRECT_SIZE;
    if (method->direct_size < truncated)
        method->direct_size = (int)truncated;
    return STARMG_OK;
}

/* The caller's next stage, or 1 after the last. The stride tells how many have been taken. */
static int next_stage(const struct whole_list *stages, const struct team *team)
{
    int64_t stride = 1;
    for (int stage = 0; stage < stages->count; stride *= stages->items[stage++])
        if (stride >= team->stride)
            return stages->items[stage];
    return 1;
}

struct placement placement_choose(const struct method *method, const struct layout *finer,
                                  struct level_load wanted, double least)
{
    const int ranks = finer->team->size;
    if (wanted.unknowns <= method->direct_size)
        return (struct placement){1, ranks};
    if (method->agglomerate.count == LIST_AUTO) {
        const double ratio = fmax(2, (double)finer->unknowns / wanted.unknowns);
        return (struct placement){wanted.tiles,
                                  model_best_factor(&method->machine, wanted, ranks, ratio, least)};
    }
    const int factor = wanted.tiles < ranks ? next_stage(&method->agglomerate, finer->team) : 1;
    const int kept =
        divided(ranks, factor) < finer->total_tiles ? divided(ranks, factor) : finer->total_tiles;
    return (struct placement){wanted.tiles > kept ? wanted.tiles : kept, factor};
}

starmg_status placement_layout(const struct layout *finer, struct placement placement,
                               struct layout **coarse)
{
    struct team *team = NULL;
    TRY(team_subset(finer->team, placement.factor, &team));
    return layout_create(team, placement.tiles, coarse);
}
