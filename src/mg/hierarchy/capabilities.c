/* Reads the table of capabilities. */
#include "mg/hierarchy/capabilities.h"
#include "mg/solver/options.h"
#include <stdio.h>
#include <string.h>

#define WORDS(name, words) words,
const char *const trait_words[TRAIT_COUNT] = {TRAITS(WORDS)};
const char *const use_words[USES] = {[FOR_PRECONDITIONER] = "a preconditioner",
                                     [FOR_SUBMISSION] = "submitted cycles",
                                     [FOR_PLAN] = "a plan"};

enum { TEXT_CAPACITY = 256 };

struct term {
    char name[32], values[TEXT_CAPACITY];
    bool negated;
};

/* Returns the rest of the list, or NULL at its end. */
static const char *read_term(const char *list, struct term *term)
{
    list += strspn(list, " ");
    const int name = (int)strcspn(list, "!="), length = (int)strcspn(list, " ");
    term->negated = list[name] == '!';
    if (length == 0)
        return NULL;
    const int skipped = name + 1 + term->negated;
    memcpy(term->name, list, (size_t)name);
    memcpy(term->values, list + skipped, (size_t)(length - skipped));
    term->name[name] = term->values[length - skipped] = '\0';
    return list + length;
}

static bool is_among(const char *value, const char *values)
{
    const size_t length = strlen(value);
    for (const char *next = values; next; next = strchr(next, '|')) {
        next += *next == '|';
        if (strncmp(next, value, length) == 0 && (next[length] == '|' || !next[length]))
            return true;
    }
    return false;
}

/* The chaotic cycle implies its dependencies, and is then what the caller can change. Returns the
 * name of the option that has decided the value. */
static const char *value_of(const struct method *method, const char *name,
                            char value[OPTION_TEXT_CAPACITY])
{
    options_get(method, name, value);
    if (strcmp(name, "dependencies") != 0 || method->dependencies != DEPENDENCIES_AUTO)
        return name;
    snprintf(value, OPTION_TEXT_CAPACITY, method_is_relaxed(method) ? "dropped" : "strict");
    return method_is_relaxed(method) ? "cycle" : NULL;
}

static bool holds(const struct method *method, const char *condition)
{
    char value[OPTION_TEXT_CAPACITY];
    for (struct term term; (condition = read_term(condition, &term));) {
        value_of(method, term.name, value);
        if (is_among(value, term.values) == term.negated)
            return false;
    }
    return true;
}

/* As "cycle bpx with smoother ilu", from the options in the condition that the caller has set. */
static void name_options(const struct method *method, const char *condition,
                         char text[TEXT_CAPACITY])
{
    char value[OPTION_TEXT_CAPACITY];
    for (struct term term; (condition = read_term(condition, &term));) {
        const char *name = value_of(method, term.name, value);
        const size_t used = strlen(text);
        if (name)
            options_get(method, name, value);
        if (name && strcmp(value, "auto") != 0 && !strstr(text, name))
            snprintf(text + used, TEXT_CAPACITY - used, "%s%s %s", used > 0 ? " with " : "", name,
                     value);
    }
}

starmg_status capabilities_check(const struct method *method, unsigned traits, enum use use)
{
    const struct refusal *row = refusals;
    while (row->condition &&
           (row->use != use || (row->on && !(row->on & traits)) || !holds(method, row->condition)))
        row++;
    if (!row->condition)
        return STARMG_OK;
    char options[TEXT_CAPACITY] = "";
    name_options(method, row->condition, options);
    const char *purpose = use_words[use];
    const bool is_for = *options && purpose;
    return fail(STARMG_BAD_INPUT, "%s cannot be used%s%s%s%s: %s",
                *options  ? options
                : purpose ? purpose
                          : "this method",
                is_for ? " for " : "", is_for ? purpose : "", row->on ? " with " : "",
                row->on ? trait_words[__builtin_ctz(row->on & traits)] : "", row->reason);
}

void capabilities_choose(struct method *method, unsigned traits)
{
    char value[OPTION_TEXT_CAPACITY];
    for (const struct default_choice *row = default_choices; row->condition; row++) {
        const char *choices = row->choices;
        if ((row->on & ~traits) != 0 || !holds(method, row->condition))
            continue;
        for (struct term term; (choices = read_term(choices, &term));) {
            options_get(method, term.name, value);
            if (strcmp(value, "auto") == 0)
                options_set(method, term.name, term.values);
        }
    }
}
