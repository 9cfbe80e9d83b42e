/* A cursor over text. This is the one place that knows encodings and line ends: readers see ASCII
 * with '\n' after each line, ' ' for every kind of blank and '\0' at the end of the file. */
#ifndef STARMG_IO_TEXT_H
#define STARMG_IO_TEXT_H

#include "io/number.h"
#include "io/source.h"
#include <inttypes.h>

enum { IO_LOOKAHEAD = 2 * IO_LONGEST_NUMBER };

struct io_text {
    struct io_source *source;
    char *buffer, *end;
    const char *at;
    int64_t line;
    int unit; /* bytes in a code unit */
    bool big_endian, after_return, exhausted;
};

/* The text must be closed even if this fails. */
starmg_status io_text_open(struct io_source *source, struct io_text *text);
void io_text_close(struct io_text *text);

void io_text_rewind(struct io_text *text);

/* Behind io_text_peek. */
void io_text_refill(struct io_text *text);

/* Skips blanks and returns the next character. IO_LOOKAHEAD more can then be read at `at`. */
static inline char io_text_peek(struct io_text *text)
{
    for (;; text->at++) {
        if (text->end - text->at < IO_LOOKAHEAD && !text->exhausted)
            io_text_refill(text);
        if (*text->at != ' ')
            return *text->at;
    }
}

/* Moves to the start of the next line. */
void io_text_next_line(struct io_text *text);

/* Whether only blanks or a comment are left on this line. */
static inline bool io_text_line_is_over(struct io_text *text)
{
    const char c = io_text_peek(text);
    return c == '\n' || c == '\0' || c == '%' || c == '#' || c == '!' ||
           ((c == '-' || c == '/') && text->at[1] == c);
}

/* Skips blank lines and comments. False at the end of the file. */
bool io_text_find_content(struct io_text *text);

/* The number of words left on this line, within the lookahead, if all are numbers; otherwise 0. */
int io_text_count_numbers(struct io_text *text);

/* How much of the word at the cursor a message should quote. */
int io_text_word_length(const struct io_text *text);

/* These read the next word. `what` names it in a message, as in "a row". */
starmg_status io_text_integer(struct io_text *text, const char *what, int64_t *value);
starmg_status io_text_real(struct io_text *text, double *value);

/* Refuses the word at the cursor, which was read as `value`, unless that is finite. */
starmg_status io_text_check_finite(const struct io_text *text, double value);

/* Refuses whatever is at the cursor, in place of `what`. */
starmg_status io_text_expected(struct io_text *text, const char *what);

/* Moves to the next line, refusing anything more on this one. */
starmg_status io_text_end_line(struct io_text *text);

#define io_text_refuse(text, ...)                                                                  \
    (io_record("%s, line %" PRId64 ": ", (text)->source->path, (text)->line),                      \
     io_append(__VA_ARGS__), STARMG_BAD_INPUT)

#endif
