#include "mg/solver/option_table.h"
#include "runtime/hash.h"
#include "text/spelling.h"
#include <float.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static size_t value_bytes(const struct option *option)
{
    static const size_t bytes[] = {[CHOICE] = sizeof(int),
                                   [WHOLE] = sizeof(int),
                                   [NUMBER] = sizeof(double),
                                   [SWEEPS] = sizeof(struct sweeps),
                                   [LIST] = sizeof(struct whole_list),
                                   [SHAPE] = sizeof(struct whole_list),
                                   [DEPENDENCIES] = sizeof(int),
                                   [SWITCH] = sizeof(int),
                                   [PATH] = PATH_CAPACITY};
    return bytes[option->type];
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

static const char *separator_of(const struct option *option)
{
    return option->type == SHAPE ? "x" : ",";
}

static starmg_status read_list(const struct option *option, const char *text,
                               struct whole_list *list)
{
    if (strcasecmp(text, "off") == 0 && strstr(option->public.argument, "off")) {
        list->count = LIST_OFF;
        return STARMG_OK;
    }
    for (const char *next = text; list->count < option->longest; next++) {
        char *end = NULL;
        const long item = strtol(next, &end, 10);
        if (end == next || (double)item < option->least || (double)item > option->most)
            break;
        list->items[list->count++] = (int)item;
        next = end;
        if (!*next)
            return STARMG_OK;
        if (*next != *separator_of(option))
            break;
    }
    return fail(STARMG_BAD_INPUT,
                "%s cannot be \"%s\": it is %s, with up to %d whole numbers from %g on",
                option->public.name, text, option->public.argument, option->longest, option->least);
}

static starmg_status read_dependencies(const struct option *option, const char *text, int *value)
{
    static const char bounded[] = "bounded:";
    double bound = USUAL_BOUND;
    const char *end = strncasecmp(text, bounded, strlen(bounded)) == 0
                          ? read_number(option, text + strlen(bounded), &bound)
                          : NULL;
    if (strcasecmp(text, "strict") == 0)
        *value = DEPENDENCIES_STRICT;
    else if (strcasecmp(text, "dropped") == 0)
        *value = DEPENDENCIES_DROPPED;
    else if (strcasecmp(text, "bounded") == 0 || (end && !*end))
        *value = (int)bound;
    else
        return fail(
            STARMG_BAD_INPUT,
            "%s cannot be \"%s\": it is strict, dropped, or bounded:S with a whole S from 1 on",
            option->public.name, text);
    return STARMG_OK;
}

static starmg_status read_switch(const struct option *option, const char *text, int *value)
{
    *value = !*text || strcasecmp(text, "on") == 0;
    return *value || strcasecmp(text, "off") == 0
               ? STARMG_OK
               : fail(STARMG_BAD_INPUT, "%s cannot be \"%s\": it is on or off", option->public.name,
                      text);
}

static starmg_status read_path(const struct option *option, const char *text, char *path)
{
    if (!*text || strlen(text) >= PATH_CAPACITY)
        return fail(STARMG_BAD_INPUT, "%s is off, or a path of 1 to %d bytes", option->public.name,
                    PATH_CAPACITY - 1);
    if (strcmp(text, "off") != 0)
        snprintf(path, PATH_CAPACITY, "%s", text);
    return STARMG_OK;
}

static starmg_status read_value(const struct option *option, const char *text, void *value)
{
    const char *name = option->public.name;
    if (option->type == CHOICE)
        return read_choice(option, text, value)
                   ? STARMG_OK
                   : fail(STARMG_BAD_INPUT, "%s cannot be \"%s\": its choices are %s", name, text,
                          option->public.argument);
    if (option->type == SWITCH)
        return read_switch(option, text, value);
    memset(value, 0, value_bytes(option));
    if (option->type == PATH)
        return read_path(option, text, value);
    if (strcmp(option->public.default_value, "auto") == 0 && strcasecmp(text, "auto") == 0)
        return STARMG_OK;
    if (option->type == LIST || option->type == SHAPE)
        return read_list(option, text, value);
    if (option->type == DEPENDENCIES)
        return read_dependencies(option, text, value);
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

static const struct option *find_option(const char *name)
{
    for (const struct option *option = option_table; option->public.name; option++)
        if (strcmp(name, option->public.name) == 0)
            return option;
    return NULL;
}

static starmg_status refuse_name(const char *name)
{
    struct spelling spelling = spelling_start(name, strlen(name));
    for (const struct option *option = option_table; option->public.name; option++)
        spelling_consider(&spelling, option->public.name);
    return fail(STARMG_BAD_INPUT, "there is no option \"%s\"%s", name, spelling_hint(&spelling));
}

/* Adds to the message of read_value. */
static starmg_status refuse_value(const struct option *option, const char *value)
{
    struct spelling spelling = spelling_start(value, strcspn(value, ":"));
    spelling_consider(&spelling, option->type == SWITCH ? "off|on" : option->public.argument);
    if (option->type != SWITCH && strcmp(option->public.default_value, "auto") == 0)
        spelling_consider(&spelling, "auto");
    return fail(STARMG_BAD_INPUT, "%s%s", starmg_message(), spelling_hint(&spelling));
}

starmg_status options_set(struct method *method, const char *name, const char *value)
{
    if (!name || !value)
        return fail(STARMG_BAD_INPUT, "an option's name or value is NULL");
    const struct option *option = find_option(name);
    if (!option)
        return refuse_name(name);
    struct method changed = *method;
    if (read_value(option, value, (char *)&changed + option->offset) != STARMG_OK)
        return refuse_value(option, value);
    *method = changed;
    return STARMG_OK;
}

static starmg_status read_words(struct method *method, char *line)
{
    static const char spaces[] = " \t\r\n";
    char *rest = NULL;
    for (char *word = strtok_r(line, spaces, &rest); word; word = strtok_r(NULL, spaces, &rest)) {
        char *value = strchr(word, '=');
        const struct option *alone = find_option(word + strspn(word, "-"));
        if (value)
            *value++ = '\0';
        else if (alone && alone->type == SWITCH)
            value = "";
        else
            value = strtok_r(NULL, spaces, &rest);
        if (!value)
            return alone ? fail(STARMG_BAD_INPUT, "%s has no value", word)
                         : refuse_name(word + strspn(word, "-"));
        TRY(options_set(method, word + strspn(word, "-"), value));
    }
    return STARMG_OK;
}

starmg_status options_read(struct method *method, const char *line)
{
    char *copy = strdup(line ? line : "");
    if (!copy)
        return fail(STARMG_FAILURE, "out of memory");
    const starmg_status status = read_words(method, copy);
    free(copy);
    return status;
}

starmg_status options_initial(struct method *method)
{
    *method = (struct method){0};
    for (const struct option *option = option_table; option->public.name; option++)
        if (option->type != SWITCH)
            TRY(options_set(method, option->public.name, option->public.default_value));
    const starmg_status status = options_read(method, getenv("STARMG_OPTIONS"));
    return status == STARMG_OK ? STARMG_OK
                               : fail(status, "in STARMG_OPTIONS: %s", starmg_message());
}

bool options_differ(const struct method *a, const struct method *b, enum scope scope)
{
    for (const struct option *option = option_table; option->public.name; option++)
        if (option->scope >= scope &&
            memcmp((const char *)a + option->offset, (const char *)b + option->offset,
                   value_bytes(option)) != 0)
            return true;
    return false;
}

uint64_t options_hash(const struct method *method)
{
    uint64_t hash = HASH_START;
    for (const struct option *option = option_table; option->public.name; option++) {
        const char *value = (const char *)method + option->offset;
        hash =
            hash_bytes(hash, value, option->type == PATH ? strlen(value) + 1 : value_bytes(option));
    }
    return hash;
}

static bool is_unset(const struct option *option, const void *value)
{
    static const char zeros[sizeof(struct whole_list)];
    return (option->type == SWITCH || strcmp(option->public.default_value, "auto") == 0) &&
           memcmp(value, zeros, value_bytes(option)) == 0;
}

/* The shortest form that reads back the same. */
static void write_number(double number, char *text, size_t capacity)
{
    snprintf(text, capacity, "%.*g", DBL_DIG, number);
    for (int digits = strtod(text, NULL) == number ? 1 : DBL_DIG + 1; digits <= 17; digits++) {
        snprintf(text, capacity, "%.*g", digits, number);
        if (strtod(text, NULL) == number)
            break;
    }
}

static void write_value(const struct option *option, const void *value, char *text, size_t capacity)
{
    const int *whole = value;
    const struct whole_list *list = value;
    int length = 0;
    if (option->type == CHOICE) {
        const char *choice = choice_at(option, *whole, &length);
        snprintf(text, capacity, "%.*s", length, choice ? choice : "");
    } else if (option->type == NUMBER) {
        write_number(*(const double *)value, text, capacity);
    } else if (option->type == SWITCH) {
        snprintf(text, capacity, "on");
    } else if (option->type == WHOLE) {
        snprintf(text, capacity, "%d", *whole);
    } else if (option->type == DEPENDENCIES &&
               (*whole == DEPENDENCIES_STRICT || *whole == DEPENDENCIES_DROPPED)) {
        snprintf(text, capacity, "%s", *whole == DEPENDENCIES_STRICT ? "strict" : "dropped");
    } else if (option->type == DEPENDENCIES) {
        snprintf(text, capacity, "bounded:%d", *whole);
    } else if (option->type == SWEEPS) {
        snprintf(text, capacity, "%d,%d", whole[0], whole[1]);
    } else {
        snprintf(text, capacity, "off");
        for (int i = 0; i < list->count; i++)
            length += snprintf(text + length, capacity - (size_t)length, "%s%d",
                               i > 0 ? separator_of(option) : "", list->items[i]);
    }
}

void options_write(const struct method *method, char text[METHOD_TEXT_CAPACITY])
{
    const locale_t before = enter_plain_locale();
    int used = 0;
    for (const struct option *option = option_table;
         option->public.name && used < METHOD_TEXT_CAPACITY; option++) {
        char value[OPTION_TEXT_CAPACITY];
        const void *field = (const char *)method + option->offset;
        if (option->type == PATH || is_unset(option, field) ||
            (option->is_quiet && *(const int *)field == 0))
            continue;
        write_value(option, field, value, sizeof value);
        used += snprintf(text + used, (size_t)(METHOD_TEXT_CAPACITY - used), "%s%s=%s",
                         used > 0 ? " " : "", option->public.name, value);
    }
    leave_plain_locale(before);
}

void options_get(const struct method *method, const char *name, char text[OPTION_TEXT_CAPACITY])
{
    const struct option *option = find_option(name);
    const char *value = (const char *)method + option->offset;
    if (option->type == PATH || option->type == SWITCH) {
        const bool on = option->type == PATH ? *value != '\0' : !is_unset(option, value);
        snprintf(text, OPTION_TEXT_CAPACITY, on ? "on" : "off");
    } else if (is_unset(option, value)) {
        snprintf(text, OPTION_TEXT_CAPACITY, "auto");
    } else {
        const locale_t before = enter_plain_locale();
        write_value(option, value, text, OPTION_TEXT_CAPACITY);
        leave_plain_locale(before);
    }
}
