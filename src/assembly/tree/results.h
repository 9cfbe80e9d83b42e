/* FIELD_SOLUTION, in the two forms that a caller can have. Both are collective. */
#ifndef STARMG_ASSEMBLY_TREE_RESULTS_H
#define STARMG_ASSEMBLY_TREE_RESULTS_H

#include "assembly/tree/mesh.h"

/* At this rank's box of the regular mesh's vertices. x may be NULL, on some ranks or on all. */
starmg_status tree_sample(const struct tree_mesh *mesh, const struct element_input *input,
                          double *x);

/* This rank's leaves, to be freed by the caller, also on failure. */
starmg_status tree_list_leaves(const struct tree_mesh *mesh, int64_t *count, starmg_leaf **leaves);

#endif
