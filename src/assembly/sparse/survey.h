/* What one pass over a matrix tells about it. */
#ifndef STARMG_ASSEMBLY_SPARSE_SURVEY_H
#define STARMG_ASSEMBLY_SPARSE_SURVEY_H

#include "assembly/sparse/intake.h"

static const double DOMINANCE = 100;

/* Over all ranks. Row sums are counted with the sign of their diagonal. */
struct rows_survey {
    struct {
        int64_t negative;   /* with a negative diagonal */
        int64_t pinned;     /* with nothing but their diagonal */
        int64_t empty;      /* with nothing at all */
        int64_t dominant;   /* whose diagonal is DOMINANCE times the entries of the other sign */
        int64_t anchored;   /* whose sum is not 0 to 7 digits */
        int64_t above;      /* whose sum is 0 to 7 digits, and above 0 by more than rounding */
        int64_t below;      /* or below */
        int64_t deficient;  /* whose sum is negative by a good part of the diagonal */
        int64_t outweighed; /* whose diagonal is less than the sum of their other magnitudes */
        int64_t lopsided;   /* that differ from their column */
    } rows;
    double smallest, largest; /* magnitudes on the diagonal, zeros aside */
};

struct survey_request {
    bool symmetry; /* count lopsided rows; the matrix must be connected */
    /* If not NULL, a value that is not finite is an error, and so is a zero diagonal in a row that
     * is not empty. This names it. */
    const struct row_numbering *numbering;
};

/* Also sets each tile's diagonal and row sums. Collective. */
starmg_status rows_survey(struct rows *rows, struct survey_request request,
                          struct rows_survey *survey);

/* Sums below 0 in the eighth digit tell that the values were rounded to about so many. Then all
 * sums of that size are set to 0, or their noise would make floating parts indefinite. */
starmg_status rows_clean_sums(struct rows *rows, const struct rows_survey *survey);

#endif
