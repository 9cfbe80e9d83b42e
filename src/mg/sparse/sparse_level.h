/* A level that holds a sparse matrix, or that has sparse transfers. */
#ifndef STARMG_MG_SPARSE_SPARSE_LEVEL_H
#define STARMG_MG_SPARSE_SPARSE_LEVEL_H

#include "assembly/sparse/transfer.h"
#include "graphs/level.h"
#include "mg/method.h"

enum sparse_role {
    SPARSE_SMOOTHS,
    SPARSE_SOLVES,
    SPARSE_TRANSFERS /* and leaves all else to its `body` */
};

struct sparse_level {
    struct level level;
    enum smoother smoother;
    double omega;
    int repeats; /* multiplies the sweeps that a cycle asks for */

    struct sparse_tile *tiles;
    struct halo *halo;   /* NULL on a layout of one tile */
    struct vector *step; /* Chebyshev's last */
    double *inverse;     /* of a level that solves directly, on the rank that has its tile */
    bool direct;
    double lag; /* bounds the logarithm of the change since the coarser levels were filled */

    /* In place of the above, another level on the same layout, which its creator adds. It is
     * destroyed with this one. */
    struct level *body;

    /* All NULL on the coarsest level. */
    struct layout *coarse_layout;
    struct transfer *transfer;
    struct halo *windows;

    struct reshaping *reshaping; /* see reshaped_level.h */
};

/* A level without values or a transfer yet, for connected and counted rows. Collective. */
starmg_status sparse_level_create(const struct rows *rows, const struct method *method,
                                  enum sparse_role role, struct level **level);

/* Gives it `gain` times the rows, which have the pattern that it was created for. Collective. */
starmg_status sparse_level_fill(struct sparse_level *level, const struct rows *rows, double gain);

static inline struct sparse_level *sparse_level_of(struct level *level)
{
    return (struct sparse_level *)level;
}

#endif
