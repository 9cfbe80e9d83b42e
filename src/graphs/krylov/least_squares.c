#include "graphs/krylov/least_squares.h"
#include <math.h>

static void substitute_forward(const struct least_squares *fit, double *values)
{
    for (int i = 0; i < fit->size; i++) {
        for (int k = 0; k < i; k++)
            values[i] -= fit->factor[i][k] * values[k];
        values[i] /= fit->factor[i][i];
    }
}

bool least_squares_extend(struct least_squares *fit, const double *products)
{
    const double least_share = 1e-8;
    const int size = fit->size;
    double *row = fit->factor[size], rest = products[size];
    for (int i = 0; i < size; i++)
        row[i] = products[i];
    substitute_forward(fit, row);
    for (int i = 0; i < size; i++)
        rest -= row[i] * row[i];
    if (!(rest > least_share * products[size] && isfinite(rest)))
        return false;
    row[fit->size++] = sqrt(rest);
    return true;
}

void least_squares_solve(const struct least_squares *fit, double *products)
{
    substitute_forward(fit, products);
    for (int i = fit->size - 1; i >= 0; i--) {
        for (int k = i + 1; k < fit->size; k++)
            products[i] -= fit->factor[k][i] * products[k];
        products[i] /= fit->factor[i][i];
    }
}
