#include "text/spelling.h"

#include <ctype.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { SHORTEST_STEM = 3 };

static size_t least(size_t a, size_t b)
{
    return a < b ? a : b;
}

static bool same(char a, char b)
{
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* The fewest insertions, deletions, replacements and swaps of neighbours that turn a into b. */
static size_t edit_distance(const char *a, size_t a_length, const char *b, size_t b_length)
{
    size_t cost[LONGEST_SPELLING + 1][LONGEST_SPELLING + 1] = {{0}};
    for (size_t i = 0; i <= a_length; i++) {
        for (size_t j = 0; j <= b_length; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            cost[i][j] = least(least(cost[i - 1][j], cost[i][j - 1]) + 1,
                               cost[i - 1][j - 1] + !same(a[i - 1], b[j - 1]));
            if (i > 1 && j > 1 && same(a[i - 1], b[j - 2]) && same(a[i - 2], b[j - 1]))
                cost[i][j] = least(cost[i][j], cost[i - 2][j - 2] + 1);
        }
    }
    return cost[a_length][b_length];
}

struct spelling spelling_start(const char *typed, size_t length)
{
    return (struct spelling){.typed = typed, .length = least(length, LONGEST_SPELLING)};
}

static void consider(struct spelling *spelling, const char *candidate, size_t length)
{
    const size_t distance = edit_distance(spelling->typed, spelling->length, candidate, length);
    const size_t stem = least(length, spelling->length);
    const bool shares_stem =
        stem >= SHORTEST_STEM && strncasecmp(spelling->typed, candidate, stem) == 0;
    /* An abbreviation such as "maxiter" lacks letters, but has no wrong ones. */
    const bool abbreviates = stem > SHORTEST_STEM && distance + spelling->length == length;
    const bool close = shares_stem || abbreviates || 3 * distance <= spelling->length + 1;
    if (close && (!*spelling->best || distance < spelling->distance)) {
        snprintf(spelling->best, sizeof spelling->best, "%.*s", (int)length, candidate);
        spelling->distance = distance;
    }
}

void spelling_consider(struct spelling *spelling, const char *candidates)
{
    while (*candidates) {
        const size_t length = strspn(candidates, "abcdefghijklmnopqrstuvwxyz0123456789-");
        if (length > 0)
            consider(spelling, candidates, least(length, LONGEST_SPELLING));
        candidates += strcspn(candidates, "|");
        candidates += *candidates == '|';
    }
}

const char *spelling_hint(struct spelling *spelling)
{
    /* A word that is spelt right was refused for something else. */
    if (!*spelling->best || (strlen(spelling->best) == spelling->length &&
                             strncmp(spelling->best, spelling->typed, spelling->length) == 0))
        return "";
    snprintf(spelling->hint, sizeof spelling->hint, "; did you mean %s?", spelling->best);
    return spelling->hint;
}
