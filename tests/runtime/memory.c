#include "runtime/memory.h"
#include "runtime/pages.h"
#include "support/harness.h"
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { MEGABYTE = 1 << 20 };

static size_t count_of(const char *block, size_t bytes, char value)
{
    size_t count = 0;
    for (size_t i = 0; i < bytes; i++)
        count += block[i] == value;
    return count;
}

/* Whether they are one freed block, part of one, or several together with fresh pages. */
static void reused_pages_are_zeroed(void)
{
    const size_t sizes[] = {100, 3 * MEGABYTE, 5 * MEGABYTE, 21 * MEGABYTE, 2 * MEGABYTE};
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++) {
        char *blocks[2];
        for (int j = 0; j < 2; j++) {
            blocks[j] = memory_zeroed(sizes[i], 1);
            REQUIRE(blocks[j] && (uintptr_t)blocks[j] % CACHE_LINE == 0);
            CHECK_EQUAL(count_of(blocks[j], sizes[i], 0), sizes[i]);
            memset(blocks[j], 1 + j, sizes[i]);
        }
        CHECK_EQUAL(count_of(blocks[0], sizes[i], 1), sizes[i]);
        memory_free(blocks[0]);
        memory_free(blocks[1]);
    }
    memory_trim();
    CHECK_EQUAL(memory_in_use(), 0);
}

/* Then a halo that a method never uses costs neither time nor memory. */
static void a_large_block_is_left_untouched(void)
{
#ifdef __SANITIZE_ADDRESS__
    test_skip("the sanitized build takes all blocks from malloc");
#else
    memory_trim();
    char *block = memory_zeroed(64, MEGABYTE);
    unsigned char resident = 1;
    REQUIRE(block && mincore(block - (uintptr_t)block % HUGE_PAGE, 1, &resident) == 0);
    CHECK_EQUAL(resident & 1, 0);
    memory_free(block);
#endif
}

static void resizing_keeps_the_contents(void)
{
    const size_t sizes[] = {10, 9 * MEGABYTE, 3 * MEGABYTE, 12 * MEGABYTE, 64};
    char *block = NULL;
    size_t filled = 0;
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++) {
        block = memory_resize(block, sizes[i], 1);
        REQUIRE(block);
        filled = filled < sizes[i] ? filled : sizes[i];
        CHECK_EQUAL(count_of(block, filled, 7), filled);
        CHECK_EQUAL(memory_in_use(), sizes[i]);
        memset(block, 7, filled = sizes[i]);
    }
    memory_free(block);
}

/* None overlaps another, and once all are freed the gaps have closed and no page is left. */
static void blocks_share_their_pages(void)
{
    enum { BLOCKS = 300 };
    char *blocks[BLOCKS] = {0};
    size_t sizes[BLOCKS] = {0};
    unsigned seed = 1;
    for (int round = 0; round < 4 * BLOCKS; round++) {
        const int i = rand_r(&seed) % BLOCKS;
        if (blocks[i])
            CHECK(blocks[i][0] == (char)i && blocks[i][sizes[i] - 1] == (char)i);
        memory_free(blocks[i]);
        sizes[i] = 1 + (size_t)rand_r(&seed) % (i % 10 ? MEGABYTE / 4 : 5 * MEGABYTE);
        blocks[i] = memory_allocate(sizes[i], 1);
        REQUIRE(blocks[i]);
        memset(blocks[i], i, sizes[i]);
        if (round % 100 == 0)
            memory_trim();
    }
    for (int i = 0; i < BLOCKS; i++) {
        CHECK_EQUAL(count_of(blocks[i], sizes[i], (char)i), sizes[i]);
        memory_free(blocks[i]);
    }
    memory_trim();
    CHECK(!pages_reuse(RUN_UNIT));
}

static void more_than_the_machine_has_is_refused(void)
{
    CHECK(!memory_allocate((size_t)1 << 44, 8));
    CHECK_CONTAINS(starmg_message(), "out of memory");
    CHECK(!memory_zeroed(SIZE_MAX / 4 + 2, 8));
    CHECK_EQUAL(memory_in_use(), 0);
}

TEST_MAIN(TEST(reused_pages_are_zeroed), TEST(a_large_block_is_left_untouched),
          TEST(resizing_keeps_the_contents), TEST(blocks_share_their_pages),
          TEST(more_than_the_machine_has_is_refused))
