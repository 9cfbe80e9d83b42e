/* The keywords of an Eclipse file. Their values are read as a table's. */
#ifndef STARMG_IO_ECLIPSE_H
#define STARMG_IO_ECLIPSE_H

#include "io/text.h"

enum { IO_LONGEST_KEYWORD = 32 };

/* Moves past the keyword, where it first starts a line. */
starmg_status io_eclipse_find(struct io_text *text, const char *keyword);

/* The word at the cursor. */
void io_eclipse_copy_keyword(const struct io_text *text, char keyword[IO_LONGEST_KEYWORD + 1]);

/* Whether the line is a word followed by Eclipse's values, as in "PERMX 100*0.5 /". */
bool io_eclipse_has_values(const struct io_text *text);

/* After a keyword's closing slash: refuses any later change to it and, unless it was `chosen` by
 * name, any other keyword with values. */
starmg_status io_eclipse_check_rest(struct io_text *text, const char *keyword, bool chosen);

#endif
