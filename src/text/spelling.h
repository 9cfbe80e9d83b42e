/* Finds the word that a misspelt one was meant to be. */
#ifndef STARMG_TEXT_SPELLING_H
#define STARMG_TEXT_SPELLING_H

#include <stddef.h>

enum { LONGEST_SPELLING = 40 };

struct spelling {
    const char *typed;
    size_t length;
    char best[LONGEST_SPELLING + 1]; /* empty while no candidate is close */
    size_t distance;
    char hint[LONGEST_SPELLING + sizeof "; did you mean ?"];
};

struct spelling spelling_start(const char *typed, size_t length);

/* One word, or several as an option lists them: "auto|bounded[:S]|FILE" offers auto and bounded. */
void spelling_consider(struct spelling *spelling, const char *candidates);

/* The end of a message: "; did you mean WORD?", or nothing. It lives in `spelling`. */
const char *spelling_hint(struct spelling *spelling);

#endif
