/* Matrices, vectors and fields in files. A format is told by content when reading, gzipped or not,
 * and by the name's ending when writing.
 *
 * Every call but those marked is collective: all ranks open the same file, keep or write only
 * their own part, and return the same status, with io_message() to go with it. A failed read leaves
 * nothing to free. */
#ifndef STARMG_IO_IO_H
#define STARMG_IO_IO_H

#include "io/box.h"
#include "io/error.h"

/* One rank's rows as starmg_matrix_create takes them: in the file's order, repeats included. */
struct io_matrix {
    struct io_box rows;
    int64_t *row_start, *columns;
    double *values;
    struct io_vectors rhs, guess; /* what follows the matrix in a PETSc file, or no columns */
};

/* Matrix Market, PETSc binary or hypre IJ, with the rows shared evenly. */
starmg_status io_read_matrix(MPI_Comm comm, const char *path, struct io_matrix *matrix);

/* Not collective. */
void io_matrix_free(struct io_matrix *matrix);

/* One or more columns from .npy, Matrix Market, PETSc binary, hypre IJ or text. "FILE:KEYWORD"
 * picks one keyword of an Eclipse file. */
starmg_status io_read_vectors(MPI_Comm comm, const char *path, const struct io_box *box,
                              struct io_vectors *vectors);

/* The same for exactly one column. */
starmg_status io_read_field(MPI_Comm comm, const char *path, const struct io_box *box,
                            double **values);

/* Whether reading `name`, which may be FILE:KEYWORD, opens the file at `path`. Not collective. */
bool io_reads_file(const char *name, const char *path);

struct io_image {
    struct io_box pixels; /* all of them */
    double *values;       /* x runs fastest; free them with free */
};

/* A .npy array of shape (NY, NX) or (NZ, NY, NX), whole on every rank. */
starmg_status io_read_image(MPI_Comm comm, const char *path, struct io_image *image);

/* From now on `watch` is told the share of a file that has been read. Not collective. */
void io_watch_reading(void (*watch)(double share));

/* Whether the path's format is known and may be written there. Leaves no file. */
starmg_status io_check_output(MPI_Comm comm, const char *path, int dimensions);

/* The ranks' boxes must cover the cells once. The file appears whole or not at all. For VTK,
 * `faces` gives the coordinates along each axis, of the cells' faces or of the vertices; NULL
 * stands for unit cells. */
starmg_status io_write(MPI_Comm comm, const char *path, const struct io_box *box,
                       const struct io_vectors *vectors, double *const faces[]);

/* Whether the path ends in .vtu, which is for io_write_leaves. Not collective. */
bool io_is_for_leaves(const char *path);

/* An adaptive mesh, whole or not at all. */
starmg_status io_write_leaves(MPI_Comm comm, const char *path, int dimensions, int64_t count,
                              const starmg_leaf *leaves);

/* Removes what a running io_write has written so far. For signal handlers; not collective. */
void io_abandon_output(void);

#endif
