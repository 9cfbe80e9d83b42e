#include "cli/element_options.h"

#include "io/error.h"
#include "io/number.h"
#include "text/spelling.h"
#include <limits.h>
#include <math.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

static starmg_status parse_depth(const char *word, int *depth)
{
    int64_t count = 0;
    const char *end = io_parse_count(word, &count);
    if (!end || *end || count < 1 || count > INT_MAX)
        return io_refuse("--elements %s: expected a depth of 1 or more, for 3^DEPTH cells a side",
                         word);
    *depth = (int)count;
    return STARMG_OK;
}

static starmg_status parse_material(const char *word, struct element_options *elements)
{
    static const char *const patterns[] = {"uniform", "jump", "skew"};
    struct spelling spelling = spelling_start(word, strlen(word));
    for (size_t i = 0; i < sizeof patterns / sizeof *patterns; i++) {
        if (strcasecmp(word, patterns[i]) == 0) {
            elements->pattern = patterns[i];
            return STARMG_OK;
        }
        spelling_consider(&spelling, patterns[i]);
    }
    elements->image = word;
    if (strpbrk(word, "./") || access(word, F_OK) == 0)
        return STARMG_OK;
    return io_refuse("--material %s is neither uniform, jump, skew nor a file%s", word,
                     spelling_hint(&spelling));
}

static starmg_status parse_contrast(const struct arguments *arguments,
                                    struct element_options *elements)
{
    const char *word = arguments_value(arguments, OPTION_CONTRAST);
    if (!arguments_is_number(word, &elements->contrast) || !isfinite(elements->contrast) ||
        elements->contrast <= 0)
        return io_refuse("--contrast %s: expected a positive number, such as 1e-3", word);
    elements->contrast_given = arguments->given[OPTION_CONTRAST];
    if (elements->contrast_given && elements->contrast != 1 && elements->pattern &&
        strcmp(elements->pattern, "uniform") == 0)
        io_warn("--contrast does nothing to the uniform material; see --material");
    return STARMG_OK;
}

static starmg_status parse_dimensions(const struct arguments *arguments,
                                      struct element_options *elements)
{
    if (elements->image && !arguments->given[OPTION_DIM])
        return STARMG_OK;
    const char *word = arguments_value(arguments, OPTION_DIM);
    if (strcmp(word, "2") != 0 && strcmp(word, "3") != 0)
        return io_refuse("--dim %s: expected 2 or 3", word);
    elements->dimensions = *word - '0';
    return STARMG_OK;
}

static starmg_status parse_load(const struct arguments *arguments, enum load_kind *load)
{
    const char *word = arguments_value(arguments, OPTION_LOAD);
    struct spelling spelling = spelling_start(word, strlen(word));
    spelling_consider(&spelling, program_options[OPTION_LOAD].argument);
    if (arguments->given[OPTION_RHS])
        *load = LOAD_CONSTANT;
    else if (strcasecmp(word, "edge") == 0)
        *load = LOAD_EDGE;
    else if (strcasecmp(word, "sine") == 0)
        *load = LOAD_SINE;
    else
        return io_refuse("--load %s: expected edge or sine; a number or a file goes after --rhs%s",
                         word, spelling_hint(&spelling));
    return STARMG_OK;
}

starmg_status element_options_parse(const struct arguments *arguments,
                                    struct element_options *elements)
{
    *elements = (struct element_options){0};
    IO_TRY(parse_depth(arguments->given[OPTION_ELEMENTS], &elements->depth));
    IO_TRY(parse_material(arguments_value(arguments, OPTION_MATERIAL), elements));
    IO_TRY(parse_contrast(arguments, elements));
    IO_TRY(parse_dimensions(arguments, elements));
    return parse_load(arguments, &elements->load);
}
