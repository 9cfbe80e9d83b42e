/* The test of the order and the partition, on graphs of many shapes. */
#include "assembly/sparse/partitioning.h"
#include "assembly/sparse/disorder.h"
#include "support/inside.h"
#include <stdlib.h>

enum { SIDE = 200, SIZE = SIDE * SIDE, TILES = 5, SHUFFLE = 24709 };

enum shape { MESH, ARROW, CHAIN, ONE_WAY, ISLANDS, DUST, STAR, RANDOM };

static int64_t start[SIZE + 1], columns[7 * SIZE];

static bool are_joined(enum shape shape, int cell, int step)
{
    const int other = cell + step;
    if (other < 0 || other >= SIZE || shape == DUST || shape == STAR)
        return false;
    if (shape == CHAIN)
        return abs(step) == 1;
    if (shape == ISLANDS)
        return cell / 10 == other / 10;
    return (abs(step) > 1 || cell / SIDE == other / SIDE) && (shape != ONE_WAY || step < 0);
}

/* Cell c is row c * shuffle modulo the size. Cell 0 is the hub of a star or an arrow. */
static void build_graph(enum shape shape, int64_t shuffle)
{
    const int steps[] = {-SIDE, -1, 1, SIDE};
    const bool hub = shape == STAR || shape == ARROW;
    int64_t inverse = 1, count = 0;
    while (inverse * shuffle % SIZE != 1)
        inverse++;
    for (int row = 0; row < SIZE; row++) {
        const int cell = (int)(row * inverse % SIZE);
        columns[count++] = row;
        for (int i = 0; i < 4; i++)
            if (shape == RANDOM)
                columns[count++] = row_hash(row, i) % SIZE;
            else if (are_joined(shape, cell, steps[i]))
                columns[count++] = (cell + steps[i]) * shuffle % SIZE;
        for (int column = 0; hub && column < (row == 0 ? SIZE : 1); column++)
            columns[count++] = column;
        start[row + 1] = count;
    }
}

/* This rank's rows. The shares are uneven, and of three or more ranks the first has none. */
static struct given_rows share(const struct team *team, int64_t *rank_first)
{
    static int64_t own_start[SIZE + 1];
    for (int rank = 0; rank <= team->size; rank++)
        rank_first[rank] =
            rank == 1 && team->size > 2 ? 0 : SIZE * rank * rank / (team->size * team->size);
    const int64_t first = rank_first[team->member], rows = rank_first[team->member + 1] - first;
    for (int64_t i = 0; i <= rows; i++)
        own_start[i] = start[first + i] - start[first];
    return (struct given_rows){rows, {own_start, false}, {columns + start[first], false}, NULL};
}

/* Returns whether the graph is like a mesh, and every row's tile on every rank. */
static bool partition(struct team *team, int64_t *tile)
{
    int64_t rank_first[65];
    REQUIRE(team->size < 65);
    const struct given_rows given = share(team, rank_first);
    struct assumed_partition assumed = {0};
    bool meshlike = false;
    REQUIRE_OK(assumed_partition_create(
        team, &(struct row_tiling){rank_first, team->size, 2 * team->size, 2}, given, &assumed));
    REQUIRE_OK(partition_rows(&assumed, TILES, &meshlike));
    for (int row = 0; row < SIZE; row++)
        tile[row] = 0;
    for (int local = 0; local < assumed.layout->count; local++)
        for (int64_t i = 0; i < assumed.layout->length[local]; i++)
            tile[assumed_first_row(&assumed, local) + i] = assumed.facts[local][i];
    assumed_partition_clear(&assumed);
    REQUIRE_OK(team_sum(team, tile, SIZE));
    return meshlike;
}

/* Four straight cuts through the mesh would sever 8 SIDE entries. Those of a hub do not count. */
static void tiles_are_balanced_and_cut_little(void)
{
    static int64_t tile[SIZE];
    const int most_cut[] = {
        [MESH] = 10 * SIDE, [ARROW] = 10 * SIDE, [CHAIN] = 40, [ONE_WAY] = 8 * SIDE,
        [ISLANDS] = 40,     [DUST] = 0,          [STAR] = 0};
    struct team *team = inside_enter();
    for (enum shape shape = MESH; shape < RANDOM; shape++) {
        build_graph(shape, SHUFFLE);
        CHECK(partition(team, tile));
        int64_t cut = 0, weight[TILES] = {0};
        for (int row = 0; row < SIZE; row++) {
            REQUIRE(tile[row] >= 0 && tile[row] < TILES);
            weight[tile[row]] += start[row + 1] - start[row] + 1;
            for (int64_t k = start[row]; k < start[row + 1]; k++)
                cut += row > 0 && columns[k] > 0 && tile[columns[k]] != tile[row];
        }
        CHECK_AT_MOST(cut, most_cut[shape]);
        for (int i = 0; i < TILES; i++)
            if (shape != STAR || i != tile[0])
                CHECK_AT_MOST(weight[i], 1.1 * (double)(start[SIZE] + SIZE) / TILES);
    }
    inside_leave();
}

static void a_random_graph_is_no_mesh(void)
{
    static int64_t tile[SIZE];
    struct team *team = inside_enter();
    build_graph(RANDOM, 1);
    CHECK(!partition(team, tile));
    inside_leave();
}

static enum remedy remedy_for(struct team *team, enum shape shape, int64_t shuffle, int tiles)
{
    int64_t rank_first[65];
    REQUIRE(team->size < 65);
    build_graph(shape, shuffle);
    const struct given_rows given = share(team, rank_first);
    const struct row_tiling tiling = {rank_first, team->size, tiles, 0};
    struct disorder disorder;
    REQUIRE_OK(disorder_measure(team, &tiling, given, &disorder));
    return disorder_remedy(disorder, &tiling, false);
}

static void orders_are_told_apart(void)
{
    struct team *team = inside_enter();
    CHECK_EQUAL(remedy_for(team, MESH, 1, TILES), REMEDY_NONE);
    CHECK_EQUAL(remedy_for(team, MESH, 1, 50), REMEDY_NONE);
    CHECK_EQUAL(remedy_for(team, ARROW, 1, 20), REMEDY_NONE);
    CHECK_EQUAL(remedy_for(team, DUST, SHUFFLE, TILES), REMEDY_NONE);
    CHECK_EQUAL(remedy_for(team, MESH, SHUFFLE, TILES), REMEDY_PARTITION);
    CHECK_EQUAL(remedy_for(team, CHAIN, SIZE / 2 + 1, TILES),
                REMEDY_PARTITION); /* two fields, one after the other */
    CHECK_EQUAL(remedy_for(team, RANDOM, 1, 1), REMEDY_ORDER_TILES);
    inside_leave();
}

TEST_MAIN(TEST(tiles_are_balanced_and_cut_little), TEST(a_random_graph_is_no_mesh),
          TEST(orders_are_told_apart))
