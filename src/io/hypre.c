/* hypre's IJ text files. A part's first line gives its first and last row, and for a matrix its
 * first and last column. Each further line is "row column value", or "row value" for a vector. */
#include "io/formats.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { PART_DIGITS = 5 };

struct range {
    int64_t first, last;
};

struct hypre {
    MPI_Comm comm;
    const char *path; /* of the first part */
    bool is_matrix;
    struct range rows, columns; /* of the parts seen so far */
    double most_bytes;
    int parts;
    struct io_entries entries;
    const struct io_box *box;
    double *values;
};

/* Works on a part whose header has been read. */
typedef starmg_status (*part_visitor)(struct hypre *set, struct io_text *text, struct range rows,
                                      struct range columns);

/* The length of the path without ".NNNNN" or ".NNNNN.gz", or 0 if it ends in neither. */
static int stem_length(const char *path)
{
    size_t length = strlen(path);
    if (length > 3 && strcmp(path + length - 3, ".gz") == 0)
        length -= 3;
    if (length <= PART_DIGITS + 1 || path[length - PART_DIGITS - 1] != '.' ||
        strspn(path + length - PART_DIGITS, "0123456789") != PART_DIGITS)
        return 0;
    return (int)length - PART_DIGITS - 1;
}

static bool find_part(const char *path, int stem, int part, char *found)
{
    for (int gzipped = 0; gzipped < 2 && stem > 0; gzipped++)
        if (snprintf(found, PATH_MAX, "%.*s.%0*d%s", stem, path, PART_DIGITS, part,
                     gzipped ? ".gz" : "") < PATH_MAX &&
            access(found, F_OK) == 0)
            return true;
    return false;
}

bool io_find_hypre_parts(const char *path, char *first_part)
{
    const int stem = access(path, F_OK) == 0 ? stem_length(path) : (int)strlen(path);
    return find_part(path, stem, 0, first_part);
}

static starmg_status read_range(struct io_text *text, struct range *range)
{
    IO_TRY(io_text_integer(text, "the first index of a hypre IJ header", &range->first));
    IO_TRY(io_text_integer(text, "the last index of a hypre IJ header", &range->last));
    if (range->last < range->first - 1)
        return io_text_refuse(text, "the hypre IJ header's range runs backwards");
    return STARMG_OK;
}

static starmg_status visit_text(struct hypre *set, struct io_text *text, part_visitor visit)
{
    struct range rows, columns = {0, 0};
    io_text_find_content(text);
    IO_TRY(read_range(text, &rows));
    if (set->is_matrix)
        IO_TRY(read_range(text, &columns));
    if (!io_text_line_is_over(text))
        return io_text_expected(text, "the end of the hypre IJ header");
    return visit(set, text, rows, columns);
}

static starmg_status visit_file(struct hypre *set, const char *path, part_visitor visit)
{
    struct io_source source;
    struct io_text text = {0};
    starmg_status status = io_source_open(set->comm, path, &source);
    if (status == STARMG_OK)
        status = io_text_open(&source, &text);
    if (status == STARMG_OK)
        status = visit_text(set, &text, visit);
    /* A gzip checksum is checked by the ranks that read the part to its end. */
    source.compressed = source.compressed && text.exhausted;
    io_text_close(&text);
    return io_source_close(&source, status);
}

static starmg_status visit_parts(struct hypre *set, struct io_text *first, part_visitor visit)
{
    io_text_rewind(first);
    IO_TRY(visit_text(set, first, visit));
    const int stem = stem_length(set->path);
    char path[PATH_MAX];
    for (int part = 1; find_part(set->path, stem, part, path); part++)
        IO_TRY(visit_file(set, path, visit));
    return STARMG_OK;
}

static starmg_status add_extent(struct hypre *set, struct io_text *text, struct range rows,
                                struct range columns)
{
    set->most_bytes += text->source->most_bytes;
    if (set->parts++ == 0) {
        set->rows = (struct range){rows.first, rows.first - 1};
        set->columns = columns;
    }
    if (rows.first > 1 && set->parts == 1 && stem_length(set->path))
        return io_text_refuse(text, "the rows start at %" PRId64 ": the parts before are missing",
                              rows.first);
    if (rows.last < rows.first)
        return STARMG_OK;
    if (rows.first != set->rows.last + 1)
        return io_text_refuse(
            text, "this part starts at row %" PRId64 ", but the one before it ends at row %" PRId64,
            rows.first, set->rows.last);
    set->rows.last = rows.last;
    if (columns.last > set->columns.last)
        set->columns.last = columns.last;
    return STARMG_OK;
}

static starmg_status read_index(struct io_text *text, const char *what, struct range range,
                                const char *hint, int64_t *index)
{
    IO_TRY(io_text_integer(text, what, index));
    if (*index < range.first || *index > range.last)
        return io_text_refuse(text, "%s %" PRId64 " is out of range %" PRId64 " to %" PRId64 "%s",
                              what, *index, range.first, range.last, hint);
    return STARMG_OK;
}

static starmg_status read_matrix_part(struct hypre *set, struct io_text *text, struct range rows,
                                      struct range columns)
{
    (void)columns;
    const struct io_box *own = &set->entries.matrix->rows;
    const int64_t first = set->rows.first + own->first[0];
    if (rows.last < first || rows.first >= first + own->count[0])
        return STARMG_OK;
    while (io_text_find_content(text)) {
        int64_t row, column;
        double value;
        IO_TRY(read_index(text, "row index", rows, "", &row));
        IO_TRY(read_index(text, "column index", set->columns, "; is a part missing?", &column));
        IO_TRY(io_text_real(text, &value));
        IO_TRY(io_text_end_line(text));
        IO_TRY(io_entries_add(&set->entries, row - set->rows.first, column - set->columns.first,
                              value));
    }
    return STARMG_OK;
}

static int64_t length(struct range range)
{
    return range.last - range.first + 1;
}

starmg_status io_hypre_matrix(MPI_Comm comm, struct io_text *text, struct io_matrix *matrix)
{
    enum { SHORTEST_ENTRY = sizeof "0 0 1" };
    const char *path = text->source->path;
    struct hypre set = {.comm = comm, .path = path, .is_matrix = true};
    IO_TRY(visit_parts(&set, text, add_extent));
    IO_TRY(io_matrix_begin(comm, path, length(set.rows), length(set.columns),
                           (int64_t)(set.most_bytes / SHORTEST_ENTRY), matrix));
    set.entries = (struct io_entries){.path = path, .matrix = matrix};
    return io_entries_finish(&set.entries, visit_parts(&set, text, read_matrix_part));
}

static starmg_status read_vector_part(struct hypre *set, struct io_text *text, struct range rows,
                                      struct range columns)
{
    (void)columns;
    int64_t count = 0;
    for (; io_text_find_content(text); count++) {
        int64_t row;
        double value;
        IO_TRY(read_index(text, "row index", rows, "", &row));
        IO_TRY(io_text_real(text, &value));
        IO_TRY(io_text_end_line(text));
        const int64_t local = io_box_find(set->box, row - set->rows.first);
        if (local >= 0 && !isnan(set->values[local]))
            return io_refuse("%s gives row %" PRId64 " twice", text->source->path, row);
        if (local >= 0)
            set->values[local] = value;
    }
    if (count != length(rows))
        return io_refuse("%s holds %" PRId64 " values where its header promises %" PRId64,
                         text->source->path, count, length(rows));
    return STARMG_OK;
}

starmg_status io_hypre_vectors(MPI_Comm comm, struct io_text *text, const struct io_box *box,
                               struct io_vectors *vectors)
{
    struct hypre set = {.comm = comm, .path = text->source->path, .box = box};
    IO_TRY(visit_parts(&set, text, add_extent));
    if (length(set.rows) != io_box_total(box))
        return io_refuse_count(set.path, length(set.rows), box);
    IO_TRY(io_vectors_allocate(set.path, box, 1, vectors));
    set.values = vectors->values;
    for (int64_t i = 0; i < io_box_size(box); i++)
        set.values[i] = NAN; /* not yet given */
    return visit_parts(&set, text, read_vector_part);
}
