/* The kernels of MG in the NAS Parallel Benchmarks, which Llorente (2001) measures. A and S are
 * stencils of 27 points with four weights each, and P is trilinear:
 *
 *     r = b - A x,   x += S r,   r_c = P^T r / 2,   x += P x_c
 *
 * The nine rows around a row are first folded into two: what each column gives to its own cell, and
 * what it gives to the cells on either side. That takes 18 flops a cell in place of 53. */
#include "codelets/kernel.h"
#include "codelets/periodic/kernels.h"

enum { ROWS = 9 };

/* Of a plane, taken at a time, so that it is still in the cache for the next two planes. */
enum { STRIP_CELLS = 8 << 10 };

/* Of nine values, y running fastest. It serves numbers and registers alike. */
#define FOLD(w, v)                                                                                 \
    ((w)[0] * (v)[4] + (w)[1] * (((v)[1] + (v)[7]) + ((v)[3] + (v)[5])) +                          \
     (w)[2] * (((v)[0] + (v)[8]) + ((v)[2] + (v)[6])))

/* What the column of ghosts at one end of row (j, k) gives to the cell beside it. */
KERNEL_INLINE double fold_end(const struct cube *stencil, const struct view *in, int region,
                              int64_t j, int64_t k)
{
    const double *middle = view_row(in, region, j, k);
    const int64_t plane = in->window->regions[region].count[Y];
    double values[ROWS];
    for (int row = 0; row < ROWS; row++)
        values[row] = middle[(row / 3 - 1) * plane + row % 3 - 1];
    return FOLD(stencil->at + 1, values);
}

/* Cell i of the product is then own[i] + side[i - 1] + side[i + 1]. Meanwhile the row that is new
 * to the next call is fetched, and `wanted` unless NULL, so that streams from memory overlap. */
KERNEL_INLINE void fold_rows(struct cube stencil, const struct view *in, int64_t j, int64_t k,
                             const double *const wanted[2], double *own, double *side)
{
    const int64_t length = in->window->box.count[X];
    const double *rows[ROWS];
    for (int row = 0; row < ROWS; row++) {
        const int64_t y = j + row % 3 - 1, z = k + row / 3 - 1;
        rows[row] = view_row(in, window_region(in->window, y, z), y, z);
    }
    side[-1] = fold_end(&stencil, in, LOW_X, j, k);
    side[length] = fold_end(&stencil, in, HIGH_X, j, k);
    int64_t i = 0;
    for (; i + LANES <= length; i += LANES) {
        lanes values[ROWS];
        __builtin_prefetch(rows[ROWS - 1] + length + i);
        if (wanted) {
            __builtin_prefetch(wanted[0] + i);
            __builtin_prefetch(wanted[1] + i);
        }
        for (int row = 0; row < ROWS; row++)
            values[row] = lanes_load(rows[row] + i);
        lanes_store(own + i, FOLD(stencil.at, values));
        lanes_store(side + i, FOLD(stencil.at + 1, values));
    }
    for (; i < length; i++) {
        double values[ROWS];
        for (int row = 0; row < ROWS; row++)
            values[row] = rows[row][i];
        own[i] = FOLD(stencil.at, values);
        side[i] = FOLD(stencil.at + 1, values);
    }
}

KERNEL_INLINE void finish_row(int64_t length, const double *own, const double *side, double scale,
                              const double *base, double *out)
{
    int64_t i = 0;
    for (; i + LANES <= length; i += LANES) {
        lanes total = lanes_load(own + i) + (lanes_load(side + i - 1) + lanes_load(side + i + 1));
        if (base)
            total += lanes_load(base + i);
        lanes_store(out + i, scale * total);
    }
    for (; i < length; i++) {
        const double product = own[i] + (side[i - 1] + side[i + 1]);
        out[i] = scale * (base ? base[i] + product : product);
    }
}

KERNEL_INLINE double row_dot(int64_t length, const double *a, const double *b)
{
    lanes sums = {0};
    int64_t i = 0;
    for (; i + LANES <= length; i += LANES)
        sums += lanes_load(a + i) * lanes_load(b + i);
    double sum = lanes_sum(sums);
    for (; i < length; i++)
        sum += a[i] * b[i];
    return sum;
}

static void convolve(const struct convolution *how, const struct view *in, const double *base,
                     double *out, double *sum, double *scratch)
{
    const struct box *box = &in->window->box;
    const int64_t length = box->count[X];
    const double *partner = how->energy ? in->body : out;
    double *own = scratch, *side = scratch + length + 1;
    double total = 0;
    const int64_t strip = STRIP_CELLS / length + 1;
    for (int64_t first = box->first[Y]; first < box_end(box, Y); first += strip)
        for (int64_t k = box->first[Z]; k < box_end(box, Z); k++)
            for (int64_t j = first; j < first + strip && j < box_end(box, Y); j++) {
                const int64_t start = box_offset(box, box->first[X], j, k);
                const double *const wanted[2] = {out + start, (base ? base : out) + start};
                fold_rows(how->stencil, in, j, k, wanted, own, side);
                finish_row(length, own, side, how->scale, base ? base + start : NULL, out + start);
                if (sum)
                    total += row_dot(length, partner + start, out + start);
            }
    if (sum)
        *sum = total;
}

static void restrict_to(const struct view *fine, const struct box *coarse_box,
                        double *restrict coarse, double *scratch)
{
    const struct cube weights = {
        {restriction_gain, restriction_gain / 2, restriction_gain / 4, restriction_gain / 8}};
    const struct box *box = &fine->window->box;
    const int64_t length = coarse_box->count[X], skipped = box->first[X] % 2;
    double *own = scratch, *side = scratch + box->count[X] + 1;
    for (int64_t k = coarse_box->first[Z]; k < box_end(coarse_box, Z); k++)
        for (int64_t j = coarse_box->first[Y]; j < box_end(coarse_box, Y); j++, coarse += length) {
            fold_rows(weights, fine, 2 * j, 2 * k, NULL, own, side);
            for (int64_t c = 0, i = skipped; c < length; c++, i += 2)
                coarse[c] = own[i] + (side[i - 1] + side[i + 1]);
        }
}

/* Interpolates along x, from a row that starts at the parent of the box's first cell. */
KERNEL_INLINE void spread_row(const struct box *box, const double *restrict parents,
                              double *restrict fine, bool add)
{
    int64_t length = box->count[X];
    if (box->first[X] % 2 == 1) {
        fine[0] = (add ? fine[0] : 0) + 0.5 * (parents[0] + parents[1]);
        fine++;
        parents++;
        length--;
    }
    for (int64_t c = 0; c < length / 2; c++) {
        fine[2 * c] = (add ? fine[2 * c] : 0) + parents[c];
        fine[2 * c + 1] = (add ? fine[2 * c + 1] : 0) + 0.5 * (parents[c] + parents[c + 1]);
    }
    if (length % 2 == 1)
        fine[length - 1] = (add ? fine[length - 1] : 0) + parents[length / 2];
}

static void prolong(const double *coarse, const struct box *box, double *fine, bool add,
                    double *restrict scratch)
{
    const struct box parents = periodic_parents(box);
    for (int64_t k = box->first[Z]; k < box_end(box, Z); k++)
        for (int64_t j = box->first[Y]; j < box_end(box, Y); j++, fine += box->count[X]) {
            /* Along an even coordinate, the two rows are one. */
            const double *low = coarse + box_offset(&parents, parents.first[X], j / 2, k / 2);
            const double *high = low + k % 2 * parents.count[X] * parents.count[Y];
            const int64_t next = j % 2 * parents.count[X];
            for (int64_t c = 0; c < parents.count[X]; c++)
                scratch[c] = 0.25 * ((low[c] + low[next + c]) + (high[c] + high[next + c]));
            if (add)
                spread_row(box, scratch, fine, true);
            else
                spread_row(box, scratch, fine, false);
        }
}

const struct periodic_kernels KERNEL(periodic_kernels) = {convolve, restrict_to, prolong};
