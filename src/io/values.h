/* Where values start and end in plain text and in Eclipse's files. */
#ifndef STARMG_IO_VALUES_H
#define STARMG_IO_VALUES_H

#include "io/text.h"

static inline bool io_is_separator(char c)
{
    return c == ',' || c == ';' || c == '|';
}

static inline bool io_is_quote(char c)
{
    return c == '"' || c == '\'';
}

static inline bool io_ends_value(const char *at)
{
    return *at == '\n' || *at == ' ' || *at == '\0' || io_is_separator(*at) || io_is_quote(*at) ||
           *at == '#' || *at == '%' || *at == '!' || (*at == '/' && !io_is_digit(at[1])) ||
           (*at == '-' && at[1] == '-');
}

/* Moves to the line's next value and returns the separators passed, or -1 if there is none. */
static inline int io_find_value(struct io_text *text)
{
    int separators = 0;
    for (; !io_text_line_is_over(text); text->at++) {
        if (io_is_separator(*text->at))
            separators += separators < 2;
        else if (!io_is_quote(*text->at))
            return separators;
    }
    return -1;
}

/* As NumPy and MATLAB write them: (1+2j) or 1+2i. */
static inline bool io_is_complex(const char *at)
{
    double part;
    at = io_parse_real(at + (*at == '('), '.', &part);
    at = at && (*at == '+' || *at == '-') ? io_parse_real(at, '.', &part) : NULL;
    return at && (*at == 'i' || *at == 'j');
}

/* Whether the cursor is at a value, or at something that was meant to be one. */
static inline bool io_is_at_value(const struct io_text *text)
{
    double value;
    const char *end = io_parse_real(text->at, '.', &value);
    const bool is_name = end && !io_is_digit(end[-1]) && end[-1] != '.';
    return (end && (!is_name || io_ends_value(end))) || io_is_complex(text->at);
}

#endif
