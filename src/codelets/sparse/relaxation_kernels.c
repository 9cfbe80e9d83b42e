/* Smoothers, residuals, products and transfers on a packed tile, a strip of rows at a time.
 *
 * Residuals and products are formed from differences, as in b_i - s_i x_i - sum a_ij (x_j - x_i)
 * with the row sum s_i. Where x is nearly constant over strong couplings the plain form cancels,
 * and single precision would lose the weak couplings beside them. */
#include "codelets/sparse/kernels.h"
#include "codelets/sparse/strip.h"

enum operation {
    SWEEP,
    SWEEP_FROM_ZERO,
    SUBSTITUTE, /* x = (D + U)^-1 D x */
    RESIDUAL,
    SWEPT_RESIDUAL,
    JACOBI_CHANGE,
    JACOBI_FROM_ZERO,
    PRODUCT,
    TRANSFER, /* A x + b, where b may be NULL */
    CONSECUTIVE_TRANSFER
};

struct pass {
    const real *b, *x, *ghosts;
    real *result; /* which is x in a sweep */
    real weight;
    real last; /* see solve_chain */
    reals sum;
};

static const reals ZEROS = {0};

/* What the unknowns that a sweep has yet to reach add to b - A x, the row's own but for the pivot.
 */
KERNEL_INLINE reals inflow_ahead(struct strip strip, const struct pass *pass)
{
    struct terms terms = {0};
    add_part(&terms, strip, strip.backward ? PART_LOWER : PART_UPPER, 0, pass->x, ZEROS);
    if (has_ghosts(strip))
        add_part(&terms, strip, PART_BORDER, 0, pass->ghosts, ZEROS);
    if (strip.a->inner_slack || has_ghosts(strip))
        terms.linear -= strip_entries(strip, strip.a->slack) * strip_load(strip, pass->x);
    return -terms.linear;
}

/* start + (inflow - the terms of the rows that the sweep has passed) / pivot */
KERNEL_INLINE reals relax(struct strip strip, reals start, reals inflow, struct pass *pass)
{
    const int behind = strip.backward ? PART_UPPER : PART_LOWER;
    const reals inverse = strip_entries(strip, strip.a->inverse);
    struct terms terms = {-inflow, ZEROS};
    add_part(&terms, strip, behind, 1, pass->x, ZEROS);
    const reals x = start - terms.linear * inverse;
    if (!is_banded(strip))
        return x;
    return solve_chain(x, -*(const reals *)part_values(strip, behind) * inverse, strip.backward,
                       &pass->last);
}

/* A x, and twice the strip's share of x.Ax = sum s_i x_i^2 - 1/2 sum a_ij (x_j - x_i)^2. */
KERNEL_INLINE struct terms multiply(struct strip strip, const struct pass *pass)
{
    const reals centre = strip_load(strip, pass->x);
    const reals own = strip_entries(strip, strip.a->sum) * centre;
    struct terms terms = {own, -2 * own * centre};
    add_part(&terms, strip, PART_LOWER, 0, pass->x, centre);
    add_part(&terms, strip, PART_UPPER, 0, pass->x, centre);
    if (has_ghosts(strip))
        add_part(&terms, strip, PART_BORDER, 0, pass->ghosts, centre);
    return (struct terms){terms.linear, -terms.square};
}

KERNEL_INLINE reals result_of(enum operation operation, struct strip strip, struct pass *pass)
{
    if (operation == SUBSTITUTE)
        return relax(strip, strip_load(strip, pass->x), ZEROS, pass);
    /* The sweep solved (pivots + L) x = b. Its x is rough, so there is nothing to cancel. */
    if (operation == SWEPT_RESIDUAL)
        return inflow_ahead(strip, pass);
    if (operation == PRODUCT) {
        const struct terms terms = multiply(strip, pass);
        pass->sum += terms.square;
        return terms.linear;
    }
    if (operation >= TRANSFER) {
        struct terms terms = {0};
        if (pass->b)
            terms.linear = strip_load(strip, pass->b);
        add_part(&terms, strip, PART_LOWER, 0, pass->x, ZEROS);
        return terms.linear;
    }
    const reals b = strip_load(strip, pass->b);
    if (operation == SWEEP_FROM_ZERO)
        return relax(strip, ZEROS, b, pass);
    if (operation == SWEEP) {
        const reals x = relax(strip, ZEROS, b + inflow_ahead(strip, pass), pass);
        pass->sum += b * x;
        return x;
    }
    reals r = b;
    if (operation != JACOBI_FROM_ZERO)
        r -= multiply(strip, pass).linear;
    if (operation != RESIDUAL)
        r *= pass->weight * strip_entries(strip, strip.a->inverse);
    return r;
}

KERNEL_INLINE void visit_slice(enum operation operation, struct strip strip, struct pass *pass)
{
    for (int n = 0; n < SLICE_ROWS; n += STRIP_ROWS) {
        strip.lane = strip.backward ? SLICE_ROWS - STRIP_ROWS - n : n;
        const int64_t place = strip_place(strip);
        if (strip.lane > 0 && !strip.is_consecutive &&
            strip.a->row[place] == strip.a->row[place - 1])
            continue;
        strip_store(strip, pass->result, result_of(operation, strip, pass));
    }
}

KERNEL_INLINE double visit_slices(enum operation operation, const struct sparse_tile *tile,
                                  enum access access, bool backward, struct pass pass)
{
    enum { SUMMED = 32 }; /* so many slices in `real` */
    const struct sparse_tile a = *tile;
    const bool is_consecutive = access == IN_BANDS || operation == CONSECUTIVE_TRANSFER;
    double sum = 0;
    for (int64_t n = 0; n < a.slices;) {
        pass.sum = ZEROS;
        for (const int64_t end = n + SUMMED < a.slices ? n + SUMMED : a.slices; n < end; n++) {
            const int64_t slice = backward ? a.slices - 1 - n : n, first = slice * SLICE_ROWS;
            if (access == IN_BANDS &&
                (first < a.bands.reach || first + SLICE_ROWS + a.bands.reach > a.rows))
                visit_slice(operation, (struct strip){&a, slice, 0, AT_EDGE, true, backward},
                            &pass);
            else
                visit_slice(operation,
                            (struct strip){&a, slice, 0, access, is_consecutive, backward}, &pass);
        }
        for (int lane = 0; lane < STRIP_ROWS; lane++)
            sum += pass.sum[lane];
    }
    return sum;
}

KERNEL_INLINE double visit(enum operation operation, const struct sparse_tile *a, bool backward,
                           struct pass pass)
{
    if (operation < TRANSFER && a->bands.count > 0)
        return visit_slices(operation, a, IN_BANDS, backward, pass);
#if defined(__AVX2__) && STRIP_ROWS == 8
    if (a->gathers)
        return visit_slices(operation, a, BY_GATHERS, backward, pass);
#endif
    return visit_slices(operation, a, BY_LOADS, backward, pass);
}

static double sweep(const struct sparse_tile *a, bool backward, const void *b, const void *ghosts,
                    void *x)
{
    const struct pass pass = {b, x, ghosts, .result = x};
    return backward ? visit(SWEEP, a, true, pass) : visit(SWEEP, a, false, pass);
}

static void sweep_from_zero(const struct sparse_tile *a, bool backward, const void *b, void *x)
{
    const struct pass pass = {b, x, .result = x};
    if (backward)
        visit(SWEEP_FROM_ZERO, a, true, pass);
    else
        visit(SWEEP_FROM_ZERO, a, false, pass);
}

static void add_to(int64_t rows, const real *restrict change, real *restrict x)
{
    for (int64_t i = 0; i < rows; i++)
        x[i] += change[i];
}

static void block_solve(const struct sparse_tile *a, enum block_solve how, const void *r, void *z,
                        void *x)
{
    sweep_from_zero(a, how == BLOCK_BACKWARD, r, z);
    if (how == BLOCK_FACTORED)
        visit(SUBSTITUTE, a, true, (struct pass){.x = z, .result = z});
    if (x)
        add_to(a->rows, z, x);
}

static void residual(const struct sparse_tile *a, const void *b, const void *x, const void *ghosts,
                     void *r)
{
    visit(RESIDUAL, a, false, (struct pass){b, x, ghosts, .result = r});
}

static void swept_residual(const struct sparse_tile *a, const void *x, const void *ghosts, void *r)
{
    visit(SWEPT_RESIDUAL, a, false, (struct pass){NULL, x, ghosts, .result = r});
}

static void jacobi(const struct sparse_tile *a, double weight, const void *b, const void *ghosts,
                   void *room, void *x)
{
    if (!room) {
        visit(JACOBI_FROM_ZERO, a, false, (struct pass){b, .result = x, (real)weight});
        return;
    }
    visit(JACOBI_CHANGE, a, false, (struct pass){b, x, ghosts, .result = room, (real)weight});
    add_to(a->rows, room, x);
}

static double product(const struct sparse_tile *a, const void *p, const void *ghosts, void *q)
{
    return visit(PRODUCT, a, false, (struct pass){NULL, p, ghosts, .result = q}) / 2;
}

static void transfer(const struct sparse_tile *a, const void *x, bool add, void *y)
{
    const struct pass pass = {add ? y : NULL, x, .result = y};
    if (a->row)
        visit(TRANSFER, a, false, pass);
    else
        visit(CONSECUTIVE_TRANSFER, a, false, pass);
}

const struct relaxation_kernels KERNEL(relaxation_kernels) = {
    .sweep = sweep,
    .sweep_from_zero = sweep_from_zero,
    .block_solve = block_solve,
    .residual = residual,
    .swept_residual = swept_residual,
    .jacobi = jacobi,
    .product = product,
    .transfer = transfer,
};
