#include "mg/structured/hierarchy.h"
#include "mg/structured/structured_level.h"
#include "runtime/memory.h"

static starmg_status build(const struct stencil_source *source, const struct method *method,
                           struct coefficients *coefficients, struct level **finest)
{
    const struct form form = form_of_source(source, method_precision(method));
    TRY(coefficients_create(source->grid, form, coefficients));
    TRY(coefficients_take(coefficients, source));
    if (method->coarsening != COARSENING_NONE &&
        source->grid->layout->unknowns <= method->direct_size)
        return structured_direct_fill(coefficients, method, finest);
    const struct recipe recipe = structured_recipe(source, method);
    TRY(structured_levels_create(coefficients, &recipe, finest));
    return structured_levels_fill(*finest);
}

starmg_status structured_hierarchy_build(const struct stencil_source *source, struct method *method,
                                         struct level **finest)
{
    TRY(structured_settle(source, method));
    struct coefficients *coefficients = NULL;
    TRY(ALLOCATE_ZEROED(coefficients, 1));
    const starmg_status status = build(source, method, coefficients, finest);
    struct structured_level *level = *finest ? structured_level_of(*finest) : NULL;
    if (level) {
        level->owned = coefficients;
    } else {
        coefficients_destroy(coefficients);
        memory_free(coefficients);
    }
    /* A tail uses its operators without telling StarPU. */
    tasks_wait();
    return status;
}

starmg_status structured_hierarchy_refill(const struct stencil_source *source, struct level *finest,
                                          bool *done)
{
    const struct structured_level *level = structured_level_of(finest);
    const struct form form = form_of_source(source, finest->precision);
    *done = level && form.points == level->owned->form.points &&
            form.symmetric == level->owned->form.symmetric;
    if (!*done)
        return STARMG_OK;
    TRY(coefficients_take(level->owned, source));
    TRY(structured_levels_fill(finest));
    tasks_wait();
    return STARMG_OK;
}
