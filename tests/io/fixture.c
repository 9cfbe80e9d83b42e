#include "fixture.h"

#include <dirent.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

static char folder[PATH_MAX];
static int rank = -1;

static void finish(void)
{
    MPI_Barrier(MPI_COMM_WORLD);
    DIR *listing = rank == 0 ? opendir(folder) : NULL;
    if (listing) {
        for (struct dirent *entry; (entry = readdir(listing));)
            unlinkat(dirfd(listing), entry->d_name, 0);
        closedir(listing);
        rmdir(folder);
    }
    MPI_Finalize();
}

MPI_Comm world(void)
{
    if (rank >= 0)
        return MPI_COMM_WORLD;
    MPI_Init(NULL, NULL);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    const char *parent = getenv("TMPDIR");
    snprintf(folder, sizeof folder, "%s/starmg-XXXXXX", parent ? parent : "/tmp");
    REQUIRE(rank > 0 || mkdtemp(folder));
    MPI_Bcast(folder, sizeof folder, MPI_CHAR, 0, MPI_COMM_WORLD);
    REQUIRE(chdir(folder) == 0);
    atexit(finish);
    return MPI_COMM_WORLD;
}

int world_rank(void)
{
    world();
    return rank;
}

void put_text(struct bytes *bytes, const char *text)
{
    for (; *text; text++)
        put_integer(bytes, *text, 1, false);
}

void put_integer(struct bytes *bytes, int64_t value, int size, bool big_endian)
{
    REQUIRE(bytes->size + (size_t)size <= sizeof bytes->data);
    for (int i = 0; i < size; i++)
        bytes->data[bytes->size++] = (uint64_t)value >> 8 * (big_endian ? size - 1 - i : i) & 0xFF;
}

void put_real(struct bytes *bytes, double value, int size, bool big_endian)
{
    const union {
        double value;
        int64_t bits;
    } wide = {value};
    const union {
        float value;
        int32_t bits;
    } narrow = {(float)value};
    put_integer(bytes, size == 8 ? wide.bits : narrow.bits, size, big_endian);
}

const char *save(const char *name, const void *data, size_t size)
{
    MPI_Barrier(world());
    if (rank == 0) {
        gzFile file = gzopen(name, strstr(name, ".gz") ? "wb" : "wbT");
        CHECK(file && gzwrite(file, data, size) == (int)size && gzclose(file) == Z_OK);
    }
    MPI_Barrier(world());
    return name;
}

const char *save_text(const char *name, const char *text)
{
    return save(name, text, strlen(text));
}

const char *cut(const char *name, int bytes_lost)
{
    struct stat file;
    MPI_Barrier(world());
    if (rank == 0)
        CHECK(stat(name, &file) == 0 && truncate(name, file.st_size - bytes_lost) == 0);
    MPI_Barrier(world());
    return name;
}

struct io_box grid_box(int64_t nx, int64_t ny, int64_t nz, int axis)
{
    struct io_box box = {nz > 1 ? 3 : 2, {nx, ny, nz}, {0}, {nx, ny, nz}, IO_CELLS};
    const struct io_box share = io_box_of_rank(world(), box.cells[axis]);
    box.first[axis] = share.first[0];
    box.count[axis] = share.count[0];
    return box;
}

void check_vectors(const char *path, struct io_box box, int64_t columns, const double *expected)
{
    struct io_vectors vectors;
    if (!CHECK_IO(io_read_vectors(world(), path, &box, &vectors), STARMG_OK))
        return;
    const double *value = vectors.values;
    for (int64_t c = 0; c < columns && CHECK_EQUAL(vectors.columns, columns); c++)
        for (int64_t z = box.first[2]; z < box.first[2] + box.count[2]; z++)
            for (int64_t y = box.first[1]; y < box.first[1] + box.count[1]; y++)
                for (int64_t x = box.first[0]; x < box.first[0] + box.count[0]; x++)
                    CHECK_NEAR(
                        *value++,
                        expected[((c * box.cells[2] + z) * box.cells[1] + y) * box.cells[0] + x],
                        0);
    free(vectors.values);
}
