#include "mg/options.h"
#include <float.h>
#include <limits.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum option_type { CHOICE, WHOLE, NUMBER, SWEEPS };

struct option {
    starmg_option public;
    enum option_type type;
    enum scope scope;
    size_t offset;
    double least, most; /* an option whose default is "auto" keeps that as 0 */
};

#define FIELD(member) offsetof(struct method, member)

static const struct option table[] = {
    {{"rtol", "NUMBER", "1e-8", "Stop at |b - A x| <= max(rtol |b|, atol), in the 2-norm"},
     NUMBER,
     SCOPE_SOLVE,
     FIELD(rtol),
     0,
     DBL_MAX},
    {{"atol", "NUMBER", "0", "See rtol"}, NUMBER, SCOPE_SOLVE, FIELD(atol), 0, DBL_MAX},
    {{"max-iterations", "N", "1000", "Give up after this many"},
     WHOLE,
     SCOPE_SOLVE,
     FIELD(max_iterations),
     0,
     INT_MAX - 1},
    {{"coarsening", "auto|none|full|semi|aggregation|smoothed-aggregation|classical", "auto",
      "How coarser levels are made. Grids alone take full, which halves every axis, and semi, "
      "which halves the strongly coupled ones"},
     CHOICE,
     SCOPE_HIERARCHY,
     FIELD(coarsening),
     0,
     0},
    {{"aggregate-size", "N", "8", "The most rows in an aggregate, for coarsening by aggregation"},
     WHOLE,
     SCOPE_HIERARCHY,
     FIELD(aggregate_size),
     2,
     1024},
    {{"smoother", "auto|jacobi|gauss-seidel|chebyshev", "auto",
      "Gauss-Seidel is red-black on grid levels"},
     CHOICE,
     SCOPE_HIERARCHY,
     FIELD(smoother),
     0,
     0},
    {{"sweeps", "PRE,POST", "auto",
      "Sweeps before and after a coarse correction; for Chebyshev, the degrees"},
     SWEEPS,
     SCOPE_HIERARCHY,
     FIELD(sweeps),
     0,
     1000},
    {{"omega", "NUMBER", "auto",
      "The weight of a Jacobi or Gauss-Seidel sweep; above 1 the latter is SOR"},
     NUMBER,
     SCOPE_HIERARCHY,
     FIELD(omega),
     1e-3,
     1e3},
    {{"cycle", "auto|v|w|f|fmg|sawtooth", "auto",
      "fmg is one full-multigrid pass and then V-cycles; sawtooth is V without sweeps on the way "
      "down"},
     CHOICE,
     SCOPE_SOLVE,
     FIELD(cycle),
     0,
     0},
    {{"krylov", "auto|none|cg|bicgstab|fgmres", "auto", "The method that the cycle preconditions"},
     CHOICE,
     SCOPE_SOLVE,
     FIELD(krylov),
     0,
     0},
    {{"precision", "auto|single|double", "auto",
      "Of the cycle. The solution and its residual are always in double"},
     CHOICE,
     SCOPE_HIERARCHY,
     FIELD(precision),
     0,
     0},
    {{"tiles", "N", "auto",
      "Tiles on the finest level. For a given number, the result is the same to the bit on any "
      "workers and ranks"},
     WHOLE,
     SCOPE_PROBLEM,
     FIELD(tiles),
     1,
     1 << 22},
};

enum { OPTIONS = sizeof table / sizeof *table };

const starmg_option *starmg_option_at(int index)
{
    return index >= 0 && index < OPTIONS ? &table[index].public : NULL;
}

static size_t value_bytes(const struct option *option)
{
    return option->type == NUMBER   ? sizeof(double)
           : option->type == SWEEPS ? sizeof(struct sweeps)
                                    : sizeof(int);
}

/* Numbers are read and written with a decimal point, whatever the application's locale. */
static locale_t enter_plain_locale(void)
{
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    return plain ? uselocale(plain) : (locale_t)0;
}

static void leave_plain_locale(locale_t before)
{
    if (before)
        freelocale(uselocale(before));
}

/* The index-th of "a|b|c", or NULL. */
static const char *choice_at(const struct option *option, int index, int *length)
{
    const char *choice = option->public.argument;
    for (; choice && index > 0; index--) {
        choice = strchr(choice, '|');
        choice = choice ? choice + 1 : NULL;
    }
    *length = choice ? (int)strcspn(choice, "|") : 0;
    return choice;
}

static bool read_choice(const struct option *option, const char *text, int *value)
{
    int length = 0;
    const char *choice = NULL;
    for (*value = 0; (choice = choice_at(option, *value, &length)); ++*value)
        if ((int)strlen(text) == length && strncasecmp(text, choice, (size_t)length) == 0)
            return true;
    return false;
}

/* Returns where the number ends, or NULL. */
static const char *read_number(const struct option *option, const char *text, double *value)
{
    char *end = NULL;
    const locale_t before = enter_plain_locale();
    *value = strtod(text, &end);
    leave_plain_locale(before);
    const bool fits = end != text && *value >= option->least && *value <= option->most;
    return fits && (option->type == NUMBER || *value == (int)*value) ? end : NULL;
}

static starmg_status read_value(const struct option *option, const char *text, void *value)
{
    const char *name = option->public.name;
    if (option->type == CHOICE)
        return read_choice(option, text, value)
                   ? STARMG_OK
                   : fail(STARMG_BAD_INPUT, "%s cannot be \"%s\": its choices are %s", name, text,
                          option->public.argument);
    memset(value, 0, value_bytes(option));
    if (strcmp(option->public.default_value, "auto") == 0 && strcasecmp(text, "auto") == 0)
        return STARMG_OK;
    double first = 0;
    const char *end = read_number(option, text, &first);
    double second = first;
    if (end && *end == ',' && option->type == SWEEPS)
        end = read_number(option, end + 1, &second);
    if (option->type == SWEEPS && (!end || *end || first + second == 0))
        return fail(
            STARMG_BAD_INPUT,
            "%s cannot be \"%s\": it is PRE,POST, two whole numbers up to %g and not both 0", name,
            text, option->most);
    if ((!end || *end) && option->most == DBL_MAX)
        return fail(STARMG_BAD_INPUT, "%s cannot be \"%s\": it is a number, %g or more", name, text,
                    option->least);
    if (!end || *end)
        return fail(STARMG_BAD_INPUT, "%s cannot be \"%s\": it is a %snumber from %.10g to %.10g",
                    name, text, option->type == WHOLE ? "whole " : "", option->least, option->most);
    if (option->type == NUMBER)
        *(double *)value = first;
    else if (option->type == WHOLE)
        *(int *)value = (int)first;
    else
        *(struct sweeps *)value = (struct sweeps){(int)first, (int)second};
    return STARMG_OK;
}

starmg_status options_set(struct method *method, const char *name, const char *value)
{
    if (!name || !value)
        return fail(STARMG_BAD_INPUT, "an option's name or value is NULL");
    for (const struct option *option = table; option < table + OPTIONS; option++)
        if (strcmp(name, option->public.name) == 0) {
            struct method changed = *method;
            TRY(read_value(option, value, (char *)&changed + option->offset));
            *method = changed;
            return STARMG_OK;
        }
    return fail(STARMG_BAD_INPUT, "there is no option \"%s\"", name);
}

static starmg_status read_command_line(struct method *method, char *line)
{
    static const char spaces[] = " \t\r\n";
    char *rest = NULL;
    for (char *word = strtok_r(line, spaces, &rest); word; word = strtok_r(NULL, spaces, &rest)) {
        char *value = strchr(word, '=');
        if (value)
            *value++ = '\0';
        else
            value = strtok_r(NULL, spaces, &rest);
        if (!value)
            return fail(STARMG_BAD_INPUT, "%s has no value", word);
        TRY(options_set(method, word + strspn(word, "-"), value));
    }
    return STARMG_OK;
}

starmg_status options_initial(struct method *method)
{
    *method = (struct method){0};
    for (const struct option *option = table; option < table + OPTIONS; option++)
        TRY(options_set(method, option->public.name, option->public.default_value));
    const char *given = getenv("STARMG_OPTIONS");
    if (!given)
        return STARMG_OK;
    char *line = strdup(given);
    if (!line)
        return fail(STARMG_FAILURE, "out of memory");
    const starmg_status status = read_command_line(method, line);
    free(line);
    return status == STARMG_OK ? STARMG_OK
                               : fail(status, "in STARMG_OPTIONS: %s", starmg_message());
}

bool options_differ(const struct method *a, const struct method *b, enum scope scope)
{
    for (const struct option *option = table; option < table + OPTIONS; option++)
        if (option->scope >= scope &&
            memcmp((const char *)a + option->offset, (const char *)b + option->offset,
                   value_bytes(option)) != 0)
            return true;
    return false;
}

static void write_value(const struct option *option, const void *value, char *text, size_t capacity)
{
    static const char zeros[sizeof(double)];
    const int *whole = value;
    int length = 0;
    if (strcmp(option->public.default_value, "auto") == 0 &&
        memcmp(value, zeros, value_bytes(option)) == 0) {
        snprintf(text, capacity, "auto");
    } else if (option->type == CHOICE) {
        const char *choice = choice_at(option, *whole, &length);
        snprintf(text, capacity, "%.*s", length, choice ? choice : "");
    } else if (option->type == NUMBER) {
        /* The shortest form that reads back the same. */
        for (int digits = 15; digits <= 17; digits++) {
            snprintf(text, capacity, "%.*g", digits, *(const double *)value);
            if (strtod(text, NULL) == *(const double *)value)
                break;
        }
    } else if (option->type == WHOLE) {
        snprintf(text, capacity, "%d", *whole);
    } else {
        snprintf(text, capacity, "%d,%d", whole[0], whole[1]);
    }
}

void options_write(const struct method *method, char text[METHOD_TEXT_CAPACITY])
{
    const locale_t before = enter_plain_locale();
    int used = 0;
    for (const struct option *option = table;
         option < table + OPTIONS && used < METHOD_TEXT_CAPACITY; option++) {
        char value[64];
        write_value(option, (const char *)method + option->offset, value, sizeof value);
        used += snprintf(text + used, (size_t)(METHOD_TEXT_CAPACITY - used), "%s%s=%s",
                         used > 0 ? " " : "", option->public.name, value);
    }
    leave_plain_locale(before);
}
