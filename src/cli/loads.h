/* Sources and boundary values for element meshes. */
#ifndef STARMG_CLI_LOADS_H
#define STARMG_CLI_LOADS_H

#include "io/box.h"
#include "starmg.h"

enum load_kind { LOAD_EDGE, LOAD_SINE, LOAD_CONSTANT };

struct load {
    enum load_kind kind;
    int dimensions;
    double constant;
};

/* The operator borrows the load. */
starmg_status load_give(struct load *load, starmg_operator *elements);

/* Turns f at a box of vertices into b: h^d f within the mesh, and u = 0 on its boundary. */
void load_integrate(const struct io_box *vertices, double *values);

#endif
