/* Tells a file's format and calls its reader. */
#include "io/formats.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { HYPRE_VECTOR_HEADER = 2, MARKET_HEADER = 3, HYPRE_MATRIX_HEADER = 4 }; /* numbers */

struct input {
    struct io_source source;
    struct io_text text;
    char path[PATH_MAX];
    const char *keyword;
};

/* A name that is no file's may be the stem of hypre's parts, or FILE:KEYWORD. */
static const char *resolve(const char *name, struct input *input)
{
    if (access(name, F_OK) == 0)
        return name;
    if (io_find_hypre_parts(name, input->path))
        return input->path;
    const char *colon = strrchr(name, ':');
    if (!colon || !colon[1] || strlen(colon) > IO_LOOKAHEAD)
        return name;
    snprintf(input->path, PATH_MAX, "%.*s", (int)(colon - name), name);
    if (access(input->path, F_OK) != 0)
        return name;
    input->keyword = colon + 1;
    return input->path;
}

bool io_reads_file(const char *name, const char *path)
{
    struct input input;
    struct stat read, other;
    return stat(resolve(name, &input), &read) == 0 && stat(path, &other) == 0 &&
           read.st_dev == other.st_dev && read.st_ino == other.st_ino;
}

static starmg_status close_input(struct input *input, starmg_status status)
{
    io_text_close(&input->text);
    return io_source_close(&input->source, status);
}

/* Any of hypre's parts stands for them all. */
static starmg_status reopen_first_part(MPI_Comm comm, struct input *input)
{
    char first[PATH_MAX];
    if (!io_find_hypre_parts(input->source.path, first) || strcmp(first, input->source.path) == 0)
        return STARMG_OK;
    IO_TRY(close_input(input, STARMG_OK));
    memcpy(input->path, first, PATH_MAX);
    IO_TRY(io_source_open(comm, input->path, &input->source));
    return io_text_open(&input->source, &input->text);
}

static starmg_status read_matrix(MPI_Comm comm, const char *name, struct input *input,
                                 struct io_matrix *matrix)
{
    struct io_source *source = &input->source;
    struct io_text *text = &input->text;
    const char *path = resolve(name, input);
    IO_TRY(io_source_open(comm, input->keyword ? name : path, source));
    if (io_is_petsc(source))
        return io_petsc_matrix(comm, source, matrix);
    if (io_is_npy(source))
        return io_refuse("%s is a .npy array; a matrix must be Matrix Market, PETSc binary or "
                         "hypre IJ",
                         path);
    IO_TRY(io_text_open(source, text));
    const bool has_banner = io_find_market_banner(text);
    const int numbers = io_text_count_numbers(text);
    if (has_banner || numbers == MARKET_HEADER)
        return io_market_matrix(comm, text, has_banner, matrix);
    if (numbers != HYPRE_MATRIX_HEADER)
        return io_text_expected(text, "a Matrix Market banner or a hypre IJ header");
    IO_TRY(reopen_first_part(comm, input));
    return io_hypre_matrix(comm, text, matrix);
}

starmg_status io_read_matrix(MPI_Comm comm, const char *path, struct io_matrix *matrix)
{
    struct input input = {0};
    *matrix = (struct io_matrix){0};
    const starmg_status status =
        io_agree(comm, close_input(&input, read_matrix(comm, path, &input, matrix)));
    if (status != STARMG_OK)
        io_matrix_free(matrix);
    return status;
}

static starmg_status read_vectors(MPI_Comm comm, const char *name, struct input *input,
                                  const struct io_box *box, struct io_vectors *vectors)
{
    struct io_source *source = &input->source;
    struct io_text *text = &input->text;
    IO_TRY(io_source_open(comm, resolve(name, input), source));
    if (!input->keyword && io_is_npy(source))
        return io_npy_vectors(source, box, vectors);
    if (!input->keyword && io_is_petsc(source))
        return io_petsc_vectors(source, box, vectors);
    IO_TRY(io_text_open(source, text));
    if (!input->keyword && io_find_market_banner(text))
        return io_market_vectors(text, box, vectors);
    /* Only its name tells hypre's vector from a table of two columns. */
    char first_part[PATH_MAX];
    if (io_text_count_numbers(text) != HYPRE_VECTOR_HEADER ||
        !io_find_hypre_parts(source->path, first_part))
        return io_table_vectors(text, input->keyword, box, vectors);
    IO_TRY(reopen_first_part(comm, input));
    return io_hypre_vectors(comm, text, box, vectors);
}

starmg_status io_read_vectors(MPI_Comm comm, const char *path, const struct io_box *box,
                              struct io_vectors *vectors)
{
    struct input input = {0};
    *vectors = (struct io_vectors){0};
    const starmg_status status =
        io_agree(comm, close_input(&input, read_vectors(comm, path, &input, box, vectors)));
    if (status != STARMG_OK) {
        free(vectors->values);
        *vectors = (struct io_vectors){0};
    }
    return status;
}

starmg_status io_read_field(MPI_Comm comm, const char *path, const struct io_box *box,
                            double **values)
{
    struct io_vectors vectors;
    *values = NULL;
    IO_TRY(io_read_vectors(comm, path, box, &vectors));
    if (vectors.columns != 1) {
        free(vectors.values);
        return io_refuse("%s holds %" PRId64 " columns where one is needed", path, vectors.columns);
    }
    *values = vectors.values;
    return STARMG_OK;
}

static starmg_status read_image(MPI_Comm comm, const char *path, struct io_source *source,
                                struct io_image *image)
{
    IO_TRY(io_source_open(comm, path, source));
    if (!io_is_npy(source))
        return io_refuse("%s is not a .npy file, which an image must be; numpy.save writes one",
                         path);
    return io_npy_image(source, image);
}

starmg_status io_read_image(MPI_Comm comm, const char *path, struct io_image *image)
{
    struct io_source source = {0};
    *image = (struct io_image){0};
    const starmg_status status =
        io_agree(comm, io_source_close(&source, read_image(comm, path, &source, image)));
    if (status != STARMG_OK) {
        free(image->values);
        *image = (struct io_image){0};
    }
    return status;
}
