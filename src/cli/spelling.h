/* Finds the word that a misspelt one was meant to be. */
#ifndef STARMG_CLI_SPELLING_H
#define STARMG_CLI_SPELLING_H

#include <stddef.h>

struct spelling {
    const char *typed;
    size_t length;
    const char *best; /* NULL while no candidate is close */
    size_t distance;
};

struct spelling spelling_start(const char *typed, size_t length);
void spelling_consider(struct spelling *spelling, const char *candidate);

#endif
