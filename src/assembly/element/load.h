/* The way between the caller's arrays over all vertices and the vectors of a regular mesh, and the
 * right-hand side. That holds the boundary's terms, so it changes whenever the stencils do. */
#ifndef STARMG_ASSEMBLY_ELEMENT_LOAD_H
#define STARMG_ASSEMBLY_ELEMENT_LOAD_H

#include "assembly/element/input.h"
#include "assembly/element/mesh.h"

/* Starts zeroed. */
struct element_port {
    const struct element_input *input;
    const struct element_mesh *mesh;
    struct exchange *inner; /* from the caller's array to the unknowns */
    /* During a solve, a copy of the caller's b over each tile and one vertex around it. */
    struct layout *frame_layout;
    struct exchange *framing;
    struct vector *frames;
    struct vector *kept_frames; /* the same for element_port_submit_boundary */
};

/* All collective. */
starmg_status element_port_create(const struct element_input *input,
                                  const struct element_mesh *mesh, struct element_port *port);
void element_port_destroy(struct element_port *port);

/* A NULL b stands for the input's load. `opened_b` lacks the boundary's terms. */
starmg_status element_port_open(struct element_port *port, const double *b, const double *x,
                                struct vector **opened_b, struct vector **opened_x);

/* Submits the boundary's terms with the present stencils, in place of any earlier ones. */
void element_port_lift(const struct element_port *port, struct vector *opened_b);

starmg_status element_port_store(struct element_port *port, const double *b,
                                 const struct vector *opened_x, double *x);
void element_port_close(struct element_port *port);

/* For b and x on the input's vertices, whose inner ones are in `opened_b`: submits the boundary's
 * terms, and the copy of its values to x. The first comes once before, and is not collective. */
starmg_status element_port_reserve(struct element_port *port);
void element_port_submit_boundary(const struct element_port *port, const struct vector *b,
                                  struct vector *x, struct vector *opened_b);

#endif
