#ifndef STARMG_DRAFT_ELAST_H
#define STARMG_DRAFT_ELAST_H

#include "starmg.h"

/* For a system such as elasticity. Each `block_size` consecutive rows are the unknowns of one node,
 * and the matrix nearly annihilates the translations (1 in the same unknown of every node) and
 * `count` further vectors, such as the rotations. `vectors` (borrowed) holds this rank's rows of
 * one vector after another. They may depend on each other and on the translations, with which they
 * number at most 32. A matrix starts with a block size of 1 and no vectors. Every rank makes the
 * same call, and the next solve builds a new hierarchy. */
STARMG_API starmg_status starmg_matrix_set_near_null(starmg_operator *matrix, int block_size,
                                                     int count, const double *vectors);

#endif
