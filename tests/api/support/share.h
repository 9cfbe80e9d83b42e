/* The ways in which a caller may spread a grid or a matrix over its ranks. */
#ifndef STARMG_TESTS_API_SHARE_H
#define STARMG_TESTS_API_SHARE_H

#include "starmg.h"

enum share {
    SHARE_EVEN,     /* equal numbers of rows, or the boxes that starmg chooses */
    SHARE_UNEVEN,   /* lopsided bisection, whose boxes are not a tensor product */
    SHARE_REVERSED, /* the same parts, from the last rank to the first */
    SHARE_GAPS,     /* every other rank has nothing */
    SHARE_LAST,     /* the last rank has everything */
    SHARES
};

struct part {
    int64_t first[3], count[3];
};

/* Both start MPI if need be. */
int rank_in(MPI_Comm comm);
int ranks_in(MPI_Comm comm);

struct part share_box(MPI_Comm comm, enum share share, int dimensions, const int64_t cells[3]);

/* Consecutive rows in rank order, in the first entries of the part. Collective. */
struct part share_rows(MPI_Comm comm, enum share share, int64_t rows);

#endif
