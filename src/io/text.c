#include "io/text.h"

#include "io/binary.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { CAPACITY = 1 << 16, LONGEST_CHARACTER = 4, LONGEST_QUOTE = 40, DROPPED = 0 };

/* By the byte-order mark, or else by the zero bytes of a first character from ASCII. */
static void detect_encoding(struct io_text *text)
{
    const size_t size = io_source_peek(text->source, LONGEST_CHARACTER);
    for (text->unit = 4; text->unit > 1; text->unit /= 2) {
        for (int big = 0; big < 2 && size >= (size_t)text->unit; big++) {
            const uint64_t code = io_decode_unsigned(text->source->at, text->unit, big);
            text->big_endian = big;
            if (code == 0xFEFF || (code >= '\t' && code < 0x7F))
                return;
        }
    }
}

starmg_status io_text_open(struct io_source *source, struct io_text *text)
{
    *text = (struct io_text){.source = source};
    IO_TRY(IO_ALLOCATE(source->path, text->buffer, CAPACITY + 1));
    detect_encoding(text);
    if (text->unit == 1 && memchr(source->at, 0, (size_t)(source->end - source->at)))
        return io_refuse("%s is a binary file, but neither .npy nor PETSc's", source->path);
    io_text_rewind(text);
    return STARMG_OK;
}

void io_text_close(struct io_text *text)
{
    free(text->buffer);
    text->buffer = NULL;
}

void io_text_rewind(struct io_text *text)
{
    io_source_seek(text->source, 0);
    text->at = text->end = text->buffer;
    text->line = 1;
    text->after_return = text->exhausted = false;
}

/* A byte that does not start a UTF-8 sequence is taken as Latin-1. */
static uint32_t take_character(struct io_text *text)
{
    struct io_source *source = text->source;
    const unsigned char *bytes = source->at;
    const ptrdiff_t left = source->end - bytes;
    if (left < text->unit) {
        source->at = source->end;
        return '?';
    }
    source->at += text->unit;
    if (text->unit > 1)
        return (uint32_t)io_decode_unsigned(bytes, text->unit, text->big_endian);
    const int length = bytes[0] >= 0xF0 ? 4 : bytes[0] >= 0xE0 ? 3 : bytes[0] >= 0xC2 ? 2 : 1;
    if (length == 1 || length > left)
        return bytes[0];
    uint32_t code = bytes[0] & (0x7FU >> length);
    for (int i = 1; i < length; i++) {
        if ((bytes[i] & 0xC0) != 0x80)
            return bytes[0];
        code = code << 6 | (bytes[i] & 0x3FU);
    }
    source->at += length - 1;
    return code;
}

static char to_ascii(uint32_t code)
{
    if (code >= ' ' && code < 0x7F)
        return (char)code;
    switch (code) {
    case '\n':
    case '\r':
        return '\n';
    case '\t':
    case '\v':
    case '\f':
    case 0x1A: /* DOS's end of file */
    case 0xA0: /* no-break, thin and ideographic spaces */
    case 0x2009:
    case 0x202F:
    case 0x3000:
        return ' ';
    case 0x2212:
        return '-';
    case 0x200B: /* zero-width space and byte-order mark */
    case 0xFEFF:
        return DROPPED;
    default:
        return '?';
    }
}

/* Without an early exit, so that it vectorises. */
static bool needs_no_decoding(const unsigned char *bytes, size_t size)
{
    unsigned char other = 0;
    for (size_t i = 0; i < size; i++)
        other |= (unsigned char)(bytes[i] - ' ') >= 0x7F - ' ' && bytes[i] != '\n';
    return !other;
}

void io_text_refill(struct io_text *text)
{
    struct io_source *source = text->source;
    const size_t kept = (size_t)(text->end - text->at), room = CAPACITY - kept;
    memmove(text->buffer, text->at, kept);
    text->at = text->buffer;
    char *out = text->buffer + kept;

    const size_t available = io_source_peek(source, room);
    const size_t size = available < room ? available : room;
    if (text->unit == 1 && !text->after_return && needs_no_decoding(source->at, size)) {
        memcpy(out, source->at, size);
        source->at += size;
        out += size;
    }
    while (out < text->buffer + CAPACITY) {
        if (source->end - source->at < LONGEST_CHARACTER &&
            io_source_peek(source, LONGEST_CHARACTER) == 0) {
            text->exhausted = true;
            break;
        }
        const uint32_t code = take_character(text);
        const char c = to_ascii(code);
        if (c != DROPPED && !(code == '\n' && text->after_return))
            *out++ = c;
        text->after_return = code == '\r';
    }
    *out = '\0';
    text->end = out;
}

void io_text_next_line(struct io_text *text)
{
    char c;
    while ((c = io_text_peek(text)) != '\n' && c != '\0')
        text->at += strcspn(text->at, "\n");
    if (c == '\n') {
        text->at++;
        text->line++;
    }
}

bool io_text_find_content(struct io_text *text)
{
    while (io_text_line_is_over(text)) {
        if (*text->at == '\0')
            return false;
        io_text_next_line(text);
    }
    return true;
}

static bool ends_word(char c)
{
    return c == ' ' || c == '\n' || c == '\0' || c == '%' || c == '#' || c == '!';
}

int io_text_count_numbers(struct io_text *text)
{
    io_text_peek(text);
    int count = 0;
    for (const char *at = text->at; !ends_word(*at); at += strspn(at, " "), count++) {
        double value;
        at = io_parse_real(at, '.', &value);
        if (!at || !ends_word(*at))
            return 0;
    }
    return count;
}

int io_text_word_length(const struct io_text *text)
{
    const size_t length = strcspn(text->at, " \n");
    return length < LONGEST_QUOTE ? (int)length : LONGEST_QUOTE;
}

starmg_status io_text_expected(struct io_text *text, const char *what)
{
    if (io_text_peek(text) == '\0')
        return io_text_refuse(text, "the file is truncated: it ends before %s", what);
    if (io_text_line_is_over(text))
        return io_text_refuse(text, "the line ends before %s", what);
    return io_text_refuse(text, "expected %s, found '%.*s'", what, io_text_word_length(text),
                          text->at);
}

starmg_status io_text_integer(struct io_text *text, const char *what, int64_t *value)
{
    io_text_peek(text);
    const char *end = io_parse_count(text->at, value);
    if (!end || !ends_word(*end)) {
        /* Signed, or written as a real by a tool that knows one type. */
        double real;
        end = io_parse_real(text->at, '.', &real);
        if (!end || !ends_word(*end) || !(fabs(real) <= 0x1p53) || real != floor(real))
            return io_text_expected(text, what);
        *value = (int64_t)real;
    }
    text->at = end;
    return STARMG_OK;
}

starmg_status io_text_check_finite(const struct io_text *text, double value)
{
    if (isfinite(value))
        return STARMG_OK;
    return io_text_refuse(text, "the value '%.*s' is %s", io_text_word_length(text), text->at,
                          isnan(value) ? "NaN" : "infinite in double precision");
}

starmg_status io_text_real(struct io_text *text, double *value)
{
    io_text_peek(text);
    const char *end = io_parse_real(text->at, '.', value);
    if (end && *end == ',' && io_is_digit(end[1]))
        return io_text_refuse(text, "'%.*s' has a comma; write numbers with a decimal point only",
                              io_text_word_length(text), text->at);
    if (!end || !ends_word(*end))
        return io_text_expected(text, "a number");
    IO_TRY(io_text_check_finite(text, *value));
    text->at = end;
    return STARMG_OK;
}

starmg_status io_text_end_line(struct io_text *text)
{
    if (!io_text_line_is_over(text))
        return io_text_expected(text, "the end of the line");
    io_text_next_line(text);
    return STARMG_OK;
}
