/* PETSc's binary files: big-endian objects in a row, each starting with its class's number. They do
 * not state the sizes of their integers and scalars, which are told from where things lie. */
#include "io/binary.h"
#include "io/formats.h"

#include <math.h>
#include <stdlib.h>

enum { FIRST_CLASS = 1211211, VECTOR = 1211214, MATRIX = 1211216, LAST_CLASS = 1211230 };

struct petsc {
    struct io_source *source;
    int integer_size;
    struct io_scalar scalar; /* its size is 0 until known */
};

struct matrix_header {
    int64_t rows, columns, entries;
    int64_t lengths_offset, columns_offset, values_offset;
};

/* The class of the object at the source's position, or 0. */
static int next_class(struct io_source *source, int integer_size)
{
    if (io_source_peek(source, (size_t)integer_size) < (size_t)integer_size)
        return 0;
    const int64_t id = io_decode_signed(source->at, integer_size, true);
    return id >= FIRST_CLASS && id <= LAST_CLASS ? (int)id : 0;
}

bool io_is_petsc(struct io_source *source)
{
    return next_class(source, 4) || next_class(source, 8);
}

static struct petsc start(struct io_source *source)
{
    return (struct petsc){source, next_class(source, 4) ? 4 : 8, {'f', 0, true}};
}

static starmg_status refuse_truncated(const struct petsc *file)
{
    return io_refuse("%s is truncated: it ends within a PETSc object", file->source->path);
}

static starmg_status read_integer(struct petsc *file, int64_t *value)
{
    const unsigned char *bytes = io_source_take(file->source, (size_t)file->integer_size);
    if (!bytes)
        return refuse_truncated(file);
    *value = io_decode_signed(bytes, file->integer_size, true);
    return STARMG_OK;
}

/* Whether the file ends, or an object starts, at `offset`. */
static bool is_boundary(struct petsc *file, int64_t offset)
{
    io_source_seek(file->source, offset - 1);
    return io_source_take(file->source, 1) &&
           (io_source_peek(file->source, 1) == 0 || next_class(file->source, file->integer_size));
}

/* From where an object ends whose last `count` scalars start at `offset`. The nearest boundary is
 * its own: a further one may be the end of a later object. */
static starmg_status find_scalar_size(struct petsc *file, int64_t offset, int64_t count)
{
    const int64_t position = io_source_offset(file->source);
    if (count > 0 && is_boundary(file, offset + 4 * count))
        file->scalar.size = 4;
    else if (is_boundary(file, offset + 8 * count))
        file->scalar.size = 8;
    else if (is_boundary(file, offset + 16 * count))
        return io_refuse_complex(file->source->path);
    else
        return io_refuse("%s is truncated or damaged: its size does not fit the %" PRId64
                         " values that its PETSc header promises",
                         file->source->path, count);
    io_source_seek(file->source, position);
    return STARMG_OK;
}

static starmg_status read_matrix_header(struct petsc *file, struct matrix_header *header)
{
    const char *path = file->source->path;
    int64_t id;
    IO_TRY(read_integer(file, &id));
    if (id != MATRIX)
        return io_refuse("%s starts with a PETSc %s, not a matrix", path,
                         id == VECTOR ? "vector" : "object of another class");
    IO_TRY(read_integer(file, &header->rows));
    IO_TRY(read_integer(file, &header->columns));
    IO_TRY(read_integer(file, &header->entries));
    if (header->entries == -1)
        return io_refuse("%s holds a dense PETSc matrix; save it as AIJ", path);
    if (header->rows < 0 || header->columns < 0 || header->entries < 0)
        return io_refuse("%s: the PETSc header has a negative size", path);
    const int size = file->integer_size;
    const double rows = (double)header->rows, entries = (double)header->entries;
    IO_TRY(io_source_check_promise(file->source, rows, "rows", rows * size));
    IO_TRY(io_source_check_promise(file->source, entries, "entries", entries * (size + 4)));
    header->lengths_offset = io_source_offset(file->source);
    header->columns_offset = header->lengths_offset + header->rows * size;
    header->values_offset = header->columns_offset + header->entries * size;
    return find_scalar_size(file, header->values_offset, header->entries);
}

static void skip_matrix(struct petsc *file, const struct matrix_header *header)
{
    io_source_seek(file->source, header->values_offset + header->entries * file->scalar.size);
}

/* Fills row_start, and counts the entries of the rows before this rank's. */
static starmg_status read_row_lengths(struct petsc *file, const struct matrix_header *header,
                                      struct io_matrix *matrix, int64_t *before)
{
    int64_t sum = 0, row = 0;
    for (; row < header->rows; row++) {
        int64_t length;
        IO_TRY(read_integer(file, &length));
        if (length < 0 || length > header->entries - sum)
            break;
        const int64_t local = io_box_find(&matrix->rows, row);
        if (local == 0)
            *before = sum;
        if (local >= 0)
            matrix->row_start[local + 1] = matrix->row_start[local] + length;
        sum += length;
    }
    if (row < header->rows || sum != header->entries)
        return io_refuse("%s: the row lengths do not add up to the %" PRId64
                         " entries that the header promises",
                         file->source->path, header->entries);
    return STARMG_OK;
}

static starmg_status read_columns(struct petsc *file, struct io_matrix *matrix)
{
    const int64_t size = matrix->rows.cells[0];
    for (int64_t row = 0; row < matrix->rows.count[0]; row++) {
        for (int64_t i = matrix->row_start[row]; i < matrix->row_start[row + 1]; i++) {
            IO_TRY(read_integer(file, &matrix->columns[i]));
            if (matrix->columns[i] < 0 || matrix->columns[i] >= size)
                return io_refuse("%s: row %" PRId64 " has the column index %" PRId64
                                 ", out of range 0 to %" PRId64,
                                 file->source->path, matrix->rows.first[0] + row + 1,
                                 matrix->columns[i], size - 1);
        }
    }
    return STARMG_OK;
}

static starmg_status read_values(struct petsc *file, struct io_matrix *matrix)
{
    for (int64_t row = 0; row < matrix->rows.count[0]; row++) {
        for (int64_t i = matrix->row_start[row]; i < matrix->row_start[row + 1]; i++) {
            const unsigned char *bytes = io_source_take(file->source, (size_t)file->scalar.size);
            if (!bytes)
                return refuse_truncated(file);
            const double value = matrix->values[i] = io_decode(bytes, file->scalar);
            if (!isfinite(value))
                return io_refuse("%s: the entry in row %" PRId64 ", column %" PRId64 " is %s",
                                 file->source->path, matrix->rows.first[0] + row + 1,
                                 matrix->columns[i] + 1, isnan(value) ? "NaN" : "infinite");
        }
    }
    return STARMG_OK;
}

/* Gives the next object's length if it is a vector, and -1 otherwise. */
static starmg_status read_vector_header(struct petsc *file, int64_t *length)
{
    *length = -1;
    if (next_class(file->source, file->integer_size) != VECTOR)
        return STARMG_OK;
    io_source_take(file->source, (size_t)file->integer_size);
    return read_integer(file, length);
}

static starmg_status append_vector(struct petsc *file, const struct io_box *box,
                                   struct io_vectors *vectors)
{
    const int64_t size = io_box_size(box);
    double *values = io_resize(file->source->path, vectors->values,
                               (double)size * (double)(vectors->columns + 1), sizeof *values);
    if (!values)
        return STARMG_FAILURE;
    vectors->values = values;
    return io_read_array(file->source, file->scalar, IO_BY_COLUMN, box, 1,
                         values + size * vectors->columns++);
}

/* PETSc's own samples go on with vectors of other lengths, which hold names. */
static starmg_status read_following_vectors(struct petsc *file, struct io_matrix *matrix)
{
    struct io_vectors *const roles[] = {&matrix->rhs, &matrix->guess};
    for (int i = 0; i < 2; i++) {
        int64_t length;
        IO_TRY(read_vector_header(file, &length));
        if (length != matrix->rows.cells[0]) {
            if (i == 0 && length >= 0)
                io_warn("%s: the vector after the matrix has %" PRId64 " values, not %" PRId64
                        ", and is ignored",
                        file->source->path, length, matrix->rows.cells[0]);
            break;
        }
        IO_TRY(append_vector(file, &matrix->rows, roles[i]));
    }
    return STARMG_OK;
}

starmg_status io_petsc_matrix(MPI_Comm comm, struct io_source *source, struct io_matrix *matrix)
{
    struct petsc file = start(source);
    struct matrix_header header;
    IO_TRY(read_matrix_header(&file, &header));
    const char *path = source->path;
    IO_TRY(io_matrix_begin(comm, path, header.rows, header.columns, header.entries, matrix));
    int64_t before = 0;
    IO_TRY(read_row_lengths(&file, &header, matrix, &before));
    const double entries = (double)matrix->row_start[matrix->rows.count[0]];
    IO_TRY(io_check_memory(path, entries * (sizeof(int64_t) + sizeof(double))));
    IO_TRY(IO_ALLOCATE(path, matrix->columns, entries));
    IO_TRY(IO_ALLOCATE(path, matrix->values, entries));

    io_source_seek(source, header.columns_offset + before * file.integer_size);
    IO_TRY(read_columns(&file, matrix));
    io_source_seek(source, header.values_offset + before * file.scalar.size);
    IO_TRY(read_values(&file, matrix));
    skip_matrix(&file, &header);
    return read_following_vectors(&file, matrix);
}

starmg_status io_petsc_vectors(struct io_source *source, const struct io_box *box,
                               struct io_vectors *vectors)
{
    struct petsc file = start(source);
    const bool follows_matrix = next_class(source, file.integer_size) == MATRIX;
    if (follows_matrix) {
        struct matrix_header header;
        IO_TRY(read_matrix_header(&file, &header));
        skip_matrix(&file, &header);
    }
    int64_t length;
    IO_TRY(read_vector_header(&file, &length));
    if (length < 0)
        return io_refuse("%s holds no PETSc vector", source->path);
    if (length != io_box_total(box))
        return io_refuse_count(source->path, length, box);
    IO_TRY(io_source_check_promise(source, (double)length, "values", 4.0 * (double)length));
    if (!follows_matrix)
        IO_TRY(find_scalar_size(&file, io_source_offset(source), length));
    do {
        IO_TRY(append_vector(&file, box, vectors));
        IO_TRY(read_vector_header(&file, &length));
    } while (!follows_matrix && length == io_box_total(box));
    return STARMG_OK;
}
