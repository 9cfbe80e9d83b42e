/* The readers behind io.h, one for each format. None is collective, and on failure each leaves what
 * it allocated in its result. */
#ifndef STARMG_IO_FORMATS_H
#define STARMG_IO_FORMATS_H

#include "io/io.h"
#include "io/text.h"

bool io_is_npy(struct io_source *source);
starmg_status io_npy_vectors(struct io_source *source, const struct io_box *box,
                             struct io_vectors *vectors);
starmg_status io_npy_image(struct io_source *source, struct io_image *image);

bool io_is_petsc(struct io_source *source);
starmg_status io_petsc_matrix(MPI_Comm comm, struct io_source *source, struct io_matrix *matrix);
starmg_status io_petsc_vectors(struct io_source *source, const struct io_box *box,
                               struct io_vectors *vectors);

/* Moves to the Matrix Market banner, or else to the first line that is not a comment. */
bool io_find_market_banner(struct io_text *text);
starmg_status io_market_matrix(MPI_Comm comm, struct io_text *text, bool has_banner,
                               struct io_matrix *matrix);
starmg_status io_market_vectors(struct io_text *text, const struct io_box *box,
                                struct io_vectors *vectors);

/* hypre writes a part for each of its ranks: STEM.00000, STEM.00001 and so on. Given the stem or
 * any part, this gives the first part's path, of at most PATH_MAX bytes, if there is one. */
bool io_find_hypre_parts(const char *path, char *first_part);
/* `text` is at the start of the first part, or of a file that stands alone. */
starmg_status io_hypre_matrix(MPI_Comm comm, struct io_text *text, struct io_matrix *matrix);
starmg_status io_hypre_vectors(MPI_Comm comm, struct io_text *text, const struct io_box *box,
                               struct io_vectors *vectors);

/* Plain numbers, or Eclipse keywords. `keyword` may be NULL. */
starmg_status io_table_vectors(struct io_text *text, const char *keyword, const struct io_box *box,
                               struct io_vectors *vectors);

/* ---- What the readers share ---- */

/* Replaces the vectors by `columns` zeroed ones. */
starmg_status io_vectors_allocate(const char *path, const struct io_box *box, int64_t columns,
                                  struct io_vectors *vectors);

starmg_status io_refuse_count(const char *path, int64_t found, const struct io_box *box);
starmg_status io_refuse_complex(const char *path);

/* Checks a matrix's promised size, shares out its rows and allocates a zeroed row_start. */
starmg_status io_matrix_begin(MPI_Comm comm, const char *path, int64_t rows, int64_t columns,
                              int64_t entries, struct io_matrix *matrix);

/* Collects the entries of a begun matrix, in any order. */
struct io_entries {
    const char *path;
    struct io_matrix *matrix;
    int64_t *rows; /* counted from this rank's first */
    int64_t count, capacity;
    bool unsorted;
};

/* Drops an entry of another rank's row. */
starmg_status io_entries_add(struct io_entries *entries, int64_t row, int64_t column, double value);

/* Sorts the entries into rows if `status` is STARMG_OK. Frees the collection either way. */
starmg_status io_entries_finish(struct io_entries *entries, starmg_status status);

#endif
