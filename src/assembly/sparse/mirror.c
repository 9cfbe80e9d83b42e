#include "assembly/sparse/mirror.h"
#include "assembly/sparse/sharing.h"
#include "runtime/memory.h"
#include <math.h>
#include <stdlib.h>

/* ---- Mirror entries ---- */

struct mirror_job {
    const struct rows *rows;
    void **mirrors;
};

/* An entry of a tile's column. */
struct entry {
    int64_t row; /* a name while it travels, and otherwise a column of the tile */
    double value;
    int32_t column;
};

/* A tile's entries in the columns from `first` on, sorted by column. */
struct columns {
    int32_t *start;
    struct entry *entries;
};

static starmg_status sort_by_column(const struct csr *a, int32_t first, int32_t end,
                                    struct columns *columns)
{
    TRY(ALLOCATE_ZEROED(columns->start, end - first + 2));
    int32_t *next = columns->start + 1;
    for (int32_t k = 0; k < a->start[a->rows]; k++)
        if (a->column[k] >= first && a->column[k] < end)
            next[a->column[k] - first + 1]++;
    for (int32_t j = 0; j < end - first; j++)
        next[j + 1] += next[j];
    TRY(ALLOCATE(columns->entries, next[end - first]));
    for (int32_t i = 0; i < a->rows; i++)
        for (int32_t k = a->start[i]; k < a->start[i + 1]; k++)
            if (a->column[k] >= first && a->column[k] < end)
                columns->entries[next[a->column[k] - first]++] =
                    (struct entry){i, a->value[k], a->column[k]};
    return STARMG_OK;
}

static starmg_status post_sorted(const struct rows *rows, int local, struct mail *mail,
                                 struct columns *columns)
{
    const struct rows_tile *tile = &rows->tiles[local];
    TRY(sort_by_column(&tile->csr, tile->csr.rows, tile->csr.rows + tile->ghosts, columns));
    for (int32_t first = 0, end = 0; first < tile->ghosts; first = end) {
        end = rows_tile_run_end(tile, first);
        const struct entry *entry = columns->entries + columns->start[first];
        const size_t count = (size_t)(columns->start[end] - columns->start[first]);
        struct entry *sent =
            mail_post(mail, local, unknown_tile(tile->ghost_name[first]), count * sizeof *sent);
        if (!sent)
            return STARMG_FAILURE;
        for (size_t n = 0; n < count; n++, entry++)
            sent[n] = (struct entry){
                unknown_name(rows->layout->first_tile + local, (int32_t)entry->row), entry->value,
                unknown_place(tile->ghost_name[entry->column - tile->csr.rows])};
    }
    return STARMG_OK;
}

static starmg_status post_ghost_columns(void *context, int local, struct mail *mail)
{
    struct columns columns = {0};
    const starmg_status status =
        post_sorted(((struct mirror_job *)context)->rows, local, mail, &columns);
    FREE_ALL(columns.start, columns.entries);
    return status;
}

/* Entries come sorted by column. Row i has its mirrors in `spread`, by row, while they are read. */
static void reflect(const struct csr *a, const struct entry *entries, size_t count, double *spread,
                    double *mirror)
{
    for (size_t first = 0, end = 0; first < count; first = end) {
        const int32_t i = entries[first].column;
        for (; end < count && entries[end].column == i; end++)
            spread[entries[end].row] = entries[end].value;
        for (int32_t k = a->start[i]; k < a->start[i + 1]; k++)
            mirror[k] += spread[a->column[k]];
        for (size_t n = first; n < end; n++)
            spread[entries[n].row] = 0;
    }
}

static starmg_status read_columns(void *context, int local, struct mailbox *inbox)
{
    const struct mirror_job *job = context;
    const struct rows_tile *tile = &job->rows->tiles[local];
    const struct csr *a = &tile->csr;
    double *mirror = NULL, *spread = NULL;
    TRY(ALLOCATE_ZEROED(mirror, a->start[a->rows]));
    job->mirrors[local] = mirror;
    TRY(ALLOCATE_ZEROED(spread, a->rows + tile->ghosts + 1));
    for (int sender = 0; sender < inbox->count; sender++) {
        struct entry *entries = inbox->parcels[sender].data;
        const size_t count = inbox->parcels[sender].bytes / sizeof *entries;
        for (size_t n = 0; n < count; n++) {
            const int64_t *ghost =
                tile->ghosts == 0 ? NULL
                                  : bsearch(&entries[n].row, tile->ghost_name, (size_t)tile->ghosts,
                                            sizeof *ghost, names_compare);
            entries[n].row = a->rows + (ghost ? ghost - tile->ghost_name : tile->ghosts);
        }
        reflect(a, entries, count, spread, mirror);
    }
    struct columns own = {0};
    const starmg_status status = sort_by_column(a, 0, a->rows, &own);
    if (status == STARMG_OK)
        reflect(a, own.entries, (size_t)own.start[a->rows], spread, mirror);
    FREE_ALL(own.start, own.entries, spread);
    return status;
}

starmg_status rows_mirror(const struct rows *rows, void **mirrors)
{
    struct mirror_job job = {rows, mirrors};
    return mail_round_run(&(struct mail_round){"mirror", rows->layout, rows->layout,
                                               post_ghost_columns, read_columns, &job});
}

/* ---- Symmetrising weights ----
 *
 * Within a tile, w_j = w_i a_ij / a_ji fixes each connected part up to a factor. Then, round by
 * round, each part takes over the scale of any neighbour that stems from an earlier row. */

/* Between w_i a_ij and w_j a_ji, relative to the diagonal. Rounded values add up along a path. */
static const double MISMATCH = 1e-5;

struct scale {
    int64_t origin; /* the row that it stems from */
    double factor;
};

struct parts {
    int32_t *part;        /* of each row */
    struct scale *scales; /* of each part */
    struct scale *ghosts; /* of each ghost, with its whole weight for the factor */
    int64_t events;       /* mismatches or changes in the last phase */
    double smallest, largest;
};

struct weight_job {
    const struct rows *rows;
    void *const *mirrors;
    void **weights;
    struct parts *tiles;
};

static bool is_link(double value, double mirror)
{
    return (value > 0 && mirror > 0) || (value < 0 && mirror < 0);
}

/* Counts the entries of a row that do not match, in columns below `end`. */
static int64_t count_mismatches(const struct weight_job *job, int local, int32_t i, int32_t end)
{
    const struct rows_tile *tile = &job->rows->tiles[local];
    const struct csr *a = &tile->csr;
    const double *mirror = job->mirrors[local], *weight = job->weights[local];
    int64_t count = 0;
    for (int32_t k = a->start[i]; k < a->start[i + 1]; k++)
        if (a->column[k] < end)
            count += !(fabs(weight[i] * a->value[k] - weight[a->column[k]] * mirror[k]) <=
                       MISMATCH * weight[i] * tile->diagonal[i]);
    return count;
}

static starmg_status weigh_parts(void *context, int local)
{
    const struct weight_job *job = context;
    const struct rows_tile *tile = &job->rows->tiles[local];
    const struct csr *a = &tile->csr;
    const double *mirror = job->mirrors[local];
    struct parts *parts = &job->tiles[local];
    double *weight = NULL;
    int32_t *queue = NULL;
    TRY(ALLOCATE(weight, a->rows + tile->ghosts));
    job->weights[local] = weight;
    TRY(ALLOCATE(parts->part, a->rows));
    TRY(ALLOCATE(parts->scales, a->rows));
    TRY(ALLOCATE(parts->ghosts, tile->ghosts));
    TRY(ALLOCATE(queue, a->rows));
    for (int32_t i = 0; i < a->rows; i++)
        parts->part[i] = -1;
    for (int32_t seed = 0, count = 0, head = 0, tail = 0; seed < a->rows; seed++) {
        if (parts->part[seed] >= 0)
            continue;
        const int64_t origin = unknown_name(job->rows->layout->first_tile + local, seed);
        parts->scales[count] = (struct scale){origin, 1};
        parts->part[seed] = count++;
        weight[seed] = 1 / tile->diagonal[seed];
        for (queue[tail++] = seed; head < tail; head++)
            for (int32_t i = queue[head], k = a->start[i]; k < a->start[i + 1]; k++) {
                const int32_t j = a->column[k];
                if (j >= a->rows || parts->part[j] >= 0 || !is_link(a->value[k], mirror[k]))
                    continue;
                weight[j] = weight[i] * (a->value[k] / mirror[k]);
                parts->part[j] = parts->part[i];
                queue[tail++] = j;
            }
    }
    memory_free(queue);
    for (int32_t i = 0; i < a->rows; i++)
        parts->events += count_mismatches(job, local, i, a->rows);
    return STARMG_OK;
}

static void write_scale(void *context, int local, int32_t row, void *record)
{
    const struct weight_job *job = context;
    struct scale scale = job->tiles[local].scales[job->tiles[local].part[row]];
    scale.factor *= ((const double *)job->weights[local])[row];
    *(struct scale *)record = scale;
}

static starmg_status read_scale(void *context, int local, int32_t column, const void *record)
{
    const struct weight_job *job = context;
    const struct scale *scale = record;
    job->tiles[local].ghosts[column - job->rows->tiles[local].csr.rows] = *scale;
    ((double *)job->weights[local])[column] = scale->factor;
    return STARMG_OK;
}

static starmg_status adopt_scales(void *context, int local)
{
    const struct weight_job *job = context;
    const struct rows_tile *tile = &job->rows->tiles[local];
    const struct csr *a = &tile->csr;
    const double *mirror = job->mirrors[local], *weight = job->weights[local];
    struct parts *parts = &job->tiles[local];
    for (const int32_t *row = tile->csr.border; row < tile->csr.border + tile->csr.border_count;
         row++)
        for (int32_t k = a->start[*row]; k < a->start[*row + 1]; k++) {
            if (a->column[k] < a->rows || !is_link(a->value[k], mirror[k]))
                continue;
            const struct scale *ghost = &parts->ghosts[a->column[k] - a->rows];
            struct scale *own = &parts->scales[parts->part[*row]];
            if (ghost->origin >= own->origin)
                continue;
            own->origin = ghost->origin;
            own->factor = ghost->factor / weight[*row] * (mirror[k] / a->value[k]);
            parts->events++;
        }
    return STARMG_OK;
}

static starmg_status finish_weights(void *context, int local)
{
    const struct weight_job *job = context;
    const struct rows_tile *tile = &job->rows->tiles[local];
    struct parts *parts = &job->tiles[local];
    double *weight = job->weights[local];
    parts->smallest = INFINITY;
    for (int32_t i = 0; i < tile->csr.rows; i++) {
        weight[i] *= parts->scales[parts->part[i]].factor;
        parts->smallest = fmin(parts->smallest, weight[i] * tile->diagonal[i]);
        parts->largest = fmax(parts->largest, weight[i] * tile->diagonal[i]);
    }
    for (const int32_t *row = tile->csr.border; row < tile->csr.border + tile->csr.border_count;
         row++)
        parts->events += count_mismatches(job, local, *row, INT32_MAX);
    return STARMG_OK;
}

/* Runs a phase and counts its events over all ranks. */
static starmg_status count_events(struct weight_job *job, starmg_status (*phase)(void *, int),
                                  int64_t *events)
{
    TRY(rows_phase(job->rows, "symmetrise", phase, job));
    *events = 0;
    for (int local = 0; local < job->rows->layout->count; local++) {
        *events += job->tiles[local].events;
        job->tiles[local].events = 0;
    }
    return team_sum(job->rows->layout->team, events, 1);
}

static starmg_status find_weights(struct weight_job *job, double widest, bool *found)
{
    const struct layout *layout = job->rows->layout;
    int64_t mismatches = 0, changes = 1;
    *found = false;
    TRY(ALLOCATE_ZEROED(job->tiles, layout->count));
    TRY(count_events(job, weigh_parts, &mismatches));
    if (mismatches > 0)
        return STARMG_OK;
    while (changes > 0) {
        TRY(rows_share(job->rows,
                       &(struct sharing){sizeof(struct scale), write_scale, read_scale, job}));
        TRY(count_events(job, adopt_scales, &changes));
    }
    TRY(count_events(job, finish_weights, &mismatches));
    double extremes[] = {-INFINITY, 0};
    for (int local = 0; local < layout->count; local++) {
        extremes[0] = fmax(extremes[0], -job->tiles[local].smallest);
        extremes[1] = fmax(extremes[1], job->tiles[local].largest);
    }
    TRY(team_max(layout->team, extremes, 2));
    *found = mismatches == 0 && extremes[1] <= widest * -extremes[0];
    return STARMG_OK;
}

starmg_status rows_symmetrise(const struct rows *rows, void *const *mirrors, double widest,
                              void **weights, bool *found)
{
    struct weight_job job = {.rows = rows, .mirrors = mirrors, .weights = weights};
    const starmg_status status = find_weights(&job, widest, found);
    for (int local = 0; job.tiles && local < rows->layout->count; local++) {
        FREE_ALL(job.tiles[local].part, job.tiles[local].scales, job.tiles[local].ghosts);
    }
    memory_free(job.tiles);
    return status;
}
