/* A lattice of bars between all neighbouring nodes, whose null vectors are the rigid motions. */
#ifndef STARMG_TESTS_MG_SPARSE_TRUSS_H
#define STARMG_TESTS_MG_SPARSE_TRUSS_H

#include "mg/sparse/model.h"

enum support {
    CLAMPED,     /* at x = 0, by identity rows */
    ONE_SIDED,   /* likewise, with their columns left in place */
    PENALISED,   /* by a huge diagonal */
    UNSUPPORTED, /* so the body floats */
};

struct lattice {
    int nodes[3]; /* 1 along z for a plane one */
    enum support support;
    double contrast; /* the stiffness beyond the middle of x; 0 for 1 */
    double origin;   /* of the rotations, along each axis */
    int shuffle;     /* if not 0, node n comes at n * shuffle modulo their number */
    bool cut;        /* no bars cross the middle of y */
};

struct truss {
    struct model model; /* with nodes that the ranks share */
    int axes, rotations;
    double *vectors; /* the rotations, and room for as many vectors again */
};

static inline void truss_add_row(struct truss *truss, const struct lattice *lattice, int64_t i,
                                 const int at[3], int component)
{
    struct model *model = &truss->model;
    const int *n = lattice->nodes, axes = truss->axes, all = n[0] * n[1] * n[2];
    const int shuffle = lattice->shuffle ? lattice->shuffle : 1;
    const bool held = at[0] == 0 && lattice->support != UNSUPPORTED;
    const int64_t own = (int64_t)(at[0] + n[0] * (at[1] + n[1] * at[2])) * shuffle % all * axes;
    int64_t k = model->start[i];
    for (int bar = 0; bar < 27 && (!held || lattice->support == PENALISED); bar++) {
        const int d[] = {bar % 3 - 1, bar / 3 % 3 - 1, bar / 9 - 1};
        const int x = at[0] + d[0], y = at[1] + d[1], z = at[2] + d[2];
        if (bar == 13 || x < 0 || y < 0 || z < 0 || x == n[0] || y == n[1] || z == n[2] ||
            (lattice->cut && (y < n[1] / 2) != (at[1] < n[1] / 2)))
            continue;
        const double stiffness = lattice->contrast && x + at[0] > n[0] ? lattice->contrast : 1;
        const int64_t other = (int64_t)(x + n[0] * (y + n[1] * z)) * shuffle % all * axes;
        for (int j = 0; j < axes; j++) {
            const double value =
                stiffness * d[component] * d[j] / (d[0] * d[0] + d[1] * d[1] + d[2] * d[2]);
            model->column[k] = own + j;
            model->value[k++] = value;
            model->column[k] = other + j;
            model->value[k++] = x == 0 && lattice->support == CLAMPED ? 0 : -value;
        }
    }
    if (held) {
        model->column[k] = own + component;
        model->value[k++] = lattice->support == PENALISED ? 1e30 : 1;
    }
    model->start[i + 1] = k;
    for (k = model->start[i]; !held && k < model->start[i + 1]; k++)
        model->b[i] += model->value[k] * model_noise(model->column[k], 1);
}

static inline struct truss truss_create(MPI_Comm comm, struct lattice lattice)
{
    enum { LONGEST_ROW = 2 * 27 * 3 };
    int rank = 0, ranks = 1;
    MPI_Comm_rank(comm, &rank);
    MPI_Comm_size(comm, &ranks);
    const int *n = lattice.nodes, axes = n[2] > 1 ? 3 : 2, all = n[0] * n[1] * n[2];
    struct truss truss = {.axes = axes, .rotations = axes == 3 ? 3 : 1};
    struct model *model = &truss.model;
    for (int r = 1; r <= ranks; r++)
        model->rank_first[r] = (int64_t)all * axes * r * r / ((int64_t)ranks * ranks);
    const int64_t first = model->rank_first[rank], rows = model->rank_first[rank + 1] - first;
    model->rows = rows;
    model->start = calloc((size_t)(rows * (LONGEST_ROW + 1) + 1), sizeof(int64_t));
    model->column = model->start + rows + 1;
    model->value = calloc((size_t)(rows * (LONGEST_ROW + 8) + 1), sizeof(double));
    model->b = model->value + LONGEST_ROW * rows;
    model->x = model->b + rows;
    truss.vectors = model->x + rows;
    int64_t step = 1;
    while (lattice.shuffle && step * lattice.shuffle % all != 1)
        step++;
    for (int64_t i = 0; i < rows; i++) {
        const int node = (int)((first + i) / axes * step % all),
                  component = (int)((first + i) % axes);
        const int at[] = {node % n[0], node / n[0] % n[1], node / n[0] / n[1]};
        truss_add_row(&truss, &lattice, i, at, component);
        for (int from = 0; from < truss.rotations; from++) {
            const int to = (from + 1) % 3;
            truss.vectors[from * rows + i] = component == from ? lattice.origin - at[to]
                                             : component == to ? at[from] - lattice.origin
                                                               : 0;
        }
    }
    return truss;
}

#endif
