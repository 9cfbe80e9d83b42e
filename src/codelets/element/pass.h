/* The operator of a regular element mesh, and passes over it as tasks. */
#ifndef STARMG_CODELETS_ELEMENT_PASS_H
#define STARMG_CODELETS_ELEMENT_PASS_H

#include "codelets/element/kernels.h"
#include "data/box_halo.h"
#include "data/scalars.h"

struct element_stencil {
    struct tiled_grid grid; /* of the unknowns */
    struct element_tile *tiles;
    struct buffer *arrays, *row_map; /* of each local tile; see struct tile_stencil */
};

struct element_operand {
    struct vector *vector;
    /* For a fine one whose ghosts the program reads. They are filled unless it runs on one tile. */
    const struct box_halo *halo;
};

struct element_pass {
    struct program program;
    /* Coarse ones are vectors on the tiles' coarse boxes. */
    struct element_operand operands[OPERANDS];
    const struct vector *transfer; /* BoxMG's weights, or NULL */
    /* If it has scalars, it is the weight of OP_ADD on `scaled_operand`. */
    struct factor factor;
    int scaled_operand;
    struct scalars *sums;
};

static inline struct instruction *program_add(struct program *program, enum opcode opcode,
                                              int operand, double weight)
{
    program->instructions[program->count] =
        (struct instruction){opcode, operand, weight, ALL_COLOURS, false};
    return &program->instructions[program->count++];
}

void element_pass_submit(const struct element_stencil *stencil, const struct element_pass *pass);
void element_pass_submit_tile(const struct element_stencil *stencil,
                              const struct element_pass *pass, int local);

/* x = A^-1 b on a mesh of depth 1. */
void element_solve_submit(const struct element_stencil *stencil, const struct vector *b,
                          struct vector *x);

#endif
