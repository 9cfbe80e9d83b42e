#include "mg/subdomains.h"
#include "assembly/sparse/blocks.h"
#include "assembly/sparse/ilu.h"
#include "assembly/sparse/packing.h"
#include "codelets/sparse/schwarz.h"
#include "codelets/vector/operations.h"
#include "mg/own_smoother.h"
#include "mg/schwarz.h"
#include "runtime/memory.h"
#include "runtime/scratch.h"

enum { MOST_SUBDOMAINS = 1 << 22 };

struct subdomains {
    const struct level_operations *plain;
    struct level_operations operations;
    enum smoother smoother;
    double omega;
    int repeats;
    struct schwarz schwarz; /* in place of the map and the blocks */
    struct subdomain_map map;
    struct sparse_tile *blocks; /* of each local sub-domain: its rows, or their factors */
    struct own_smoother *own;   /* in place of those */
    struct vector *residual;
    struct vector *moved_residual, *correction; /* on the sub-domains, if those are not the tiles */
};

static starmg_status check_subdomains(const struct method *method, int dimensions)
{
    const struct whole_list *asked = &method->subdomains;
    if (asked->count == LIST_AUTO)
        return STARMG_OK;
    if (method->smoother == SMOOTHER_SCHWARZ)
        return fail(STARMG_BAD_INPUT,
                    "the sub-domains of schwarz are the tiles: set tiles, and not subdomains");
    if (method->smoother == SMOOTHER_JACOBI || method->smoother == SMOOTHER_CHEBYSHEV)
        return fail(STARMG_BAD_INPUT, "subdomains are for the smoothers ilu and gauss-seidel: "
                                      "jacobi and chebyshev treat each unknown alone");
    if (asked->count > 1 && dimensions == 0)
        return fail(STARMG_BAD_INPUT,
                    "a shape of subdomains is for grids: a matrix has no axes, so give one number");
    if (asked->count > 1 && asked->count != dimensions)
        return fail(STARMG_BAD_INPUT, "subdomains has %d axes, but the grid has %d", asked->count,
                    dimensions);
    double total = 1;
    for (int n = 0; n < asked->count; n++)
        total *= asked->items[n];
    if (total > MOST_SUBDOMAINS)
        return fail(STARMG_BAD_INPUT, "there can be at most %d subdomains in all", MOST_SUBDOMAINS);
    return STARMG_OK;
}

starmg_status subdomains_settle(struct method *method, int dimensions)
{
    TRY(check_subdomains(method, dimensions));
    if (method->smoother == SMOOTHER_AUTO && method->subdomains.count != LIST_AUTO)
        method->smoother = SMOOTHER_ILU;
    method->forward_only = method->smoother == SMOOTHER_SCHWARZ;
    /* Under anisotropy M^-1 A has eigenvalues near 2, which a full step leaves as they are. */
    if (method->smoother == SMOOTHER_ILU && method->omega == 0)
        method->omega = method->coarsening == COARSENING_NONE ? 1 : 0.9;
    return STARMG_OK;
}

static void correct_by_own(const struct subdomains *self, bool reverse, const struct vector *r,
                           bool add, struct vector *x)
{
    if (!self->map.move) {
        vector_combine(x, factor_of(1), own_smoother_submit(self->own, reverse, r), factor_of(add),
                       NULL);
        return;
    }
    exchange_forward(self->map.move, r, self->moved_residual);
    exchange_backward(self->map.move, own_smoother_submit(self->own, reverse, self->moved_residual),
                      x, add);
}

static void correct(const struct subdomains *self, enum block_solve how, const struct vector *r,
                    bool add, struct vector *x)
{
    if (!self->map.move) {
        sparse_block_solve(self->blocks, how, r, add, x);
        return;
    }
    exchange_forward(self->map.move, r, self->moved_residual);
    sparse_block_solve(self->blocks, how, self->moved_residual, false, self->correction);
    exchange_backward(self->map.move, self->correction, x, add);
}

static void smooth(struct level *level, struct smoothing smoothing, const struct vector *b,
                   struct vector *x)
{
    const struct subdomains *self = level->subdomains;
    const enum block_solve how = self->smoother == SMOOTHER_ILU ? BLOCK_FACTORED
                                 : smoothing.reverse            ? BLOCK_BACKWARD
                                                                : BLOCK_FORWARD;
    const bool at_once = self->smoother == SMOOTHER_SCHWARZ;
    const int sweeps = smoothing.sweeps * self->repeats;
    for (int sweep = 0; sweep < sweeps; sweep += at_once ? sweeps : 1) {
        const bool from_zero = smoothing.from_zero && sweep == 0;
        if (!from_zero)
            self->plain->residual(level, b, x, self->residual);
        const struct vector *r = from_zero ? b : self->residual;
        if (at_once)
            schwarz_correct(&self->schwarz, sweeps, r, !from_zero, x);
        else if (self->own)
            correct_by_own(self, smoothing.reverse, r, !from_zero, x);
        else
            correct(self, how, r, !from_zero, x);
    }
}

/* The level can still fuse the residual with its restriction. */
static void descend(struct level *level, struct smoothing smoothing, const struct vector *b,
                    struct vector *x, struct vector *coarse_b)
{
    smooth(level, smoothing, b, x);
    level->subdomains->plain->descend(level, (struct smoothing){0}, b, x, coarse_b);
}

static void destroy(struct level *level)
{
    struct subdomains *self = level->subdomains;
    for (int local = 0; self->blocks && local < self->map.layout->count; local++)
        memory_free(self->blocks[local].memory);
    memory_free(self->blocks);
    vector_destroy(self->residual);
    vector_destroy(self->moved_residual);
    vector_destroy(self->correction);
    schwarz_clear(&self->schwarz);
    own_smoother_destroy(self->own);
    subdomain_map_destroy(&self->map);
    self->plain->destroy(level);
    memory_free(self);
}

starmg_status subdomains_attach(struct level *level, const struct subdomain_request *request,
                                int repeats)
{
    TRY(ALLOCATE(level->subdomains, 1));
    struct subdomains *self = level->subdomains;
    *self = (struct subdomains){.plain = level->operations,
                                .operations = *level->operations,
                                .smoother = request->method->smoother,
                                .omega = request->method->omega,
                                .repeats = repeats};
    self->operations.smooth = smooth;
    self->operations.descend = self->plain->descend ? descend : NULL;
    self->operations.ascend = NULL;
    self->operations.destroy = destroy;
    level->operations = &self->operations;

    TRY(vector_create(level->layout, level->precision, &self->residual));
    if (self->smoother == SMOOTHER_SCHWARZ) {
        /* With the polynomial of the level's own Chebyshev smoother. */
        self->schwarz = (struct schwarz){
            .layers = request->method->overlap * repeats,
            .lowest = request->is_grid_level ? 1.0 / request->dimensions : LOWEST_SMOOTHED};
        return team_agree(level->layout->team, STARMG_OK);
    }
    TRY(subdomain_map_create(level, request, &self->map));
    const struct layout *layout = self->map.layout;
    TRY(ALLOCATE_ZEROED(self->blocks, layout->count));
    if (self->map.move)
        TRY(vector_create(layout, level->precision, &self->moved_residual));
    if (self->smoother == SMOOTHER_OWN)
        TRY(own_smoother_create(request->method, layout, &self->own));
    else if (self->map.move)
        TRY(vector_create(layout, level->precision, &self->correction));
    for (int local = 0; !self->map.move && local < layout->count; local++)
        TRY(scratch_reserve((size_t)layout->length[local] * precision_bytes(level->precision)));
    return team_agree(level->layout->team, STARMG_OK);
}

void subdomains_place(const struct level *finest)
{
    int number = 0;
    for (const struct level *level = finest; level; level = level->coarser, number++)
        if (level->subdomains && level->subdomains->own)
            own_smoother_place(level->subdomains->own, number);
}

struct filling {
    struct subdomains *self;
    bool symmetric;
    double gain;
};

static void name_rows(void *context, int local, int64_t *names)
{
    subdomain_map_names(&((const struct filling *)context)->self->map, local, names);
}

/* With nothing in the ghost's column, the rule for symmetric sweeps leaves the pivots alone. */
static starmg_status pack_factors(const struct filling *filling, struct rows_tile block,
                                  enum precision precision, struct sparse_tile *packed)
{
    double *factors = NULL;
    TRY(ALLOCATE(factors, block.csr.start[block.csr.rows]));
    starmg_status status = ilu_factor(&block.csr, filling->symmetric, precision, factors);
    block.csr.value = factors;
    const struct packing packing = {filling->gain / filling->self->omega, PIVOT_SYMMETRIC_SWEEP, 1,
                                    0};
    if (status == STARMG_OK)
        status = pack_tile(&block, &packing, precision, packed);
    memory_free(factors);
    return status;
}

static starmg_status take_block(void *context, int local, const struct rows_tile *block)
{
    const struct filling *filling = context;
    const struct subdomains *self = filling->self;
    if (self->own)
        return own_smoother_take(self->own, local, &block->csr, filling->gain / self->omega);
    const enum precision precision = self->residual->precision;
    struct sparse_tile *packed = &self->blocks[local];
    /* Which rows have a ghost depends on the values. */
    memory_free(packed->memory);
    *packed = (struct sparse_tile){0};
    if (self->smoother == SMOOTHER_ILU)
        return pack_factors(filling, *block, precision, packed);
    const struct packing packing = {filling->gain, sweep_pivot_rule(filling->symmetric),
                                    self->omega, 0};
    return pack_tile(block, &packing, precision, packed);
}

starmg_status subdomains_fill(struct subdomains *subdomains, const struct rows *rows, double gain)
{
    if (subdomains->smoother == SMOOTHER_SCHWARZ)
        return schwarz_fill(&subdomains->schwarz, rows, gain, subdomains->residual->precision);
    struct filling filling = {subdomains, rows->symmetric, gain};
    if (subdomains->own)
        own_smoother_clear(subdomains->own);
    TRY(rows_blocks(
        rows, &(struct block_request){subdomains->map.layout, name_rows, take_block, &filling}));
    if (subdomains->own)
        own_smoother_register(subdomains->own);
    return STARMG_OK;
}
