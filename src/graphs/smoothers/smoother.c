#include "graphs/smoothers/smoother.h"
#include "runtime/memory.h"

starmg_status smoother_create(const struct smoother_type *type,
                              const struct smoother_request *request, struct level *level)
{
    struct smoother *smoother = memory_zeroed(1, type->bytes ? type->bytes : sizeof *smoother);
    if (!smoother)
        return STARMG_FAILURE;
    *smoother = (struct smoother){type, level, request->omega, request->repeats, level->smoother};
    level->smoother = smoother;
    return type->create ? team_agree(level->layout->team, type->create(smoother, request))
                        : STARMG_OK;
}

void smoother_destroy(struct smoother *smoother)
{
    if (!smoother)
        return;
    if (smoother->type->destroy)
        smoother->type->destroy(smoother);
    smoother_destroy(smoother->inner);
    memory_free(smoother);
}

double sweep_weight(const struct level *level, int sweeps, int index)
{
    if (!level->smoother)
        return 1;
    const struct smoother *smoother = smoother_innermost(level->smoother);
    return smoother->type->weight ? smoother->type->weight(smoother, sweeps, index)
                                  : smoother->omega;
}

static struct sweep whole_sweep(const struct level *level, struct smoothing smoothing, int index)
{
    return (struct sweep){.end = level->colours,
                          .weight = sweep_weight(level, smoothing.sweeps, index),
                          .index = index,
                          .from_zero = smoothing.from_zero && index == 0,
                          .reverse = smoothing.reverse};
}

static void relax(struct level *level, struct sweep step, const struct vector *b, struct vector *x)
{
    if (level->operations->relax) {
        level->operations->relax(level, step, b, x);
        return;
    }
    if (level->halo && !step.from_zero)
        halo_fill(level->halo, x);
    vector_touch(x);
    for (int local = 0; local < level->layout->count; local++)
        level->operations->relax_tile(level, local, step, b, x);
}

void level_sweep(struct level *level, struct smoothing smoothing, const struct vector *b,
                 struct vector *x)
{
    if (level->fused->smooth) {
        level->fused->smooth(level, smoothing, b, x);
        return;
    }
    for (int index = 0; index < smoothing.sweeps; index++)
        for (struct sweep step = whole_sweep(level, smoothing, index); step.first < level->colours;
             step.first++, step.from_zero = false) {
            step.end = step.first + 1;
            relax(level, step, b, x);
        }
}

void smoother_apply(struct smoother *smoother, struct smoothing smoothing, const struct vector *b,
                    struct vector *x)
{
    if (smoothing.sweeps == 0)
        return;
    smoothing.sweeps *= smoother->repeats;
    if (smoother_is_plain(smoother))
        level_sweep(smoother->level, smoothing, b, x);
    else
        smoother->type->smooth(smoother, smoothing, b, x);
}

bool smoother_has_tiles(const struct smoother *smoother)
{
    const struct operator_operations *operations = smoother->level->operations;
    return smoother_is_plain(smoother) ? operations->relax_tile != NULL
                                       : smoother->type->smooth_tile && operations->residual_tile;
}

void smoother_apply_tile(struct smoother *smoother, int local, struct smoothing smoothing,
                         const struct vector *b, struct vector *x)
{
    struct level *level = smoother->level;
    smoothing.sweeps *= smoother->repeats;
    if (!smoother_is_plain(smoother))
        smoother->type->smooth_tile(smoother, local, smoothing, b, x);
    for (int index = 0; smoother_is_plain(smoother) && index < smoothing.sweeps; index++)
        level->operations->relax_tile(level, local, whole_sweep(level, smoothing, index), b, x);
}

struct sweep_tally smoother_take_tally(struct smoother *smoother, int64_t asked)
{
    return smoother && smoother->type->take_tally
               ? smoother->type->take_tally(smoother, asked)
               : (struct sweep_tally){.least = asked, .most = asked};
}
