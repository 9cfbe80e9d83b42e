/* Partitioning by prime factors (Esmaily-Moghadam et al., algorithm 2):
 *
 *     for each prime factor of the number of parts, the largest first:
 *         cut the axis whose pieces are longest into so many times more
 */
#include "assembly/grid/prime_factors.h"

enum { ROW_BIAS = 8 };

int largest_prime_factor(int number)
{
    for (int factor = 2; factor <= number / factor; factor++)
        if (number % factor == 0)
            return largest_prime_factor(number / factor);
    return number;
}

double axis_weight(const int64_t cells[AXES], enum decomposition decomposition, int axis)
{
    if (decomposition == DECOMPOSITION_AUTO)
        return axis == X ? 1.0 / ROW_BIAS : 1;
    return axis == Z || decomposition == DECOMPOSITION_3D ||
           (decomposition == DECOMPOSITION_2D && (axis == Y || cells[Y] == 1));
}

static bool deal_primes(const int64_t cells[AXES], int parts, enum decomposition decomposition,
                        int count[AXES])
{
    count[X] = count[Y] = count[Z] = 1;
    while (parts > 1) {
        const int factor = largest_prime_factor(parts);
        int best = -1;
        double longest = 0;
        for (int axis = Z; axis >= X; axis--) {
            const double length =
                axis_weight(cells, decomposition, axis) * (double)cells[axis] / count[axis];
            if (cells[axis] / count[axis] >= factor && length > longest) {
                best = axis;
                longest = length;
            }
        }
        if (best < 0)
            return false;
        count[best] *= factor;
        parts /= factor;
    }
    return true;
}

int partition_by_primes(const int64_t cells[AXES], int parts, enum decomposition decomposition,
                        int count[AXES])
{
    while (!deal_primes(cells, parts, decomposition, count))
        parts--;
    return parts;
}
