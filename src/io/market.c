/* Matrix Market files. */
#include "io/formats.h"

#include <math.h>
#include <string.h>
#include <strings.h>

enum trait {
    ARRAY = 1 << 0,
    COORDINATE = 1 << 1,
    VECTOR = 1 << 2,
    PATTERN = 1 << 3,
    COMPLEX = 1 << 4,
    SYMMETRIC = 1 << 5,
    SKEW = 1 << 6
};

/* The stored entries on one side of the diagonal. */
struct triangle {
    int64_t count;
    uint64_t fingerprint; /* of their positions: the same for a triangle and its mirror image */
};

struct market {
    struct io_text *text;
    unsigned traits;
    int64_t rows, columns, stored;
    struct triangle lower, upper;
};

/* Takes an entry, counted from 0. */
typedef starmg_status (*entry_sink)(void *context, int64_t row, int64_t column, double value);

/* The end of "%%MatrixMarket", however sloppy, if the line starts with it. */
static const char *after_magic(const char *line)
{
    const char *at = line + strspn(line, "% ");
    if (strncasecmp(at, "matrix", 6) != 0)
        return NULL;
    at += 6 + strspn(at + 6, " -_");
    if (strncasecmp(at, "market", 6) != 0)
        return NULL;
    at += 6 + strspn(at + 6, " ");
    /* A comment may begin with these two words as well. */
    static const char *const next_words[] = {"matrix", "vector", "coordinate", "array"};
    for (size_t i = 0; i < sizeof next_words / sizeof *next_words; i++)
        if (strncasecmp(at, next_words[i], strlen(next_words[i])) == 0)
            return at;
    return strncmp(line, "%%", 2) == 0 ? at : NULL;
}

bool io_find_market_banner(struct io_text *text)
{
    while (io_text_peek(text) && !after_magic(text->at) && io_text_line_is_over(text))
        io_text_next_line(text);
    return after_magic(text->at) != NULL;
}

static starmg_status read_banner_word(struct market *market)
{
    static const struct {
        const char *word;
        unsigned traits;
    } words[] = {
        {"matrix", 0},
        {"vector", VECTOR},
        {"coordinate", COORDINATE},
        {"array", ARRAY},
        {"real", 0},
        {"double", 0},
        {"float", 0},
        {"integer", 0},
        {"unsigned-integer", 0},
        {"pattern", PATTERN},
        {"complex", COMPLEX},
        {"general", 0},
        {"unsymmetric", 0},
        {"symmetric", SYMMETRIC},
        {"hermitian", SYMMETRIC},
        {"skew-symmetric", SKEW},
        {"skew_symmetric", SKEW},
        {"skew", SKEW},
    };
    struct io_text *text = market->text;
    const size_t length = (size_t)io_text_word_length(text);
    for (size_t i = 0; i < sizeof words / sizeof *words; i++) {
        if (strlen(words[i].word) == length && strncasecmp(text->at, words[i].word, length) == 0) {
            market->traits |= words[i].traits;
            text->at += length;
            return STARMG_OK;
        }
    }
    return io_text_refuse(text, "unknown word '%.*s' in the Matrix Market banner", (int)length,
                          text->at);
}

static starmg_status read_banner(struct market *market)
{
    struct io_text *text = market->text;
    text->at = after_magic(text->at);
    while (!io_text_line_is_over(text))
        IO_TRY(read_banner_word(market));
    if (market->traits & COMPLEX)
        return io_refuse_complex(text->source->path);
    if ((market->traits & ARRAY) && (market->traits & (COORDINATE | PATTERN)))
        return io_text_refuse(text, "the banner says both array and coordinate or pattern");
    return STARMG_OK;
}

static starmg_status read_size(struct io_text *text, const char *what, int64_t *size)
{
    IO_TRY(io_text_integer(text, what, size));
    return *size < 0 ? io_text_refuse(text, "%s is negative", what) : STARMG_OK;
}

static starmg_status read_sizes(struct market *market)
{
    struct io_text *text = market->text;
    io_text_find_content(text);
    const int dimensions = market->traits & VECTOR ? 1 : 2;
    if (!(market->traits & (ARRAY | COORDINATE)) && io_text_count_numbers(text) == dimensions)
        market->traits |= ARRAY;
    market->columns = 1;
    IO_TRY(read_size(text, "the number of rows", &market->rows));
    if (dimensions == 2)
        IO_TRY(read_size(text, "the number of columns", &market->columns));
    if ((market->traits & (SYMMETRIC | SKEW)) && market->rows != market->columns)
        return io_text_refuse(text, "the banner says symmetric, but the matrix is not square");

    const bool array = market->traits & ARRAY;
    if (!array)
        IO_TRY(read_size(text, "the number of entries", &market->stored));
    const double rows = (double)market->rows;
    const double stored = !array                       ? (double)market->stored
                          : market->traits & SKEW      ? rows * (rows - 1) / 2
                          : market->traits & SYMMETRIC ? rows * (rows + 1) / 2
                                                       : rows * (double)market->columns;
    /* A number takes at least a digit and a blank or line end. */
    const int numbers = (array ? 0 : dimensions) + !(market->traits & PATTERN);
    IO_TRY(io_source_check_promise(text->source, stored, "entries", 2 * numbers * stored));
    market->stored = (int64_t)stored;
    return io_text_end_line(text);
}

static starmg_status read_index(struct io_text *text, const char *what, int64_t size,
                                int64_t *index)
{
    IO_TRY(io_text_integer(text, what, index));
    if (*index < 1 || *index > size)
        return io_text_refuse(text, "%s %" PRId64 " is out of range 1 to %" PRId64 "%s", what,
                              *index, size, *index == 0 ? "; Matrix Market counts from 1" : "");
    --*index;
    return STARMG_OK;
}

static void count_in_triangle(struct market *market, int64_t row, int64_t column)
{
    struct triangle *triangle = row > column ? &market->lower : &market->upper;
    const uint64_t high = (uint64_t)(row > column ? row : column);
    const uint64_t key = (high << 32 ^ (uint64_t)(row + column)) * UINT64_C(0x9E3779B97F4A7C15);
    triangle->count++;
    triangle->fingerprint += key ^ key >> 29;
}

static starmg_status deliver(struct market *market, int64_t row, int64_t column, double value,
                             entry_sink sink, void *context)
{
    if (value == 0 && (market->traits & ARRAY))
        return STARMG_OK;
    IO_TRY(sink(context, row, column, value));
    if (row == column && value != 0 && (market->traits & SKEW))
        return io_text_refuse(market->text, "a skew-symmetric matrix has no diagonal entries");
    if (row == column)
        return STARMG_OK;
    if (value != 0)
        count_in_triangle(market, row, column);
    if (market->traits & (SYMMETRIC | SKEW))
        return sink(context, column, row, market->traits & SKEW ? -value : value);
    return STARMG_OK;
}

static int64_t first_array_row(const struct market *market, int64_t column)
{
    return market->traits & SKEW ? column + 1 : market->traits & SYMMETRIC ? column : 0;
}

static starmg_status refuse_surplus(struct market *market)
{
    struct io_text *text = market->text;
    if (io_text_count_numbers(text) == 0)
        return io_text_expected(text, "the end of the file");
    return io_text_refuse(text, "more entries than the %" PRId64 " that the header promises",
                          market->stored);
}

/* Gives the sink every entry, with the mirror images that a symmetry implies. */
static starmg_status read_entries(struct market *market, entry_sink sink, void *context)
{
    struct io_text *text = market->text;
    const bool array = market->traits & ARRAY;
    int64_t row = first_array_row(market, 0), column = 0;
    for (int64_t entry = 0; entry < market->stored; entry++) {
        if (!io_text_find_content(text))
            return io_text_refuse(text,
                                  "the file is truncated: it ends after %" PRId64 " of the %" PRId64
                                  " entries that its header promises",
                                  entry, market->stored);
        if (!array)
            IO_TRY(read_index(text, "row index", market->rows, &row));
        if (!array && !(market->traits & VECTOR))
            IO_TRY(read_index(text, "column index", market->columns, &column));
        double value = 1;
        if (!(market->traits & PATTERN))
            IO_TRY(io_text_real(text, &value));
        IO_TRY(deliver(market, row, column, value, sink, context));
        /* An array with several values a line may have been written by rows, so it is refused. */
        IO_TRY(io_text_end_line(text));
        if (array && ++row == market->rows)
            row = first_array_row(market, ++column);
    }
    return io_text_find_content(text) ? refuse_surplus(market) : STARMG_OK;
}

static starmg_status check_triangles(const struct market *market)
{
    const char *path = market->text->source->path;
    const struct triangle lower = market->lower, upper = market->upper;
    if (!(market->traits & (SYMMETRIC | SKEW))) {
        if ((lower.count == 0) != (upper.count == 0))
            io_warn("%s stores only the %s triangle under a general header; if the matrix is "
                    "symmetric, the banner must say 'symmetric'",
                    path, lower.count ? "lower" : "upper");
    } else if (lower.count && upper.count) {
        if (lower.fingerprint == upper.fingerprint)
            return io_refuse("%s stores both triangles under a symmetric header, which would "
                             "double them; the banner must say 'general'",
                             path);
        io_warn("%s has entries in both triangles under a symmetric header; each is mirrored",
                path);
    }
    return STARMG_OK;
}

static starmg_status add_to_matrix(void *entries, int64_t row, int64_t column, double value)
{
    return io_entries_add(entries, row, column, value);
}

starmg_status io_market_matrix(MPI_Comm comm, struct io_text *text, bool has_banner,
                               struct io_matrix *matrix)
{
    const char *path = text->source->path;
    struct market market = {.text = text};
    if (has_banner)
        IO_TRY(read_banner(&market));
    IO_TRY(read_sizes(&market));
    IO_TRY(io_matrix_begin(comm, path, market.rows, market.columns, 2 * market.stored, matrix));
    const double share = (double)matrix->rows.count[0] / (double)market.rows;
    const bool mirrors = (market.traits & (SYMMETRIC | SKEW)) && market.stored > market.rows;
    const double count = (double)(mirrors ? 2 * market.stored - market.rows : market.stored);
    if (!(market.traits & ARRAY))
        IO_TRY(io_check_memory(path, share * count * 3 * sizeof(double)));

    struct io_entries entries = {.path = path, .matrix = matrix};
    IO_TRY(io_entries_finish(&entries, read_entries(&market, add_to_matrix, &entries)));
    if (!has_banner)
        io_warn("%s has no banner; it is read as Matrix Market, coordinate real general", path);
    return check_triangles(&market);
}

struct vector_sink {
    const struct io_text *text;
    const struct io_box *box;
    double *values;
    int64_t row_length; /* where the whole array is one vector, row after row; otherwise 0 */
};

static starmg_status add_to_vectors(void *context, int64_t row, int64_t column, double value)
{
    const struct vector_sink *sink = context;
    const int64_t length = sink->row_length;
    const int64_t local = io_box_find(sink->box, length ? row * length + column : row);
    if (local < 0)
        return STARMG_OK;
    double *sum = &sink->values[local + (length ? 0 : column * io_box_size(sink->box))];
    *sum += value;
    if (!isfinite(*sum))
        return io_text_refuse(sink->text, "the sum of this entry's repeats is infinite in double "
                                          "precision");
    return STARMG_OK;
}

starmg_status io_market_vectors(struct io_text *text, const struct io_box *box,
                                struct io_vectors *vectors)
{
    const char *path = text->source->path;
    struct market market = {.text = text};
    IO_TRY(read_banner(&market));
    IO_TRY(read_sizes(&market));
    const int64_t total = io_box_total(box), rows = market.rows, columns = market.columns;
    const bool is_image = columns == box->cells[0] && rows == total / columns;
    const bool is_one = is_image || (rows == 1 && columns == total);
    if (!is_one && (rows != total || columns == 0)) {
        if (columns == 1)
            return io_refuse_count(path, rows, box);
        return io_refuse("%s has %" PRId64 " rows and %" PRId64 " columns where %" PRId64
                         " rows are needed%s",
                         path, rows, columns, total, columns == total ? ": it is transposed" : "");
    }
    IO_TRY(io_vectors_allocate(path, box, is_one ? 1 : columns, vectors));
    struct vector_sink sink = {text, box, vectors->values, is_one ? columns : 0};
    return read_entries(&market, add_to_vectors, &sink);
}
