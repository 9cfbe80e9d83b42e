/* Any stencil as the rows of a matrix. */
#ifndef STARMG_MG_LEVELS_STENCIL_EQUATIONS_H
#define STARMG_MG_LEVELS_STENCIL_EQUATIONS_H

#include "assembly/sparse/rows.h"
#include "assembly/structured/source.h"
#include "mg/levels/stencil/unknowns.h"

/* Fills rows on the layout of the named unknowns. Fails, naming the cell, on a value that is not
 * finite, or a zero diagonal in a row that is not empty. Collective. */
starmg_status equations_read(const struct stencil_values *values, const struct unknowns *unknowns,
                             struct rows *rows);

struct equations {
    const struct stencil_values *values;
    const struct unknowns *unknowns;
    const struct rows *rows;
    double gain; /* only as a source */
};

/* `gain` times the rows, as they have been balanced since, for structured levels. All cells must be
 * active. */
struct stencil_source equations_source(const struct equations *equations);

/* Writes "cell (3, 4, 5)" for an unknown of a local tile. */
void equations_describe(const struct stencil_values *values, const struct unknowns *unknowns,
                        int local, int32_t unknown, char *text, size_t capacity);

#endif
