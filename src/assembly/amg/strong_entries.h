/* Finds the strong couplings of a row as bits. Walking those costs one unforeseen branch a row, not
 * one an entry. */
#ifndef STARMG_ASSEMBLY_AMG_STRONG_ENTRIES_H
#define STARMG_ASSEMBLY_AMG_STRONG_ENTRIES_H

#include "codelets/sparse/tile.h"
#ifdef __SSE2__
#include <emmintrin.h>
#endif

enum { ENTRY_BITS = 64 };

/* Bit n tells whether -value[first + n] >= least, for the next ENTRY_BITS entries before `end`. */
static inline uint64_t strong_entries(const struct csr *a, int64_t first, int64_t end, double least)
{
    const double *value = a->value + first;
    const int64_t count = end - first < ENTRY_BITS ? end - first : ENTRY_BITS;
    uint64_t strong = 0;
#ifdef __SSE2__
    if (first + count + 8 <= a->start[a->rows]) {
        for (int64_t n = 0; n < count; n += 8) {
            __m128i pairs[4];
            for (int pair = 0; pair < 4; pair++)
                pairs[pair] = _mm_castpd_si128(
                    _mm_cmple_pd(_mm_loadu_pd(value + n + 2 * pair), _mm_set1_pd(-least)));
            const __m128i words = _mm_packs_epi32(_mm_packs_epi32(pairs[0], pairs[1]),
                                                  _mm_packs_epi32(pairs[2], pairs[3]));
            strong |= (uint64_t)_mm_movemask_epi8(_mm_packs_epi16(words, _mm_setzero_si128())) << n;
        }
        return strong & UINT64_MAX >> (ENTRY_BITS - count);
    }
#endif
    for (int64_t n = 0; n < count; n++)
        strong |= (uint64_t)(value[n] <= -least) << n;
    return strong;
}

/* A loop over the places k of row i's entries with -value[k] >= least. */
#define FOR_STRONG_ENTRIES(k, a, i, least)                                                         \
    for (int64_t first_ = (a)->start[i], end_ = (a)->start[(i) + 1], k; first_ < end_;             \
         first_ += ENTRY_BITS)                                                                     \
        for (uint64_t left_ = strong_entries(a, first_, end_, least);                              \
             left_ != 0 && (k = first_ + __builtin_ctzll(left_), true); left_ &= left_ - 1)

#endif
