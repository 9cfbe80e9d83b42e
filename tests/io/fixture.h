/* Files for the tests of the formats, in a folder that all ranks share. All calls are collective.
 */
#ifndef STARMG_TESTS_IO_FIXTURE_H
#define STARMG_TESTS_IO_FIXTURE_H

#include "io/io.h"
#include "support/harness.h"

/* Starts MPI on first use, and moves into an empty folder that is removed at exit. */
MPI_Comm world(void);
int world_rank(void);

/* Bytes under construction. */
struct bytes {
    size_t size;
    unsigned char data[4096];
};

void put_text(struct bytes *bytes, const char *text);
void put_integer(struct bytes *bytes, int64_t value, int size, bool big_endian);
void put_real(struct bytes *bytes, double value, int size, bool big_endian);

/* These return `name`. A name that ends in .gz is gzipped. */
const char *save(const char *name, const void *data, size_t size);
const char *save_text(const char *name, const char *text);
const char *cut(const char *name, int bytes_lost);

/* This rank's share of a grid that is cut across `axis`. */
struct io_box grid_box(int64_t nx, int64_t ny, int64_t nz, int axis);

/* Reads a file and compares the box's part with `expected`, which holds whole columns. */
void check_vectors(const char *path, struct io_box box, int64_t columns, const double *expected);

#define CHECK_IO(call, expected) test_status(TEST_SITE(#call), (call), (expected), io_message)
#define CHECK_REFUSED(call, part)                                                                  \
    (void)(CHECK_IO(call, STARMG_BAD_INPUT) && CHECK_CONTAINS(io_message(), part))

#endif
