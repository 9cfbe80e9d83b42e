/* starmg_precondition as the operator that a Krylov method needs. */
#include "api/support/trial.h"
#include <math.h>

static void it_is_linear_symmetric_and_near_the_inverse(void)
{
    const struct model model = model_mixed(14, 13, 12);
    const int64_t n = model.unknowns;
    for (int as_matrix = 0; as_matrix < 2; as_matrix++) {
        struct trial trial = trial_of_form(as_matrix, &model, "tiles=6 precision=double");
        const double *u = vector_random(n), *v = vector_random(n);
        const double *of_u = trial_precondition(&trial, u), *of_v = trial_precondition(&trial, v);
        double *sum = vector_scaled(n, u, 3), *of_sum = vector_scaled(n, of_u, 3);
        for (int64_t i = 0; i < n; i++) {
            sum[i] += v[i];
            of_sum[i] += of_v[i];
        }
        CHECK_AT_MOST(relative_distance(n, trial_precondition(&trial, sum), of_sum), 1e-12);
        CHECK_AT_MOST(fabs(dot_of(n, v, of_u) - dot_of(n, u, of_v)), 1e-12 * dot_of(n, u, of_u));
        const double *image = matrix_times(&trial.matrix, u);
        CHECK_AT_MOST(relative_distance(n, trial_precondition(&trial, image), u), 0.4);
        trial_end(&trial);
    }
}

static void elements_are_refused(void)
{
    starmg_operator *elements = NULL;
    starmg_solver *solver = NULL;
    CHECK_EQUAL(starmg_elements_create(MPI_COMM_WORLD, 2, 2, &elements), STARMG_OK);
    CHECK_EQUAL(starmg_solver_create(elements, &solver), STARMG_OK);
    CHECK_EQUAL(starmg_precondition(solver, vector_of(100, 1), vector_of(100, 0)),
                STARMG_BAD_INPUT);
    CHECK_CONTAINS(starmg_message(), "elements");
    starmg_solver_destroy(solver);
    starmg_operator_destroy(elements);
}

TEST_MAIN(TEST(it_is_linear_symmetric_and_near_the_inverse), TEST(elements_are_refused))
