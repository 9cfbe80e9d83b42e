/* For relaxation_kernels.c: its kernels on a tile in bands, a register of rows at a time. */
#ifndef STARMG_CODELETS_SPARSE_BAND_ROWS_H
#define STARMG_CODELETS_SPARSE_BAND_ROWS_H

#include "codelets/kernel.h"
#include "codelets/sparse/tile.h"
#include <stdbool.h>

typedef real_bits lane_bits
    __attribute__((vector_size(KERNEL_VECTOR_BYTES), aligned(sizeof(real)), may_alias));

/* LANES rows from `first` on. Unless they are `inner`, they or their neighbours may lie beyond an
 * end of the tile. */
struct strip {
    const struct sparse_tile *a;
    int64_t first;
    bool inner;
};

KERNEL_INLINE bool is_inner(const struct sparse_tile *a, int64_t first)
{
    return first >= a->bands.reach && first + LANES + a->bands.reach <= a->rows;
}

/* The tile's own arrays are padded with zeros. */
KERNEL_INLINE lanes strip_entries(struct strip strip, const void *array)
{
    return lanes_load((const real *)array + strip.first);
}

/* The part of a vector that lies `offset` rows from the strip, with zeros beyond the tile. */
KERNEL_INLINE lanes strip_load(struct strip strip, const real *x, int64_t offset)
{
    const int64_t first = strip.first + offset, rows = strip.a->rows;
    if (strip.inner || (first >= 0 && first + LANES <= rows))
        return lanes_load(x + first);
    real values[LANES] = {0};
    for (int64_t i = first > 0 ? first : 0; i < first + LANES && i < rows; i++)
        values[i - first] = x[i];
    return lanes_load(values);
}

KERNEL_INLINE void strip_store(struct strip strip, real *x, lanes values)
{
    if (strip.inner || strip.first + LANES <= strip.a->rows) {
        lanes_store(x + strip.first, values);
        return;
    }
    real spilled[LANES];
    lanes_store(spilled, values);
    for (int64_t i = strip.first; i < strip.a->rows; i++)
        x[i] = spilled[i - strip.first];
}

/* The sum over one triangle's bands of a_ij (x_j - centre), or of a_ij (x_j - centre)^2. */
KERNEL_INLINE lanes band_terms(struct strip strip, bool upper, const real *x, lanes centre,
                               bool squared)
{
    const struct sparse_bands *bands = &strip.a->bands;
    const real *values = upper ? strip.a->upper.value : strip.a->lower.value;
    lanes terms = {0};
#pragma GCC unroll 1
    for (int band = 0; band < bands->count; band++, values += bands->pitch) {
        const int64_t distance = bands->distance[band];
        const lanes step = strip_load(strip, x, upper ? distance : -distance) - centre;
        lanes term = strip_entries(strip, values) * step;
        if (squared)
            term *= step;
        terms += term;
    }
    return terms;
}

KERNEL_INLINE lanes band_product(struct strip strip, bool upper, const real *x)
{
    return band_terms(strip, upper, x, (lanes){0}, false);
}

/* Lane i takes lane i + offset, or `fill` if there is none. */
KERNEL_INLINE lanes lanes_shift(lanes values, int offset, real fill)
{
#ifdef __clang__
    lanes shifted = {0};
    for (int lane = 0; lane < LANES; lane++)
        shifted[lane] = lane + offset >= 0 && lane + offset < LANES ? values[lane + offset] : fill;
    return shifted;
#else
    static const real_bits places[WIDEST_STRIP] = {0, 1, 2,  3,  4,  5,  6,  7,
                                                   8, 9, 10, 11, 12, 13, 14, 15};
    const lane_bits source = (*(const lane_bits *)places + offset) & (2 * LANES - 1);
    const lanes beyond = fill + (lanes){0};
    return __builtin_shuffle(values, beyond, source);
#endif
}

/* Zeroes the factors whose products could be subnormal, which is very slow. */
KERNEL_INLINE lanes without_tiny(lanes factors)
{
    const real tiny = (real)(KERNEL_BITS == 32 ? 1e-18 : 1e-150);
    return (lanes)((lane_bits)factors & ~((factors < tiny) & (factors > -tiny)));
}

/* Solves x_i = terms_i + factors_i x_(i-1), or the same backwards, by recursive doubling. `last` is
 * the x before the strip, and becomes the strip's last. */
KERNEL_INLINE lanes solve_chain(lanes terms, lanes factors, bool backward, real *last)
{
#pragma GCC unroll 4
    for (int span = 1; span < LANES; span *= 2) {
        factors = without_tiny(factors);
        terms += factors * lanes_shift(terms, backward ? span : -span, 0);
        factors *= lanes_shift(factors, backward ? span : -span, 1);
    }
    terms += factors * *last;
    *last = terms[backward ? 0 : LANES - 1];
    return terms;
}

/* b - A x but for the ghosts, the entry of the row before and the pivot. */
KERNEL_INLINE lanes strip_inflow(struct strip strip, bool backward, bool from_zero, const real *b,
                                 const real *x)
{
    const struct sparse_tile *a = strip.a;
    const lanes rest = strip_load(strip, b, 0) - band_product(strip, backward, x);
    if (from_zero)
        return rest;
    return rest - band_product(strip, !backward, x) +
           strip_entries(strip, a->slack) * strip_load(strip, x, 0) -
           strip_entries(strip, backward ? a->previous : a->next) *
               strip_load(strip, x, backward ? -1 : 1);
}

KERNEL_INLINE void relax_strip(struct strip strip, bool backward, lanes inflow, real *last, real *x)
{
    const lanes inverse = strip_entries(strip, strip.a->inverse);
    const lanes to_last = strip_entries(strip, backward ? strip.a->next : strip.a->previous);
    strip_store(strip, x, solve_chain(inflow * inverse, -to_last * inverse, backward, last));
}

KERNEL_INLINE void substitute_strip(struct strip strip, real *last, real *z)
{
    const lanes inverse = strip_entries(strip, strip.a->inverse);
    const lanes rest = strip_load(strip, z, 0) - band_product(strip, true, z) * inverse;
    strip_store(strip, z,
                solve_chain(rest, -strip_entries(strip, strip.a->next) * inverse, true, last));
}

KERNEL_INLINE void strip_residual(struct strip strip, const real *b, const real *x, real *r)
{
    const struct sparse_tile *a = strip.a;
    const lanes centre = strip_load(strip, x, 0);
    const lanes product = strip_entries(strip, a->sum) * centre +
                          strip_entries(strip, a->previous) * (strip_load(strip, x, -1) - centre) +
                          strip_entries(strip, a->next) * (strip_load(strip, x, 1) - centre) +
                          band_terms(strip, false, x, centre, false) +
                          band_terms(strip, true, x, centre, false);
    strip_store(strip, r, strip_load(strip, b, 0) - product);
}

KERNEL_INLINE void strip_swept_residual(struct strip strip, const real *x, real *r)
{
    strip_store(strip, r,
                strip_entries(strip, strip.a->slack) * strip_load(strip, x, 0) -
                    strip_entries(strip, strip.a->next) * strip_load(strip, x, 1) -
                    band_product(strip, true, x));
}

KERNEL_INLINE lanes strip_energy(struct strip strip, const real *p)
{
    const lanes centre = strip_load(strip, p, 0), step = strip_load(strip, p, -1) - centre;
    return strip_entries(strip, strip.a->sum) * centre * centre -
           strip_entries(strip, strip.a->previous) * step * step -
           band_terms(strip, false, p, centre, true);
}

/* Runs a statement for `strip`, compiled apart for the inner strips. */
#define WITH_STRIP(tile, first_row, statement)                                                     \
    do {                                                                                           \
        if (is_inner(tile, first_row)) {                                                           \
            const struct strip strip = {tile, first_row, true};                                    \
            statement;                                                                             \
        } else {                                                                                   \
            const struct strip strip = {tile, first_row, false};                                   \
            statement;                                                                             \
        }                                                                                          \
    } while (0)

#endif
