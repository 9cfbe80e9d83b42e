#include "assembly/amg/block_sum.h"
#include "assembly/amg/smoothed_aggregation.h"
#include <math.h>

/* Relative to the norm of a node's largest block: smaller ones are cut, unless that would take a
 * larger change in the block of the node's own aggregate. */
static const double SMALLEST_SHARE = 0.05, LARGEST_CHANGE = 0.5;

/* Consecutive rows of one node are formed together, and get the same pattern. */
enum { LONGEST_RUN = SOLID_MODES };

struct smoother {
    const struct tentative *tentative;
    const struct rows_tile *tile;
    const double *factors;
    double damping;
    struct block_weights t, *p;
    int64_t capacity; /* of P, in blocks */

    int32_t first, rows;  /* the run */
    struct block_sum sum; /* its weights: for each coarse node, one row after another */
    bool *is_cut;         /* for each place in the sum */
};

static bool is_member(const struct smoother *self, int32_t i)
{
    return self->t.start[i] < self->t.start[i + 1];
}

/* Stored zeros, such as the columns of Dirichlet rows, widen nothing. */
static inline __attribute__((always_inline)) void sum_run(struct smoother *self, int64_t size)
{
    const struct csr a = self->tile->csr;
    const struct block_weights t = self->t;
    for (int32_t r = 0, i = self->first; r < self->rows; r++, i++) {
        const double factor = self->damping / self->tile->diagonal[i];
        for (int32_t k = a.start[i]; k < a.start[i + 1]; k++) {
            const int32_t j = a.column[k];
            if (!is_member(self, j) || a.value[k] == 0)
                continue;
            const double entry = (j == i) - factor * a.value[k];
            double *sums = block_sum_at(&self->sum, t.node[t.start[j]], self->rows * size);
            for (int v = 0; v < size; v++)
                sums[r * size + v] += entry * t.value[t.start[j] * size + v];
        }
    }
}

/* Of one block for each row of the run, in units that make the diagonal 1. */
static double square_norm(const struct smoother *self, const double *weights)
{
    double sum = 0;
    for (int32_t r = 0; r < self->rows; r++)
        for (int v = 0; v < self->t.size; v++, weights++)
            sum += *weights * *weights * self->tile->diagonal[self->first + r];
    return sum;
}

/* Adds up what the blocks that are cut bring to each near-null vector in a row. */
static void sum_loss(const struct smoother *self, int32_t i, double *loss)
{
    const struct csr a = self->tile->csr;
    const int64_t vectors = self->tentative->rows->near_null_count;
    const double factor = self->damping / self->tile->diagonal[i];
    for (int32_t k = a.start[i]; k < a.start[i + 1]; k++) {
        const int32_t j = a.column[k];
        if (!is_member(self, j) || a.value[k] == 0 ||
            !self->is_cut[self->sum.place[self->t.node[self->t.start[j]]] - 1])
            continue;
        for (int v = 0; v < vectors; v++)
            loss[v] -= factor * a.value[k] * self->tile->nodes.near_null[j * vectors + v];
    }
}

/* Solves change R = loss for an R in echelon form, and returns whether there is a solution. */
static bool make_up(const double *factor, int size, int vectors, const double *loss, double *change)
{
    const double rounding = 1e-8;
    for (int v = 0, known = 0; v < vectors; v++) {
        double rest = loss[v], magnitude = fabs(rest);
        for (int w = 0; w < known; w++) {
            rest -= change[w] * factor[w * vectors + v];
            magnitude += fabs(change[w] * factor[w * vectors + v]);
        }
        if (known < size && factor[known * vectors + v] != 0) {
            change[known] = rest / factor[known * vectors + v];
            known++;
        } else if (fabs(rest) > rounding * magnitude) {
            return false;
        }
    }
    return true;
}

/* Marks the small blocks, and returns whether the own aggregate's has taken over for them. */
static bool cut_small_blocks(struct smoother *self)
{
    const int size = self->t.size, vectors = self->tentative->rows->near_null_count;
    const int64_t length = (int64_t)self->rows * size,
                  own = self->t.node[self->t.start[self->first]];
    const struct block_sum *sum = &self->sum;
    double largest = 0;
    bool any = false;
    for (int64_t n = 0; n < sum->count; n++)
        largest = fmax(largest, square_norm(self, sum->sums + n * length));
    for (int64_t n = 0; n < sum->count; n++) {
        self->is_cut[n] = sum->column[n] != own && square_norm(self, sum->sums + n * length) <
                                                       SMALLEST_SHARE * SMALLEST_SHARE * largest;
        any |= self->is_cut[n];
    }
    if (!any)
        return false;
    double change[LONGEST_RUN * MOST_NEAR_NULL] = {0};
    for (int64_t r = 0; r < self->rows; r++) {
        double loss[MOST_NEAR_NULL] = {0};
        sum_loss(self, self->first + (int32_t)r, loss);
        if (!make_up(self->factors + own * size * vectors, size, vectors, loss, change + r * size))
            return false;
    }
    if (!(square_norm(self, change) <= LARGEST_CHANGE * LARGEST_CHANGE * largest))
        return false;
    double *weights = sum->sums + (sum->place[own] - 1) * length;
    for (int64_t n = 0; n < length; n++)
        weights[n] += change[n];
    return true;
}

static starmg_status append_run(struct smoother *self)
{
    struct block_weights *p = self->p;
    const int64_t size = p->size;
    if (size == SOLID_MODES)
        sum_run(self, SOLID_MODES);
    else
        sum_run(self, size);
    const bool cuts = cut_small_blocks(self);
    int64_t block = p->start[self->first];
    if (block + self->rows * self->sum.count > self->capacity) {
        self->capacity += self->capacity / 2 + self->rows * self->sum.count;
        TRY(block_weights_resize(p, self->capacity));
    }
    for (int32_t r = 0; r < self->rows; r++) {
        for (int64_t n = 0; n < self->sum.count; n++) {
            if (cuts && self->is_cut[n])
                continue;
            for (int v = 0; v < size; v++)
                p->value[block * size + v] = (float)self->sum.sums[(n * self->rows + r) * size + v];
            p->node[block++] = self->sum.column[n];
        }
        p->start[self->first + r + 1] = block;
    }
    block_sum_restart(&self->sum);
    return STARMG_OK;
}

static starmg_status smooth_rows(struct smoother *self, int32_t nodes)
{
    const int32_t rows = self->tile->csr.rows, *node = self->tile->nodes.of_row;
    self->capacity = 4 * (int64_t)rows;
    TRY(block_weights_begin(self->p, self->t.size, self->tile, self->capacity));
    TRY(block_sum_create(&self->sum, nodes, (int64_t)LONGEST_RUN * self->t.size));
    TRY(ALLOCATE(self->is_cut, nodes));
    for (int32_t i = 0; i < rows;) {
        self->first = i++;
        if (!is_member(self, self->first)) {
            self->p->start[i] = self->p->start[i - 1];
            continue;
        }
        while (i < rows && i - self->first < LONGEST_RUN && node[i] == node[i - 1] &&
               is_member(self, i))
            i++;
        self->rows = i - self->first;
        TRY(append_run(self));
    }
    return block_weights_resize(self->p, self->p->start[rows]);
}

starmg_status smooth_blocks(const struct tentative *tentative, int local, double damping,
                            struct prolongation *p)
{
    struct smoother self = {.tentative = tentative,
                            .tile = &tentative->rows->tiles[local],
                            .factors = tentative->factors[local],
                            .damping = damping,
                            .t = p->blocks,
                            .p = &p->blocks};
    const starmg_status status = smooth_rows(&self, p->window / self.t.size);
    block_sum_destroy(&self.sum);
    memory_free(self.is_cut);
    block_weights_free(&self.t);
    return status;
}
