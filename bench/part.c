/* One rank's part of a problem. */
#include <stdlib.h>
#include <string.h>

#include "problem.h"
#include "support.h"

part part_of_all(const problem *system)
{
    const int64_t *cells = system->box.cells;
    return system->is_grid ? (part){.count = {cells[0], cells[1], cells[2]}}
                           : (part){.count = {system->unknowns, 1, 1}};
}

int64_t part_size(const part *own)
{
    return own->count[0] * own->count[1] * own->count[2];
}

int64_t part_unknown(const part *own, const part *all, int64_t index)
{
    if (part_size(own) == part_size(all))
        return index;
    int64_t row = index / own->count[0];
    int64_t x = own->first[0] + index % own->count[0];
    int64_t y = own->first[1] + row % own->count[1];
    int64_t z = own->first[2] + row / own->count[1];
    return x + all->count[0] * (y + all->count[1] * z);
}

double *part_of_values(double *values, const part *own, const part *all)
{
    double *kept = allocate(part_size(own), sizeof *kept);
    for (int64_t index = 0; index < part_size(own); index++)
        kept[index] = values[part_unknown(own, all, index)];
    free(values);
    return kept;
}

csr part_of_rows(csr matrix, const part *own)
{
    const int64_t *start = matrix.row_start + own->first[0];
    int64_t rows = own->count[0], entries = start[rows] - start[0];
    csr kept = {allocate(rows + 1, sizeof(int64_t)), allocate(entries, sizeof(int64_t)),
                allocate(entries, sizeof(double))};
    for (int64_t row = 0; row <= rows; row++)
        kept.row_start[row] = start[row] - start[0];
    memcpy(kept.columns, matrix.columns + start[0], entries * sizeof *kept.columns);
    memcpy(kept.values, matrix.values + start[0], entries * sizeof *kept.values);
    csr_destroy(&matrix);
    return kept;
}

void csr_destroy(csr *matrix)
{
    free(matrix->row_start);
    free(matrix->columns);
    free(matrix->values);
    *matrix = (csr){0};
}
