/* Kernels on the tiles of a regular element mesh, all in double precision. */
#ifndef STARMG_CODELETS_ELEMENT_KERNELS_H
#define STARMG_CODELETS_ELEMENT_KERNELS_H

#include "codelets/element/opcodes.h"
#include "codelets/element/tile.h"

/* ---- Passes ---- */

struct instruction {
    enum opcode opcode;
    int operand;
    double weight;
    int colour;   /* of OP_RELAX */
    bool reverse; /* a Gauss-Seidel step takes the odd vertices of a row first */
};

struct program {
    int count;
    struct instruction instructions[MOST_INSTRUCTIONS];
    enum pivot pivot;
    bool frozen; /* one layer of ghosts serves all steps, as it is */
};

static inline int row_colours(int dimensions)
{
    return dimensions == 2 ? 2 : 4;
}

struct pass_data {
    struct tile_stencil stencil;
    const double *transfer; /* NULL for d-linear */
    struct view fine[FINE_OPERANDS];
    double *coarse[OPERANDS - FINE_OPERANDS];
};

/* Three planes for each phase but the last, and then single rows. */
enum { PASS_SPARE_ROWS = 5 };

static inline size_t pass_scratch_bytes(const struct element_tile *tile)
{
    const int64_t rows = 3 * (MOST_PHASES - 1) * tile->rows.count[Y] + PASS_SPARE_ROWS;
    return (size_t)(rows * tile->stride) * sizeof(double);
}

struct element_pass_kernels {
    /* Returns the sum. */
    double (*run)(const struct element_tile *tile, const struct program *program,
                  const struct pass_data *data, void *scratch);
};

/* ---- Assembly ---- */

/* A tile's cells with their ghosts: rows of values, of matrices, and of one mark. Where no value is
 * 0, the matrices may lack a window. */
struct tile_cells {
    struct view values, matrices, marks;
};

/* What a tile makes of its own cells. */
struct coarse_cells {
    struct box box; /* one long along x */
    double *values, *matrices, *marks;
};

static inline size_t assembly_scratch_bytes(const struct element_tile *tile)
{
    return (size_t)((MOST_CHILDREN + PIVOTS) * tile->stride) * sizeof(double) +
           (size_t)box_size(&tile->rows);
}

/* The first two redo only the rows that a cell with a mark above `since` bears on. */
struct element_assembly_kernels {
    void (*assemble)(const struct element_tile *tile, const struct tile_cells *cells, double since,
                     struct tile_stencil stencil, void *scratch);
    /* BoxMG's weights unless `transfer` is NULL, and the coarse cells, which get `mark`. */
    void (*coarsen)(const struct element_tile *tile, const struct tile_cells *cells, double since,
                    double mark, double *transfer, const struct coarse_cells *coarse);
};

const struct element_pass_kernels *element_pass_kernels(void);
const struct element_assembly_kernels *element_assembly_kernels(void);

#endif
