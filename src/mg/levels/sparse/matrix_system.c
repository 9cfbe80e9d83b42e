#include "mg/levels/sparse/matrix_system.h"
#include "assembly/sparse/balance.h"
#include "assembly/sparse/empty_rows.h"
#include "assembly/sparse/held_rows.h"
#include "assembly/sparse/sharing.h"
#include "mg/levels/sparse/sparse_level.h"
#include "runtime/memory.h"
#include <math.h>

static struct operand operand_of(const struct matrix_system *self, const struct vector *x)
{
    return (struct operand){x, self->halo ? halo_fill(self->halo, x) : NULL};
}

static void residual(struct system *system, const struct residual_request *request)
{
    const struct matrix_system *self = (struct matrix_system *)system;
    if (request->p)
        csr_advance(request->step, request->p, request->x);
    if (self->pins)
        csr_pin(self->pins, request->b, request->x);
    csr_residual(self->tiles, request->b, operand_of(self, request->x), request->scale,
                 request->weighted ? system->weights : NULL, request->weighted && system->symmetric,
                 request->r, request->sums);
}

static void apply(struct system *system, const struct vector *x, struct vector *y)
{
    const struct matrix_system *self = (struct matrix_system *)system;
    csr_residual(self->tiles, NULL, operand_of(self, x), -1, NULL, false, y, NULL);
}

static starmg_status find_held(struct system *system)
{
    struct matrix_system *self = (struct matrix_system *)system;
    bool any = system->held != NULL;
    if (self->held_is_stale)
        TRY(rows_find_held(self->rows, &self->survey, &self->held, &any));
    self->held_is_stale = false;
    system->held = any ? self->held : NULL;
    return STARMG_OK;
}

static const struct system_operations operations = {
    .residual = residual, .apply = apply, .find_held = find_held};

struct loading {
    struct matrix_system *self;
    struct rows *rows;
    struct balance balance;
    /* A scaling on its way into a vector. */
    void *const *source;
    double (*extremes)[2]; /* of each local tile: minus the least magnitude, and the largest */
    double factor;
    struct vector *target, *inverse;
};

static void clear_pins(struct matrix_system *self)
{
    for (int local = 0; self->pins && local < self->system.layout->count; local++)
        memory_free(self->pins[local].list);
    memory_free(self->pins);
    self->pins = NULL;
}

static starmg_status list_pins(void *context, int local)
{
    const struct matrix_system *self = context;
    const struct csr *a = &self->tiles[local];
    struct pins *pins = &self->pins[local];
    int32_t count = 0;
    for (int32_t i = 0; i < a->rows; i++)
        count += csr_row_is_pinned(a, i);
    TRY(ALLOCATE(pins->list, count));
    for (int32_t i = 0; i < a->rows; i++)
        for (int32_t k = a->start[i]; k < a->start[i + 1]; k++)
            if (a->column[k] == i && csr_row_is_pinned(a, i))
                pins->list[pins->count++] = (struct pin){i, a->value[k]};
    return STARMG_OK;
}

/* The power of two that centres a range of magnitudes on 1. */
static double centring(double smallest, double largest)
{
    const int exponent = (ilogb(smallest) + ilogb(largest)) / 2, limit = 1022;
    return ldexp(1, exponent < -limit ? limit : exponent > limit ? -limit : -exponent);
}

static starmg_status find_extremes(void *context, int local)
{
    const struct loading *loading = context;
    const double *source = loading->source[local];
    double smallest = INFINITY, largest = 0;
    for (int64_t i = 0; i < loading->rows->layout->length[local]; i++) {
        smallest = fmin(smallest, fabs(source[i]));
        largest = fmax(largest, fabs(source[i]));
    }
    loading->extremes[local][0] = -smallest;
    loading->extremes[local][1] = largest;
    return STARMG_OK;
}

static starmg_status copy_scaling(void *context, int local)
{
    const struct loading *loading = context;
    const double *source = loading->source[local];
    double *target = loading->target->tiles[local].data;
    double *inverse = loading->inverse ? loading->inverse->tiles[local].data : NULL;
    for (int64_t i = 0; i < loading->rows->layout->length[local]; i++) {
        target[i] = loading->factor * source[i];
        if (inverse)
            inverse[i] = 1 / target[i];
    }
    return STARMG_OK;
}

static starmg_status provide(const struct layout *layout, struct vector **vector)
{
    if (!*vector)
        TRY(vector_create(layout, PRECISION_DOUBLE, vector));
    vector_touch(*vector);
    return STARMG_OK;
}

/* Copies a scaling times loading->factor, which it chooses to centre it, and returns its range. */
static starmg_status take_scaling(struct loading *loading, void *const *source,
                                  struct vector *target, struct vector *inverse, double *range)
{
    const struct layout *layout = loading->rows->layout;
    loading->source = source;
    loading->target = target;
    loading->inverse = inverse;
    TRY(rows_phase(loading->rows, "balance", find_extremes, loading));
    double extremes[] = {-INFINITY, 0};
    for (int local = 0; local < layout->count; local++)
        for (int end = 0; end < 2; end++)
            extremes[end] = fmax(extremes[end], loading->extremes[local][end]);
    TRY(team_max(layout->team, extremes, 2));
    loading->factor = centring(-extremes[0], extremes[1]);
    *range = extremes[1] / -extremes[0];
    return rows_phase(loading->rows, "balance", copy_scaling, loading);
}

static starmg_status take_scalings(struct loading *loading)
{
    struct matrix_system *self = loading->self;
    struct system *system = &self->system;
    const struct balance *balance = &loading->balance;
    double range = 1;
    self->rows_gain = centring(balance->survey.smallest, balance->survey.largest);
    system->gain = balance->sign * self->rows_gain;
    system->needs_double = balance->survey.largest / balance->survey.smallest > SINGLE_RANGE;
    TRY(ALLOCATE(loading->extremes, system->layout->count));
    if (balance->weights) {
        TRY(provide(system->layout, &system->weights));
        TRY(take_scaling(loading, balance->weights, system->weights, NULL, &range));
        system->gain /= loading->factor;
        system->needs_double |= range > SINGLE_RANGE;
    } else {
        vector_destroy(system->weights);
        system->weights = NULL;
    }
    self->reshaped = balance->shape != NULL;
    if (self->reshaped) {
        TRY(provide(system->layout, &self->shape));
        TRY(provide(system->layout, &self->shape_inverse));
        TRY(take_scaling(loading, balance->shape, self->shape, self->shape_inverse, &range));
        system->gain = system->gain / loading->factor / loading->factor;
        system->needs_double |= range * range > SINGLE_RANGE;
    }
    return STARMG_OK;
}

static enum singularity singularity_of(const struct rows_survey *survey)
{
    if (survey->rows.anchored > 0)
        return SINGULAR_NO;
    if (survey->rows.below > 0)
        return SINGULAR_NEARLY;
    /* Small sums that are all positive are no noise, but a weak tie. */
    return survey->rows.above > 0 ? SINGULAR_NO : SINGULAR_EXACTLY;
}

void matrix_system_describe(struct matrix_system *system, const struct rows_survey *survey)
{
    system->survey = *survey;
    system->held_is_stale = true;
    system->system.singularity = singularity_of(survey);
    system->system.outweighed_rows = survey->rows.outweighed;
}

static starmg_status load(struct loading *loading, const struct row_numbering *numbering)
{
    struct matrix_system *self = loading->self;
    struct rows *rows = loading->rows;
    const struct layout *layout = rows->layout;
    self->system.operations = &operations;
    self->system.layout = layout;
    rows->is_negated = false;
    clear_pins(self);
    if (!self->tiles) {
        TRY(ALLOCATE(self->tiles, layout->count));
        TRY(rows_halo(rows, PRECISION_DOUBLE, &self->halo));
    }
    const struct survey_request request = {.symmetry = true, .numbering = numbering};
    struct rows_survey survey;
    TRY(rows_survey(rows, request, &survey));
    self->has_empty_rows = survey.rows.empty > 0;
    if (self->has_empty_rows) {
        TRY(rows_fill_empty(rows, &survey));
        TRY(rows_survey(rows, request, &survey));
    }
    for (int local = 0; local < layout->count; local++)
        self->tiles[local] = rows->tiles[local].csr;
    self->rows = rows;
    matrix_system_describe(self, &survey);
    TRY(find_held(&self->system));

    TRY(rows_balance(rows, &survey, &loading->balance));
    self->system.symmetric = rows->symmetric;
    self->system.pins = loading->balance.unpinned;
    if (self->system.pins) {
        TRY(ALLOCATE_ZEROED(self->pins, layout->count));
        TRY(rows_phase(rows, "balance", list_pins, self));
    }
    return take_scalings(loading);
}

starmg_status matrix_system_load(struct matrix_system *system,
                                 const struct row_numbering *numbering, struct rows *rows)
{
    struct loading loading = {.self = system, .rows = rows};
    const starmg_status status = load(&loading, numbering);
    balance_clear(rows, &loading.balance);
    memory_free(loading.extremes);
    return status;
}

starmg_status matrix_system_descend(const struct matrix_system *system, struct rows *rows,
                                    struct stage *stage)
{
    struct level *inner = stage->refilled ? rescaled_level_inner(*stage->level) : NULL;
    if (stage->refilled && system->reshaped != (inner != NULL)) {
        *stage->refilled = false;
        return STARMG_OK;
    }
    if (!stage->refilled || method_needs_rows(&stage->method))
        TRY(rows_settle_sign(rows));
    struct stage own = *stage;
    own.level = inner ? &inner : stage->level;
    own.rows = rows;
    own.rows_gain = system->rows_gain;
    own.borrows_rows = true;
    TRY(sparse_hierarchy_descend(&own, STARMG_OK));
    return system->reshaped && !stage->refilled
               ? rescaled_level_create(stage, system->shape, system->shape_inverse)
               : STARMG_OK;
}

struct admission {
    const struct rows *rows;
    const struct problem *problem;
    const struct vector *b;
    struct vector *x;
};

static starmg_status check_empty_rows(void *context, int local)
{
    const struct admission *job = context;
    const struct filled_rows *filled = &job->rows->tiles[local].filled;
    const double *b = job->b->tiles[local].data;
    for (int32_t n = 0; n < filled->count; n++)
        if (b[filled->list[n]] != 0) {
            char place[96];
            job->problem->operations->describe(
                job->problem, unknown_name(job->rows->layout->first_tile + local, filled->list[n]),
                place, sizeof place);
            return fail(STARMG_BAD_INPUT,
                        "%s has a zero diagonal and no other entry, so there is no solution unless "
                        "its right-hand side is 0, which is %g",
                        place, b[filled->list[n]]);
        }
    return STARMG_OK;
}

static starmg_status clear_empty_rows(void *context, int local)
{
    const struct admission *job = context;
    const struct filled_rows *filled = &job->rows->tiles[local].filled;
    for (int32_t n = 0; n < filled->count; n++)
        ((double *)job->x->tiles[local].data)[filled->list[n]] = 0;
    return STARMG_OK;
}

starmg_status matrix_system_admit(const struct matrix_system *system, const struct rows *rows,
                                  const struct problem *problem, const struct vector *b,
                                  struct vector *x)
{
    struct admission job = {rows, problem, b, x};
    if (!system->has_empty_rows)
        return STARMG_OK;
    TRY(rows_phase(rows, "empty_rows", check_empty_rows, &job));
    vector_touch(x);
    return rows_phase(rows, "empty_rows", clear_empty_rows, &job);
}

void matrix_system_clear(struct matrix_system *system)
{
    clear_pins(system);
    halo_destroy(system->halo);
    vector_destroy(system->system.weights);
    vector_destroy(system->held);
    vector_destroy(system->shape);
    vector_destroy(system->shape_inverse);
    for (int local = 0; system->reviews && local < system->system.layout->count; local++)
        memory_free(system->reviews[local].others);
    FREE_ALL(system->tiles, system->reviews, system->parts);
}
