/* Each fine tile writes its results to one vector. An exchange adds those to the vector of the
 * coarse tiles' values, which has the row sums at its end, and then a place for what is 0. */
#include "assembly/amg/planned_product.h"
#include "assembly/amg/product_terms.h"
#include "assembly/sparse/sharing.h"
#include "codelets/vector/operations.h"
#include "runtime/memory.h"
#include "runtime/phase.h"
#include <stdlib.h>

struct product_plan {
    const struct rows *fine;
    const struct transfer *transfer;
    struct rows *coarse;
    struct product_terms *terms; /* of each local fine tile */
    struct layout *result_layout, *value_layout;
    struct vector *results, *values;
    struct exchange *exchange;
};

/* ---- Planning ---- */

/* Tells a coarse tile that a result goes to one of its rows. */
struct notice {
    int32_t row, result;
    int64_t column; /* its name, or ROW_SUM */
};

struct planner {
    struct product_plan *plan;
    struct arrival {
        struct link *links;
        int link_count;
        int32_t *places; /* of the notices' results, and then of the values that they go to */
    } * arrivals;
    struct link *links;
};

struct announcer {
    const struct coarse_window *window;
    struct names receivers; /* coarse tiles */
    int32_t *receiver;      /* of each column of the window, as a number among those */
    struct outgoing {
        size_t count;
        struct notice *next; /* NULL while they are counted */
    } * parcels;
};

static void add_notice(const struct announcer *announcer, int32_t row, int32_t column,
                       int64_t result)
{
    struct outgoing *parcel = &announcer->parcels[announcer->receiver[row]];
    if (parcel->next)
        *parcel->next++ =
            (struct notice){unknown_place(window_name(announcer->window, row)), (int32_t)result,
                            column == ROW_SUM ? ROW_SUM : window_name(announcer->window, column)};
    else
        parcel->count++;
}

static void add_notices(const struct announcer *announcer, const struct product_terms *terms,
                        bool symmetric)
{
    for (int64_t result = 0; result < terms->results; result++) {
        const struct coarse_entry entry = terms->entries[result];
        add_notice(announcer, entry.row, entry.column, result);
        if (symmetric && entry.column != ROW_SUM)
            add_notice(announcer, entry.column, entry.row, result);
    }
}

static starmg_status post_notices(const struct product_plan *plan, int local, struct mail *mail,
                                  struct announcer *announcer)
{
    const int32_t columns = plan->transfer->prolongations[local].window;
    TRY(ALLOCATE(announcer->receiver, columns));
    for (int32_t column = 0; column < columns; column++)
        TRY(names_find(&announcer->receivers, unknown_tile(window_name(announcer->window, column)),
                       &announcer->receiver[column]));
    TRY(ALLOCATE_ZEROED(announcer->parcels, announcer->receivers.count));
    add_notices(announcer, &plan->terms[local], plan->fine->symmetric);
    for (int32_t n = 0; n < announcer->receivers.count; n++) {
        struct outgoing *parcel = &announcer->parcels[n];
        if (parcel->count > 0 &&
            !(parcel->next = mail_post(mail, local, (int)announcer->receivers.name[n],
                                       parcel->count * sizeof *parcel->next)))
            return STARMG_FAILURE;
    }
    add_notices(announcer, &plan->terms[local], plan->fine->symmetric);
    return STARMG_OK;
}

static starmg_status announce(void *context, int local, struct mail *mail)
{
    const struct product_plan *plan = ((struct planner *)context)->plan;
    struct product_terms *terms = &plan->terms[local];
    TRY(product_terms_create(plan->fine, plan->transfer, local, terms));
    plan->result_layout->length[local] = terms->results;
    struct announcer announcer = {.window = &plan->transfer->windows[local]};
    const starmg_status status = post_notices(plan, local, mail, &announcer);
    names_destroy(&announcer.receivers);
    FREE_ALL(announcer.receiver, announcer.parcels, terms->entries);
    terms->entries = NULL;
    return status;
}

/* Beyond the ghosts if the tile has no such column. */
static int32_t column_of(const struct rows_tile *tile, int number, int64_t name)
{
    if (name == ROW_SUM || unknown_tile(name) == number)
        return name == ROW_SUM ? ROW_SUM : unknown_place(name);
    const int64_t *ghost = tile->ghosts > 0 ? bsearch(&name, tile->ghost_name, (size_t)tile->ghosts,
                                                      sizeof name, names_compare)
                                            : NULL;
    return tile->csr.rows + (ghost ? (int32_t)(ghost - tile->ghost_name) : tile->ghosts);
}

/* Turns each notice's column in `places` into its place among the values. The notices of a row are
 * a list through `before`. A mirror entry is missing only where a zero is stored on one side. */
static void find_places(const struct csr *a, const int32_t *last, const int32_t *before,
                        int32_t *entry_of, int32_t *places)
{
    const int32_t entries = a->start[a->rows];
    for (int32_t row = 0; row < a->rows; row++) {
        entry_of[ROW_SUM] = entries + row + 1;
        for (int32_t k = a->start[row]; k < a->start[row + 1]; k++)
            entry_of[a->column[k]] = k + 1;
        for (int32_t n = last[row] - 1; n >= 0; n = before[n] - 1)
            places[n] =
                entry_of[places[n]] > a->start[row] ? entry_of[places[n]] - 1 : entries + a->rows;
    }
}

static starmg_status link_results(void *context, int local, struct mailbox *inbox)
{
    const struct planner *planner = context;
    const struct rows_tile *tile = &planner->plan->coarse->tiles[local];
    const int64_t rows = tile->csr.rows, values = tile->csr.start[rows] + rows + 1;
    struct arrival *arrival = &planner->arrivals[local];
    int64_t count = 0;
    for (int n = 0; n < inbox->count; n++)
        count += (int64_t)(inbox->parcels[n].bytes / sizeof(struct notice));
    TRY(rows_check_entries(values > count ? values : count));
    planner->plan->value_layout->length[local] = values;
    TRY(ALLOCATE(arrival->links, inbox->count));
    TRY(ALLOCATE(arrival->places, 2 * count));
    int32_t *from = arrival->places, *to = from + count, *last = NULL, done = 0;
    TRY(ALLOCATE_ZEROED(last, rows + count + 1 + rows + tile->ghosts + 1));
    int32_t *before = last + rows;
    for (const struct parcel *parcel = inbox->parcels; parcel < inbox->parcels + inbox->count;
         parcel++) {
        const struct notice *notices = parcel->data;
        const int64_t length = (int64_t)(parcel->bytes / sizeof *notices);
        arrival->links[arrival->link_count++] =
            (struct link){parcel->from, local, selection_list(from + done, length),
                          selection_list(to + done, length)};
        for (const struct notice *notice = notices; notice < notices + length; notice++) {
            from[done] = notice->result;
            to[done] = column_of(tile, parcel->to, notice->column);
            before[done] = last[notice->row];
            last[notice->row] = ++done;
        }
    }
    find_places(&tile->csr, last, before, before + count + 1, to);
    memory_free(last);
    return STARMG_OK;
}

static starmg_status connect(struct planner *planner)
{
    struct product_plan *plan = planner->plan;
    const struct layout *fine = plan->transfer->fine, *coarse = plan->transfer->coarse;
    TRY(ALLOCATE_ZEROED(plan->terms, fine->count));
    TRY(ALLOCATE_ZEROED(planner->arrivals, coarse->count));
    TRY(layout_create(fine->team, fine->total_tiles, &plan->result_layout));
    TRY(layout_create(coarse->team, coarse->total_tiles, &plan->value_layout));
    TRY(mail_round_run(
        &(struct mail_round){"galerkin_plan", fine, coarse, announce, link_results, planner}));
    int count = 0;
    for (int local = 0; local < coarse->count; local++)
        count += planner->arrivals[local].link_count;
    TRY(ALLOCATE(planner->links, count));
    for (int local = 0, done = 0; local < coarse->count; local++)
        for (int n = 0; n < planner->arrivals[local].link_count; n++)
            planner->links[done++] = planner->arrivals[local].links[n];
    TRY(vector_create(plan->result_layout, PRECISION_DOUBLE, &plan->results));
    TRY(vector_create(plan->value_layout, PRECISION_DOUBLE, &plan->values));
    return exchange_create(plan->result_layout, plan->value_layout, PRECISION_DOUBLE,
                           planner->links, count, &plan->exchange);
}

starmg_status product_plan_create(const struct rows *fine, const struct transfer *transfer,
                                  struct rows *coarse, struct product_plan **plan)
{
    TRY(ALLOCATE(*plan, 1));
    **plan = (struct product_plan){fine, transfer, .coarse = coarse};
    coarse->symmetric = fine->symmetric;
    struct planner planner = {.plan = *plan};
    const starmg_status status = connect(&planner);
    for (int local = 0; planner.arrivals && local < transfer->coarse->count; local++)
        FREE_ALL(planner.arrivals[local].links, planner.arrivals[local].places);
    FREE_ALL(planner.arrivals, planner.links);
    return status;
}

void product_plan_destroy(struct product_plan *plan)
{
    if (!plan)
        return;
    for (int local = 0; plan->terms && local < plan->transfer->fine->count; local++)
        product_terms_clear(&plan->terms[local]);
    exchange_destroy(plan->exchange);
    vector_destroy(plan->results);
    vector_destroy(plan->values);
    layout_destroy(plan->result_layout);
    layout_destroy(plan->value_layout);
    FREE_ALL(plan->terms, plan);
}

/* ---- Following the plan ---- */

static starmg_status write_results(void *context, int local)
{
    const struct product_plan *plan = context;
    product_terms_evaluate(&plan->terms[local], plan->fine, local,
                           plan->results->tiles[local].data);
    return STARMG_OK;
}

static starmg_status set_diagonals(void *context, int local)
{
    const struct product_plan *plan = context;
    struct rows_tile *tile = &plan->coarse->tiles[local];
    double *value = plan->values->tiles[local].data;
    tile->csr.value = value;
    for (int32_t i = 0; i < tile->csr.rows; i++)
        rows_tile_set_diagonal(tile, i, value[tile->csr.start[tile->csr.rows] + i], value);
    return STARMG_OK;
}

starmg_status product_plan_run(struct product_plan *plan, const struct rows *fine)
{
    plan->fine = fine;
    TRY(phase_run_alone("galerkin", fine->layout->count, write_results, plan));
    return product_plan_finish(plan);
}

void product_plan_start(struct product_plan *plan, const struct rows *fine)
{
    plan->fine = fine;
    phase_start("galerkin", fine->layout->count, write_results, plan);
}

starmg_status product_plan_finish(struct product_plan *plan)
{
    vector_fill(plan->values, 0);
    exchange_forward_adding(plan->exchange, plan->results, plan->values);
    return phase_run_alone("galerkin", plan->value_layout->count, set_diagonals, plan);
}
