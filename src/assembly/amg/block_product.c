#include "assembly/amg/block_product.h"

#define ALWAYS_INLINE static inline __attribute__((always_inline))

/* The rows of a node mostly have the same pattern. So many of them are then taken at once, which
 * saves two thirds of the look-ups, loads and stores. */
enum { BUNDLE = 3 };

/* Whether a bundle starts at a row. */
struct bundle_start {
    bool of_a, of_p;
};

struct block_place {
    int32_t row, block; /* the latter counts within the row */
};

/* Whether the entries from `first` up to `end` repeat the first row's, which is `length` long. No
 * row repeats a column, so all are then that long. */
static bool are_alike(const int32_t *pattern, int64_t first, int64_t length, int64_t end)
{
    return end - first == BUNDLE * length &&
           memcmp(pattern + first, pattern + first + length,
                  (size_t)((BUNDLE - 1) * length) * sizeof *pattern) == 0;
}

static starmg_status find_bundles(struct block_product *product, int64_t columns)
{
    const struct csr *a = product->a;
    const struct block_weights *p = product->p;
    TRY(ALLOCATE_ZEROED(product->bundles, columns));
    for (int64_t i = 0; i + BUNDLE <= columns; i++) {
        product->bundles[i].of_p =
            are_alike(p->node, p->start[i], p->start[i + 1] - p->start[i], p->start[i + BUNDLE]);
        product->bundles[i].of_a =
            i + BUNDLE <= a->rows &&
            are_alike(a->column, a->start[i], a->start[i + 1] - a->start[i], a->start[i + BUNDLE]);
    }
    return STARMG_OK;
}

starmg_status block_product_create(const struct rows_tile *tile, const struct prolongation *p,
                                   struct block_product *product)
{
    const struct block_weights *blocks = &p->blocks;
    const int64_t size = blocks->size, nodes = p->window / size, count = blocks->start[p->rows];
    *product = (struct block_product){.a = &tile->csr, .p = blocks, .node = -1};
    TRY(ALLOCATE_ZEROED(product->start, nodes + 2));
    TRY(ALLOCATE(product->place, count));
    int64_t *next = product->start + 1;
    for (int64_t b = 0; b < count; b++)
        next[blocks->node[b] + 1]++;
    for (int64_t node = 0; node < nodes; node++)
        next[node + 1] += next[node];
    for (int32_t i = 0; i < p->rows; i++)
        for (int64_t b = blocks->start[i]; b < blocks->start[i + 1]; b++)
            product->place[next[blocks->node[b]]++] =
                (struct block_place){i, (int32_t)(b - blocks->start[i])};
    TRY(find_bundles(product, (int64_t)p->rows + tile->ghosts));
    TRY(block_sum_create(&product->fine, (int64_t)p->rows + tile->ghosts, size));
    return block_sum_create(&product->coarse, nodes, size * size);
}

void block_product_destroy(struct block_product *product)
{
    FREE_ALL(product->start, product->place, product->bundles);
    block_sum_destroy(&product->fine);
    block_sum_destroy(&product->coarse);
}

ALWAYS_INLINE void add_combination(double *restrict sums, const double *weight,
                                   double factor[][MOST_NEAR_NULL], int depth, int64_t size)
{
    typedef double pair __attribute__((vector_size(16), aligned(sizeof(double)), may_alias));
    for (int v = 0; v + 1 < size; v += 2) {
        pair terms = weight[0] * *(const pair *)(factor[0] + v);
        for (int r = 1; r < depth; r++)
            terms += weight[r] * *(const pair *)(factor[r] + v);
        *(pair *)(sums + v) += terms;
    }
    for (int r = 0; size % 2 == 1 && r < depth; r++)
        sums[size - 1] += weight[r] * factor[r][size - 1];
}

/* Adds `depth` places' rows of A, which have the same columns, to P^T A. */
ALWAYS_INLINE void add_rows(const struct block_product *product, const struct block_place *place,
                            int depth, int64_t size, struct block_sum *fine)
{
    const struct csr a = *product->a;
    const struct block_weights *p = product->p;
    const int64_t first = a.start[place->row], length = a.start[place->row + 1] - first;
    double factor[BUNDLE][MOST_NEAR_NULL];
    for (int r = 0; r < depth; r++)
        for (int v = 0; v < size; v++)
            factor[r][v] = p->value[(p->start[place[r].row] + place[r].block) * size + v];
    for (int64_t k = first; k < first + length; k++) {
        double entry[BUNDLE];
        for (int r = 0; r < depth; r++)
            entry[r] = a.value[k + r * length];
        add_combination(block_sum_at(fine, a.column[k], size), entry, factor, depth, size);
    }
}

/* Adds `depth` columns of P^T A from the n-th on, times their rows of P, on the same nodes. */
ALWAYS_INLINE void add_columns(struct block_product *product, const struct block_sum *fine,
                               int64_t n, int depth, int64_t size)
{
    const struct block_weights p = *product->p;
    const int64_t first = p.start[fine->column[n]], length = p.start[fine->column[n] + 1] - first;
    double factor[BUNDLE][MOST_NEAR_NULL];
    for (int r = 0; r < depth; r++)
        memcpy(factor[r], fine->sums + (n + r) * size, (size_t)size * sizeof **factor);
    for (int64_t b = first; b < first + length; b++) {
        double *sums = block_sum_at(&product->coarse, p.node[b], size * size);
        for (int w = 0; w < size; w++) {
            double weight[BUNDLE];
            for (int r = 0; r < depth; r++)
                weight[r] = p.value[(b + r * length) * size + w];
            add_combination(sums + w * size, weight, factor, depth, size);
        }
    }
}

ALWAYS_INLINE void multiply_node(struct block_product *product, int64_t size)
{
    struct block_sum fine = product->fine;
    const struct block_place *place = product->place + product->start[product->node];
    const struct block_place *end = product->place + product->start[product->node + 1];
    while (place < end) {
        const bool bundled = product->bundles[place->row].of_a && end - place >= BUNDLE &&
                             place[BUNDLE - 1].row == place->row + BUNDLE - 1;
        if (bundled)
            add_rows(product, place, BUNDLE, size, &fine);
        else
            add_rows(product, place, 1, size, &fine);
        place += bundled ? BUNDLE : 1;
    }
    block_sum_restart(&product->coarse);
    for (int64_t n = 0; n < fine.count;) {
        bool bundled = product->bundles[fine.column[n]].of_p && n + BUNDLE <= fine.count;
        for (int r = 1; bundled && r < BUNDLE; r++)
            bundled = fine.column[n + r] == fine.column[n] + r;
        if (bundled)
            add_columns(product, &fine, n, BUNDLE, size);
        else
            add_columns(product, &fine, n, 1, size);
        n += bundled ? BUNDLE : 1;
    }
    block_sum_restart(&fine);
}

int64_t block_product_row(struct block_product *product, int32_t row, struct accumulator result,
                          double *sum)
{
    const int size = product->p->size;
    if (row / size != product->node) {
        product->node = row / size;
        if (size == SOLID_MODES)
            multiply_node(product, SOLID_MODES);
        else if (size == PLANE_MODES)
            multiply_node(product, PLANE_MODES);
        else
            multiply_node(product, size);
    }
    const struct block_sum *coarse = &product->coarse;
    int64_t count = 0;
    *sum = 0;
    for (int64_t n = 0; n < coarse->count; n++)
        for (int w = 0; w < size; w++) {
            const double value = coarse->sums[(n * size + w) * size + row % size];
            count = accumulate(result, count, coarse->column[n] * size + w, value);
            *sum += value;
        }
    return count;
}
