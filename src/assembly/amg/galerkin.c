/* The Galerkin product (as in Hawkes et al., equation 4), as a sum over the fine tiles t:
 *
 *     A_c = P^T A P = sum_t P_t^T A_t P.
 *
 * Each tile contributes its term to the coarse rows in its window. A row of that is formed as a row
 * of P_t^T A_t, times P, so that no intermediate matrix is stored. Contributions travel to the
 * coarse tiles by mail, except that a coarse tile in the place of its one fine tile forms that
 * tile's contribution itself.
 *
 * The row sums come from the fine ones, as P^T (s - A (1 - P 1)), and the diagonal from them. They
 * are thus exact where it matters, however much cancels in a row. A system's contributions come
 * from block_product.c instead. */
#include "assembly/amg/accumulator.h"
#include "assembly/amg/block_product.h"
#include "assembly/amg/transfer.h"
#include "assembly/sparse/sharing.h"

enum { AHEAD = 6 }; /* how many rows early memory is asked for */

struct job {
    const struct rows *fine;
    const struct transfer *transfer;
    struct rows *coarse;
    bool same_tiles; /* each coarse tile comes from one fine tile */
    bool in_place;   /* and lives on the same rank */
};

/* A contribution to a coarse row, as it travels. */
struct contribution {
    const struct contribution *next; /* to the same row; set on arrival */
    int32_t row, length;
    double sum;
    struct term {
        int64_t name; /* replaced by the column on arrival */
        double value;
    } terms[];
};

/* A fine tile, ready to form its contributions. */
struct factors {
    const struct rows_tile *tile;
    const struct prolongation *p;
    struct transposed transposed;
    struct accumulator fine, coarse;
    struct block_product blocks; /* in place of `transposed` and `fine` */
};

static size_t contribution_bytes(int64_t length)
{
    return sizeof(struct contribution) + (size_t)length * sizeof(struct term);
}

static starmg_status prepare_factors(const struct job *job, int local, struct factors *factors)
{
    factors->tile = &job->fine->tiles[local];
    factors->p = &job->transfer->prolongations[local];
    if (factors->p->blocks.size > 0)
        return block_product_create(factors->tile, factors->p, &factors->blocks);
    factors->transposed = job->transfer->transposed[local];
    return accumulator_create(&factors->fine, factors->p->rows + factors->tile->ghosts);
}

static void destroy_factors(struct factors *factors)
{
    accumulator_destroy(&factors->fine);
    accumulator_destroy(&factors->coarse);
    block_product_destroy(&factors->blocks);
}

/* The fine rows of a coarse one lie too far apart for the processor to foresee them. */
static inline void prefetch_rows(const struct factors *factors, int64_t n)
{
    const struct csr *a = &factors->tile->csr;
    const int32_t later = factors->transposed.weights[n + 2 * AHEAD].column;
    const int32_t *soon = a->start + factors->transposed.weights[n + AHEAD].column;
    __builtin_prefetch(a->start + later);
    __builtin_prefetch(a->column + soon[0]);
    __builtin_prefetch(a->value + soon[0]);
    __builtin_prefetch(a->value + (soon[0] + (int64_t)soon[1]) / 2);
    __builtin_prefetch(a->value + soon[1] - 1);
}

static inline __attribute__((always_inline)) int64_t
multiply_row(const struct factors *factors, int32_t coarse_row, int width, double *row_sum)
{
    const struct csr a = factors->tile->csr;
    const struct accumulator fine = factors->fine, coarse = factors->coarse;
    const struct weight *weights = factors->p->weights;
    const int64_t *start = factors->transposed.start + coarse_row;
    int64_t reached = 0, count = 0;
    double sum = 0;
    for (int64_t n = start[0]; n < start[1]; n++) {
        const int32_t i = factors->transposed.weights[n].column;
        const double weight = factors->transposed.weights[n].value;
        prefetch_rows(factors, n);
        sum += weight * factors->tile->sum[i];
        for (int64_t k = a.start[i], end = a.start[i + 1]; k < end; k++)
            reached = accumulate(fine, reached, a.column[k], weight * a.value[k]);
    }
    for (int64_t n = 0; n < reached; n++) {
        if (n + AHEAD < reached)
            __builtin_prefetch(weights + (int64_t)fine.column[n + AHEAD] * width);
        const double value = accumulator_take(fine, fine.column[n]);
        const struct weight *row = weights + (int64_t)fine.column[n] * width;
        float total = row->value; /* exact, as weights are whole quanta */
        for (int w = 1; w < width; w++)
            total += row[w].value;
        if (total != 1) {
            sum -= value * (1 - (double)total);
            if (total == 0)
                continue;
        }
        count = accumulate_weights(coarse, count, value, row, width);
    }
    *row_sum = sum;
    return count;
}

/* Leaves a contribution in the coarse accumulator, and returns its length. */
static int64_t multiply(struct factors *factors, int32_t coarse_row, double *sum)
{
    if (factors->p->blocks.size > 0)
        return block_product_row(&factors->blocks, coarse_row, factors->coarse, sum);
    switch (factors->p->width) {
    case 2:
        return multiply_row(factors, coarse_row, 2, sum);
    case 3:
        return multiply_row(factors, coarse_row, 3, sum);
    case 4:
        return multiply_row(factors, coarse_row, 4, sum);
    default:
        return multiply_row(factors, coarse_row, factors->p->width, sum);
    }
}

/* ---- Sending ---- */

struct sender {
    struct factors factors;
    const struct coarse_window *window;
    struct numbered_name *sorted;
    struct mail *mail;
    int local, receiver;
    char *pending; /* contributions for that coarse tile */
    size_t bytes, capacity;
};

static starmg_status flush(struct sender *sender)
{
    if (sender->bytes == 0)
        return STARMG_OK;
    TRY(mail_copy(sender->mail, sender->local, sender->receiver, sender->pending, sender->bytes));
    sender->bytes = 0;
    return STARMG_OK;
}

static starmg_status send_row(struct sender *sender, int32_t coarse_row)
{
    const int64_t name = window_name(sender->window, coarse_row);
    if (unknown_tile(name) != sender->receiver)
        TRY(flush(sender));
    sender->receiver = unknown_tile(name);
    double sum = 0;
    const int64_t length = multiply(&sender->factors, coarse_row, &sum);
    if (length == 0)
        return STARMG_OK;
    const size_t bytes = sender->bytes + contribution_bytes(length);
    TRY(RESERVE(sender->pending, sender->capacity, bytes));
    struct contribution *sent = (struct contribution *)(sender->pending + sender->bytes);
    *sent =
        (struct contribution){.row = unknown_place(name), .length = (int32_t)length, .sum = sum};
    const struct accumulator coarse = sender->factors.coarse;
    for (int64_t n = 0; n < length; n++)
        sent->terms[n] = (struct term){window_name(sender->window, coarse.column[n]),
                                       accumulator_take(coarse, coarse.column[n])};
    sender->bytes = bytes;
    return STARMG_OK;
}

static starmg_status send_rows(const struct job *job, struct sender *sender)
{
    const struct coarse_window *window = sender->window;
    const int32_t first = job->in_place ? window->own : 0;
    const int32_t end = window->own + window->foreign.count;
    if (first == end)
        return STARMG_OK;
    TRY(prepare_factors(job, sender->local, &sender->factors));
    TRY(accumulator_create(&sender->factors.coarse, end));
    TRY(names_sort(&window->foreign, &sender->sorted));
    for (int32_t row = first; row < window->own; row++)
        TRY(send_row(sender, row));
    for (int32_t n = 0; n < window->foreign.count; n++)
        TRY(send_row(sender, window->own + sender->sorted[n].number));
    return flush(sender);
}

static starmg_status post_contributions(void *context, int local, struct mail *mail)
{
    const struct job *job = context;
    struct sender sender = {.window = &job->transfer->windows[local], .mail = mail, .local = local};
    const starmg_status status = send_rows(job, &sender);
    destroy_factors(&sender.factors);
    FREE_ALL(sender.sorted, sender.pending);
    return status;
}

/* ---- Receiving ---- */

struct receiver {
    struct factors factors;
    struct rows_tile *tile;
    int number;
    struct names foreign;
    const struct contribution **arrived; /* a list for each row */
    int64_t terms;                       /* in all the lists */
};

static starmg_status open_parcel(struct receiver *receiver, const struct parcel *parcel)
{
    for (size_t done = 0; done < parcel->bytes;) {
        struct contribution *next = (struct contribution *)((char *)parcel->data + done);
        for (struct term *term = next->terms; term < next->terms + next->length; term++) {
            int32_t column = 0;
            TRY(rows_tile_column(receiver->tile, receiver->number, &receiver->foreign, term->name,
                                 &column));
            term->name = column;
        }
        next->next = receiver->arrived[next->row];
        receiver->arrived[next->row] = next;
        receiver->terms += next->length;
        done += contribution_bytes(next->length);
    }
    return STARMG_OK;
}

/* The tile's own contribution goes to the front of the lists, which is where it is when formed in
 * place: the order of the sums must not depend on the ranks. */
static starmg_status open_parcels(const struct job *job, struct receiver *receiver,
                                  const struct mailbox *inbox)
{
    TRY(ALLOCATE_ZEROED(receiver->arrived, receiver->tile->csr.rows));
    for (int own = 0; own < 2; own++)
        for (int i = 0; i < inbox->count; i++)
            if ((job->same_tiles && inbox->parcels[i].from == receiver->number) == own)
                TRY(open_parcel(receiver, &inbox->parcels[i]));
    return STARMG_OK;
}

static starmg_status assemble_row(const struct job *job, struct receiver *receiver, int32_t row)
{
    const struct accumulator coarse = receiver->factors.coarse;
    struct rows_tile *tile = receiver->tile;
    double sum = 0;
    int64_t count = job->in_place ? multiply(&receiver->factors, row, &sum) : 0;
    for (const struct contribution *next = receiver->arrived[row]; next; next = next->next) {
        sum += next->sum;
        for (const struct term *term = next->terms; term < next->terms + next->length; term++)
            count = accumulate(coarse, count, (int32_t)term->name, term->value);
    }
    count = accumulate(coarse, count, row, 0);

    const int64_t first = tile->csr.start[row];
    TRY(rows_tile_reserve(tile, first + count, true));
    for (int64_t n = 0; n < count; n++) {
        tile->csr.column[first + n] = coarse.column[n];
        tile->storage[first + n] = accumulator_take(coarse, coarse.column[n]);
    }
    tile->csr.start[row + 1] = (int32_t)(first + count);
    rows_tile_set_diagonal(tile, row, sum, tile->storage);
    return STARMG_OK;
}

static starmg_status assemble_tile(const struct job *job, int local, const struct mailbox *inbox,
                                   struct receiver *receiver)
{
    struct rows_tile *tile = receiver->tile;
    TRY(rows_tile_begin(tile, job->coarse->layout->length[local]));
    int64_t expected = 0;
    if (job->in_place) {
        /* Columns of the window and of the tile then agree. */
        const struct names *foreign = &job->transfer->windows[local].foreign;
        for (int32_t n = 0, number = 0; n < foreign->count; n++)
            TRY(names_find(&receiver->foreign, foreign->name[n], &number));
        TRY(prepare_factors(job, local, &receiver->factors));
        const struct csr *fine = &job->fine->tiles[local].csr;
        expected = fine->start[fine->rows] * (int64_t)(job->fine->block_size > 0 ? 1 : 5) / 8;
    }
    TRY(open_parcels(job, receiver, inbox));
    TRY(accumulator_create(&receiver->factors.coarse, tile->csr.rows + receiver->foreign.count));
    TRY(rows_tile_reserve(tile, job->in_place ? expected : receiver->terms, true));
    for (int32_t row = 0; row < tile->csr.rows; row++)
        TRY(assemble_row(job, receiver, row));
    TRY(rows_tile_trim(tile));
    return rows_tile_finish(tile, &receiver->foreign);
}

static starmg_status read_contributions(void *context, int local, struct mailbox *inbox)
{
    const struct job *job = context;
    struct receiver receiver = {.tile = &job->coarse->tiles[local],
                                .number = job->coarse->layout->first_tile + local};
    const starmg_status status = assemble_tile(job, local, inbox, &receiver);
    destroy_factors(&receiver.factors);
    names_destroy(&receiver.foreign);
    memory_free(receiver.arrived);
    return status;
}

starmg_status galerkin_product(const struct rows *fine, const struct transfer *transfer,
                               struct rows **coarse)
{
    TRY(rows_create(transfer->coarse, coarse));
    (*coarse)->symmetric = fine->symmetric;
    (*coarse)->block_size = transfer->block_size;
    struct job job = {.fine = fine, .transfer = transfer, .coarse = *coarse};
    job.same_tiles = transfer->coarse->total_tiles == fine->layout->total_tiles;
    job.in_place = job.same_tiles && transfer->coarse->team->size == fine->layout->team->size;
    return mail_round_run(&(struct mail_round){"galerkin", fine->layout, transfer->coarse,
                                               post_contributions, read_contributions, &job});
}
