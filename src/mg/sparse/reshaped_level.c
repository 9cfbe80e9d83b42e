/* A x = b is (V A V) (x / V) = V b, so each operation converts its vectors and calls the plain one.
 */
#include "mg/sparse/reshaped_level.h"
#include "codelets/vector/operations.h"
#include "runtime/memory.h"

struct reshaping {
    const struct level_operations *plain;
    struct level_operations operations;
    const struct vector *shape, *inverse;
    struct vector *b, *x, *r; /* as the plain level sees them */
};

static const struct reshaping *reshaping_of(struct level *level)
{
    return sparse_level_of(level)->reshaping;
}

static const struct vector *inner_b(const struct reshaping *self, const struct vector *b)
{
    vector_weigh(self->b, 1, self->shape, b);
    return self->b;
}

static struct vector *inner_x(const struct reshaping *self, const struct vector *x)
{
    vector_weigh(self->x, 1, self->inverse, x);
    return self->x;
}

static void solve(struct level *level, const struct vector *b, struct vector *x)
{
    const struct reshaping *self = reshaping_of(level);
    self->plain->solve(level, inner_b(self, b), self->x);
    vector_weigh(x, 1, self->shape, self->x);
}

static void smooth(struct level *level, struct smoothing smoothing, const struct vector *b,
                   struct vector *x)
{
    const struct reshaping *self = reshaping_of(level);
    if (!smoothing.from_zero)
        inner_x(self, x);
    self->plain->smooth(level, smoothing, inner_b(self, b), self->x);
    vector_weigh(x, 1, self->shape, self->x);
}

static void residual(struct level *level, const struct vector *b, const struct vector *x,
                     struct vector *r)
{
    const struct reshaping *self = reshaping_of(level);
    inner_x(self, x);
    self->plain->residual(level, inner_b(self, b), self->x, self->r);
    vector_weigh(r, 1, self->inverse, self->r);
}

static void restrict_to(struct level *level, const struct vector *r, struct vector *coarse_b)
{
    const struct reshaping *self = reshaping_of(level);
    self->plain->restrict_to(level, inner_b(self, r), coarse_b);
}

static void prolong(struct level *level, const struct vector *coarse_x, struct vector *x, bool add)
{
    const struct reshaping *self = reshaping_of(level);
    if (add)
        inner_x(self, x);
    self->plain->prolong(level, coarse_x, self->x, add);
    vector_weigh(x, 1, self->shape, self->x);
}

static void redirect(struct level *level, const struct vector *z, struct factor beta,
                     struct vector *p, struct scalars *sums)
{
    const struct reshaping *self = reshaping_of(level);
    vector_combine(p, factor_of(1), z, beta, NULL);
    self->plain->redirect(level, inner_x(self, p), factor_of(0), self->r, sums);
}

static void destroy(struct level *level)
{
    struct reshaping *self = sparse_level_of(level)->reshaping;
    vector_destroy(self->b);
    vector_destroy(self->x);
    vector_destroy(self->r);
    self->plain->destroy(level);
    memory_free(self);
}

starmg_status sparse_level_reshape(struct sparse_level *level, const struct vector *shape,
                                   const struct vector *inverse)
{
    TRY(ALLOCATE(level->reshaping, 1));
    struct reshaping *self = level->reshaping;
    *self = (struct reshaping){.plain = level->level.operations,
                               .operations = {.solve = level->direct ? solve : NULL,
                                              .smooth = level->direct ? NULL : smooth,
                                              .residual = residual,
                                              .restrict_to = restrict_to,
                                              .prolong = prolong,
                                              .redirect = redirect,
                                              .destroy = destroy},
                               .shape = shape,
                               .inverse = inverse};
    level->level.operations = &self->operations;
    TRY(vector_create(level->level.layout, level->level.precision, &self->b));
    TRY(vector_create(level->level.layout, level->level.precision, &self->x));
    return vector_create(level->level.layout, level->level.precision, &self->r);
}
