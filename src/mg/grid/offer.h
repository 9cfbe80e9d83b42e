/* The tiles of grid levels, for the application's own tasks. */
#ifndef STARMG_MG_GRID_OFFER_H
#define STARMG_MG_GRID_OFFER_H

/* A list, with an entry for each level that was asked for. */
struct offer;

/* Before their levels change. Leaves the list empty. */
void offers_destroy(struct offer **offers);

#endif
