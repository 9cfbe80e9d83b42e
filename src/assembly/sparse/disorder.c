#include "assembly/sparse/disorder.h"
#include "assembly/sparse/assumed_partition.h"
#include <math.h>

enum { SAMPLES = 1024 };

/* An unknown is taken to be in the cache if it is within NEAR of the row, or within LINE of one
 * that the last RECENT rows have read. */
enum { NEAR = 4096, LINE = 16, RECENT = 8 };

/* A smaller matrix stays in the cache in any order. */
enum { FEWEST_ROWS = 20000 };

/* Measured: either share slows one setup and solve by about the time of its remedy. */
static const double COSTLY_CUT = 0.1, COSTLY_SCATTER = 0.2;

/* Over many solves less is costly, in tiles that are far larger than the cache. */
static const double LASTING_SCATTER = 0.05, LARGE_TILE = 150000;

struct probe {
    struct given_rows given;
    int64_t first_row, size;
};

static int64_t sampled_row(const struct probe *probe, int sample)
{
    const double position = (sample + ldexp(row_hash(sample, 0), -32)) / SAMPLES;
    return (int64_t)(position * (double)(probe->size - 1));
}

/* The length of a row; 0 if it is another rank's, or if its starts are wrong. */
static int64_t find_row(const struct probe *probe, int64_t row, struct indices *columns)
{
    const struct given_rows *given = &probe->given;
    const int64_t i = row - probe->first_row;
    const struct indices start = given->start;
    if (i < 0 || i >= given->rows || index_at(start, 0) != 0 || index_at(start, i) < 0 ||
        index_at(start, i) >= index_at(start, i + 1) ||
        index_at(start, i + 1) > index_at(start, given->rows))
        return 0;
    *columns = indices_from(given->column, index_at(start, i));
    return index_at(start, i + 1) - index_at(start, i);
}

/* One of the row's columns beside the diagonal, whatever their order, or -1. */
static int64_t sampled_column(const struct probe *probe, int sample)
{
    const int64_t row = sampled_row(probe, sample);
    struct indices columns = {0};
    int64_t chosen = -1, highest = -1;
    for (int64_t k = find_row(probe, row, &columns) - 1; k >= 0; k--) {
        if (index_at(columns, k) == row || index_at(columns, k) < 0 ||
            index_at(columns, k) >= probe->size)
            continue;
        const int64_t draw = row_hash(index_at(columns, k), sample % 256);
        if (draw > highest) {
            highest = draw;
            chosen = index_at(columns, k);
        }
    }
    return chosen;
}

/* How many of this rank's RECENT rows before `row` have an entry within `reach` of the column. */
static int64_t recent_readers(const struct probe *probe, int64_t row, int64_t column, int reach)
{
    int64_t readers = 0;
    for (int64_t earlier = row - RECENT; earlier < row; earlier++) {
        struct indices columns = {0};
        bool reads = false;
        for (int64_t k = find_row(probe, earlier, &columns) - 1; k >= 0; k--)
            reads |=
                index_at(columns, k) >= column - reach && index_at(columns, k) <= column + reach;
        readers += reads;
    }
    return readers;
}

starmg_status disorder_measure(struct team *team, const struct row_tiling *tiling,
                               struct given_rows given, struct disorder *disorder)
{
    const struct probe probe = {given, tiling->rank_first[team->member],
                                tiling->rank_first[tiling->ranks]};
    *disorder = (struct disorder){0};
    if (probe.size < FEWEST_ROWS)
        return STARMG_OK;
    int64_t after_column[SAMPLES], readers[SAMPLES][2];
    for (int sample = 0; sample < SAMPLES; sample++)
        after_column[sample] = sampled_column(&probe, sample) + 1;
    TRY(team_sum(team, after_column, SAMPLES));
    for (int sample = 0; sample < SAMPLES; sample++)
        for (int near = 0; near < 2; near++)
            readers[sample][near] = recent_readers(&probe, sampled_row(&probe, sample),
                                                   after_column[sample] - 1, near * LINE);
    TRY(team_sum(team, (int64_t *)readers, 2 * SAMPLES));
    for (int sample = 0; sample < SAMPLES; sample++) {
        const int64_t row = sampled_row(&probe, sample), column = after_column[sample] - 1;
        /* A column that all rows read costs one ghost, and no order would spare it. */
        if (column < 0 || readers[sample][0] == RECENT)
            continue;
        disorder->cut += row_tiling_find(tiling, row) != row_tiling_find(tiling, column);
        disorder->scattered +=
            readers[sample][1] == 0 && (column > row + NEAR || column < row - NEAR);
    }
    disorder->cut /= SAMPLES;
    disorder->scattered /= SAMPLES;
    return STARMG_OK;
}

enum remedy disorder_remedy(struct disorder disorder, const struct row_tiling *tiling,
                            bool many_solves)
{
    const double rows = (double)tiling->rank_first[tiling->ranks] / tiling->tiles;
    /* No order helps with the surface of a compact tile in three dimensions. */
    if (disorder.cut - 3 / cbrt(rows) > COSTLY_CUT)
        return REMEDY_PARTITION;
    const double costly = many_solves && rows > LARGE_TILE ? LASTING_SCATTER : COSTLY_SCATTER;
    return disorder.scattered > costly ? REMEDY_ORDER_TILES : REMEDY_NONE;
}
