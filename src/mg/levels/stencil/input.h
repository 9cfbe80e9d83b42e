/* A stencil as the caller described it, on the inner axes of assembly/grid/input.h. */
#ifndef STARMG_MG_LEVELS_STENCIL_INPUT_H
#define STARMG_MG_LEVELS_STENCIL_INPUT_H

#include "assembly/grid/input.h"
#include "codelets/structured/points.h"

/* One term of a cell's equation. */
struct stencil_entry {
    int offset[AXES]; /* 0 along a periodic axis of one cell, where a cell is its own neighbour */
    int point;        /* which of a cell's values it is */
    bool mirrored;    /* that cell is the neighbour */
};

struct stencil_input {
    struct grid_input grid; /* only its team, cells and boxes */
    bool periodic[AXES];    /* and longer than one cell */
    int points, entry_count;
    struct stencil_entry entries[POINTS];
    const double *values;
    const unsigned char *active;
};

#endif
