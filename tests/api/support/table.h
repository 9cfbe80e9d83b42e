/* A whole stencil as starmg_stencil_create and its setters take it, and the matrix that it means.
 */
#ifndef STARMG_TESTS_API_TABLE_H
#define STARMG_TESTS_API_TABLE_H

#include "api/support/model.h"

struct table {
    int dimensions;
    int64_t cells[3], unknowns;
    int points, offsets[27 * 3], flags;
    double *values;
    unsigned char *active; /* or NULL */
};

static inline double *table_row(const struct table *table, int64_t cell)
{
    return table->values + cell * table->points;
}

/* The centre and then the faces, with no flow to cells where `open` is 0. */
struct table table_of_model(const struct model *model, const unsigned char *open);

/* The same operator with only the centre and the first of each two opposite points. */
struct table table_mirrored(const struct table *table);

/* The rows of inactive cells are empty. */
struct matrix table_matrix(const struct table *table);

#endif
