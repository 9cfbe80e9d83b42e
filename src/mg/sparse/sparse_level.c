#include "mg/sparse/sparse_level.h"
#include "assembly/sparse/inverse.h"
#include "assembly/sparse/packing.h"
#include "assembly/sparse/sharing.h"
#include "codelets/sparse/schwarz.h"
#include "codelets/vector/operations.h"
#include "mg/subdomains.h"
#include "runtime/memory.h"
#include "runtime/scratch.h"

static const struct vector *ghosts_of(const struct sparse_level *self, const struct vector *x)
{
    return self->halo ? halo_fill(self->halo, x) : NULL;
}

static struct operand operand_of(const struct sparse_level *self, const struct vector *x)
{
    return (struct operand){x, ghosts_of(self, x)};
}

static void smooth(struct level *level, struct smoothing smoothing, const struct vector *b,
                   struct vector *x)
{
    const struct sparse_level *self = sparse_level_of(level);
    for (int sweep = 0; sweep < smoothing.sweeps * self->repeats; sweep++) {
        const bool from_zero = smoothing.from_zero && sweep == 0;
        const struct vector *ghosts = from_zero ? NULL : ghosts_of(self, x);
        if (self->smoother == SMOOTHER_GAUSS_SEIDEL) {
            sparse_sweep(self->tiles, smoothing.reverse, from_zero, b, ghosts, x);
            continue;
        }
        struct jacobi_step how = self->smoother == SMOOTHER_CHEBYSHEV
                                     ? chebyshev_step(LOWEST_SMOOTHED, sweep)
                                     : (struct jacobi_step){.weight = 1};
        how.from_zero = from_zero;
        sparse_jacobi(self->tiles, how, b, ghosts, self->step, x);
    }
}

static void solve(struct level *level, const struct vector *b, struct vector *x)
{
    dense_apply(sparse_level_of(level)->inverse, b, x);
}

static void residual(struct level *level, const struct vector *b, const struct vector *x,
                     struct vector *r)
{
    const struct sparse_level *self = sparse_level_of(level);
    sparse_residual(self->tiles, b, operand_of(self, x), r);
}

/* `b` and `x` are those of sparse_restrict. */
static void restrict_residual(const struct sparse_level *self, const struct vector *b,
                              struct operand x, struct vector *coarse_b)
{
    vector_fill(coarse_b, 0);
    sparse_restrict(self->tiles, self->transfer->prolongations, b, x, halo_ghosts(self->windows));
    halo_return(self->windows, coarse_b);
}

static void restrict_to(struct level *level, const struct vector *r, struct vector *coarse_b)
{
    restrict_residual(sparse_level_of(level), r, (struct operand){0}, coarse_b);
}

static void descend(struct level *level, struct smoothing smoothing, const struct vector *b,
                    struct vector *x, struct vector *coarse_b)
{
    const struct sparse_level *self = sparse_level_of(level);
    const bool swept = self->smoother == SMOOTHER_GAUSS_SEIDEL && smoothing.from_zero &&
                       !smoothing.reverse && smoothing.sweeps * self->repeats == 1;
    smooth(level, smoothing, b, x);
    restrict_residual(self, swept ? NULL : b, operand_of(self, x), coarse_b);
}

static void prolong(struct level *level, const struct vector *coarse_x, struct vector *x, bool add)
{
    const struct sparse_level *self = sparse_level_of(level);
    sparse_prolong(self->transfer->prolongations, halo_fill(self->windows, coarse_x), add, x);
}

static void redirect(struct level *level, const struct vector *z, struct factor beta,
                     struct vector *p, struct scalars *sums)
{
    const struct sparse_level *self = sparse_level_of(level);
    sparse_redirect(self->tiles, z, beta, p, sums);
    if (self->halo)
        sparse_add_border_energy(self->tiles, operand_of(self, p), sums);
}

static void body_smooth(struct level *level, struct smoothing smoothing, const struct vector *b,
                        struct vector *x)
{
    struct level *body = sparse_level_of(level)->body;
    body->operations->smooth(body, smoothing, b, x);
}

static void body_residual(struct level *level, const struct vector *b, const struct vector *x,
                          struct vector *r)
{
    struct level *body = sparse_level_of(level)->body;
    body->operations->residual(body, b, x, r);
}

static void body_redirect(struct level *level, const struct vector *z, struct factor beta,
                          struct vector *p, struct scalars *sums)
{
    struct level *body = sparse_level_of(level)->body;
    body->operations->redirect(body, z, beta, p, sums);
}

static struct halo *tile_halo(struct level *level)
{
    return sparse_level_of(level)->halo;
}

static void smooth_tile(struct level *level, int local, bool reverse, const struct vector *b,
                        struct vector *x)
{
    const struct sparse_level *self = sparse_level_of(level);
    struct vector_piece pieces[3];
    b = vector_piece(b, local, &pieces[0]);
    x = vector_piece(x, local, &pieces[1]);
    const struct vector *ghosts = vector_piece(halo_peek(self->halo), local, &pieces[2]);
    for (int sweep = 0; sweep < self->repeats; sweep++) {
        if (self->smoother == SMOOTHER_GAUSS_SEIDEL)
            sparse_sweep(self->tiles + local, reverse, false, b, ghosts, x);
        else
            sparse_jacobi(self->tiles + local, (struct jacobi_step){.weight = 1}, b, ghosts, NULL,
                          x);
    }
}

static void residual_tile(struct level *level, int local, const struct vector *b,
                          const struct vector *x, struct vector *r)
{
    const struct sparse_level *self = sparse_level_of(level);
    struct vector_piece pieces[4];
    const struct operand operand = {vector_piece(x, local, &pieces[0]),
                                    vector_piece(halo_peek(self->halo), local, &pieces[1])};
    sparse_residual(self->tiles + local, vector_piece(b, local, &pieces[2]), operand,
                    vector_piece(r, local, &pieces[3]));
}

static void find_adjacent(const struct level *level, int local, int32_t *places)
{
    const struct sparse_tile *tile = &((const struct sparse_level *)level)->tiles[local];
    for (int32_t k = 1; k <= tile->border_count; k++)
        for (int32_t entry = tile->border.start[k]; entry < tile->border.start[k + 1]; entry++)
            places[tile->border.column[entry]] = tile->border_row[k];
}

static void destroy(struct level *level)
{
    struct sparse_level *self = sparse_level_of(level);
    levels_destroy(self->body);
    for (int local = 0; self->tiles && local < level->layout->count; local++)
        memory_free(self->tiles[local].memory);
    memory_free(self->tiles);
    memory_free(self->inverse);
    halo_destroy(self->halo);
    halo_destroy(self->windows);
    vector_destroy(self->step);
    transfer_destroy(self->transfer);
    layout_destroy(self->coarse_layout);
    memory_free(self);
}

static const struct level_operations operations[] = {
    [SPARSE_SMOOTHS] = {.smooth = smooth,
                        .residual = residual,
                        .restrict_to = restrict_to,
                        .prolong = prolong,
                        .descend = descend,
                        .tile_halo = tile_halo,
                        .find_adjacent = find_adjacent,
                        .smooth_tile = smooth_tile,
                        .residual_tile = residual_tile,
                        .redirect = redirect,
                        .destroy = destroy},
    [SPARSE_SOLVES] = {.solve = solve,
                       .residual = residual,
                       .redirect = redirect,
                       .destroy = destroy},
    [SPARSE_TRANSFERS] = {.smooth = body_smooth,
                          .residual = body_residual,
                          .restrict_to = restrict_to,
                          .prolong = prolong,
                          .redirect = body_redirect,
                          .destroy = destroy}};

starmg_status sparse_level_create(const struct rows *rows, const struct method *method,
                                  enum sparse_role role, struct level **level)
{
    const bool direct = role == SPARSE_SOLVES;
    const struct layout *layout = rows->layout;
    const enum precision precision = method_precision(method);
    struct sparse_level *self = NULL;
    TRY(ALLOCATE(self, 1));
    *self =
        (struct sparse_level){.level = {.operations = &operations[role],
                                        .layout = layout,
                                        .precision = precision,
                                        .kind = direct ? "dense" : "sparse",
                                        .nonzeros = rows->nonzeros},
                              .smoother = method->smoother,
                              .omega = method->smoother == SMOOTHER_CHEBYSHEV ? 1 : method->omega,
                              .repeats = 1,
                              .direct = direct};
    *level = &self->level;
    if (role == SPARSE_TRANSFERS)
        return STARMG_OK;
    TRY(ALLOCATE_ZEROED(self->tiles, layout->count));
    for (int local = 0; local < layout->count; local++)
        TRY(scratch_reserve((size_t)layout->length[local] * precision_bytes(precision)));
    if (direct && layout->count > 0)
        TRY(ALLOCATE(self->inverse, layout->unknowns * layout->unknowns));
    if (!direct && method->smoother == SMOOTHER_CHEBYSHEV)
        TRY(vector_create(layout, precision, &self->step));
    return rows_halo(rows, precision, &self->halo);
}

struct filling {
    struct sparse_level *level;
    const struct rows *rows;
    struct packing packing;
};

static starmg_status fill_tile(void *context, int local)
{
    const struct filling *filling = context;
    const struct rows_tile *tile = &filling->rows->tiles[local];
    struct sparse_level *level = filling->level;
    TRY(pack_tile(tile, &filling->packing, level->level.precision, &level->tiles[local]));
    const double noise = filling->rows->block_size > 0 ? BLOCK_NOISE : USUAL_NOISE;
    return level->direct ? invert_tile(tile, filling->packing.gain, noise, level->inverse)
                         : STARMG_OK;
}

starmg_status sparse_level_fill(struct sparse_level *level, const struct rows *rows, double gain)
{
    struct filling filling = {level, rows, {gain, PIVOT_JACOBI, level->omega, rows->radius}};
    if (level->smoother == SMOOTHER_GAUSS_SEIDEL)
        filling.packing.rule = sweep_pivot_rule(rows->symmetric);
    if (level->level.subdomains)
        TRY(subdomains_fill(level->level.subdomains, rows, gain));
    return level->tiles ? rows_phase(rows, "pack", fill_tile, &filling) : STARMG_OK;
}
