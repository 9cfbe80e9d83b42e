/* Smoothers, residuals and energies on a packed tile.
 *
 * Residuals and energies are formed from differences, as in b_i - s_i x_i - sum a_ij (x_j - x_i)
 * with the row sum s_i. Where x is nearly constant over strong couplings the plain form cancels,
 * and single precision would lose the weak couplings beside them. */
#include "codelets/kernel.h"
#include "codelets/sparse/band_rows.h"
#include "codelets/sparse/kernels.h"

/* Rows are short and uneven, so the end of a loop over single entries is mispredicted in most rows.
 * They are read a chunk at a time instead, the last one masked, and most take just that one. */
enum { CHUNK = 16 / sizeof(real) };
typedef real chunk __attribute__((vector_size(16), aligned(sizeof(real)), may_alias));
typedef real_bits chunk_mask __attribute__((vector_size(16), aligned(sizeof(real)), may_alias));

KERNEL_INLINE chunk gather(const real *x, const int32_t *column)
{
#if KERNEL_BITS == 32
    return (chunk){x[column[0]], x[column[1]], x[column[2]], x[column[3]]};
#else
    return (chunk){x[column[0]], x[column[1]]};
#endif
}

KERNEL_INLINE real chunk_sum(chunk terms)
{
#if KERNEL_BITS == 32
    terms += (chunk){terms[2], terms[3], terms[2], terms[3]};
#endif
    return terms[0] + terms[1];
}

/* Zeroes up to CHUNK terms at the end. */
KERNEL_INLINE chunk drop_last(chunk terms, int64_t excess)
{
    static const real_bits window[] = {-1, -1, -1, -1, 0, 0, 0, 0};
    return (chunk)((chunk_mask)terms & *(const chunk_mask *)(window + 4 - CHUNK + excess));
}

KERNEL_INLINE chunk weigh(const real *values, chunk steps, bool squared)
{
    const chunk terms = *(const chunk *)values * steps;
    if (squared)
        return terms * steps;
    return terms;
}

/* Terms that add up to the sum over a row of a_ij (x_j - centre), or of a_ij (x_j - centre)^2. */
KERNEL_INLINE chunk row_terms(const struct sparse_part *part, int64_t row, const real *x,
                              real centre, bool squared)
{
    const real *value = part->value;
    const int64_t end = part->start[row + 1];
    int64_t k = part->start[row];
    chunk terms = {0};
    for (; __builtin_expect(k + CHUNK < end, false); k += CHUNK) {
        const chunk step = gather(x, part->column + k) - centre;
        terms += weigh(value + k, step, squared);
    }
    const chunk step = drop_last(gather(x, part->column + k) - centre, k + CHUNK - end);
    return terms + weigh(value + k, step, squared);
}

KERNEL_INLINE chunk row_product(const struct sparse_part *part, int64_t row, const real *x)
{
    return row_terms(part, row, x, 0, false);
}

/* The processor's own prefetching falls behind on rows, above all on those taken backwards. */
KERNEL_INLINE void prefetch_ahead(const struct sparse_part *part, int64_t first, int64_t end,
                                  int64_t step)
{
    enum { AHEAD = 256, LINE = 64 / sizeof(real) }; /* entries */
    for (int64_t k = part->start[first]; k < part->start[end]; k += LINE) {
        const uintptr_t place = (uintptr_t)(k + step * AHEAD);
        __builtin_prefetch((const void *)((uintptr_t)part->column + place * sizeof *part->column));
        __builtin_prefetch((const void *)((uintptr_t)part->value + place * sizeof(real)));
    }
}

enum { SWEEP_BLOCK = 64 };

/* What does not depend on the sweep itself is done for a block of rows beforehand. That vectorises,
 * and leaves each loop few enough addresses for the registers. */
KERNEL_INLINE void begin_block(const struct sparse_tile *a, bool backward, bool from_zero,
                               int64_t first, int64_t end, const real *restrict b,
                               const real *restrict x, real *restrict rest)
{
    const real *to_coming = backward ? a->previous : a->next, *slack = a->slack;
    for (int64_t i = first; i < end; i++)
        rest[i - first] = from_zero ? b[i] : (b ? b[i] : 0) + slack[i] * x[i];
    const int64_t from = backward && first == 0 ? 1 : first;
    const int64_t to = !backward && end == a->rows ? end - 1 : end;
    for (int64_t i = from; !from_zero && i < to; i++)
        rest[i - first] -= to_coming[i] * x[backward ? i - 1 : i + 1];
}

KERNEL_INLINE void sweep_rows(const struct sparse_tile *a, bool backward, bool from_zero,
                              const real *b, const real *ghosts, real *x)
{
    const struct sparse_part behind = backward ? a->upper : a->lower;
    const struct sparse_part ahead = backward ? a->lower : a->upper;
    const real *to_last = backward ? a->next : a->previous, *inverse = a->inverse;
    const int64_t step = backward ? -1 : 1, blocks = (a->rows + SWEEP_BLOCK - 1) / SWEEP_BLOCK;
    int64_t border = backward ? a->border_count : 1;
    real last = 0;
    for (int64_t n = 0; n < blocks; n++) {
        const int64_t first = SWEEP_BLOCK * (backward ? blocks - 1 - n : n);
        const int64_t end = first + SWEEP_BLOCK < a->rows ? first + SWEEP_BLOCK : a->rows;
        real rest[SWEEP_BLOCK];
        begin_block(a, backward, from_zero, first, end, b, x, rest);
        prefetch_ahead(&behind, first, end, step);
        if (!from_zero) {
            prefetch_ahead(&ahead, first, end, step);
            for (int64_t i = first; i < end; i++)
                rest[i - first] -= chunk_sum(row_product(&ahead, i, x));
            for (; a->border_row[border] >= first && a->border_row[border] < end; border += step)
                rest[a->border_row[border] - first] -=
                    chunk_sum(row_product(&a->border, border, ghosts));
        }
        /* In this order only one multiply-add waits for the last row. */
        for (int64_t i = backward ? end - 1 : first; backward ? i >= first : i < end; i += step) {
            const real inflow = rest[i - first] - chunk_sum(row_product(&behind, i, x));
            x[i] = last = inflow * inverse[i] - (to_last[i] * inverse[i]) * last;
        }
    }
}

/* What the ghosts add to the rows of a strip. Moves `border` past those rows. */
KERNEL_INLINE lanes strip_border(const struct sparse_tile *a, int64_t first, int64_t step,
                                 const real *ghosts, int64_t *border)
{
    real terms[LANES] = {0};
    const int64_t end = first + LANES < a->rows ? first + LANES : a->rows;
    for (; a->border_row[*border] >= first && a->border_row[*border] < end; *border += step)
        terms[a->border_row[*border] - first] = chunk_sum(row_product(&a->border, *border, ghosts));
    return lanes_load(terms);
}

KERNEL_INLINE void sweep_bands(const struct sparse_tile a, bool backward, bool from_zero,
                               const real *b, const real *ghosts, real *x)
{
    const int64_t strips = (a.rows + LANES - 1) / LANES;
    int64_t border = backward ? a.border_count : 1;
    real last = 0;
    for (int64_t n = 0; n < strips; n++) {
        const int64_t first = LANES * (backward ? strips - 1 - n : n);
        lanes beyond = {0};
        if (!from_zero && (uint64_t)(a.border_row[border] - first) < LANES)
            beyond = strip_border(&a, first, backward ? -1 : 1, ghosts, &border);
        WITH_STRIP(&a, first,
                   relax_strip(strip, backward,
                               strip_inflow(strip, backward, from_zero, b, x) - beyond, &last, x));
    }
}

KERNEL_INLINE void sweep_tile(const struct sparse_tile *a, bool backward, bool from_zero,
                              const real *b, const real *ghosts, real *x)
{
    if (a->bands.pitch > 0)
        sweep_bands(*a, backward, from_zero, b, ghosts, x);
    else
        sweep_rows(a, backward, from_zero, b, ghosts, x);
}

static void sweep(const struct sparse_tile *a, bool backward, const void *b, const void *ghosts,
                  void *x)
{
    if (backward)
        sweep_tile(a, true, false, b, ghosts, x);
    else
        sweep_tile(a, false, false, b, ghosts, x);
}

static void sweep_from_zero(const struct sparse_tile *a, bool backward, const void *b, void *x)
{
    if (backward)
        sweep_tile(a, true, true, b, NULL, x);
    else
        sweep_tile(a, false, true, b, NULL, x);
}

/* z = (D + U)^-1 D z */
static void substitute_back(const struct sparse_tile *tile, real *z)
{
    const struct sparse_tile a = *tile;
    const real *inverse = a.inverse, *next = a.next;
    real last = 0;
    if (a.bands.pitch > 0) {
        for (int64_t n = (a.rows + LANES - 1) / LANES - 1; n >= 0; n--)
            WITH_STRIP(&a, n * LANES, substitute_strip(strip, &last, z));
        return;
    }
    for (int64_t i = a.rows - 1; i >= 0; i--) {
        const real rest = z[i] - chunk_sum(row_product(&a.upper, i, z)) * inverse[i];
        z[i] = last = rest - (next[i] * inverse[i]) * last;
    }
}

static void block_solve(const struct sparse_tile *a, enum block_solve how, const void *r,
                        void *correction, void *unknowns)
{
    real *z = correction, *x = unknowns;
    sweep_from_zero(a, how == BLOCK_BACKWARD, r, z);
    if (how == BLOCK_FACTORED)
        substitute_back(a, z);
    for (int64_t i = 0, rows = x ? a->rows : 0; i < rows; i++)
        x[i] += z[i];
}

static void subtract_border(const struct sparse_tile *a, const real *centres, const real *ghosts,
                            real *r)
{
    for (int64_t k = 1; k <= a->border_count; k++) {
        const int64_t i = a->border_row[k];
        r[i] -= chunk_sum(row_terms(&a->border, k, ghosts, centres ? centres[i] : 0, false));
    }
}

static void residual(const struct sparse_tile *tile, const void *rhs, const void *unknowns,
                     const void *ghosts, void *result)
{
    const struct sparse_tile a = *tile;
    const real *b = rhs, *x = unknowns, *previous = a.previous, *next = a.next, *sum = a.sum;
    real *r = result;
    for (int64_t first = 0; a.bands.pitch > 0 && first < a.rows; first += LANES)
        WITH_STRIP(&a, first, strip_residual(strip, b, x, r));
    for (int64_t i = 0; a.bands.pitch == 0 && i < a.rows; i++) {
        const real centre = x[i];
        const chunk terms =
            row_terms(&a.lower, i, x, centre, false) + row_terms(&a.upper, i, x, centre, false);
        r[i] = b[i] - sum[i] * centre - previous[i] * (x[i - (i > 0)] - centre) -
               next[i] * (x[i + (i + 1 < a.rows)] - centre) - chunk_sum(terms);
    }
    subtract_border(tile, x, ghosts, r);
}

/* The sweep solved (pivots + L) x = b. Its x is rough, so there is nothing to cancel. */
static void swept_residual(const struct sparse_tile *tile, const void *unknowns, const void *ghosts,
                           void *result)
{
    const struct sparse_tile a = *tile;
    const real *x = unknowns;
    real *r = result;
    for (int64_t first = 0; a.bands.pitch > 0 && first < a.rows; first += LANES)
        WITH_STRIP(&a, first, strip_swept_residual(strip, x, r));
    for (int64_t first = 0; a.bands.pitch == 0 && first < a.rows; first += SWEEP_BLOCK) {
        const int64_t end = first + SWEEP_BLOCK < a.rows ? first + SWEEP_BLOCK : a.rows;
        real rest[SWEEP_BLOCK];
        begin_block(tile, false, false, first, end, NULL, x, rest);
        for (int64_t i = first; i < end; i++)
            r[i] = rest[i - first] - chunk_sum(row_product(&a.upper, i, x));
    }
    subtract_border(tile, NULL, ghosts, r);
}

static void jacobi_step(const struct sparse_tile *a, const void *residuals, double weight,
                        bool from_zero, void *unknowns)
{
    const real *r = residuals, *inverse = a->inverse;
    real *x = unknowns;
    for (int64_t i = 0; i < a->rows; i++) {
        const real change = (real)weight * inverse[i] * r[i];
        x[i] = from_zero ? change : x[i] + change;
    }
}

/* p.Ap = sum s_i p_i^2 - sum over j < i of a_ij (p_j - p_i)^2 */
static double update_direction(const struct sparse_tile *tile, const void *preconditioned,
                               double beta, void *direction)
{
    enum { BLOCK = 256 }; /* stays in the cache, and is short enough to be summed in `real` */
    const struct sparse_tile a = *tile;
    const real *z = preconditioned, *previous = a.previous, *sum = a.sum;
    real *p = direction, last = 0;
    double energy = 0;
    for (int64_t first = 0; first < a.rows; first += BLOCK) {
        const int64_t end = first + BLOCK < a.rows ? first + BLOCK : a.rows;
        for (int64_t i = first; i < end; i++)
            p[i] = beta != 0 ? z[i] + (real)beta * p[i] : z[i];
        if (a.bands.pitch > 0) {
            lanes strips = {0};
            for (int64_t i = first; i < end; i += LANES)
                WITH_STRIP(&a, i, strips += strip_energy(strip, p));
            energy += lanes_sum(strips);
            continue;
        }
        chunk terms = {0};
        real rest = 0;
        for (int64_t i = first; i < end; i++) {
            const real centre = p[i], step = centre - last;
            terms += row_terms(&a.lower, i, p, centre, true);
            rest += sum[i] * centre * centre - previous[i] * step * step;
            last = centre;
        }
        energy += (double)rest - chunk_sum(terms);
    }
    return energy;
}

/* Each coupling across a border is counted from both sides. */
static double border_energy(const struct sparse_tile *a, const void *direction, const void *ghosts)
{
    const real *p = direction;
    double energy = 0;
    for (int64_t k = 1; k <= a->border_count; k++)
        energy -= chunk_sum(row_terms(&a->border, k, ghosts, p[a->border_row[k]], true));
    return energy / 2;
}

const struct relaxation_kernels KERNEL(relaxation_kernels) = {
    .sweep = sweep,
    .sweep_from_zero = sweep_from_zero,
    .block_solve = block_solve,
    .residual = residual,
    .swept_residual = swept_residual,
    .jacobi_step = jacobi_step,
    .update_direction = update_direction,
    .border_energy = border_energy,
};
