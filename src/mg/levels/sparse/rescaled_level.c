/* A x = b is (V A V) (x / V) = V b, so each operation converts its vectors for the inner level. */
#include "codelets/vector/operations.h"
#include "mg/hierarchy/capabilities.h"
#include "mg/levels/sparse/sparse_level.h"

struct rescaled_level {
    struct level level;
    struct level *inner; /* which shares the coarser ones */
    const struct vector *shape, *inverse;
    struct vector *b, *x, *r; /* as the inner level sees them */
};

static const struct rescaled_level *self_of(struct level *level)
{
    return (struct rescaled_level *)level;
}

static const struct vector *inner_b(const struct rescaled_level *self, const struct vector *b)
{
    vector_weigh(self->b, 1, self->shape, b);
    return self->b;
}

static struct vector *inner_x(const struct rescaled_level *self, const struct vector *x)
{
    vector_weigh(self->x, 1, self->inverse, x);
    return self->x;
}

static void solve(struct level *level, const struct vector *b, struct vector *x)
{
    const struct rescaled_level *self = self_of(level);
    level_solve(self->inner, inner_b(self, b), self->x);
    vector_weigh(x, 1, self->shape, self->x);
}

static void residual(struct level *level, const struct vector *b, const struct vector *x,
                     struct vector *r)
{
    const struct rescaled_level *self = self_of(level);
    inner_x(self, x);
    level_residual(self->inner, inner_b(self, b), self->x, self->r);
    vector_weigh(r, 1, self->inverse, self->r);
}

static void smooth(struct smoother *smoother, struct smoothing smoothing, const struct vector *b,
                   struct vector *x)
{
    const struct rescaled_level *self = self_of(smoother->level);
    if (!smoothing.from_zero)
        inner_x(self, x);
    level_smooth(self->inner, smoothing, inner_b(self, b), self->x);
    vector_weigh(x, 1, self->shape, self->x);
}

static struct sweep_tally take_tally(struct smoother *smoother, int64_t asked)
{
    return smoother_take_tally(self_of(smoother->level)->inner->smoother, asked);
}

static void restrict_to(struct level *level, const struct vector *r, struct vector *coarse_b)
{
    const struct rescaled_level *self = self_of(level);
    self->inner->transfer->restrict_to(self->inner, inner_b(self, r), coarse_b);
}

static void prolong(struct level *level, const struct vector *coarse_x, struct vector *x, bool add)
{
    const struct rescaled_level *self = self_of(level);
    if (add)
        inner_x(self, x);
    self->inner->transfer->prolong(self->inner, coarse_x, self->x, add);
    vector_weigh(x, 1, self->shape, self->x);
}

static void update_direction(struct level *level, struct vector *z, struct factor beta,
                             struct vector *p, struct scalars *sums)
{
    const struct rescaled_level *self = self_of(level);
    vector_combine(p, factor_of(1), z, beta, NULL);
    level_update_direction(self->inner, inner_x(self, p), factor_of(0), self->r, sums);
}

static void destroy(struct level *level)
{
    const struct rescaled_level *self = self_of(level);
    vector_destroy(self->b);
    vector_destroy(self->x);
    vector_destroy(self->r);
    self->inner->coarser = NULL;
    hierarchy_destroy(self->inner);
}

starmg_status rescaled_level_create(struct stage *stage, const struct vector *shape,
                                    const struct vector *inverse)
{
    static const struct level_kind kind = {.traits = ON_RESCALED, .destroy = destroy};
    static const struct operator_operations operations = {.residual = residual, .solve = solve};
    static const struct smoother_type smoother = {.smooth = smooth, .take_tally = take_tally};
    static const struct transfer_operations transfer = {.restrict_to = restrict_to,
                                                        .prolong = prolong};
    static const struct fused_operations fused = {.update_direction = update_direction};
    struct level *inner = *stage->level;
    TRY(level_create(stage, sizeof(struct rescaled_level),
                     (struct level){&kind, inner->name, inner->nonzeros, &operations, inner->layout,
                                    .solves = inner->solves, .transfer = &transfer,
                                    .coarse_layout = inner->coarse_layout,
                                    .coarser = inner->coarser, .fused = &fused}));
    struct rescaled_level *self = (struct rescaled_level *)*stage->level;
    self->inner = inner;
    self->shape = shape;
    self->inverse = inverse;
    TRY(smoother_create(&smoother, &(struct smoother_request){.repeats = 1}, &self->level));
    TRY(level_reserve_spare(&self->level));
    TRY(vector_create(inner->layout, inner->precision, &self->b));
    TRY(vector_create(inner->layout, inner->precision, &self->x));
    return vector_create(inner->layout, inner->precision, &self->r);
}

struct level *rescaled_level_inner(struct level *level)
{
    return level->kind->traits & ON_RESCALED ? self_of(level)->inner : NULL;
}
