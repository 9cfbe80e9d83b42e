/* Brings a hierarchy's operators up to date with its cells, a step between cycles. */
#ifndef STARMG_MG_HIERARCHY_RIPPLING_H
#define STARMG_MG_HIERARCHY_RIPPLING_H

#include "assembly/element/integration.h"
#include "mg/solver/problem.h"

struct rippling {
    /* Submits the tasks that form the finest operator from its cells. */
    void (*assemble)(void *context, double mark);
    /* Submits those that form a level's transfers and the next level's operator, and gives what
     * they change `mark`. In both, only what has changed since the last call needs doing. */
    void (*ripple)(struct level *level, double mark);
    void *context;
    struct integration *integration; /* of the finest level's cells */
    enum assembly assembly;

    double clock; /* the last mark */
    uint64_t due; /* a bit for each level whose changes the next has not seen */
    int level_count, valid_count;
};

/* For new levels, none of whose coarse operators is valid. `finest` may be NULL for none. */
void rippling_restart(struct rippling *rippling, struct level *finest, int level_count);

/* Collective. */
starmg_status rippling_step(struct rippling *rippling, enum haste haste, struct level *finest,
                            struct assembly_news *news);

#endif
