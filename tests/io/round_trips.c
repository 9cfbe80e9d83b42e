/* What is written is read back to the bit: random shapes, cuts, formats and doubles. */
#include "fixture.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SEEDS = 200, LONGEST_AXIS = 7, MOST_COLUMNS = 4 };
enum { MOST_VALUES = MOST_COLUMNS * LONGEST_AXIS * LONGEST_AXIS * LONGEST_AXIS };

static unsigned short state[3];

static int below(int count)
{
    return (int)(erand48(state) * count);
}

/* Any finite pattern of bits, subnormal ones included, or now and then a whole number. */
static double random_double(void)
{
    const uint64_t high = (uint32_t)jrand48(state), bits = high << 32 | (uint32_t)jrand48(state);
    double value = 0;
    memcpy(&value, &bits, sizeof value);
    return isfinite(value) && below(8) ? value : below(5) - 2;
}

static struct io_box random_cut(int dimensions, const int64_t cells[3])
{
    return dimensions == 1 ? io_box_of_rank(world(), cells[0])
                           : grid_box(cells[0], cells[1], cells[2], below(dimensions));
}

static void check_seed(int seed)
{
    static const char *const paths[] = {"x.npy", "x.mtx", "x.txt"};
    static double all[MOST_VALUES], own[MOST_VALUES];
    memcpy(state, (unsigned short[]){1, (unsigned short)seed, 2}, sizeof state);
    const int dimensions = 1 + below(3), columns = 1 + below(MOST_COLUMNS);
    const char *path = paths[below(3)];
    int64_t cells[3] = {1, 1, 1};
    for (int axis = 0; axis < dimensions; axis++)
        cells[axis] = 1 + below(LONGEST_AXIS);
    const struct io_box box = random_cut(dimensions, cells);
    const int64_t total = io_box_total(&box);
    for (int64_t i = 0; i < columns * total; i++) {
        const int64_t place = io_box_find(&box, i % total);
        all[i] = random_double();
        if (place >= 0)
            own[i / total * io_box_size(&box) + place] = all[i];
    }
    const unsigned failures = CU_get_number_of_failures();
    CHECK_IO(io_write(world(), path, &box, &(struct io_vectors){columns, own}, NULL), STARMG_OK);
    check_vectors(path, random_cut(dimensions, cells), columns, all);
    if (CU_get_number_of_failures() > failures)
        printf("seed %d: %s, %d columns on %dx%dx%d\n", seed, path, columns, (int)cells[0],
               (int)cells[1], (int)cells[2]);
}

static void random_vectors_come_back(void)
{
    const char *asked = getenv("STARMG_TEST_SEEDS");
    const long seeds = asked ? strtol(asked, NULL, 10) : SEEDS;
    for (int seed = 0; seed < seeds; seed++)
        check_seed(seed);
}

TEST_MAIN(TEST(random_vectors_come_back))
