#include "mg/levels/periodic/cube.h"
#include <float.h>
#include <math.h>

struct cube cube_scaled(struct cube cube, double factor)
{
    for (int n = 0; n < CUBE_WEIGHTS; n++)
        cube.at[n] *= factor;
    return cube;
}

static double symbol(struct cube cube, double x, double y, double z)
{
    return cube.at[0] + 2 * cube.at[1] * (x + y + z) + 4 * cube.at[2] * (x * y + y * z + z * x) +
           8 * cube.at[3] * x * y * z;
}

double cube_eigenvalue(struct cube cube, int alternating)
{
    return symbol(cube, alternating > X ? -1 : 1, alternating > Y ? -1 : 1,
                  alternating > Z ? -1 : 1);
}

bool cube_is_singular(struct cube cube)
{
    return fabs(cube_eigenvalue(cube, 0)) <= 16 * DBL_EPSILON * fabs(cube.at[0]);
}

double cube_product_radius(struct cube a, struct cube b)
{
    enum { STEPS = 8 }; /* of a cosine, from 0 to 1 */
    double radius = 0;
    for (int i = -STEPS; i <= STEPS; i++)
        for (int j = -STEPS; j <= i; j++)
            for (int k = -STEPS; k <= j; k++) {
                const double x = (double)i / STEPS, y = (double)j / STEPS, z = (double)k / STEPS;
                radius = fmax(radius, symbol(a, x, y, z) * symbol(b, x, y, z));
            }
    return radius;
}

struct cube cube_coarsened(struct cube fine)
{
    /* Along one axis: what P' . P makes of a weight at distance 0 or 1, at distances 0 and 1. */
    static const double along[2][2] = {{1.5, 0.25}, {2, 1}};
    struct cube coarse = {{0}};
    for (int n = 0; n < CUBE_WEIGHTS; n++)
        for (int corner = 0; corner < 1 << AXES; corner++) {
            const int x = corner % 2, y = corner / 2 % 2, z = corner / 4;
            coarse.at[n] += restriction_gain * fine.at[x + y + z] * along[x][n > X] *
                            along[y][n > Y] * along[z][n > Z];
        }
    /* A sum that is only rounding would grow fourfold with each level. */
    if (cube_is_singular(fine))
        coarse.at[0] -= cube_eigenvalue(coarse, 0);
    return coarse;
}
