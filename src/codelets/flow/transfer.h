/* Transfers between the levels of a flow, as products of their axes' taps. */
#ifndef STARMG_CODELETS_FLOW_TRANSFER_H
#define STARMG_CODELETS_FLOW_TRANSFER_H

#include "codelets/flow/tile.h"

struct flow_transfer {
    enum transfer_kind kind;
    const struct flow_axis *halved[AXES]; /* the fine level's; NULL for an axis that is kept */
    struct box target, source;
    bool add;
    const struct flow_tile *boundary; /* the target, if a solution is prolonged, or else NULL */
};

/* The cells that `target` reads. An injection's are among a restriction's. */
struct box flow_transfer_source(const struct flow_transfer *transfer);

void flow_transfer(const struct flow_transfer *transfer, const double *from, double *to);

#endif
