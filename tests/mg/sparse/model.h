/* Five-point diffusion with rough coefficients, and the ways in which a caller may disguise it. */
#ifndef STARMG_TESTS_MG_SPARSE_MODEL_H
#define STARMG_TESTS_MG_SPARSE_MODEL_H

#include "support/harness.h"
#include <math.h>
#include <stdlib.h>

struct recipe {
    int side;
    int seed;
    bool floating;       /* no Dirichlet boundary */
    double flow;         /* of an upwinded shear flow */
    double factor;       /* of the whole matrix; 0 for 1 */
    double row_range;    /* rows are scaled by up to so many decades either way */
    double column_range; /* columns too, by the same random powers */
    int pin_every;       /* such rows are those of the identity, with their columns left */
    int shuffle;         /* if not 0, cell c is row c * shuffle modulo the size */
    bool split;          /* the diagonal comes in pieces, one after each neighbour */
};

struct model {
    int64_t rank_first[65]; /* and the number of all rows */
    int64_t rows, *start, *column;
    double *value, *b, *x; /* b is in the range, and x is 0 */
};

/* In [-1, 1). */
static inline double model_noise(int64_t index, int stream)
{
    uint64_t bits = (uint64_t)(index * 64 + stream + 1) * 0x9e3779b97f4a7c15;
    bits = (bits ^ bits >> 31) * 0xbf58476d1ce4e5b9;
    return (double)(int64_t)(bits ^ bits >> 29) * 0x1p-63;
}

static inline int64_t model_row_of(const struct recipe *recipe, int64_t cell)
{
    return recipe->shuffle ? cell * recipe->shuffle % (recipe->side * recipe->side) : cell;
}

static inline void model_add(struct model *model, const struct recipe *recipe, int64_t i,
                             int64_t cell, int64_t other, double value)
{
    const int64_t k = model->start[i + 1]++;
    const double column_scale = pow(10, recipe->column_range * model_noise(other, 0));
    value *= pow(10, recipe->row_range * model_noise(cell, 0));
    model->column[k] = model_row_of(recipe, other);
    model->value[k] = value * column_scale;
    model->b[i] += value * model_noise(other, 1);
}

static inline void model_add_row(struct model *model, const struct recipe *recipe, int64_t i,
                                 int64_t cell)
{
    const int side = recipe->side, x = (int)(cell % side), y = (int)(cell / side);
    const double factor = recipe->factor != 0 ? recipe->factor : 1;
    model->start[i + 1] = model->start[i];
    if (recipe->pin_every && cell % recipe->pin_every == 0) {
        model_add(model, recipe, i, cell, cell, 1);
        return;
    }
    const bool inside[] = {x > 0, x<side - 1, y> 0, y < side - 1};
    const int64_t others[] = {cell - 1, cell + 1, cell - side, cell + side};
    double diagonal = 0;
    for (int face = 0; face < 4; face++) {
        const double roughness = model_noise(cell + others[face], 2 + 2 * recipe->seed + face / 2);
        const double coupling =
            factor * (exp(2 * roughness) + (face == 0 ? recipe->flow * y / side : 0));
        if (!inside[face] && recipe->floating)
            continue;
        if (inside[face])
            model_add(model, recipe, i, cell, others[face], -coupling);
        if (recipe->split)
            model_add(model, recipe, i, cell, cell, coupling);
        diagonal += coupling;
    }
    if (!recipe->split)
        model_add(model, recipe, i, cell, cell, diagonal);
}

/* The ranks' shares are uneven, and of three or more the second has no rows. */
static inline struct model model_create(MPI_Comm comm, struct recipe recipe)
{
    int rank = 0, ranks = 1;
    MPI_Comm_rank(comm, &rank);
    MPI_Comm_size(comm, &ranks);
    REQUIRE(ranks < 65);
    struct model model = {0};
    const int64_t size = recipe.side * recipe.side;
    for (int r = 1; r <= ranks; r++)
        model.rank_first[r] =
            r == 2 && ranks > 2 ? model.rank_first[1] : size * r * r / (ranks * ranks);
    const int64_t first = model.rank_first[rank];
    model.rows = model.rank_first[rank + 1] - first;
    model.start = calloc((size_t)(model.rows * 9 + 1), sizeof(int64_t));
    model.column = model.start + model.rows + 1;
    model.value = calloc((size_t)(model.rows * 10 + 1), sizeof(double));
    model.b = model.value + 8 * model.rows;
    model.x = model.b + model.rows;
    int64_t step = 1; /* from one row's cell to the next one's */
    while (size > 1 && model_row_of(&recipe, step) != 1)
        step++;
    for (int64_t i = 0; i < model.rows; i++)
        model_add_row(&model, &recipe, i, (first + i) * step % size);
    return model;
}

static inline int world_rank(void)
{
    int rank = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    return rank;
}

static inline struct model world_model(struct recipe recipe)
{
    REQUIRE_OK(starmg_start(MPI_COMM_WORLD));
    return model_create(MPI_COMM_WORLD, recipe);
}

/* In how many of this rank's rows the solutions on all ranks and on one differ. */
static inline int64_t model_differences(const struct model *shared, const struct model *whole)
{
    int64_t different = 0;
    for (int64_t row = 0; row < shared->rows; row++)
        different += shared->x[row] != whole->x[shared->rank_first[world_rank()] + row];
    return different;
}

static inline void model_destroy(struct model *model)
{
    free(model->start);
    free(model->value);
}

#endif
