/*     (P^T A P)_IJ = sum over i and j of (P_iI P_jJ) a_ij
 *     its row sum  = sum over i of P_iI s_i - sum over i and j of P_iI (1 - sum_J P_jJ) a_ij
 *
 * with the fine row sums s. The diagonal follows from the sum, as in galerkin.c. */
#include "assembly/amg/product_terms.h"
#include "codelets/sparse/kernels.h"
#include "runtime/memory.h"
#include <string.h>

struct candidate {
    int32_t column, index;
    float weight;
};

struct planner {
    struct csr a;
    const struct prolongation *p;
    bool symmetric;
    int32_t *order; /* of the window's columns by their names */
    /* For each of those, and before them for the sum: the row's result, or an earlier row's; and
     * the next free term of that, counted through all of the list. */
    int64_t *result, *next;
    struct candidate *candidates;
    int64_t capacity;
};

/* Writes every product and advances past those that count, which costs less than branches. */
static inline __attribute__((always_inline)) int64_t
list_row(const struct planner *planner, int32_t row, struct weight fine, int width, int64_t count)
{
    const int32_t *order = planner->order, own = order[row];
    const bool symmetric = planner->symmetric;
    struct candidate *candidates = planner->candidates;
    for (int32_t k = planner->a.start[fine.column], end = planner->a.start[fine.column + 1];
         k < end; k++) {
        const struct weight *weights = planner->p->weights + (int64_t)planner->a.column[k] * width;
        float total = 0;
        for (int w = 0; w < width; w++) {
            const struct weight weight = weights[w];
            const int32_t other = order[weight.column];
            candidates[count] = (struct candidate){weight.column, k, fine.value * weight.value};
            count += (weight.value != 0) & (symmetric ? other > own : other != own);
            total += weight.value;
        }
        if (total != 1)
            candidates[count++] = (struct candidate){ROW_SUM, k, fine.value * (total - 1)};
    }
    return count;
}

static starmg_status list_candidates(struct planner *planner, int32_t row,
                                     const struct weight *first, const struct weight *end,
                                     int64_t *count)
{
    const int width = planner->p->width;
    int64_t entries = 0;
    for (const struct weight *fine = first; fine < end; fine++)
        entries += planner->a.start[fine->column + 1] - planner->a.start[fine->column];
    TRY(RESERVE(planner->candidates, planner->capacity, (width + 1) * entries));
    for (const struct weight *fine = first; fine < end; fine++)
        *count = width == 2   ? list_row(planner, row, *fine, 2, *count)
                 : width == 4 ? list_row(planner, row, *fine, 4, *count)
                              : list_row(planner, row, *fine, width, *count);
    return STARMG_OK;
}

static int64_t add_result(struct product_terms *terms, int32_t row, int32_t column)
{
    terms->entries[terms->results] = (struct coarse_entry){row, column};
    return terms->results++;
}

/* Terms to spare keep a weight of 0 on a value that the row does read. */
static starmg_status add_values(struct planner *planner, int32_t row, int64_t count,
                                struct product_terms *terms)
{
    struct term_list *list = &terms->of_values;
    const int64_t first_result = planner->result[ROW_SUM];
    int64_t *next = planner->next, used = list->count;
    TRY(RESERVE(list->items, list->capacity, used + count + 1));
    for (const struct candidate *term = planner->candidates; term < planner->candidates + count;
         term++) {
        if (planner->result[term->column] < first_result) {
            planner->result[term->column] = add_result(terms, row, term->column);
            next[term->column] = 0;
        }
        const int32_t index = term->index;
        list->items[used] = (struct weighted_terms){(int32_t)planner->result[term->column],
                                                    .index = {index, index, index, index}};
        const bool opens = next[term->column] % GROUPED_TERMS == 0;
        const int64_t place =
            next[term->column] + ((used * GROUPED_TERMS - next[term->column]) & -(int64_t)opens);
        used += opens;
        next[term->column] = place + 1;
        struct weighted_terms *group = list->items + (uint64_t)place / GROUPED_TERMS;
        group->index[(uint64_t)place % GROUPED_TERMS] = index;
        group->weight[(uint64_t)place % GROUPED_TERMS] = term->weight;
    }
    list->count = used;
    return STARMG_OK;
}

static starmg_status add_sums(int64_t result, const struct weight *first, int64_t count,
                              struct term_list *list)
{
    TRY(RESERVE(list->items, list->capacity, list->count + count / GROUPED_TERMS + 1));
    for (int64_t n = 0; n < count; n += GROUPED_TERMS) {
        struct weighted_terms *group = &list->items[list->count++];
        group->result = (int32_t)result;
        for (int64_t term = 0; term < GROUPED_TERMS; term++) {
            const bool present = n + term < count;
            group->index[term] = first[present ? n + term : n].column;
            group->weight[term] = present ? first[n + term].value : 0;
        }
    }
    return STARMG_OK;
}

static starmg_status plan_row(struct planner *planner, const struct transposed *transposed,
                              int32_t row, struct product_terms *terms)
{
    const struct weight *first = transposed->weights + transposed->start[row];
    const struct weight *end = transposed->weights + transposed->start[row + 1];
    int64_t count = 0;
    if (first == end)
        return STARMG_OK;
    TRY(list_candidates(planner, row, first, end, &count));
    TRY(rows_check_entries(terms->results + count + 1));
    TRY(RESERVE(terms->entries, terms->capacity, terms->results + count + 1));
    planner->result[ROW_SUM] = add_result(terms, row, ROW_SUM);
    planner->next[ROW_SUM] = 0;
    TRY(add_sums(planner->result[ROW_SUM], first, end - first, &terms->of_sums));
    return add_values(planner, row, count, terms);
}

static starmg_status order_window(const struct coarse_window *window, int32_t *order)
{
    struct numbered_name *sorted = NULL;
    TRY(names_sort(&window->foreign, &sorted));
    int32_t before = 0;
    for (int32_t n = 0; n < window->foreign.count; n++) {
        const bool is_before = sorted[n].name < window->first_name;
        order[window->own + sorted[n].number] = is_before ? n : window->own + n;
        before += is_before;
    }
    for (int32_t column = 0; column < window->own; column++)
        order[column] = before + column;
    memory_free(sorted);
    return STARMG_OK;
}

static starmg_status plan(struct planner *planner, const struct transfer *transfer, int local,
                          int64_t *marks, struct product_terms *terms)
{
    const int64_t window = planner->p->window, width = planner->p->width;
    memset(marks, -1, (size_t)(window + 1) * sizeof *marks);
    planner->result = marks + 1;
    planner->next = planner->result + window + 1;
    TRY(ALLOCATE(planner->order, window));
    TRY(order_window(&transfer->windows[local], planner->order));
    /* About what it takes, which spares the copying. Pages that stay empty cost nothing. */
    terms->of_values.capacity = planner->a.start[planner->a.rows] * width * width /
                                (planner->symmetric ? 2 * GROUPED_TERMS : GROUPED_TERMS);
    terms->of_sums.capacity =
        transfer->transposed[local].start[window] / GROUPED_TERMS + window + 1;
    TRY(ALLOCATE(terms->of_values.items, terms->of_values.capacity));
    TRY(ALLOCATE(terms->of_sums.items, terms->of_sums.capacity));
    for (int32_t row = 0; row < window; row++)
        TRY(plan_row(planner, &transfer->transposed[local], row, terms));
    return RESIZE(terms->of_values.items, terms->of_values.count);
}

starmg_status product_terms_create(const struct rows *fine, const struct transfer *transfer,
                                   int local, struct product_terms *terms)
{
    struct planner planner = {fine->tiles[local].csr, &transfer->prolongations[local],
                              .symmetric = fine->symmetric};
    int64_t *marks = NULL;
    TRY(ALLOCATE(marks, 2 * ((int64_t)planner.p->window + 1)));
    const starmg_status status = plan(&planner, transfer, local, marks, terms);
    FREE_ALL(marks, planner.order, planner.candidates);
    return status;
}

void product_terms_clear(struct product_terms *terms)
{
    FREE_ALL(terms->of_values.items, terms->of_sums.items, terms->entries);
}

void product_terms_evaluate(const struct product_terms *terms, const struct rows *fine, int local,
                            double *results)
{
    const struct rows_tile *tile = &fine->tiles[local];
    const struct csr_kernels *kernels = csr_kernels_for(PRECISION_DOUBLE);
    for (int64_t n = 0; n < terms->results; n++)
        results[n] = 0;
    kernels->add_terms(terms->of_values.items, terms->of_values.count, rows_sign(fine),
                       tile->csr.value, results);
    kernels->add_terms(terms->of_sums.items, terms->of_sums.count, 1, tile->sum, results);
}
