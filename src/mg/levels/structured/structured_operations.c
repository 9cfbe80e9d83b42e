/* The level interface on a stencil. */
#include "codelets/vector/operations.h"
#include "mg/levels/structured/structured_level.h"

enum { ROW_CLASSES = 4 };

/* The passes of a Gauss-Seidel sweep, each with a turn for every class of rows. */
struct colouring {
    int count;
    uint8_t turns[2 * ROW_CLASSES][ROW_CLASSES];
};

/* Rows take turns by the parities of j and k, or for a star of points by that of j + k. Within a
 * row the even cells go first: in the same pass, unless the odd ones need new ghosts. So a sweep
 * reads the operator once, where red and black would read it twice and smooth no better. */
static struct colouring colour_points(const struct coefficients *coefficients)
{
    const uint32_t points = coefficients->form.points;
    const unsigned live = points_axes(points);
    uint32_t star = 0;
    for (int axis = X; axis < AXES; axis++)
        star |= points_without(points, ~(1U << axis));
    const bool at_once = set_has(live, X) && !lines_are_joined(coefficients->grid->tiling, X);
    const int passes = at_once ? 1 : 2; /* for each turn of rows */
    const unsigned across = live >> Y;
    struct colouring colouring = {0};
    for (unsigned rows = 0; rows < ROW_CLASSES; rows++) {
        const unsigned parities = rows & across;
        const int turn =
            star == points || set_size(across) < 2 ? set_size(parities) % 2 : (int)parities;
        for (int half = 0; half < passes; half++)
            colouring.turns[passes * turn + half][rows] = at_once ? ROW_EVEN_ODD : ROW_EVEN + half;
        if (colouring.count < passes * (turn + 1))
            colouring.count = passes * (turn + 1);
    }
    return colouring;
}

int structured_colours(const struct coefficients *coefficients)
{
    return colour_points(coefficients).count;
}

static void relax_points(struct level *level, int local, struct sweep sweep, const struct vector *b,
                         struct vector *x)
{
    const struct structured_level *self = (const struct structured_level *)level;
    const struct colouring colouring =
        level->relaxation == RELAX_GAUSS_SEIDEL
            ? colour_points(self->coefficients)
            : (struct colouring){1, {{ROW_ALL, ROW_ALL, ROW_ALL, ROW_ALL}}};
    struct job job = form_job(self->coefficients->form, KERNEL_RELAX);
    job.omega = sweep.weight;
    for (int step = sweep.first; step < sweep.end; step++) {
        const uint8_t *turns = colouring.turns[level_colour(level, sweep.reverse, step)];
        for (int rows = 0; rows < ROW_CLASSES; rows++)
            job.turns[rows] =
                sweep.reverse && turns[rows] == ROW_EVEN_ODD ? ROW_ODD_EVEN : turns[rows];
        job.from_zero = sweep.from_zero && step == sweep.first;
        job_submit_tile(
            self->coefficients->grid, local, job,
            (struct operands){.read = {[SLOT_OPERATOR] = self->coefficients->values, [SLOT_B] = b},
                              .written[SLOT_X] = x,
                              .halo = job.from_zero ? NULL : &self->halo});
    }
}

static void residual_tile(struct level *level, int local, const struct vector *b,
                          const struct vector *x, struct vector *r)
{
    const struct structured_level *self = (const struct structured_level *)level;
    const struct coefficients *coefficients = self->coefficients;
    job_submit_tile(
        coefficients->grid, local, form_job(coefficients->form, KERNEL_RESIDUAL),
        (struct operands){
            .read = {[SLOT_OPERATOR] = coefficients->values, [SLOT_B] = b, [SLOT_X] = x},
            .written[SLOT_OUT] = r,
            .halo = &self->halo});
}

static void relax_blocks(struct level *level, struct sweep sweep, const struct vector *b,
                         struct vector *x)
{
    const struct structured_level *self = (const struct structured_level *)level;
    blocks_relax(&self->blocks, level_colour(level, sweep.reverse, sweep.first),
                 sweep.from_zero ? NULL : &self->halo, b, x);
}

/* Is given only whole sweeps, and not from zero. */
static void relax_tile_blocks(struct level *level, int local, struct sweep sweep,
                              const struct vector *b, struct vector *x)
{
    struct vector_piece pieces[2];
    residual_tile(level, local, b, x, level->spare);
    tile_blocks_correct(&((struct structured_level *)level)->tile_blocks[local], sweep.reverse,
                        vector_piece(level->spare, local, &pieces[0]),
                        vector_piece(x, local, &pieces[1]));
}

static void find_adjacent(const struct level *level, int local, int32_t *places)
{
    window_find_adjacent(&((const struct structured_level *)level)->halo.windows[local], places);
}

static void restrict_to(struct level *level, const struct vector *r, struct vector *coarse_b)
{
    const struct structured_level *self = (const struct structured_level *)level;
    semicoarsening_restrict(&self->semicoarsening, r,
                            redistribution_begin(&self->coarse.redistribution, coarse_b));
    redistribution_end(&self->coarse.redistribution, coarse_b);
}

static void descend(struct level *level, struct smoothing how, const struct vector *b,
                    struct vector *x, struct vector *coarse_b)
{
    const struct structured_level *self = (const struct structured_level *)level;
    level_smooth(level, how, b, x);
    if (self->injects && how.sweeps > 0 && !how.reverse) {
        coefficients_residual(self->coefficients, self->blocks.colours[0].colour_set, &self->halo,
                              b, x, redistribution_begin(&self->coarse.redistribution, coarse_b));
        redistribution_end(&self->coarse.redistribution, coarse_b);
    } else {
        level_restrict_residual(level, b, x, coarse_b);
    }
}

static void prolong(struct level *level, const struct vector *coarse_x, struct vector *x, bool add)
{
    const struct structured_level *self = (const struct structured_level *)level;
    semicoarsening_prolong(&self->semicoarsening, subgrid_fetch(&self->coarse, coarse_x), x, add);
}

static void update_direction(struct level *level, struct vector *z, struct factor beta,
                             struct vector *p, struct scalars *sums)
{
    const struct structured_level *self = (const struct structured_level *)level;
    vector_combine(p, factor_of(1), z, beta, NULL);
    job_submit(
        self->coefficients->grid, form_job(self->coefficients->form, KERNEL_ENERGY),
        (struct operands){.read = {[SLOT_OPERATOR] = self->coefficients->values, [SLOT_X] = p},
                          .halo = &self->halo,
                          .halo_slot = SLOT_X,
                          .sums = sums});
}

const struct operator_operations structured_points = {residual_tile, relax_points,
                                                      .find_adjacent = find_adjacent};
const struct operator_operations structured_blocks = {
    residual_tile, relax_tile_blocks, .relax = relax_blocks, .find_adjacent = find_adjacent};
const struct transfer_operations structured_transfer = {.restrict_to = restrict_to,
                                                        .prolong = prolong};
const struct fused_operations structured_fused = {.descend = descend,
                                                  .update_direction = update_direction};
