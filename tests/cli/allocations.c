/* Fails each plain allocation of a whole run of the program in turn, on one rank: those of the
 * readers and writers, and the library's small ones, which tests/mg/faults.c does not reach. A run
 * either does without the block and writes the same file, or says so and keeps the older one. */
#include "cli/heap.h"
#include "cli/solve.h"
#include "io/fixture.h"
#include "runtime/memory.h"
#include <fcntl.h>
#include <glob.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

enum { MOST_WORDS = 32 };

static int run_quietly(const char *line, const char *output)
{
    char text[300], *words[MOST_WORDS] = {0}, *rest = text;
    int count = 0;
    snprintf(text, sizeof text, "%s --rtol 0.1 --output %s", line, output);
    while (rest)
        words[count++] = strsep(&rest, " ");
    const int out = dup(STDOUT_FILENO), err = dup(STDERR_FILENO);
    const int nowhere = open("/dev/null", O_WRONLY);
    dup2(nowhere, STDOUT_FILENO);
    dup2(nowhere, STDERR_FILENO);
    const int status = solve_command(count, words);
    fflush(stdout);
    dup2(out, STDOUT_FILENO);
    dup2(err, STDERR_FILENO);
    close(out);
    close(err);
    close(nowhere);
    return status;
}

static int64_t checksum(const char *path)
{
    FILE *file = fopen(path, "rb");
    REQUIRE(file != NULL);
    uLong sum = 0;
    for (int letter; (letter = getc(file)) != EOF;)
        sum = crc32(sum, &(Bytef){(Bytef)letter}, 1);
    fclose(file);
    return (int64_t)sum;
}

static bool has_leftovers(void)
{
    glob_t found;
    const int result = glob("*.part", GLOB_PERIOD, NULL, &found);
    globfree(&found);
    return result != GLOB_NOMATCH;
}

static void check_line(const char *line, const char *output)
{
    int ranks = 1;
    REQUIRE_OK(starmg_start(world()));
    MPI_Comm_size(world(), &ranks);
    REQUIRE(CHECK_IO(run_quietly(line, output), STARMG_OK));
    const int64_t written = checksum(output), older = checksum(save_text(output, "older"));
    int errors = 0;
    for (int successes = 0, spared = 0; spared<ranks; successes += ranks> 2 ? ranks + 1 : 1) {
        const unsigned failures = CU_get_number_of_failures();
        const int victim = successes % ranks, blocks = heap_blocks();
        heap_fail_after(world_rank() == victim ? successes : -1);
        const int status = run_quietly(line, output);
        int struck = heap_fail_after(-1) < 0;
        MPI_Bcast(&struck, 1, MPI_INT, victim, world());
        CHECK_EQUAL(heap_blocks(), blocks);
        CHECK_EQUAL(memory_in_use(), 0);
        if (status != STARMG_OK && CHECK(struck) && CHECK_IO(status, STARMG_FAILURE))
            errors += CHECK_CONTAINS(io_message(), "out of memory");
        CHECK_EQUAL(checksum(output), status == STARMG_OK ? written : older);
        CHECK(!has_leftovers());
        if (CU_get_number_of_failures() > failures)
            printf("allocation %d of %s\n", successes, line);
        save_text(output, "older");
        spared = struck ? 0 : spared + 1;
    }
    CHECK_AT_LEAST(errors, 1);
}

static const char *save_petsc(const char *name)
{
    /* A matrix's header, row lengths and columns; after its values, a vector's header. */
    static const int matrix[] = {1211216, 2, 2, 3, 2, 1, 0, 1, 1}, vector[] = {1211214, 2};
    struct bytes bytes = {0};
    for (size_t i = 0; i < sizeof matrix / sizeof *matrix; i++)
        put_integer(&bytes, matrix[i], 4, true);
    for (int i = 0; i < 3; i++)
        put_real(&bytes, i == 1 ? -1 : 2, 8, true);
    for (int i = 0; i < 2; i++)
        put_integer(&bytes, vector[i], 4, true);
    for (int i = 0; i < 2; i++)
        put_real(&bytes, 1, 8, true);
    return save(name, bytes.data, bytes.size);
}

static void matrices_and_vectors(void)
{
    save_text("a.mtx.gz", "%%MatrixMarket matrix coordinate real symmetric\n"
                          "2 2 3\n1 1 2\n2 2 2\n2 1 -1\n");
    save_text("b.mtx", "%%MatrixMarket matrix array real general\n2 2\n1\n2\n3\n4\n");
    save_text("a.00000", "0 1 0 1\n0 0 2\n0 1 -1\n1 1 2\n");
    save_text("b.00000", "0 1\n0 1\n1 2\n");
    save_text("modes.txt", "1\n2\n");
    check_line("a.mtx.gz --rhs b.mtx --json", "x.mtx");
    check_line("a.00000 --rhs b.00000 --near-null modes.txt --plot x.svg", "x.txt");
    check_line(save_petsc("a.petsc"), "x.npy");
}

static void grids_and_fields(void)
{
    save_text("k.inc", "PERMX\n4*1 2*3 /\n");
    save_text("x.txt", "1 2 3\n");
    save_text("y.txt", "# widths\n1,2\n");
    check_line("--grid 3x2 --widths x.txt,y.txt --coefficient k.inc:PERMX --bc dirichlet=1",
               "u.vtr");
    REQUIRE(run_quietly("--grid 3x2", "field.npy") == STARMG_OK);
    check_line("--grid 3x2 --guess field.npy --shift field.npy --rhs random", "u.npy");
    check_line("--elements 1 --material field.npy", "u.vtr");
}

static void adaptive_meshes(void)
{
    check_line("--elements 2 --adapt", "u.vtu");
}

static void tasks_with_messages_and_traces(void)
{
    check_line("--grid 8x8 --tiles 2 --direct-size 20 --trace t.paje --graph g.dot", "u.txt");
}

/* In place of the program's own. */
__attribute__((visibility("default"))) int tests_main(int argc, char **argv) __asm__("__wrap_main");

int tests_main(int argc, char **argv)
{
    const test_case cases[] = {TEST(matrices_and_vectors), TEST(grids_and_fields),
                               TEST(adaptive_meshes), TEST(tasks_with_messages_and_traces)};
    return test_main(argc, argv, cases, sizeof cases / sizeof *cases);
}
