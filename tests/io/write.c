#include "fixture.h"

#include <float.h>
#include <glob.h>
#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

enum { NX = 5, NY = 4, NZ = 3, CELLS = NX * NY * NZ, LONGEST_FILE = 8192 };

/* Two columns of values that need all their digits, from the whole range of doubles. */
static const double *sample(void)
{
    static double values[2 * CELLS] = {DBL_MAX, -DBL_TRUE_MIN, 0};
    for (int i = 3; i < 2 * CELLS; i++)
        values[i] = ldexp(sin(i), 16 * (i - CELLS));
    return values;
}

static starmg_status write_sample(MPI_Comm comm, const char *path, struct io_box box,
                                  int64_t columns)
{
    double own[2 * CELLS];
    const double *all = sample();
    for (int64_t i = 0; i < columns * CELLS; i++)
        if (io_box_find(&box, i % CELLS) >= 0)
            own[i / CELLS * io_box_size(&box) + io_box_find(&box, i % CELLS)] = all[i];
    return io_write(comm, path, &box, &(struct io_vectors){columns, own}, NULL);
}

static size_t load(const char *path, char content[LONGEST_FILE])
{
    FILE *file = fopen(path, "rb");
    REQUIRE(file != NULL);
    const size_t size = fread(content, 1, LONGEST_FILE - 1, file);
    content[size] = '\0';
    fclose(file);
    return size;
}

static void check_no_leftovers(void)
{
    glob_t found;
    MPI_Barrier(world());
    CHECK_EQUAL(glob(".starmg*", 0, NULL, &found), GLOB_NOMATCH);
    globfree(&found);
    MPI_Barrier(world());
}

static void round_trips(void)
{
    const char *const paths[] = {"x.npy", "x.mtx", "x.TXT"};
    const struct io_box boxes[] = {grid_box(NX, NY, NZ, 0), grid_box(NX, NY * NZ, 1, 1),
                                   io_box_of_rank(world(), CELLS)};
    for (int i = 0; i < 18; i++) {
        const struct io_box box = boxes[i / 3 % 3];
        CHECK_IO(write_sample(world(), paths[i % 3], box, 1 + i / 9), STARMG_OK);
        check_vectors(paths[i % 3], box, 1 + i / 9, sample());
    }
    check_no_leftovers();
}

static void pieces_make_the_same_file(void)
{
    const char *const paths[][2] = {
        {"x.npy", "y.npy"}, {"x.mtx", "y.mtx"}, {"x.txt", "y.txt"}, {"x.vtr", "y.vtr"}};
    const struct io_box whole = {3, {NX, NY, NZ}, {0}, {NX, NY, NZ}, IO_CELLS};
    for (int i = 0; i < 4; i++) {
        CHECK_IO(write_sample(world(), paths[i][0], grid_box(NX, NY, NZ, i % 3), 2), STARMG_OK);
        if (world_rank() > 0)
            continue;
        CHECK_IO(write_sample(MPI_COMM_SELF, paths[i][1], whole, 2), STARMG_OK);
        char pieces[LONGEST_FILE], single[LONGEST_FILE];
        const size_t size = load(paths[i][0], pieces);
        CHECK(load(paths[i][1], single) == size && memcmp(pieces, single, size) == 0);
    }
}

static void npy_shapes(void)
{
    char content[LONGEST_FILE];
    write_sample(world(), "x.npy", grid_box(NX, NY, NZ, 2), 1);
    CHECK_EQUAL(load("x.npy", content), 128 + CELLS * sizeof(double));
    CHECK_CONTAINS(content + 10, "'shape': (3, 4, 5), }");
    write_sample(world(), "x.npy", grid_box(NX, NY, NZ, 2), 2);
    load("x.npy", content);
    CHECK_CONTAINS(content + 10, "'shape': (3, 4, 5, 2), }");
    write_sample(world(), "x.npy", io_box_of_rank(world(), CELLS), 1);
    load("x.npy", content);
    CHECK_CONTAINS(content + 10, "'shape': (60,), }");
}

static void vtk_layout(void)
{
    const struct io_box box = grid_box(2, 1, 1, 0);
    double values[] = {7, 8}, x[] = {0, 1, 4}, y[] = {0, 2};
    const struct io_vectors vectors = {1, values + box.first[0]};
    CHECK_IO(io_write(world(), "x.vtr", &box, &vectors, (double *[]){x, y}), STARMG_OK);
    char content[LONGEST_FILE];
    load("x.vtr", content);
    CHECK_CONTAINS(content, "WholeExtent=\"0 2 0 1 0 0\"");
    CHECK_CONTAINS(content, "Name=\"y\" format=\"appended\" offset=\"56\"");
    const bool big_endian = strstr(content, "BigEndian");
    const double arrays[4][4] = {{2, 7, 8}, {3, 0, 1, 4}, {2, 0, 2}, {1, 0}}; /* count, values */
    struct bytes expected = {0};
    for (int i = 0; i < 4; i++) {
        put_integer(&expected, 8 * (int64_t)arrays[i][0], 8, big_endian);
        for (int k = 1; k <= (int)arrays[i][0]; k++)
            put_real(&expected, arrays[i][k], 8, big_endian);
    }
    const char *data = strstr(content, "\n_");
    CHECK(data && memcmp(data + 2, expected.data, expected.size) == 0);
}

static void vtk_points(void)
{
    struct io_box box = grid_box(3, 2, 1, 1);
    box.sites = IO_VERTICES;
    double values[6] = {0}, x[] = {0, 0.5, 1}, y[] = {0, 1};
    const struct io_vectors vectors = {1, values};
    CHECK_IO(io_write(world(), "x.vtr", &box, &vectors, (double *[]){x, y}), STARMG_OK);
    char content[LONGEST_FILE];
    load("x.vtr", content);
    CHECK_CONTAINS(content, "WholeExtent=\"0 2 0 1 0 0\"");
    CHECK_CONTAINS(content, "<PointData Scalars=\"u\">");
    CHECK_CONTAINS(content, "Name=\"z\" format=\"appended\" offset=\"112\"");
}

static void bad_paths(void)
{
    CHECK_REFUSED(io_check_output(world(), "x.csv", 3), "unknown ending");
    CHECK_REFUSED(io_check_output(world(), "x.vtr", 1), "needs a grid");
    CHECK_REFUSED(io_check_output(world(), "absent/x.npy", 3), "cannot write absent/x.npy");
    CHECK(world_rank() > 0 || mkfifo("pipe.npy", 0600) == 0);
    CHECK_REFUSED(io_check_output(world(), "pipe.npy", 3), "not a regular file");
    CHECK_IO(io_check_output(world(), "new.npy", 3), STARMG_OK);
    CHECK(access("new.npy", F_OK) != 0);
    check_no_leftovers();
}

/* Only the last rank's part of the file passes the limit. */
static void full_disk_keeps_the_older_file(void)
{
    save_text("x.txt", "older");
    struct rlimit usual;
    getrlimit(RLIMIT_FSIZE, &usual);
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){25 * CELLS - 1, usual.rlim_max});
    const starmg_status status = write_sample(world(), "x.txt", io_box_of_rank(world(), CELLS), 1);
    setrlimit(RLIMIT_FSIZE, &usual);
    CHECK_IO(status, STARMG_FAILURE);
    CHECK_CONTAINS(io_message(), "cannot write x.txt");
    char content[LONGEST_FILE];
    load("x.txt", content);
    CHECK(strcmp(content, "older") == 0);
    check_no_leftovers();
}

static void links_and_permissions_stay(void)
{
    save_text("target", "older");
    CHECK(world_rank() > 0 || (chmod("target", 0640) == 0 && symlink("target", "link.txt") == 0));
    const struct io_box box = io_box_of_rank(world(), CELLS);
    CHECK_IO(write_sample(world(), "link.txt", box, 1), STARMG_OK);
    check_vectors("target", box, 1, sample());
    struct stat file;
    CHECK(stat("target", &file) == 0 && (file.st_mode & 0777) == 0640);
}

TEST_MAIN(TEST(round_trips), TEST(pieces_make_the_same_file), TEST(npy_shapes), TEST(vtk_layout),
          TEST(vtk_points), TEST(bad_paths), TEST(full_disk_keeps_the_older_file),
          TEST(links_and_permissions_stay))
