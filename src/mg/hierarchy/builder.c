#include "mg/hierarchy/builder.h"
#include "graphs/smoothers/chaotic_relaxation.h"
#include "runtime/memory.h"

#define DECLARE(constant, name, type) extern const struct smoother_type type;
#define LIST(constant, name, type) [constant] = &type,
SMOOTHERS(DECLARE) // NOLINT(readability-redundant-declaration): rows may share a type

/* Where a kind leaves it at "auto", Jacobi's D is an approximate inverse of its own. */
static const struct smoother_type *const smoother_types[] = {[SMOOTHER_AUTO] = &jacobi_smoother,
                                                             SMOOTHERS(LIST)};

const struct smoother_type *smoother_type_of(const struct method *method)
{
    return smoother_types[method->smoother];
}

struct stage stage_first(struct setup *setup, struct level **finest, bool *refilled)
{
    if (refilled)
        *refilled = true;
    return (struct stage){setup, setup->chosen, 1, 1, refilled, .level = finest};
}

starmg_status level_create(struct stage *stage, size_t bytes, struct level first)
{
    static const struct fused_operations none = {0};
    struct level *level = memory_zeroed(1, bytes);
    if (!level)
        return STARMG_FAILURE;
    *stage->level = level;
    *level = first;
    level->precision = method_precision(&stage->method);
    level->relaxation = smoother_type_of(&stage->method)->relaxation;
    level->colours = first.colours > 0 ? first.colours : 1;
    level->fused = first.fused ? first.fused : &none;
    return STARMG_OK;
}

void hierarchy_destroy(struct level *finest)
{
    if (!finest)
        return;
    tasks_wait();
    hierarchy_destroy(finest->coarser);
    smoother_destroy(finest->smoother);
    vector_destroy(finest->spare);
    if (finest->kind->destroy)
        finest->kind->destroy(finest);
    memory_free(finest);
}

starmg_status stage_need_rows(struct stage *stage)
{
    struct level *level = *stage->level;
    return stage->rows ? STARMG_OK : level->kind->rows(level, stage, &stage->rows);
}

static starmg_status add_smoother(struct level *level, const struct stage *stage)
{
    const struct method *method = &stage->method;
    const struct smoother_type *type = smoother_type_of(method);
    if (type->in_subdomains && (method->subdomains.count > 0 || level->colours == 0))
        type = type->in_subdomains;
    /* Such a one would stop before the level is solved. */
    if (type->is_nonlinear && level->solves)
        type = &jacobi_smoother;
    const struct smoother_request request = {.omega = method->omega,
                                             .repeats = stage->sweeps_twice ? 2 : 1,
                                             .depth = stage->depth,
                                             .overlap = method->overlap,
                                             .subdomains = {method->subdomains.count,
                                                            method->subdomains.items, stage->tiling,
                                                            stage->dimensions, stage->depth == 0},
                                             .codelet = method->own_codelet,
                                             .context = method->own_context};
    TRY(smoother_create(type, &request, level));
    /* A level that is solved is one fixed operator, and one of a single tile has no neighbours. */
    if (!method_is_chaotic(method) || level->solves || level->layout->total_tiles == 1 ||
        !smoother_has_tiles(level->smoother))
        return STARMG_OK;
    return smoother_create(&chaotic_smoother, &(struct smoother_request){.repeats = 1}, level);
}

static starmg_status complete(struct level *level, struct stage *stage)
{
    if (level->kind->coarsen)
        TRY(level->kind->coarsen(level, stage));
    if (level->nonlinear || !(level->fused->update_direction || level->fused->product) ||
        (level->coarse_layout && !level->fused->descend))
        TRY(level_reserve_spare(level));
    return level->solves && level->operations->solve ? STARMG_OK : add_smoother(level, stage);
}

static starmg_status fill(struct level *level, struct stage *stage)
{
    struct smoother *smoother = level->smoother ? smoother_innermost(level->smoother) : NULL;
    if (smoother && smoother->type->fill && !stage->lacks_values) {
        TRY(stage_need_rows(stage));
        TRY(smoother->type->fill(smoother, stage->rows, stage->rows_gain));
    }
    return level->kind->fill ? level->kind->fill(level, stage) : STARMG_OK;
}

static void release_rows(struct stage *stage)
{
    if (stage->sheds_rows && stage->rows)
        rows_drop_values(stage->rows);
    else if (!stage->borrows_rows)
        rows_destroy(stage->rows);
    stage->rows = NULL;
}

static starmg_status visit_coarser(void *context)
{
    const struct stage *stage = context;
    struct level *level = *stage->level;
    struct stage next = {
        stage->setup,     stage->method,           stage->gain, stage->rows_gain, stage->refilled,
        stage->depth + 1, .level = &level->coarser};
    return hierarchy_descend(&next, level->kind->hand_over(level, &next));
}

static starmg_status visit(struct level *level, struct stage *stage)
{
    if (!stage->refilled)
        TRY(complete(level, stage));
    else if (level->kind->review)
        TRY(level->kind->review(level, stage));
    if (stage_is_outdated(stage))
        return STARMG_OK;
    TRY(fill(level, stage));
    if (!stage->keeps_rows)
        release_rows(stage);
    if (!level_is_last(level) && !stage->ends)
        TRY(team_delegate(level->layout->team, level->coarse_layout->team, visit_coarser, stage));
    return stage->keeps_rows ? level->kind->finish(level, stage) : STARMG_OK;
}

starmg_status hierarchy_descend(struct stage *stage, starmg_status status)
{
    if (status == STARMG_OK)
        status = visit(*stage->level, stage);
    release_rows(stage);
    return status;
}
