/* The way between the caller's plain arrays and vectors. */
#ifndef STARMG_DATA_PORT_H
#define STARMG_DATA_PORT_H

#include "data/exchange.h"

struct port;

/* The caller's array on rank r has `length` entries and is source tile r of `links`. Where on every
 * rank the tiles are just the consecutive pieces of its array, nothing is ever copied.
 * Collective. */
starmg_status port_create(const struct layout *layout, int64_t length, const struct link *links,
                          int link_count, struct port **port);
void port_destroy(struct port *port);

/* A vector with the array's values, which may be the array itself. Collective. */
starmg_status port_open(struct port *port, const double *array, struct vector **vector);

/* Brings the array up to date with the vector that was opened on it, and waits. Collective. */
starmg_status port_store(struct port *port, const struct vector *vector, double *array);

/* In place of vector_destroy, which lets the next port_open use its memory. Accepts NULL. */
void port_close(struct port *port, struct vector *vector);

/* The tiles that the caller's array is cut into: the vectors' own, or else one for each rank. */
const struct layout *port_pieces(const struct port *port);

/* From those to the vectors' tiles; NULL if they are the same. */
struct exchange *port_exchange(const struct port *port);

#endif
