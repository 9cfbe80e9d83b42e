/* Each tile joins its rows into pieces. Pieces then take the least label of those they touch, until
 * each part has the name of its first unknown, or TIED. That unknown's tile adds up the part. */
#include "assembly/sparse/sharing.h"
#include "mg/levels/sparse/matrix_system.h"
#include "runtime/memory.h"
#include <math.h>
#include <stdatomic.h>

enum { TIED = -1 };

/* Over a piece or a part, with W the system's weights: W.b and W.W. */
struct total {
    int32_t first;
    double product, square;
};

struct search {
    const struct rows *rows;
    const struct vector *b, *weights;
    double scale;
    void **pieces; /* int32_t: the first row of each row's piece */
    void **labels; /* int64_t, for rows and ghosts */
    void **totals; /* at the first row of each piece */
    atomic_bool changed;
    struct floating_part *found; /* of each local tile */
};

static int32_t first_of(int32_t *piece, int32_t i)
{
    while (piece[i] != i)
        i = piece[i] = piece[piece[i]];
    return i;
}

static starmg_status join_rows(void *context, int local)
{
    const struct search *search = context;
    const struct rows_tile *tile = &search->rows->tiles[local];
    const struct csr a = tile->csr;
    int32_t *piece = search->pieces[local] = memory_allocate(a.rows, sizeof *piece);
    int64_t *label = search->labels[local] =
        memory_allocate((size_t)a.rows + tile->ghosts, sizeof *label);
    struct total *total = search->totals[local] = memory_zeroed(a.rows, sizeof *total);
    if (!piece || !label || !total)
        return STARMG_FAILURE;
    for (int32_t i = 0; i < a.rows; i++) {
        piece[i] = i;
        for (int32_t k = a.start[i]; k < a.start[i + 1]; k++)
            if (a.column[k] < i && a.value[k] != 0) {
                const int32_t own = first_of(piece, i), other = first_of(piece, a.column[k]);
                piece[own > other ? own : other] = own > other ? other : own;
            }
    }
    const double *b = search->b->tiles[local].data;
    const double *weights = search->weights ? search->weights->tiles[local].data : NULL;
    for (int32_t i = 0; i < a.rows; i++) {
        const double weight = weights ? weights[i] : 1;
        piece[i] = piece[piece[i]];
        total[piece[i]].product += weight * (search->scale * b[i]);
        total[piece[i]].square += weight * weight;
        label[i] = unknown_name(search->rows->layout->first_tile + local, piece[i]);
        if (tile->sum[i] != 0)
            label[piece[i]] = TIED;
    }
    for (int32_t i = 0; i < a.rows; i++)
        label[i] = label[piece[i]];
    return STARMG_OK;
}

static starmg_status lower_labels(void *context, int local)
{
    struct search *search = context;
    const struct csr a = search->rows->tiles[local].csr;
    const int32_t *piece = search->pieces[local];
    int64_t *label = search->labels[local];
    for (const int32_t *row = a.border; row < a.border + a.border_count; row++)
        for (int32_t k = a.start[*row]; k < a.start[*row + 1]; k++)
            if (a.column[k] >= a.rows && a.value[k] != 0 &&
                label[a.column[k]] < label[piece[*row]]) {
                label[piece[*row]] = label[a.column[k]];
                search->changed = true;
            }
    for (const int32_t *row = a.border; row < a.border + a.border_count; row++)
        label[*row] = label[piece[*row]];
    return STARMG_OK;
}

static starmg_status post_pieces(void *context, int local, struct mail *mail)
{
    const struct search *search = context;
    const int32_t *piece = search->pieces[local];
    const int64_t *label = search->labels[local];
    const int number = search->rows->layout->first_tile + local;
    for (int32_t i = 0; i < search->rows->tiles[local].csr.rows; i++) {
        if (piece[i] != i || label[i] == TIED || label[i] == unknown_name(number, i))
            continue;
        struct total *sent = mail_post(mail, local, unknown_tile(label[i]), sizeof *sent);
        if (!sent)
            return STARMG_FAILURE;
        *sent = ((const struct total *)search->totals[local])[i];
        sent->first = unknown_place(label[i]);
    }
    return STARMG_OK;
}

static starmg_status add_up_parts(void *context, int local, struct mailbox *inbox)
{
    const struct search *search = context;
    const int64_t *label = search->labels[local];
    struct total *total = search->totals[local];
    struct floating_part *found = &search->found[local];
    for (int i = 0; i < inbox->count; i++) {
        const struct total *piece = inbox->parcels[i].data;
        total[piece->first].product += piece->product;
        total[piece->first].square += piece->square;
    }
    for (int32_t i = 0; i < search->rows->tiles[local].csr.rows; i++) {
        if (label[i] != unknown_name(search->rows->layout->first_tile + local, i))
            continue;
        const double outside = fabs(total[i].product) / sqrt(total[i].square);
        found->parts++;
        if (outside > found->outside)
            *found = (struct floating_part){found->parts, label[i], outside};
    }
    return STARMG_OK;
}

static starmg_status choose_worst(const struct search *search, struct floating_part *found)
{
    const struct layout *layout = search->rows->layout;
    *found = (struct floating_part){0};
    for (int local = 0; local < layout->count; local++) {
        found->parts += search->found[local].parts;
        found->outside = fmax(found->outside, search->found[local].outside);
    }
    TRY(team_sum(layout->team, &found->parts, 1));
    TRY(team_max(layout->team, &found->outside, 1));
    double tile = -1;
    for (int local = 0; local < layout->count; local++)
        if (search->found[local].outside == found->outside)
            tile = layout->first_tile + local;
    TRY(team_max(layout->team, &tile, 1));
    if (layout_is_local(layout, (int)tile))
        found->name = search->found[(int)tile - layout->first_tile].name;
    return team_sum(layout->team, &found->name, 1);
}

static starmg_status run_search(struct search *search, struct floating_part *found)
{
    const struct rows *rows = search->rows;
    TRY(rows_arrays_create(rows, &search->pieces));
    TRY(rows_arrays_create(rows, &search->labels));
    TRY(rows_arrays_create(rows, &search->totals));
    TRY(ALLOCATE_ZEROED(search->found, rows->layout->count));
    TRY(rows_phase(rows, "floating", join_rows, search));
    for (double changed = 1; changed > 0;) {
        search->changed = false;
        TRY(rows_share_arrays(rows, search->labels, sizeof(int64_t)));
        TRY(rows_phase(rows, "floating", lower_labels, search));
        changed = search->changed;
        TRY(team_max(rows->layout->team, &changed, 1));
    }
    TRY(mail_round_run(&(struct mail_round){"floating", rows->layout, rows->layout, post_pieces,
                                            add_up_parts, search}));
    return choose_worst(search, found);
}

starmg_status floating_find(const struct matrix_system *system, const struct rows *rows,
                            const struct vector *b, double scale, struct floating_part *found)
{
    if (!rows->symmetric || system->reshaped)
        return STARMG_OK;
    struct search search = {
        .rows = rows, .b = b, .weights = system->system.weights, .scale = scale};
    const starmg_status status = run_search(&search, found);
    rows_arrays_destroy(rows, search.pieces);
    rows_arrays_destroy(rows, search.labels);
    rows_arrays_destroy(rows, search.totals);
    memory_free(search.found);
    return status;
}
