#ifndef STARMG_ASSEMBLY_GRID_PRIME_FACTORS_H
#define STARMG_ASSEMBLY_GRID_PRIME_FACTORS_H

#include "data/box.h"

enum decomposition { DECOMPOSITION_AUTO, DECOMPOSITION_1D, DECOMPOSITION_2D, DECOMPOSITION_3D };

/* What a length along an axis counts for; 0 if it may not be cut. With "auto" rows are kept whole
 * until they are much longer than the rest, as kernels run along them. */
double axis_weight(const int64_t cells[AXES], enum decomposition decomposition, int axis);

int largest_prime_factor(int number);

/* If a factor fits no axis, the next smaller number of parts is tried. Returns the one that fitted.
 */
int partition_by_primes(const int64_t cells[AXES], int parts, enum decomposition decomposition,
                        int count[AXES]);

#endif
