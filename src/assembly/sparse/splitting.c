#include "assembly/sparse/splitting.h"
#include "assembly/sparse/sharing.h"
#include "runtime/memory.h"
#include <math.h>

/* Above this share of the diagonal in a row's sum, one sweep all but solves the row. */
static const double DOMINANT = 0.9;

/* A row gives way to a neighbour whose diagonal is this much larger. Roots then lie where the
 * medium conducts well, which is where the rows around them take their values from. */
static const double HEAVIER = 1.5;

/* Longer rows are not searched, since all their neighbours would do so. */
enum { LONGEST_SEARCH = 256 };

struct round {
    bool choosy;      /* held rows, and rows beside a heavier one, do not become roots */
    bool polite;      /* nor do rows that depend on an undecided row of an earlier tile */
    bool border_only; /* the round before has decided what it could of the other rows */
};

struct search {
    struct splitting *splitting;
    struct root_rule rule;
    struct round round;
    _Atomic int64_t waiting; /* this rank's rows that the round has left undecided */
    int limit;
};

/* What the search needs of one tile. */
struct view {
    struct csr a;
    uint8_t *role;
    const struct strength *strength;
    int32_t earlier_end; /* ghost columns below it belong to earlier tiles */
    bool symmetric;
};

starmg_status splitting_create(const struct rows *rows, struct splitting **splitting)
{
    TRY(ALLOCATE_ZEROED(*splitting, 1));
    (*splitting)->rows = rows;
    return ALLOCATE_ZEROED((*splitting)->count, rows->layout->count);
}

starmg_status splitting_count_all(struct splitting *splitting)
{
    const struct layout *layout = splitting->rows->layout;
    for (int local = 0; local < layout->count; local++)
        splitting->total += splitting->count[local];
    return team_sum(layout->team, &splitting->total, 1);
}

void splitting_destroy(struct splitting *splitting)
{
    if (!splitting)
        return;
    rows_arrays_destroy(splitting->rows, splitting->roles);
    rows_arrays_destroy(splitting->rows, splitting->strengths);
    rows_arrays_destroy(splitting->rows, splitting->aggregates);
    memory_free(splitting->count);
    memory_free(splitting);
}

/* ---- Roots ---- */

/* Stretched finite elements couple across their long side by entries of both signs that cancel. So
 * a coupling must also outweigh the row's positive entries, unless it is among the largest. */
static double least_strong(const struct csr *a, int32_t i, double share)
{
    const double margin = 1.1, always_strong = 0.6;
    double lowest = 0, highest = 0;
    for (int32_t k = a->start[i]; k < a->start[i + 1]; k++) {
        const double value = a->value[k] * (a->column[k] != i);
        lowest = value < lowest ? value : lowest;
        highest = value > highest ? value : highest;
    }
    const double least = margin * highest > -share * lowest ? margin * highest : -share * lowest;
    return least < -always_strong * lowest ? least : -always_strong * lowest;
}

static starmg_status measure_strength(void *context, int local)
{
    const struct search *search = context;
    const struct rows_tile *tile = &search->splitting->rows->tiles[local];
    const struct csr a = tile->csr;
    uint8_t *role = NULL;
    struct strength *strength = NULL;
    TRY(ALLOCATE(role, a.rows + tile->ghosts));
    search->splitting->roles[local] = role;
    TRY(ALLOCATE(strength, a.rows + tile->ghosts));
    search->splitting->strengths[local] = strength;
    for (int32_t i = 0; i < a.rows; i++) {
        const double diagonal = tile->diagonal[i], least = least_strong(&a, i, search->rule.strong);
        const bool lone = !(least > 0 && diagonal > 0 && tile->sum[i] <= DOMINANT * diagonal);
        role[i] = lone ? ROW_LONE : ROW_OPEN;
        strength[i] = (struct strength){lone ? INFINITY : least, diagonal};
    }
    for (int32_t ghost = 0; ghost < tile->ghosts; ghost++)
        role[a.rows + ghost] = ROW_OPEN;
    return STARMG_OK;
}

/* a_ji, or 0 if it is not at hand. Row j then finds the root by itself. */
static double mirror_entry(const struct csr *a, int32_t i, int32_t j)
{
    if (j < a->rows && a->start[j + 1] - a->start[j] <= LONGEST_SEARCH)
        for (int32_t k = a->start[j]; k < a->start[j + 1]; k++)
            if (a->column[k] == i)
                return a->value[k];
    return 0;
}

/* Ghosts are marked only if another round follows, in which their owners do the same. */
static void make_root(const struct view *view, int32_t i, bool mark_ghosts)
{
    const struct csr *a = &view->a;
    view->role[i] = ROW_ROOT;
    for (int32_t k = a->start[i]; k < a->start[i + 1]; k++) {
        const int32_t j = a->column[k];
        if (view->role[j] <= ROW_NEAR || (j >= a->rows && !mark_ghosts))
            continue;
        const double mirror = view->symmetric ? a->value[k] : mirror_entry(a, i, j);
        if (-mirror >= view->strength[j].least)
            view->role[j] = ROW_NEAR;
        else if (view->role[j] == ROW_OPEN && -a->value[k] >= view->strength[i].least)
            view->role[j] = ROW_HELD;
    }
}

static bool depends_on(const struct view *view, int32_t i, enum row_role last)
{
    const struct csr *a = &view->a;
    bool found = false;
    for (int32_t k = a->start[i]; k < a->start[i + 1]; k++)
        found |= (-a->value[k] >= view->strength[i].least) & (view->role[a->column[k]] <= last);
    return found;
}

static bool is_covered(const struct view *view, int32_t i, double cover)
{
    const struct csr *a = &view->a;
    const double least = view->strength[i].least;
    if (cover == 0)
        return depends_on(view, i, ROW_NEAR);
    double all = 0, covered = 0;
    for (int32_t k = a->start[i]; k < a->start[i + 1]; k++) {
        const bool strong = -a->value[k] >= least, near = view->role[a->column[k]] <= ROW_NEAR;
        all -= a->value[k] * strong;
        covered -= a->value[k] * (strong & near);
    }
    return covered > cover * all;
}

static bool must_wait(const struct view *view, int32_t i, struct round round)
{
    const struct csr *a = &view->a;
    const struct strength own = view->strength[i];
    if (!round.choosy && !(round.polite && view->earlier_end > a->rows))
        return false;
    bool heavier = view->role[i] == ROW_HELD, undecided = false;
    for (int32_t k = a->start[i]; k < a->start[i + 1]; k++) {
        const int32_t j = a->column[k];
        const bool strong = -a->value[k] >= own.least;
        heavier |= strong & (view->strength[j].diagonal > HEAVIER * own.diagonal);
        if (j >= a->rows && j < view->earlier_end)
            undecided |= strong && view->role[j] >= ROW_OPEN;
    }
    return (round.choosy && heavier) || (round.polite && undecided);
}

static starmg_status choose_roots(void *context, int local)
{
    struct search *search = context;
    struct splitting *splitting = search->splitting;
    const struct rows_tile *tile = &splitting->rows->tiles[local];
    struct view view = {tile->csr, splitting->roles[local], splitting->strengths[local],
                        tile->csr.rows, splitting->rows->symmetric};
    const int64_t first_name = unknown_name(splitting->rows->layout->first_tile + local, 0);
    for (int32_t ghost = 0; ghost < tile->ghosts; ghost++)
        view.earlier_end += tile->ghost_name[ghost] < first_name;

    for (const int32_t *row = tile->csr.border; row < tile->csr.border + tile->csr.border_count;
         row++)
        if (view.role[*row] > ROW_NEAR && depends_on(&view, *row, ROW_ROOT))
            view.role[*row] = ROW_NEAR;
    int32_t roots = 0, waiting = 0;
    const bool border_only = search->round.border_only;
    for (int32_t n = 0; n < (border_only ? view.a.border_count : view.a.rows); n++) {
        const int32_t i = border_only ? view.a.border[n] : n;
        if (view.role[i] < ROW_OPEN)
            continue;
        if (!view.symmetric && depends_on(&view, i, ROW_ROOT)) {
            view.role[i] = ROW_NEAR;
        } else if (is_covered(&view, i, search->rule.cover)) {
            view.role[i] = ROW_FAR;
        } else if (must_wait(&view, i, search->round)) {
            waiting++;
        } else {
            make_root(&view, i, search->round.polite);
            roots++;
        }
    }
    splitting->count[local] += roots;
    search->waiting += waiting;
    return STARMG_OK;
}

static starmg_status run_round(struct search *search, struct round round)
{
    const struct rows *rows = search->splitting->rows;
    search->round = round;
    search->waiting = 0;
    TRY(rows_phase(rows, "choose_roots", choose_roots, search));
    return rows_share_arrays(rows, search->splitting->roles, sizeof(uint8_t));
}

/* Waiting ends once so few rows wait that some roots too many among them do not matter. */
static starmg_status settle_borders(struct search *search)
{
    enum { MOST_ROUNDS = 16, NEGLIGIBLE = 50 };
    const struct layout *layout = search->splitting->rows->layout;
    for (int round = 0;; round++) {
        int64_t waiting = search->waiting;
        TRY(team_sum(layout->team, &waiting, 1));
        const bool polite = round < MOST_ROUNDS && waiting * NEGLIGIBLE > layout->unknowns;
        TRY(run_round(search, (struct round){.polite = polite, .border_only = true}));
        if (!polite)
            return STARMG_OK;
    }
}

starmg_status splitting_by_roots(const struct rows *rows, struct root_rule rule,
                                 struct splitting **splitting)
{
    const bool has_borders = rows->layout->total_tiles > 1;
    TRY(splitting_create(rows, splitting));
    struct search search = {.splitting = *splitting, .rule = rule};
    TRY(rows_arrays_create(rows, &search.splitting->roles));
    TRY(rows_arrays_create(rows, &search.splitting->strengths));
    TRY(rows_phase(rows, "strength", measure_strength, &search));
    TRY(rows_share_arrays(rows, search.splitting->strengths, sizeof(struct strength)));
    TRY(run_round(&search, (struct round){.choosy = true, .polite = true}));
    if (has_borders)
        TRY(run_round(&search,
                      (struct round){.choosy = true, .polite = true, .border_only = true}));
    TRY(run_round(&search, (struct round){.polite = true}));
    if (has_borders)
        TRY(settle_borders(&search));
    return splitting_count_all(search.splitting);
}

/* ---- Aggregates ---- */

/* The neighbour in the smallest aggregate, where none counts as 1, and of those the most strongly
 * coupled; or -1. */
static int32_t choose_partner(const struct csr *a, int32_t i, const int32_t *aggregate,
                              const int32_t *size)
{
    int32_t partner = -1, smallest = INT32_MAX;
    double lowest = 0;
    for (int32_t k = a->start[i]; k < a->start[i + 1]; k++) {
        const int32_t j = a->column[k];
        if (j == i || j >= a->rows || a->value[k] >= 0)
            continue;
        const int32_t members = aggregate[j] < 0 ? 1 : size[aggregate[j]];
        if (members < smallest || (members == smallest && a->value[k] < lowest)) {
            partner = j;
            smallest = members;
            lowest = a->value[k];
        }
    }
    return partner;
}

static starmg_status form_aggregates(void *context, int local)
{
    const struct search *search = context;
    const struct csr *a = &search->splitting->rows->tiles[local].csr;
    int32_t *aggregate = NULL, *size = NULL, count = 0;
    TRY(ALLOCATE(aggregate, a->rows));
    search->splitting->aggregates[local] = aggregate;
    TRY(ALLOCATE(size, a->rows));
    for (int32_t i = 0; i < a->rows; i++)
        aggregate[i] = -1;
    for (int32_t i = 0; i < a->rows; i++) {
        const int32_t j = choose_partner(a, i, aggregate, size);
        if (j < 0 || (aggregate[i] >= 0 && aggregate[j] >= 0))
            continue;
        if (aggregate[i] < 0 && aggregate[j] < 0) {
            aggregate[i] = count;
            size[count++] = 1;
        }
        const int32_t joined = aggregate[i] >= 0 ? aggregate[i] : aggregate[j];
        if (size[joined] < search->limit) {
            aggregate[i] = aggregate[j] = joined;
            size[joined]++;
        }
    }
    for (int32_t i = 0; i < a->rows; i++)
        if (aggregate[i] < 0 && !csr_row_is_pinned(a, i))
            aggregate[i] = count++;
    search->splitting->count[local] = count;
    memory_free(size);
    return STARMG_OK;
}

starmg_status splitting_by_aggregates(const struct rows *rows, int limit,
                                      struct splitting **splitting)
{
    TRY(splitting_create(rows, splitting));
    struct search search = {.splitting = *splitting, .limit = limit};
    TRY(rows_arrays_create(rows, &search.splitting->aggregates));
    TRY(rows_phase(rows, "aggregate", form_aggregates, &search));
    return splitting_count_all(search.splitting);
}
