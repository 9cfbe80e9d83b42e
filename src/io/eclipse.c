#include "io/eclipse.h"

#include "io/values.h"
#include <stdio.h>
#include <string.h>
#include <strings.h>

static int word_length(const struct io_text *text)
{
    int length = 0;
    while (length < IO_LONGEST_KEYWORD && !io_ends_value(text->at + length))
        length++;
    return length;
}

static bool is_at_word(const struct io_text *text, const char *word)
{
    const size_t length = strlen(word);
    return strncasecmp(text->at, word, length) == 0 && io_ends_value(text->at + length);
}

starmg_status io_eclipse_find(struct io_text *text, const char *keyword)
{
    for (; io_text_find_content(text); io_text_next_line(text)) {
        if (is_at_word(text, keyword)) {
            text->at += strlen(keyword);
            return STARMG_OK;
        }
    }
    return io_refuse("%s has no keyword %s", text->source->path, keyword);
}

void io_eclipse_copy_keyword(const struct io_text *text, char keyword[IO_LONGEST_KEYWORD + 1])
{
    snprintf(keyword, IO_LONGEST_KEYWORD + 1, "%.*s", word_length(text), text->at);
}

bool io_eclipse_has_values(const struct io_text *text)
{
    const char *values = text->at + io_text_word_length(text);
    const char *end = values + strspn(values, " 0123456789.*+-eEdD");
    return memchr(values, '*', (size_t)(end - values)) ||
           (*end == '/' && end > values + 1 && end[-1] == ' ' && io_is_digit(end[-2]));
}

/* Whether the line gives the keyword anew, or is a record of an operation that changes it. These
 * name their target first, but those of COPY name it second. */
static bool changes_keyword(struct io_text *text, const char *keyword, bool copying)
{
    if (copying && io_find_value(text) >= 0)
        text->at += word_length(text);
    return io_find_value(text) >= 0 && is_at_word(text, keyword);
}

starmg_status io_eclipse_check_rest(struct io_text *text, const char *keyword, bool chosen)
{
    for (bool copying = false; io_text_find_content(text); io_text_next_line(text)) {
        const bool has_values = io_is_at_value(text) || io_eclipse_has_values(text);
        if (is_at_word(text, "COPY") || is_at_word(text, "COPYREG") || *text->at == '/')
            copying = *text->at != '/';
        else if (*keyword && changes_keyword(text, keyword, copying))
            return io_text_refuse(text,
                                  "%s is changed here, which starmg does not carry out; "
                                  "export its final values, or remove the change",
                                  keyword);
        if (has_values && !chosen)
            return io_text_refuse(text, "a second keyword has values; choose one, as in %s:PERMX",
                                  text->source->path);
    }
    return STARMG_OK;
}
