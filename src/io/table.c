/* Numbers as plain text: a list broken into lines anywhere, a table with a line for each cell and a
 * column for each system, or an Eclipse keyword. The count tells a list from a table, so the file
 * is read as a list first, and once more if it turns out to be a table. */
#include "io/eclipse.h"
#include "io/formats.h"
#include "io/values.h"

#include <string.h>

/* What one pass finds out. */
struct survey {
    int64_t values, lines; /* lines with values */
    int64_t first_line, first_width;
    int64_t ragged_line, ragged_width; /* the first line that differs from the first one, or 0 */
    int64_t header_line;               /* the last line of words before the values, or 0 */
    int64_t comma_line;                /* the first with a comma between digits, or 0 */
    bool commas_separate;              /* something shows that those are no decimal commas */
    bool is_keyword;                   /* seen n*value or the closing slash */
    bool closed;
    bool first_column_counts; /* it goes up by one from 0 or 1 */
    double first_value;
};

struct table {
    struct io_text *text;
    const char *keyword;                  /* the one asked for, or NULL */
    char heading[IO_LONGEST_KEYWORD + 1]; /* the first word of the header's last line */
    const struct io_box *box;
    struct io_vectors *vectors;
    char point;
    struct io_walk walk; /* at this rank's next value */
    struct survey survey;
};

/* Skips titles, column names and keywords. Between semicolons, a comma is the decimal mark. */
static void skip_header(struct table *table)
{
    struct io_text *text = table->text;
    bool semicolons = false;
    while (io_text_find_content(text)) {
        const size_t length = strcspn(text->at, "\n#%!");
        const bool has_semicolon = memchr(text->at, ';', length);
        const bool has_point = memchr(text->at, '.', length);
        if (io_find_value(text) >= 0) {
            if (io_is_at_value(text)) {
                semicolons = has_semicolon && !has_point;
                break;
            }
            table->survey.header_line = text->line;
            io_eclipse_copy_keyword(text, table->heading);
            if (io_eclipse_has_values(text)) {
                text->at += io_text_word_length(text);
                break;
            }
        }
        io_text_next_line(text);
    }
    table->point = semicolons ? '\0' : '.';
}

static void store(struct table *table, int64_t repeats, double value)
{
    table->survey.values += repeats;
    struct io_walk *walk = &table->walk;
    for (; !walk->done && walk->in_file < table->survey.values; io_walk_step(walk))
        table->vectors->values[walk->in_memory] = value;
}

/* Reads "n*", Eclipse's repeat count, if it is there. */
static starmg_status read_repeats(struct table *table, int64_t *repeats)
{
    struct io_text *text = table->text;
    const char *star = io_parse_count(text->at, repeats);
    if (!star || *star != '*') {
        *repeats = 1;
        return STARMG_OK;
    }
    if (io_ends_value(star + 1))
        return io_text_refuse(text, "'%.*s' asks for default values, and there are none",
                              io_text_word_length(text), text->at);
    if (*repeats > INT64_MAX / 2 - table->survey.values)
        return io_text_refuse(text, "the repeat count is too large");
    table->survey.is_keyword = true;
    text->at = star + 1;
    return STARMG_OK;
}

/* A file with semicolons takes the first decimal mark that it uses. */
static char decimal_mark(struct table *table)
{
    if (!table->point) {
        const char mark = table->text->at[strspn(table->text->at, "+-0123456789")];
        if (mark != ',' && mark != '.')
            return '.';
        table->point = mark;
    }
    return table->point;
}

static void note_commas(struct table *table, const char *end, bool follows_comma)
{
    struct survey *survey = &table->survey;
    const char *start = table->text->at;
    if (survey->commas_separate)
        return;
    const bool could_be_decimal = end[0] == ',' && io_is_digit(end[1]);
    if (memchr(start, '.', (size_t)(end - start)) || (could_be_decimal && follows_comma) ||
        (end[0] == ',' && end[1] == '-'))
        survey->commas_separate = true;
    else if (could_be_decimal && !survey->comma_line)
        survey->comma_line = table->text->line;
}

static starmg_status read_value(struct table *table, bool follows_comma, double *value)
{
    struct io_text *text = table->text;
    int64_t repeats;
    IO_TRY(read_repeats(table, &repeats));
    const char mark = decimal_mark(table);
    const char *end = io_parse_real(text->at, mark, value);
    if (!end || !io_ends_value(end) || (mark == ',' && *end == ','))
        return io_is_complex(text->at) ? io_refuse_complex(text->source->path)
                                       : io_text_expected(text, "a number");
    IO_TRY(io_text_check_finite(text, *value));
    note_commas(table, end, follows_comma);
    text->at = end;
    store(table, repeats, *value);
    return STARMG_OK;
}

static void note_line(struct survey *survey, int64_t line, int64_t width, double first_value)
{
    if (survey->lines == 0) {
        survey->first_line = line;
        survey->first_width = width;
        survey->first_value = first_value;
        survey->first_column_counts = first_value == 0 || first_value == 1;
    } else if (width != survey->first_width && !survey->ragged_line) {
        survey->ragged_line = line;
        survey->ragged_width = width;
    }
    survey->first_column_counts &= first_value == survey->first_value + (double)survey->lines;
    survey->lines++;
}

static starmg_status read_line(struct table *table)
{
    struct io_text *text = table->text;
    int64_t width = 0;
    double first_value = 0;
    for (bool follows_comma = false;; follows_comma = *text->at == ',') {
        const int separators = io_find_value(text);
        if (separators < 0)
            break;
        if (*text->at == '/') {
            table->survey.closed = table->survey.is_keyword = true;
            break;
        }
        if (separators > 1 && width > 0)
            return io_text_refuse(text, "a value is missing between two separators");
        double value;
        IO_TRY(read_value(table, follows_comma, &value));
        if (width++ == 0)
            first_value = value;
    }
    if (width > 0)
        note_line(&table->survey, text->line, width, first_value);
    io_text_next_line(text);
    return STARMG_OK;
}

static starmg_status read_pass(struct table *table, int64_t columns)
{
    struct io_text *text = table->text;
    IO_TRY(io_vectors_allocate(text->source->path, table->box, columns, table->vectors));
    table->walk = io_walk_start(table->box, columns, IO_BY_CELL);
    table->survey = (struct survey){0};
    table->point = '.';
    if (table->keyword)
        IO_TRY(io_eclipse_find(text, table->keyword));
    else
        skip_header(table);
    while (!table->survey.closed && io_text_peek(text))
        IO_TRY(read_line(table));
    return io_eclipse_check_rest(text, table->keyword ? table->keyword : table->heading,
                                 table->keyword != NULL);
}

static starmg_status refuse_count(const struct table *table)
{
    const struct survey *survey = &table->survey;
    const int64_t total = io_box_total(table->box);
    const starmg_status status =
        io_refuse_count(table->text->source->path, survey->values, table->box);
    if (survey->is_keyword)
        return status;
    if (survey->ragged_line)
        io_append("; line %" PRId64 " has %" PRId64 " and line %" PRId64 " has %" PRId64,
                  survey->first_line, survey->first_width, survey->ragged_line,
                  survey->ragged_width);
    else if (survey->first_width == total)
        io_append("; it is transposed: several systems go in columns");
    else if (survey->first_width > 1)
        io_append("; it has %" PRId64 " lines of %" PRId64, survey->lines, survey->first_width);
    const bool lacks_lines = survey->lines < total && !survey->ragged_line;
    if (survey->header_line && (survey->values < total || lacks_lines))
        io_append("; the text up to line %" PRId64 " was taken as a header", survey->header_line);
    return status;
}

static starmg_status check_orientation(const struct table *table)
{
    const struct survey *survey = &table->survey;
    const int64_t nx = table->box->cells[0], ny = table->box->cells[1];
    if (!survey->is_keyword && !survey->ragged_line && nx > 1 && ny > 1 && nx != ny &&
        survey->lines == nx && survey->first_width == ny)
        return io_refuse("%s has %" PRId64 " lines of %" PRId64 " values: it is transposed; x must "
                         "run along the lines, or give one value a line",
                         table->text->source->path, nx, ny);
    return STARMG_OK;
}

starmg_status io_table_vectors(struct io_text *text, const char *keyword, const struct io_box *box,
                               struct io_vectors *vectors)
{
    const char *path = text->source->path;
    struct table table = {.text = text, .keyword = keyword, .box = box, .vectors = vectors};
    const struct survey *survey = &table.survey;
    const int64_t total = io_box_total(box);
    IO_TRY(read_pass(&table, 1));
    if (survey->values == total)
        return check_orientation(&table);
    if (survey->comma_line && !survey->commas_separate)
        return io_refuse("%s, line %" PRId64 ": a comma may be a decimal mark or separate columns; "
                         "write the numbers with decimal points, or the columns with semicolons",
                         path, survey->comma_line);
    if (survey->lines != total || survey->ragged_line || survey->is_keyword)
        return refuse_count(&table);
    if (survey->first_column_counts && total > 2)
        io_warn("%s: the first column looks like row numbers, but is read as values", path);
    io_text_rewind(text);
    return read_pass(&table, survey->first_width);
}
