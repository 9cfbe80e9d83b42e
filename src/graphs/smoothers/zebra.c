/* Zebra line and plane relaxation (Llorente 2001): for each colour in turn, and each of its lines
 * or planes B, which are not coupled to each other,
 *
 *     x_B += omega A_BB^-1 (b - A x)_B.
 *
 * The level supplies the solves. The hybrid smoother gives all planes one colour, which is block
 * Jacobi, on levels that have too few of them for the tiles. */
#include "graphs/smoothers/smoother.h"

const struct smoother_type zebra_smoother = {.relaxation = RELAX_ZEBRA};
