#include "assembly/amg/smoothed_aggregation.h"
#include "assembly/amg/spectrum.h"
#include "assembly/sparse/sharing.h"
#include "runtime/memory.h"
#include <math.h>
#include <string.h>

/* A vector adds nothing on an aggregate if less than this share of it is new there. A rotation
 * about a distant origin is nearly a translation, so the share is small. */
static const double DEPENDENT = 1e-10;

/* One aggregate's part of the vectors, by columns. */
struct panel {
    int64_t rows;
    int rank;
    double *columns; /* the first `rank` are orthonormal */
};

static double dot(const double *a, const double *b, int64_t count)
{
    double sum = 0;
    for (int64_t i = 0; i < count; i++)
        sum += a[i] * b[i];
    return sum;
}

/* Returns the norm that the column had, whose square may be out of range. */
static double normalise(double *column, int64_t rows)
{
    double largest = 0;
    for (int64_t i = 0; i < rows; i++)
        largest = fabs(column[i]) > largest ? fabs(column[i]) : largest;
    if (largest == 0)
        return 0;
    for (int64_t i = 0; i < rows; i++)
        column[i] /= largest;
    const double norm = sqrt(dot(column, column, rows));
    for (int64_t i = 0; i < rows; i++)
        column[i] /= norm;
    return largest * norm;
}

/* Gram-Schmidt, twice over, on the column after the orthonormal ones. Writes its column of R, whose
 * entries lie `pitch` apart. */
static void orthogonalise(struct panel *panel, double *factor, int64_t pitch)
{
    double *column = panel->columns + panel->rank * panel->rows;
    const double norm = normalise(column, panel->rows);
    for (int pass = 0; pass < 2; pass++)
        for (int earlier = 0; earlier < panel->rank; earlier++) {
            const double *unit = panel->columns + earlier * panel->rows;
            const double part = dot(unit, column, panel->rows);
            for (int64_t i = 0; i < panel->rows; i++)
                column[i] -= part * unit[i];
            factor[earlier * pitch] += norm * part;
        }
    const double rest = normalise(column, panel->rows);
    if (rest > DEPENDENT)
        factor[panel->rank++ * pitch] = norm * rest;
}

struct job {
    struct tentative *tentative;
    double strong;
    int32_t *counts; /* of each local tile: first its largest rank, and then its coarse unknowns */
};

static int factor_aggregate(const struct tentative *tentative, int local, int32_t number,
                            double *columns)
{
    const int64_t vectors = tentative->rows->near_null_count;
    const struct row_groups *aggregates = &tentative->aggregates[local];
    const int32_t *row = aggregates->row + aggregates->start[number];
    const double *near_null = tentative->rows->tiles[local].nodes.near_null;
    const double *scale = tentative->scales[local], root = sqrt(tentative->gain);
    double *basis = tentative->bases[local];
    double *factor = (double *)tentative->factors[local] + number * vectors * vectors;
    struct panel panel = {aggregates->start[number + 1] - aggregates->start[number], 0, columns};
    for (int v = 0; v < vectors; v++) {
        for (int64_t n = 0; n < panel.rows; n++)
            columns[panel.rank * panel.rows + n] =
                near_null[row[n] * vectors + v] * (root / scale[row[n]]);
        orthogonalise(&panel, factor + v, vectors);
    }
    for (int64_t n = 0; n < panel.rows; n++)
        for (int v = 0; v < panel.rank; v++)
            basis[row[n] * vectors + v] = columns[v * panel.rows + n] * (scale[row[n]] / root);
    return panel.rank;
}

static starmg_status factor_tile(void *context, int local)
{
    const struct job *job = context;
    const struct tentative *tentative = job->tentative;
    const struct rows_tile *tile = &tentative->rows->tiles[local];
    const size_t vectors = (size_t)tentative->rows->near_null_count;
    struct row_groups *aggregates = &tentative->aggregates[local];
    TRY(aggregate_nodes(tile, tentative->scales[local], job->strong, aggregates));
    tentative->bases[local] = memory_zeroed(tile->csr.rows * vectors, sizeof(double));
    tentative->factors[local] =
        memory_zeroed(aggregates->count * vectors * vectors, sizeof(double));
    if (!tentative->bases[local] || !tentative->factors[local])
        return STARMG_FAILURE;
    int32_t longest = 0;
    for (const int32_t *start = aggregates->start; start < aggregates->start + aggregates->count;
         start++)
        longest = start[1] - start[0] > longest ? start[1] - start[0] : longest;
    double *columns = NULL;
    TRY(ALLOCATE(columns, longest * vectors));
    for (int32_t number = 0; number < aggregates->count; number++) {
        const int rank = factor_aggregate(tentative, local, number, columns);
        job->counts[local] = rank > job->counts[local] ? rank : job->counts[local];
    }
    memory_free(columns);
    return STARMG_OK;
}

/* Keeps `block_size` rows of each R. */
static starmg_status trim_factors(void *context, int local)
{
    const struct job *job = context;
    const struct tentative *tentative = job->tentative;
    const int64_t vectors = tentative->rows->near_null_count,
                  size = tentative->block_size * vectors;
    const int32_t count = tentative->aggregates[local].count;
    double *factors = tentative->factors[local];
    for (int64_t number = 0; number < count; number++)
        memmove(factors + number * size, factors + number * vectors * vectors,
                (size_t)size * sizeof *factors);
    job->counts[local] = count * tentative->block_size;
    return STARMG_OK;
}

static starmg_status create(const struct rows *rows, double gain, double strong,
                            struct tentative *tentative, struct splitting **splitting)
{
    const struct layout *layout = rows->layout;
    *tentative = (struct tentative){.rows = rows, .gain = gain};
    TRY(splitting_create(rows, splitting));
    TRY(ALLOCATE_ZEROED(tentative->aggregates, layout->count));
    TRY(rows_arrays_create(rows, &tentative->bases));
    TRY(rows_arrays_create(rows, &tentative->factors));
    TRY(rows_unit_scales(rows, &tentative->scales));
    struct job job = {tentative, strong, (*splitting)->count};
    TRY(rows_phase(rows, "aggregate", factor_tile, &job));
    double rank = 0;
    for (int local = 0; local < layout->count; local++)
        rank = fmax(rank, job.counts[local]);
    TRY(team_max(layout->team, &rank, 1));
    tentative->block_size = (int)rank;
    TRY(rows_phase(rows, "aggregate", trim_factors, &job));
    return splitting_count_all(*splitting);
}

/* Many vectors need large aggregates, or the coarse level is hardly smaller. */
starmg_status tentative_create(const struct rows *rows, double gain, struct tentative *tentative,
                               struct splitting **splitting)
{
    const double strong = 0.25, most_kept = 0.4;
    TRY(create(rows, gain, strong, tentative, splitting));
    if ((double)(*splitting)->total <= most_kept * (double)rows->layout->unknowns)
        return STARMG_OK;
    tentative_clear(tentative);
    splitting_destroy(*splitting);
    *splitting = NULL;
    return create(rows, gain, 0, tentative, splitting);
}

void tentative_clear(struct tentative *tentative)
{
    const struct rows *rows = tentative->rows;
    for (int local = 0; tentative->aggregates && local < rows->layout->count; local++)
        row_groups_clear(&tentative->aggregates[local]);
    memory_free(tentative->aggregates);
    rows_arrays_destroy(rows, tentative->scales);
    rows_arrays_destroy(rows, tentative->bases);
    rows_arrays_destroy(rows, tentative->factors);
    *tentative = (struct tentative){0};
}

struct dropping {
    struct rows *rows;
    double gain;
};

/* Q's normalisation makes gain times a diagonal entry a Rayleigh quotient of the finer level. */
static starmg_status drop_null_rows(void *context, int local)
{
    const struct dropping *dropping = context;
    const struct rows_tile *tile = &dropping->rows->tiles[local];
    for (int32_t i = 0; i < tile->csr.rows; i++) {
        if (fabs(dropping->gain * tile->diagonal[i]) > BLOCK_NOISE)
            continue;
        tile->diagonal[i] = tile->sum[i] = 0;
        for (int32_t k = tile->csr.start[i]; k < tile->csr.start[i + 1]; k++)
            tile->storage[k] = 0;
    }
    return STARMG_OK;
}

starmg_status rows_drop_null(struct rows *coarse, double gain)
{
    return rows_phase(coarse, "drop_null", drop_null_rows, &(struct dropping){coarse, gain});
}
