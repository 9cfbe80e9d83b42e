/* The level interface on a stencil. */
#include "codelets/vector/operations.h"
#include "mg/chebyshev.h"
#include "mg/structured/structured_level.h"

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

static void relax(const struct structured_level *self, const uint8_t turns[ROW_CLASSES],
                  double omega, struct smoothing how, const struct vector *b, struct vector *x)
{
    struct job job = form_job(self->coefficients->form, KERNEL_RELAX);
    for (int rows = 0; rows < ROW_CLASSES; rows++)
        job.turns[rows] = how.reverse && turns[rows] == ROW_EVEN_ODD ? ROW_ODD_EVEN : turns[rows];
    job.omega = omega;
    job.from_zero = how.from_zero;
    job_submit(
        self->coefficients->grid, job,
        (struct operands){.read = {[SLOT_OPERATOR] = self->coefficients->values, [SLOT_B] = b},
                          .written[SLOT_X] = x,
                          .halo = how.from_zero ? NULL : &self->halo,
                          .halo_slot = SLOT_X});
}

static void sweep_points(const struct structured_level *self, struct smoothing how,
                         const struct vector *b, struct vector *x)
{
    const struct colouring colouring = colour_points(self->coefficients);
    for (int n = 0; n < colouring.count; n++, how.from_zero = false)
        relax(self, colouring.turns[how.reverse ? colouring.count - 1 - n : n], self->omega, how, b,
              x);
}

static void smooth(struct level *level, struct smoothing how, const struct vector *b,
                   struct vector *x)
{
    static const uint8_t all[ROW_CLASSES] = {ROW_ALL, ROW_ALL, ROW_ALL, ROW_ALL};
    const struct structured_level *self = (const struct structured_level *)level;
    for (int sweep = 0; sweep < how.sweeps; sweep++, how.from_zero = false)
        if (self->blocks.count > 0)
            blocks_sweep(&self->blocks, &self->halo, how.from_zero, how.reverse, b, x);
        else if (self->smoother == SMOOTHER_JACOBI)
            relax(self, all, self->omega, how, b, x);
        else if (self->smoother == SMOOTHER_CHEBYSHEV)
            /* The spectrum of D^-1 A ends at 2, and what coarsening leaves starts at about 1 / 3.
             */
            relax(self, all, chebyshev_step_weight(1.0 / 3, 2, how.sweeps, sweep), how, b, x);
        else
            sweep_points(self, how, b, x);
}

/* One sweep solves single lines. */
static void solve(struct level *level, const struct vector *b, struct vector *x)
{
    const int sweeps = ((const struct structured_level *)level)->solving_sweeps;
    smooth(level, (struct smoothing){sweeps > 0 ? sweeps : 1, true, false}, b, x);
    smooth(level, (struct smoothing){sweeps, false, true}, b, x);
}

static void residual(struct level *level, const struct vector *b, const struct vector *x,
                     struct vector *r)
{
    const struct structured_level *self = (const struct structured_level *)level;
    coefficients_residual(self->coefficients, (struct lattice){0}, &self->halo, b, x, r);
}

static void restrict_to(struct level *level, const struct vector *r, struct vector *coarse_b)
{
    const struct structured_level *self = (const struct structured_level *)level;
    halving_restrict(&self->halving, r, landing_begin(&self->coarse.landing, coarse_b));
    landing_end(&self->coarse.landing, coarse_b);
}

static void descend(struct level *level, struct smoothing how, const struct vector *b,
                    struct vector *x, struct vector *coarse_b)
{
    const struct structured_level *self = (const struct structured_level *)level;
    smooth(level, how, b, x);
    if (self->injects && how.sweeps > 0 && !how.reverse) {
        coefficients_residual(self->coefficients, self->blocks.colours[0].lattice, &self->halo, b,
                              x, landing_begin(&self->coarse.landing, coarse_b));
        landing_end(&self->coarse.landing, coarse_b);
    } else {
        residual(level, b, x, self->residual);
        restrict_to(level, self->residual, coarse_b);
    }
}

static void prolong(struct level *level, const struct vector *coarse_x, struct vector *x, bool add)
{
    const struct structured_level *self = (const struct structured_level *)level;
    halving_prolong(&self->halving, subgrid_fetch(&self->coarse, coarse_x), x, add);
}

static void redirect(struct level *level, const struct vector *z, struct factor beta,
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

const struct level_operations structured_operations = {.smooth = smooth,
                                                       .residual = residual,
                                                       .restrict_to = restrict_to,
                                                       .prolong = prolong,
                                                       .descend = descend,
                                                       .redirect = redirect,
                                                       .destroy = structured_level_destroy};

const struct level_operations structured_last_operations = {.solve = solve,
                                                            .residual = residual,
                                                            .redirect = redirect,
                                                            .destroy = structured_level_destroy};
