/* The instructions of a pass, on CPUs and devices. */
#ifndef STARMG_CODELETS_ELEMENT_OPCODES_H
#define STARMG_CODELETS_ELEMENT_OPCODES_H

#include "runtime/device/portable.h"

/* A pass runs a short program on every row of a tile, in one wavefront. The program works on a
 * field u, at first 0. Each instruction that applies A makes those before it cover one more layer
 * of ghost rows. v is the instruction's operand, w its weight and D the pivots. At most one
 * instruction adds to the sum. */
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

FUNCTION bool applies_operator(enum opcode opcode)
{
    return opcode >= OP_RELAX && opcode <= OP_ENERGY;
}

#endif
