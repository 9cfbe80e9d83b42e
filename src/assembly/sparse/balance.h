/* Scales a caller's matrix into what coarsening expects: a positive diagonal, symmetry where a row
 * scaling can give it, and the constant as the vector that the matrix nearly annihilates. */
#ifndef STARMG_ASSEMBLY_SPARSE_BALANCE_H
#define STARMG_ASSEMBLY_SPARSE_BALANCE_H

#include "assembly/sparse/survey.h"

/* The rows now hold sign V W A V, without the couplings to pinned rows. */
struct balance {
    double sign;
    /* Lists with an array of doubles for each local tile, or NULL for the identity. */
    void **weights; /* W */
    void **shape;   /* V */
    bool unpinned;  /* there were such couplings, or may have been */
    struct rows_survey survey;
};

/* `survey` describes the rows as they are, symmetry included. Their values stay where they are, and
 * any scaled ones take their place in the tiles. Collective. */
starmg_status rows_balance(struct rows *rows, const struct rows_survey *survey,
                           struct balance *balance);

/* Whether it would look for V, for rows that are balanced but for that. */
bool balance_seeks_shape(const struct rows *rows, const struct rows_survey *survey);

/* Does nothing unless the rows are negated. Collective. */
starmg_status rows_settle_sign(struct rows *rows);

/* Accepts a zeroed one, and zeroes it. */
void balance_clear(const struct rows *rows, struct balance *balance);

#endif
