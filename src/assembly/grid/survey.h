/* One look at a mesh's fields: are they valid, and how hard will they be? */
#ifndef STARMG_ASSEMBLY_GRID_SURVEY_H
#define STARMG_ASSEMBLY_GRID_SURVEY_H

#include "assembly/grid/mesh.h"

/* Ratios and means are right to about 6%. */
struct survey {
    double typical_k[AXES];    /* the geometric mean */
    double contrast;           /* the largest K over the smallest */
    double excess[AXES][AXES]; /* the largest K[a] / K[b] in any cell */
    double largest_shift;

    /* From mesh_survey_borders: */
    double jump;      /* the largest ratio of K between neighbours */
    double roughness; /* about how many of a cell's faces have a jump */
    bool has_jumps;
    /* Since the values before: rows that were alike no longer are, or K jumps elsewhere. */
    bool rows_changed, jumps_changed;
};

/* Fails, naming the cell, on a K that is not positive or a shift that is negative, or either not
 * finite. Collective. */
starmg_status mesh_survey(const struct mesh *mesh, struct survey *survey);

/* Sets the axes' borders, and the survey's part on them. Between two calls a border never becomes
 * alike, so that stencils are laid out anew only a few times as fields move. Collective. */
starmg_status mesh_survey_borders(struct mesh *mesh, bool again, struct survey *survey);

#endif
