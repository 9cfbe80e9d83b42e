/* What one pass over a matrix tells about it. */
#ifndef STARMG_ASSEMBLY_SPARSE_SURVEY_H
#define STARMG_ASSEMBLY_SPARSE_SURVEY_H

#include "assembly/sparse/intake.h"

struct survey_request {
    bool symmetry; /* count lopsided rows; the matrix must be connected */
    /* If not NULL, a value that is not finite is an error, and so is a zero diagonal in a row that
     * is not empty. This names it. */
    const struct row_numbering *numbering;
};

/* Adds up those of the local tiles, over all ranks, along with `extra_count` further numbers.
 * Collective. */
starmg_status survey_combine(const struct layout *layout, const struct rows_survey *parts,
                             int64_t *extra, int extra_count, struct rows_survey *all);

/* Over all ranks. Also sets each tile's diagonal and row sums. Collective. */
starmg_status rows_survey(struct rows *rows, struct survey_request request,
                          struct rows_survey *survey);

/* Sums below 0 in the eighth digit tell that the values were rounded to about so many. Then all
 * sums of that size are set to 0, or their noise would make floating parts indefinite. */
starmg_status rows_clean_sums(struct rows *rows, const struct rows_survey *survey);

#endif
