/* Weighted Jacobi: x += omega D^-1 (b - A x), on all unknowns at once. */
#include "graphs/smoothers/smoother.h"

const struct smoother_type jacobi_smoother = {.relaxation = RELAX_JACOBI, .needs_bound = true};
