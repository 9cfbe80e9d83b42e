#include "graphs/smoothers/subdomains.h"
#include "assembly/sparse/blocks.h"
#include "assembly/sparse/packing.h"
#include "runtime/memory.h"
#include "runtime/scratch.h"

void subdomains_smooth(struct smoother *smoother, struct smoothing smoothing,
                       const struct vector *b, struct vector *x)
{
    struct subdomains *self = (struct subdomains *)smoother;
    for (int sweep = 0; sweep < smoothing.sweeps; sweep++) {
        const bool add = !smoothing.from_zero || sweep > 0;
        const struct vector *r = add ? smoother->level->spare : b;
        if (add)
            level_residual(smoother->level, b, x, smoother->level->spare);
        if (self->map.move) {
            exchange_forward(self->map.move, r, self->moved_residual);
            self->solve(self, 0, smoothing.reverse, self->moved_residual, false, self->correction);
            exchange_backward(self->map.move, self->correction, x, add);
        } else {
            self->solve(self, 0, smoothing.reverse, r, add, x);
        }
    }
}

void subdomains_smooth_tile(struct smoother *smoother, int local, struct smoothing smoothing,
                            const struct vector *b, struct vector *x)
{
    struct subdomains *self = (struct subdomains *)smoother;
    struct level *level = smoother->level;
    struct vector_piece pieces[2];
    for (int sweep = 0; sweep < smoothing.sweeps; sweep++) {
        level->operations->residual_tile(level, local, b, x, level->spare);
        self->solve(self, local, smoothing.reverse, vector_piece(level->spare, local, &pieces[0]),
                    true, vector_piece(x, local, &pieces[1]));
    }
}

starmg_status subdomains_create(struct smoother *smoother, const struct smoother_request *request,
                                block_taker *take, block_solver *solve)
{
    struct subdomains *self = (struct subdomains *)smoother;
    struct level *level = smoother->level;
    self->take = take;
    self->solve = solve;
    TRY(level_reserve_spare(level));
    TRY(subdomain_map_create(level->layout, level->precision, &request->subdomains, &self->map));
    const struct layout *layout = self->map.layout;
    TRY(ALLOCATE_ZEROED(self->blocks, layout->count));
    for (int local = 0; !self->map.move && local < layout->count; local++)
        TRY(scratch_reserve((size_t)layout->length[local] * precision_bytes(level->precision)));
    if (!self->map.move)
        return STARMG_OK;
    TRY(vector_create(layout, level->precision, &self->moved_residual));
    return vector_create(layout, level->precision, &self->correction);
}

void subdomains_destroy(struct smoother *smoother)
{
    struct subdomains *self = (struct subdomains *)smoother;
    for (int local = 0; self->blocks && local < self->map.layout->count; local++)
        packed_tile_clear(&self->blocks[local]);
    memory_free(self->blocks);
    vector_destroy(self->moved_residual);
    vector_destroy(self->correction);
    subdomain_map_destroy(&self->map);
}

static void name_rows(void *context, int local, int64_t *names)
{
    subdomain_map_names(&((const struct subdomains *)context)->map, local, names);
}

static starmg_status take_block(void *context, int local, const struct rows_tile *block)
{
    struct subdomains *self = context;
    /* Which rows have a ghost depends on the values. */
    packed_tile_clear(&self->blocks[local]);
    return self->take(self, local, block);
}

starmg_status subdomains_fill(struct smoother *smoother, const struct rows *rows, double gain)
{
    struct subdomains *self = (struct subdomains *)smoother;
    self->symmetric = rows->symmetric;
    self->gain = gain;
    return rows_blocks(rows,
                       &(struct block_request){self->map.layout, name_rows, take_block, self});
}
