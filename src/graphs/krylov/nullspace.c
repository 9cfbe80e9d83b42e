#include "graphs/krylov/nullspace.h"
#include "codelets/vector/operations.h"
#include <math.h>

double nullspace_norm(struct iteration *iteration)
{
    const struct vector *weights = iteration->system->weights;
    if (!weights)
        return sqrt((double)iteration->system->layout->unknowns);
    vector_dot(weights, weights, iteration->workspace->scalars);
    return sqrt(workspace_sum(iteration->workspace));
}

double nullspace_part(struct iteration *iteration, const struct vector *v, double scale)
{
    const struct vector *weights = iteration->system->weights;
    vector_dots(v, scale, 1, &weights, iteration->workspace->scalars);
    const double sum = workspace_sum(iteration->workspace);
    return sum / nullspace_norm(iteration);
}

starmg_status nullspace_make_consistent(struct iteration *iteration, const struct vector *b,
                                        double part)
{
    struct vector *consistent = NULL;
    TRY(workspace_vector(iteration->workspace, WORK_CONSISTENT_B, PRECISION_DOUBLE, &consistent));
    const double amount = part / nullspace_norm(iteration) / iteration->scale;
    vector_copy(consistent, b);
    vector_combine(consistent, factor_of(-amount), iteration->system->weights, factor_of(1), NULL);
    iteration->b = consistent;
    return STARMG_OK;
}

static void add_constant(struct iteration *iteration, double constant)
{
    vector_combine(iteration->x, factor_of(constant), NULL, factor_of(1), NULL);
    iteration->norm_is_true = false;
}

void nullspace_remove_mean(struct iteration *iteration)
{
    vector_dots(iteration->x, 1 / (double)iteration->system->layout->unknowns, 1,
                (const struct vector *[]){NULL}, iteration->workspace->scalars);
    add_constant(iteration, -workspace_sum(iteration->workspace));
}

starmg_status nullspace_shift(struct iteration *iteration, double part, bool *shifted)
{
    enum { LARGEST_SHIFT = 100 }; /* times the largest entry of x */
    struct vector *ones = NULL;
    struct vector *row_sums = NULL;
    struct extremes x;
    TRY(workspace_vector(iteration->workspace, WORK_PROBE, PRECISION_DOUBLE, &ones));
    TRY(workspace_vector(iteration->workspace, WORK_PROBE_IMAGE, PRECISION_DOUBLE, &row_sums));
    TRY(vector_extremes(iteration->x, NULL, &x));
    vector_fill(ones, 1);
    system_apply(iteration->system, ones, row_sums);
    const double constant = part / nullspace_part(iteration, row_sums, iteration->scale);
    *shifted = fabs(constant) <= LARGEST_SHIFT * x.largest;
    if (*shifted)
        add_constant(iteration, constant);
    return STARMG_OK;
}
