/* From rows in double precision to the slices of a tile. */
#include "codelets/sparse/kernels.h"
#include "codelets/sparse/strip.h"

/* ---- The pattern ---- */

static const uint32_t PADDING = 1;

/* In place of a column. It is above all, and turns into the least. */
static const int32_t NO_COLUMN = INT32_MAX;

/* A slice's origins and columns, as the diagonal's group and then those of each part. */
struct entries {
    uint32_t *origin;
    int32_t *column;
    int64_t upper, border; /* the places where those parts begin */
};

/* Without branches, since the triangles come in no order. */
KERNEL_INLINE void deal_row(const struct csr *a, const int32_t *rank, int32_t i, int64_t lane,
                            struct entries entries, bool has_ghosts)
{
    const int32_t own = rank[i], *column = a->column;
    int64_t lower = SLICE_ROWS + lane, upper = entries.upper + lane, border = entries.border + lane;
    for (int64_t k = a->start[i], end = a->start[i + 1]; k < end; k++) {
        const int32_t j = column[k];
        if (has_ghosts && j >= a->rows) {
            entries.origin[border] = 2 * (uint32_t)k;
            entries.column[border] = j - a->rows;
            border += SLICE_ROWS;
            continue;
        }
        const int64_t before = -(int64_t)(rank[j] < own), after = -(int64_t)(rank[j] > own);
        const int64_t place = (lower & before) | (upper & after) | lane;
        lower += SLICE_ROWS & before;
        upper += SLICE_ROWS & after;
        entries.origin[place] = 2 * (uint32_t)k;
        entries.column[place] = j;
    }
}

KERNEL_INLINE void deal_banded_row(const struct csr *a, const uint8_t *slot, int32_t i,
                                   int64_t lane, struct entries entries)
{
    int64_t border = entries.border + lane;
    for (int64_t k = a->start[i], end = a->start[i + 1]; k < end; k++) {
        const int32_t j = a->column[k];
        if (j < a->rows) {
            entries.origin[slot[j - i] * SLICE_ROWS + lane] = 2 * (uint32_t)k;
            continue;
        }
        entries.origin[border] = 2 * (uint32_t)k;
        entries.column[border] = j - a->rows;
        border += SLICE_ROWS;
    }
}

typedef int32_t column_group
    __attribute__((vector_size(SLICE_ROWS * sizeof(int32_t)), aligned(sizeof(int32_t)), may_alias));
typedef uint16_t offset_group __attribute__((vector_size(SLICE_ROWS * sizeof(uint16_t)),
                                             aligned(sizeof(uint16_t)), may_alias));

KERNEL_INLINE void store_columns(const int32_t *columns, struct slice *slice,
                                 const struct sparse_tile *tile)
{
    const column_group *given = (const column_group *)columns;
    const int64_t groups = slice[1].first - slice->first;
    column_group lowest = NO_COLUMN + (column_group){0};
    for (int64_t k = 0; k < groups; k++)
        lowest ^= (lowest ^ given[k]) & (given[k] < lowest);
    int32_t least = lowest[0];
    for (int lane = 1; lane < SLICE_ROWS; lane++)
        least = lowest[lane] < least ? lowest[lane] : least;
    for (int64_t k = 0; k < groups; k++) {
        const column_group offsets = (given[k] - least) & (given[k] != NO_COLUMN);
        if (slice->base < 0)
            ((column_group *)tile->column)[~slice->base + k] = offsets + least;
        else
            ((offset_group *)tile->offset)[slice->first + k] =
                __builtin_convertvector(offsets, offset_group);
    }
    if (slice->base >= 0 && groups > 0)
        slice->base = least;
}

static void arrange(const struct csr *matrix, const int32_t *rank, const uint8_t *slot,
                    struct slice_run run, int32_t *room, struct sparse_tile *tile)
{
    const struct csr a = *matrix;
    struct entries entries = {.origin = run.origin, .column = room};
    for (int64_t slice = run.first; slice < run.end; slice++) {
        entries.upper = SLICE_ROWS * (1 + (int64_t)slice_groups(tile, PART_LOWER, slice));
        entries.border =
            entries.upper + SLICE_ROWS * (int64_t)slice_groups(tile, PART_UPPER, slice);
        const int64_t end =
            entries.border + SLICE_ROWS * (int64_t)slice_groups(tile, PART_BORDER, slice);
        for (int64_t k = 0; k < end; k += SLICE_ROWS) {
            *(column_group *)(entries.origin + k) = (int32_t)PADDING + (column_group){0};
            *(column_group *)(room + k) = NO_COLUMN + (column_group){0};
        }
        const int64_t first = slice * SLICE_ROWS;
        for (int64_t lane = 0; slot && lane < SLICE_ROWS && first + lane < a.rows; lane++)
            deal_banded_row(&a, slot, (int32_t)(first + lane), lane, entries);
        for (int64_t lane = 0; !slot && lane < SLICE_ROWS; lane++) {
            const int32_t i = tile->row[first + lane];
            if (lane > 0 && i == tile->row[first + lane - 1])
                break;
            if (end > entries.border)
                deal_row(&a, rank, i, lane, entries, true);
            else
                deal_row(&a, rank, i, lane, entries, false);
        }
        if (!slot) {
            store_columns(room + SLICE_ROWS, tile->part[PART_LOWER] + slice, tile);
            store_columns(room + entries.upper, tile->part[PART_UPPER] + slice, tile);
        }
        if (end > entries.border)
            store_columns(room + entries.border, tile->part[PART_BORDER] + slice, tile);
        entries.origin += end;
    }
}

static void fill_weights(const struct weight_rows *given, int32_t *room, struct sparse_tile *tile)
{
    const struct weight_rows rows = *given;
    for (int64_t slice = 0; slice < tile->slices; slice++) {
        struct slice *part = tile->part[PART_LOWER] + slice;
        real *value = (real *)tile->value + (int64_t)part->first * SLICE_ROWS;
        const int64_t end = (int64_t)slice_groups(tile, PART_LOWER, slice) * SLICE_ROWS;
        for (int64_t lane = 0; lane < SLICE_ROWS; lane++) {
            const int64_t place = slice * SLICE_ROWS + lane;
            int64_t k = lane;
            if (place < rows.rows) {
                const int64_t i = tile->row ? tile->row[place] : place;
                const struct weight *weight = rows.weights + weight_row_start(&rows, i);
                for (const struct weight *last = rows.weights + weight_row_start(&rows, i + 1);
                     weight < last; weight++, k += SLICE_ROWS) {
                    room[k] = weight->column;
                    value[k] = weight->value;
                }
            }
            for (; k < end; k += SLICE_ROWS) {
                room[k] = NO_COLUMN;
                value[k] = 0;
            }
        }
        store_columns(room, part, tile);
    }
}

/* ---- The values, a strip at a time. In double, that is one or two registers. ---- */

#define HALVES (KERNEL_BITS == 32 ? 2 : 1)
#define HALF_ROWS (STRIP_ROWS / HALVES)
#define VECTOR_OF(count, type)                                                                     \
    __attribute__((vector_size((count) * sizeof(type)), aligned(1), may_alias))

typedef double doubles VECTOR_OF(HALF_ROWS, double);
typedef int64_t double_masks VECTOR_OF(HALF_ROWS, int64_t);
typedef real half_reals VECTOR_OF(HALF_ROWS, real);
typedef float floats VECTOR_OF(STRIP_ROWS, float);
typedef int32_t numbers VECTOR_OF(STRIP_ROWS, int32_t);
typedef uint32_t words VECTOR_OF(STRIP_ROWS, uint32_t);
typedef uint16_t offsets VECTOR_OF(STRIP_ROWS, uint16_t);

#if HALF_ROWS == 8
#define LISTED(a)                                                                                  \
    {                                                                                              \
        (a)[0], (a)[1], (a)[2], (a)[3], (a)[4], (a)[5], (a)[6], (a)[7]                             \
    }
#elif HALF_ROWS == 4
#define LISTED(a)                                                                                  \
    {                                                                                              \
        (a)[0], (a)[1], (a)[2], (a)[3]                                                             \
    }
#else
#define LISTED(a)                                                                                  \
    {                                                                                              \
        (a)[0], (a)[1]                                                                             \
    }
#endif

struct wide {
    doubles half[HALVES];
};

KERNEL_INLINE reals where(real_masks chosen, reals then, reals otherwise)
{
    return (reals)(((real_masks)then & chosen) | ((real_masks)otherwise & ~chosen));
}

KERNEL_INLINE reals larger(reals a, reals b)
{
    return where(a > b, a, b);
}

KERNEL_INLINE reals size_of(reals values)
{
    return (reals)((real_masks)values & (KERNEL_BITS == 32 ? INT32_MAX : (real_bits)INT64_MAX));
}

/* The doubles at twice their index, or 0 for padding. */
KERNEL_INLINE struct wide take(const double *value, const uint32_t *origin, bool is_padded)
{
    uint64_t at[STRIP_ROWS];
    read_indices(origin, 32, at);
    struct wide taken = {0};
#pragma GCC unroll 2
    for (int half = 0; half < HALVES; half++) {
        const uint64_t *from = at + half * HALF_ROWS;
        double each[HALF_ROWS];
        int64_t present[HALF_ROWS];
#pragma GCC unroll 8
        for (int lane = 0; lane < HALF_ROWS; lane++) {
            const uint64_t even = is_padded ? from[lane] & ~(uint64_t)PADDING : from[lane];
            each[lane] = *(const double *)((const char *)value + even * (sizeof *value / 2));
            present[lane] = is_padded ? (int64_t)(from[lane] & PADDING) - 1 : -1;
        }
        taken.half[half] =
            (doubles)((double_masks)(doubles)LISTED(each) & (double_masks)LISTED(present));
    }
    return taken;
}

KERNEL_INLINE reals narrow(struct wide values, double gain)
{
    const half_reals low = __builtin_convertvector(gain * values.half[0], half_reals);
#if KERNEL_BITS == 64
    return low;
#else
    const half_reals high = __builtin_convertvector(gain * values.half[1], half_reals);
#if HALF_ROWS == 4
    return (reals){low[0], low[1], low[2], low[3], high[0], high[1], high[2], high[3]};
#else
    return (reals){low[0], low[1], high[0], high[1]};
#endif
#endif
}

/* Between -1 and 1, and the same for an entry and its mirror image. If it were linear in the
 * indices, it would cancel along a diagonal of equal entries. */
KERNEL_INLINE reals random_for(words rows, words columns)
{
    return __builtin_convertvector((numbers)((rows + 1) * 0x9e3779b9U * (columns + 1)), reals) *
           (real)0x1p-31;
}

KERNEL_INLINE words columns_of(const struct sparse_tile *tile, int part, struct slice slice,
                               int64_t group, int64_t lane, words rows)
{
    if (tile->bands.count > 0)
        return rows + (uint32_t)(part == PART_UPPER ? tile->bands.distance[group]
                                                    : -tile->bands.distance[group]);
    if (slice.base < 0)
        return *(const words *)(tile->column + (~slice.base + group) * SLICE_ROWS + lane);
    const uint16_t *offset = tile->offset + (slice.first + group) * SLICE_ROWS + lane;
    return __builtin_convertvector(*(const offsets *)offset, words) + (uint32_t)slice.base;
}

struct filling {
    const double *value, *given_sums;
    const struct review *review; /* NULL if the sums are given */
    bool mixes;

    /* Of the strip: */
    const uint32_t *origin; /* of its next group */
    int64_t slice, lane;
    words rows;
    struct wide sum;
};

/* Over one part of a strip, times the gain: of the magnitudes, and of a random mix. */
struct part_sums {
    reals magnitude, mix;
};

KERNEL_INLINE bool has_padding(const uint32_t *origin)
{
    uint64_t pairs = 0;
    for (int lane = 0; lane < STRIP_ROWS; lane += 2) {
        uint64_t pair = 0;
        memcpy(&pair, origin + lane, sizeof pair);
        pairs |= pair;
    }
    return (pairs | pairs >> 32) & PADDING;
}

KERNEL_INLINE struct wide take_next(struct filling *filling)
{
    const uint32_t *origin = filling->origin;
    filling->origin += SLICE_ROWS;
    if (__builtin_expect(has_padding(origin), false))
        return take(filling->value, origin, true);
    return take(filling->value, origin, false);
}

KERNEL_INLINE struct part_sums fill_part(const struct sparse_tile *tile, int part, double gain,
                                         struct filling *filling)
{
    struct part_sums sums = {0};
    const int64_t groups = slice_groups(tile, part, filling->slice), lane = filling->lane;
    const struct slice slice = groups > 0 ? tile->part[part][filling->slice] : (struct slice){0};
    for (int64_t group = 0; group < groups; group++) {
        const struct wide given = take_next(filling);
        const reals values = narrow(given, gain);
        *(reals *)((real *)tile->value + (slice.first + group) * SLICE_ROWS + lane) = values;
        for (int half = 0; filling->review && half < HALVES; half++)
            filling->sum.half[half] += given.half[half];
        sums.magnitude += size_of(values);
        if (filling->mixes && part != PART_BORDER)
            sums.mix += values * random_for(filling->rows, columns_of(tile, part, slice, group,
                                                                      lane, filling->rows));
    }
    return sums;
}

/* Relaxation converges on a positive definite matrix if twice each pivot exceeds the diagonal plus
 * the couplings that it treats as Jacobi does: all of them, or those across a border. Unsymmetric
 * sweeps are stable if the pivots dominate their rows. The rules change nothing where the plain
 * method is safe by a margin. All three arguments are sums of magnitudes. */
KERNEL_INLINE reals pivot_of(reals diagonal, reals others, reals ghosts,
                             const struct packing *packing)
{
    const real damping = (real)(1 / packing->omega);
    if (packing->rule == PIVOT_JACOBI && packing->radius > 0)
        return diagonal * (real)(packing->radius / 2) * damping;
    if (packing->rule == PIVOT_JACOBI)
        return larger((diagonal + others) / 2, diagonal) * damping;
    reals pivot = diagonal;
    if (packing->rule == PIVOT_UNSYMMETRIC_SWEEP)
        pivot = larger(others, diagonal);
    return larger(pivot * damping,
                  where(ghosts > 0, (diagonal + ghosts) * (real)(2.0 / 3), ghosts));
}

/* Returns the rows' sums times the gain, and 0 in lanes to spare. */
KERNEL_INLINE reals settle_sums(const struct filling *filling, const uint32_t *own,
                                struct wide diagonal, reals magnitude, double gain)
{
    uint32_t rows[STRIP_ROWS], origin[STRIP_ROWS];
    const struct review *review = filling->review;
    memcpy(rows, &filling->rows, sizeof rows);
    if (!review) {
        for (int lane = 0; lane < STRIP_ROWS; lane++)
            origin[lane] = own[lane] == PADDING ? PADDING : 2 * rows[lane];
        return narrow(take(filling->given_sums, origin, true), __builtin_fabs(gain));
    }
    const double sign = gain < 0 ? -1 : 1, loss = sign / gain;
    const bool is_full = own[STRIP_ROWS - 1] != PADDING;
#pragma GCC unroll 8
    for (int lane = 0; lane < STRIP_ROWS; lane++)
        if (is_full || own[lane] != PADDING) {
            const int half = lane / HALF_ROWS, place = lane % HALF_ROWS;
            review->diagonal[rows[lane]] = sign * diagonal.half[half][place];
            review->sum[rows[lane]] = sign * filling->sum.half[half][place];
            review->others[rows[lane]] = loss * magnitude[lane];
        }
    const reals sum = narrow(filling->sum, gain);
    const reals noise = (real)review->negligible * (magnitude + size_of(narrow(diagonal, gain)));
    return where(size_of(sum) > noise, sum, (reals){0});
}

/* A change of the signature by this much takes one in a large coupling by a factor of about 4. */
static const real MISFIT = (real)0.15;

struct findings {
    reals skew, squares;
    real_masks misfits, slack;
};

KERNEL_INLINE void fill_strip(const struct sparse_tile *tile, const struct packing *packing,
                              struct filling filling, struct findings *findings)
{
    static const uint32_t counting[SLICE_ROWS] = {0, 1, 2, 3, 4, 5, 6, 7};
    const int64_t place = filling.slice * SLICE_ROWS + filling.lane;
    const uint32_t *own = filling.origin;
    const struct wide given = filling.sum = take_next(&filling);
    filling.rows = *(const words *)counting + (uint32_t)place;
    if (tile->row)
        filling.rows = *(const words *)(tile->row + place);
    const struct part_sums lower = fill_part(tile, PART_LOWER, packing->gain, &filling);
    const struct part_sums upper = fill_part(tile, PART_UPPER, packing->gain, &filling);
    const struct part_sums border = fill_part(tile, PART_BORDER, packing->gain, &filling);
    const reals others = lower.magnitude + upper.magnitude + border.magnitude, none = {0};

    const reals diagonal = narrow(given, packing->gain);
    const reals pivot = pivot_of(size_of(diagonal), others, border.magnitude, packing);
    /* A floating part of the matrix ends as a single coarse row of zeros, which stays 0. */
    const reals inverse = where(pivot > 0, 1 / where(pivot > 0, pivot, none + 1), none);
    *(reals *)((real *)tile->inverse + place) = inverse;
    *(reals *)((real *)tile->slack + place) = pivot - diagonal;
    *(reals *)((real *)tile->sum + place) =
        settle_sums(&filling, own, given, others, packing->gain);
    if (slice_groups(tile, PART_BORDER, filling.slice) == 0)
        findings->slack |= pivot != diagonal;
    if (!filling.mixes)
        return;
    floats *kept = (floats *)(tile->signature + place);
    const reals signature = (lower.mix + upper.mix) * inverse;
    findings->skew += lower.mix - upper.mix;
    findings->squares += lower.mix * lower.mix + upper.mix * upper.mix;
    if (packing->signs)
        *kept = __builtin_convertvector(signature, floats);
    else
        findings->misfits -= size_of(signature - __builtin_convertvector(*kept, reals)) > MISFIT;
}

KERNEL_INLINE void fill_slices(struct filling filling, const struct packing packing,
                               struct slice_run run, struct review *review,
                               struct sparse_tile *kept)
{
    enum { SUMMED = 32 }; /* so many slices in `real` */
    const struct sparse_tile tile = *kept;
    for (filling.slice = run.first; filling.slice < run.end;) {
        struct findings findings = {0};
        for (int n = 0; n < SUMMED && filling.slice < run.end; n++, filling.slice++) {
            for (filling.lane = 0; filling.lane < SLICE_ROWS; filling.lane += STRIP_ROWS) {
                filling.origin = run.origin + filling.lane;
                fill_strip(&tile, &packing, filling, &findings);
            }
            run.origin += SLICE_ROWS;
            for (int part = 0; part < SLICE_PARTS; part++)
                run.origin += (int64_t)slice_groups(&tile, part, filling.slice) * SLICE_ROWS;
        }
        for (int lane = 0; lane < STRIP_ROWS; lane++) {
            kept->inner_slack |= findings.slack[lane] != 0;
            review->skew += findings.skew[lane];
            review->squares += findings.squares[lane];
            review->misfits += findings.misfits[lane];
        }
    }
}

static void fill(const double *value, const double *sum, const struct packing *packing,
                 struct slice_run run, struct review *review, struct sparse_tile *tile)
{
    const struct review arrays = *review;
    if (!sum)
        fill_slices((struct filling){value, NULL, &arrays, .mixes = true}, *packing, run, review,
                    tile);
    else
        fill_slices((struct filling){value, sum, NULL, .mixes = tile->signature != NULL}, *packing,
                    run, review, tile);
}

const struct packing_kernels KERNEL(packing_kernels) = {
    .arrange = arrange, .fill = fill, .fill_weights = fill_weights};
