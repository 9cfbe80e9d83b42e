/* For relaxation_kernels.c: as many rows of a slice as fill a register, and their loads and stores.
 */
#ifndef STARMG_CODELETS_SPARSE_STRIP_H
#define STARMG_CODELETS_SPARSE_STRIP_H

#include "codelets/kernel.h"
#include "codelets/sparse/tile.h"
#include <string.h>
#ifdef __AVX2__
#include <immintrin.h>
#endif

#define STRIP_ROWS (LANES < 8 ? LANES : 8)
_Static_assert(SLICE_ROWS == 8, "a slice is whole strips");

typedef real reals
    __attribute__((vector_size(STRIP_ROWS * sizeof(real)), aligned(sizeof(real)), may_alias));
typedef real_bits real_masks
    __attribute__((vector_size(STRIP_ROWS * sizeof(real)), aligned(sizeof(real)), may_alias));

/* How a strip finds its unknowns. Kernels are compiled for each. */
enum access {
    BY_LOADS,
    BY_GATHERS,
    IN_BANDS,
    AT_EDGE /* in bands, where the rows or their neighbours may lie beyond an end of the tile */
};

struct strip {
    const struct sparse_tile *a;
    int64_t slice, lane;
    enum access access;
    bool is_consecutive; /* its rows are, as they always are in bands */
    bool backward;       /* the slices are taken so */
};

KERNEL_INLINE bool is_banded(struct strip strip)
{
    return strip.access >= IN_BANDS;
}

KERNEL_INLINE int64_t strip_place(struct strip strip)
{
    return strip.slice * SLICE_ROWS + strip.lane;
}

/* From one of the tile's arrays with an entry for each lane. */
KERNEL_INLINE reals strip_entries(struct strip strip, const void *array)
{
    return *(const reals *)((const real *)array + strip_place(strip));
}

KERNEL_INLINE reals load_each(const real *x, const uint64_t at[STRIP_ROWS])
{
#if STRIP_ROWS == 8
    return (reals){x[at[0]], x[at[1]], x[at[2]], x[at[3]], x[at[4]], x[at[5]], x[at[6]], x[at[7]]};
#elif STRIP_ROWS == 4
    return (reals){x[at[0]], x[at[1]], x[at[2]], x[at[3]]};
#else
    return (reals){x[at[0]], x[at[1]]};
#endif
}

/* Reads the indices two at a time, since it is the loads that limit a kernel. */
KERNEL_INLINE void read_indices(const void *indices, int bits, uint64_t at[STRIP_ROWS])
{
#pragma GCC unroll 4
    for (int lane = 0; lane < STRIP_ROWS; lane += 2) {
        uint64_t wide = 0;
        uint32_t narrow = 0;
        if (bits == 32)
            memcpy(&wide, (const int32_t *)indices + lane, sizeof wide);
        else
            memcpy(&narrow, (const uint16_t *)indices + lane, sizeof narrow);
        const int low = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__;
        at[lane + low] = bits == 32 ? (uint32_t)wide : (uint16_t)narrow;
        at[lane + 1 - low] = bits == 32 ? wide >> 32 : narrow >> 16;
    }
}

/* x at indices of 16 or 32 bits. */
KERNEL_INLINE reals gather(enum access access, const real *x, const void *indices, int bits)
{
#if defined(__AVX2__) && STRIP_ROWS == 8
    if (access == BY_GATHERS) {
        const __m256i at = bits == 32 ? _mm256_loadu_si256(indices)
                                      : _mm256_cvtepu16_epi32(_mm_loadu_si128(indices));
#if KERNEL_BITS == 32
        return (reals)_mm256_i32gather_ps(x, at, sizeof *x);
#else
        return (reals)_mm512_i32gather_pd(at, x, sizeof *x);
#endif
    }
#endif
    (void)access;
    uint64_t at[STRIP_ROWS];
    read_indices(indices, bits, at);
    return load_each(x, at);
}

/* The part of a vector that lies `distance` rows from consecutive ones, and 0 beyond the tile. */
KERNEL_INLINE reals band_load(struct strip strip, const real *x, int64_t distance)
{
    const int64_t first = strip_place(strip) + distance, rows = strip.a->rows;
    if (strip.access == IN_BANDS || (first >= 0 && first + STRIP_ROWS <= rows))
        return *(const reals *)(x + first);
    real values[STRIP_ROWS] = {0};
    for (int64_t i = first > 0 ? first : 0; i < first + STRIP_ROWS && i < rows; i++)
        values[i - first] = x[i];
    return *(const reals *)values;
}

/* A vector at the strip's own rows. */
KERNEL_INLINE reals strip_load(struct strip strip, const real *x)
{
    if (strip.is_consecutive)
        return band_load(strip, x, 0);
    return gather(strip.access, x, strip.a->row + strip_place(strip), 32);
}

/* The last lanes go first, so that a row overwrites the spare lanes that repeat it. */
KERNEL_INLINE void strip_store(struct strip strip, real *x, reals values)
{
    const int64_t first = strip_place(strip);
    if (strip.access == IN_BANDS || (strip.is_consecutive && first + STRIP_ROWS <= strip.a->rows)) {
        *(reals *)(x + first) = values;
    } else if (strip.is_consecutive) {
        for (int lane = 0; lane < STRIP_ROWS && first + lane < strip.a->rows; lane++)
            x[first + lane] = values[lane];
    } else {
        uint64_t at[STRIP_ROWS];
        read_indices(strip.a->row + first, 32, at);
#pragma GCC unroll 8
        for (int lane = STRIP_ROWS - 1; lane >= 0; lane--)
            x[at[lane]] = values[lane];
    }
}

/* Sums over rows of a_ij (x_j - centre) and, where a kernel uses it, of a_ij (x_j - centre)^2. */
struct terms {
    reals linear, square;
};

KERNEL_INLINE void add_terms(struct terms *terms, const real *value, reals steps)
{
    const reals products = *(const reals *)value * steps;
    terms->linear += products;
    terms->square += products * steps;
}

KERNEL_INLINE void add_groups(struct terms *terms, struct strip strip, const real *value,
                              const char *indices, int bits, int64_t groups, const real *x,
                              reals centre)
{
    enum { AHEAD = 64 * SLICE_ROWS };
#pragma GCC unroll 1
    for (int64_t k = 0; k < groups * SLICE_ROWS; k += SLICE_ROWS) {
        /* The processor's own prefetching falls behind in slices that are taken backwards. */
        if (strip.backward) {
            __builtin_prefetch((const void *)((uintptr_t)(value + k) - AHEAD * sizeof *value));
            __builtin_prefetch(
                (const void *)((uintptr_t)indices + (uintptr_t)(k - AHEAD) * (bits / 8)));
        }
        add_terms(terms, value + k,
                  gather(strip.access, x, indices + k * (bits / 8), bits) - centre);
    }
}

KERNEL_INLINE const real *part_values(struct strip strip, int part)
{
    return (const real *)strip.a->value +
           (int64_t)strip.a->part[part][strip.slice].first * SLICE_ROWS + strip.lane;
}

/* Adds those of one part. In bands it begins with the diagonal `first_band`. */
KERNEL_INLINE void add_part(struct terms *terms, struct strip strip, int part, int first_band,
                            const real *x, reals centre)
{
    const struct sparse_tile *a = strip.a;
    const struct slice *slice = a->part[part] + strip.slice;
    const real *value = part_values(strip, part);
    const int64_t groups = slice[1].first - slice->first;
    if (is_banded(strip) && part != PART_BORDER) {
#pragma GCC unroll 1
        for (int64_t band = first_band; band < groups; band++) {
            const int64_t distance = a->bands.distance[band];
            add_terms(terms, value + band * SLICE_ROWS,
                      band_load(strip, x, part == PART_UPPER ? distance : -distance) - centre);
        }
    } else if (part == PART_BORDER || __builtin_expect(slice->base < 0, false)) {
        const int32_t *column = a->column + (int64_t)~slice->base * SLICE_ROWS + strip.lane;
        add_groups(terms, strip, value, (const char *)column, 32, groups, x, centre);
    } else {
        const uint16_t *offset = a->offset + (int64_t)slice->first * SLICE_ROWS + strip.lane;
        add_groups(terms, strip, value, (const char *)offset, 16, groups, x + slice->base, centre);
    }
}

KERNEL_INLINE bool has_ghosts(struct strip strip)
{
    return __builtin_expect(slice_groups(strip.a, PART_BORDER, strip.slice) > 0, false);
}

/* Lane i takes lane i + offset, or `fill` if there is none. */
KERNEL_INLINE reals shift_lanes(reals values, int offset, real fill)
{
#ifdef __clang__
    reals shifted = {0};
    for (int lane = 0; lane < STRIP_ROWS; lane++)
        shifted[lane] =
            lane + offset >= 0 && lane + offset < STRIP_ROWS ? values[lane + offset] : fill;
    return shifted;
#else
    static const real_bits places[SLICE_ROWS] = {0, 1, 2, 3, 4, 5, 6, 7};
    const real_masks source = (*(const real_masks *)places + offset) & (2 * STRIP_ROWS - 1);
    const reals beyond = fill + (reals){0};
    return __builtin_shuffle(values, beyond, source);
#endif
}

/* Zeroes the factors whose products could be subnormal, which is very slow. */
KERNEL_INLINE reals without_tiny(reals factors)
{
    const real tiny = (real)(KERNEL_BITS == 32 ? 1e-18 : 1e-150);
    return (reals)((real_masks)factors & ~((factors < tiny) & (factors > -tiny)));
}

/* For rows in bands, each of which needs the one before: solves x_i = terms_i + factors_i x_(i-1),
 * or the same backwards, by recursive doubling. `last` is the x before the strip, and becomes the
 * strip's last. */
KERNEL_INLINE reals solve_chain(reals terms, reals factors, bool backward, real *last)
{
#pragma GCC unroll 4
    for (int span = 1; span < STRIP_ROWS; span *= 2) {
        factors = without_tiny(factors);
        terms += factors * shift_lanes(terms, backward ? span : -span, 0);
        factors *= shift_lanes(factors, backward ? span : -span, 1);
    }
    terms += factors * *last;
    *last = terms[backward ? 0 : STRIP_ROWS - 1];
    return terms;
}

#endif
