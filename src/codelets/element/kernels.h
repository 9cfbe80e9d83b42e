/* Kernels on the tiles of a regular element mesh, all in double precision. */
#ifndef STARMG_CODELETS_ELEMENT_KERNELS_H
#define STARMG_CODELETS_ELEMENT_KERNELS_H

#include "codelets/element/tile.h"

/* ---- Passes ---- */

/* A pass runs a short program on every row of a tile, in one wavefront. The program works on a
 * field u, at first 0. Each instruction that applies A makes those before it cover one more layer
 * of ghost rows. v is the instruction's operand, w its weight and D the pivots. */
enum opcode {
    OP_ADD,     /* u += w v */
    OP_SEED,    /* u += w v / D */
    OP_PROLONG, /* u += w P v */
    OP_SCALE,   /* u = w u */
    OP_DIVIDE,  /* u = w u / D */

    /* These apply A: */
    OP_RELAX,    /* u += w (v - A u) / D, or Gauss-Seidel on the rows of one colour */
    OP_RESIDUAL, /* u = w (v - A u), where v may be missing */
    OP_DEFECT,   /* u = D u / w - A u */
    OP_ENERGY,   /* the sum gains u . A u */

    /* These are for the tile's own rows alone: */
    OP_STORE,    /* v = u */
    OP_RESTRICT, /* v = P' u, this tile's share of it */
    OP_INJECT,   /* v = u at this tile's coarse unknowns, and 0 at the others */
    OP_DOT       /* the sum gains u . v, or u . u without v */
};

enum {
    NO_OPERAND = -1,
    FINE_OPERANDS = 4,
    OPERANDS = FINE_OPERANDS + 4, /* the others are on the tile's coarse box */
    ALL_COLOURS = -1,
    MOST_INSTRUCTIONS = 16,
    MOST_PHASES = 5
};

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

static inline bool applies_operator(enum opcode opcode)
{
    return opcode >= OP_RELAX && opcode <= OP_ENERGY;
}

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
