/* C/F splitting (Ruge and Stueben, 1987), here greedy and aggressive. Each tile takes its undecided
 * rows i in turn, and a few rounds settle those that wait for other tiles:
 *
 *     if i depends strongly on a C-point:           i is a direct F-point
 *     else if on enough direct F-points (`cover`):  i is an indirect F-point
 *     else, unless it must wait:                    i is a C-point */
#include "assembly/amg/splitting.h"
#include "assembly/amg/strong_entries.h"
#include "assembly/sparse/sharing.h"

/* A row gives way to a neighbour whose diagonal is this much larger. C-points then lie where the
 * medium conducts well, which is where the rows around them take their values from. */
static const double HEAVIER = 1.5;

/* Longer rows are not searched, since all their neighbours would do so. */
enum { LONGEST_SEARCH = 256 };

struct round {
    bool prefers_heavy; /* deferred rows, and rows beside a heavier one, do not become C-points */
    bool waits_for_earlier; /* nor do rows that depend on an undecided row of an earlier tile */
    bool border_only;       /* the round before has decided what it could of the other rows */
};

struct search {
    struct splitting *splitting;
    struct cf_rule rule;
    struct round round;
    _Atomic int64_t waiting; /* this rank's rows that the round has left undecided */
};

/* What the search needs of one tile. */
struct view {
    struct csr a;
    uint8_t *role;
    const struct strength *strength;
    int32_t earlier_end; /* ghost columns below it belong to earlier tiles */
    bool symmetric;
};

/* a_ji, or 0 if it is not at hand. Row j then finds the C-point by itself. */
static double mirror_entry(const struct csr *a, int32_t i, int32_t j)
{
    if (j < a->rows && a->start[j + 1] - a->start[j] <= LONGEST_SEARCH)
        for (int32_t k = a->start[j]; k < a->start[j + 1]; k++)
            if (a->column[k] == i)
                return a->value[k];
    return 0;
}

/* Ghosts are marked only if another round follows, in which their owners do the same. */
static void make_c_point(const struct view *view, int32_t i, bool mark_ghosts)
{
    const struct csr *a = &view->a;
    view->role[i] = C_POINT;
    for (int32_t k = a->start[i]; k < a->start[i + 1]; k++) {
        const int32_t j = a->column[k];
        if (view->role[j] <= F_DIRECT || (j >= a->rows && !mark_ghosts))
            continue;
        const double mirror = view->symmetric ? a->value[k] : mirror_entry(a, i, j);
        if (-mirror >= view->strength[j].least)
            view->role[j] = F_DIRECT;
        else if (view->role[j] == UNDECIDED && -a->value[k] >= view->strength[i].least)
            view->role[j] = DEFERRED;
    }
}

static bool depends_on(const struct view *view, int32_t i, enum row_role last)
{
    const struct csr *a = &view->a;
    bool found = false;
    FOR_STRONG_ENTRIES (k, a, i, view->strength[i].least)
        found |= view->role[a->column[k]] <= last;
    return found;
}

static bool is_covered(const struct view *view, int32_t i, double cover)
{
    const struct csr *a = &view->a;
    const double least = view->strength[i].least;
    if (cover == 0)
        return depends_on(view, i, F_DIRECT);
    double all = 0, covered = 0;
    FOR_STRONG_ENTRIES (k, a, i, least) {
        all -= a->value[k];
        covered -= a->value[k] * (view->role[a->column[k]] <= F_DIRECT);
    }
    return covered > cover * all;
}

static bool must_wait(const struct view *view, int32_t i, struct round round)
{
    const struct csr *a = &view->a;
    const struct strength own = view->strength[i];
    if (!round.prefers_heavy && !(round.waits_for_earlier && view->earlier_end > a->rows))
        return false;
    bool heavier = view->role[i] == DEFERRED, undecided = false;
    FOR_STRONG_ENTRIES (k, a, i, own.least) {
        const int32_t j = a->column[k];
        heavier |= view->strength[j].diagonal > HEAVIER * own.diagonal;
        if (j >= a->rows && j < view->earlier_end)
            undecided |= view->role[j] >= UNDECIDED;
    }
    return (round.prefers_heavy && heavier) || (round.waits_for_earlier && undecided);
}

static starmg_status choose_c_points(void *context, int local)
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
        if (view.role[*row] > F_DIRECT && depends_on(&view, *row, C_POINT))
            view.role[*row] = F_DIRECT;
    int32_t c_points = 0, waiting = 0;
    const bool border_only = search->round.border_only;
    for (int32_t n = 0; n < (border_only ? view.a.border_count : view.a.rows); n++) {
        const int32_t i = border_only ? view.a.border[n] : n;
        if (view.role[i] < UNDECIDED)
            continue;
        if (!view.symmetric && depends_on(&view, i, C_POINT)) {
            view.role[i] = F_DIRECT;
        } else if (is_covered(&view, i, search->rule.cover)) {
            view.role[i] = F_INDIRECT;
        } else if (must_wait(&view, i, search->round)) {
            waiting++;
        } else {
            make_c_point(&view, i, search->round.waits_for_earlier);
            c_points++;
        }
    }
    splitting->count[local] += c_points;
    search->waiting += waiting;
    return STARMG_OK;
}

static starmg_status run_round(struct search *search, struct round round)
{
    const struct rows *rows = search->splitting->rows;
    search->round = round;
    search->waiting = 0;
    TRY(rows_phase(rows, "cf_splitting", choose_c_points, search));
    return rows_share_arrays(rows, search->splitting->roles, sizeof(uint8_t));
}

/* Waiting ends once so few rows wait that some C-points too many among them do not matter. */
static starmg_status settle_borders(struct search *search)
{
    enum { MOST_ROUNDS = 16, NEGLIGIBLE = 50 };
    const struct layout *layout = search->splitting->rows->layout;
    for (int round = 0;; round++) {
        int64_t waiting = search->waiting;
        TRY(team_sum(layout->team, &waiting, 1));
        const bool waits_for_earlier =
            round < MOST_ROUNDS && waiting * NEGLIGIBLE > layout->unknowns;
        TRY(run_round(search,
                      (struct round){.waits_for_earlier = waits_for_earlier, .border_only = true}));
        if (!waits_for_earlier)
            return STARMG_OK;
    }
}

starmg_status cf_splitting(const struct rows *rows, struct cf_rule rule,
                           struct splitting **splitting)
{
    const bool has_borders = rows->layout->total_tiles > 1;
    TRY(splitting_create(rows, splitting));
    struct search search = {.splitting = *splitting, .rule = rule};
    TRY(splitting_measure_strength(*splitting, rule.strong));
    TRY(run_round(&search, (struct round){.prefers_heavy = true, .waits_for_earlier = true}));
    if (has_borders)
        TRY(run_round(
            &search,
            (struct round){.prefers_heavy = true, .waits_for_earlier = true, .border_only = true}));
    TRY(run_round(&search, (struct round){.waits_for_earlier = true}));
    if (has_borders)
        TRY(settle_borders(&search));
    return splitting_count_all(search.splitting);
}
