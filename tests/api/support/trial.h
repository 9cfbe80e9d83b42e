/* Hands a whole problem to starmg, each rank its part, and holds every answer against the tests'
 * own matrix. All of these are collective. */
#ifndef STARMG_TESTS_API_TRIAL_H
#define STARMG_TESTS_API_TRIAL_H

#include "api/support/model.h"
#include "api/support/share.h"
#include "api/support/table.h"
#include "support/harness.h"

struct trial {
    MPI_Comm comm;
    struct matrix matrix;
    int64_t inactive; /* of its rows, which are empty, and where b must be 0 */
    struct part part;
    int64_t count, *indices; /* this rank's unknowns */
    starmg_operator *op;
    starmg_solver *solver;
    double rtol, atol;
    bool near_floor; /* the tolerance may be below rounding, and the test bounds that itself */

    /* The interface leaves open which call notices bad input. The first refusal is kept here, the
     * calls after it are left out, and the next solve gives it as its outcome. */
    starmg_status status;
    const char *message;
};

struct outcome {
    starmg_status status;
    const char *message;
    double *x;       /* whole */
    double residual; /* relative, by the tests' own matrix */
    int iterations, level_count;
    const double *history;
    const char *method, *notes;
    bool algebraic; /* some level is a sparse matrix */
};

/* Options are written as in a report: "rtol=1e-6 cycle=w". */
struct trial trial_of_grid(MPI_Comm comm, enum share share, const struct model *model,
                           const char *options);
struct trial trial_of_matrix(MPI_Comm comm, enum share share, const struct matrix *matrix,
                             const char *options);
struct trial trial_of_stencil(enum share share, const struct table *table, const char *options);

/* The model on all ranks, as a grid or as its matrix. */
struct trial trial_of_form(bool as_matrix, const struct model *model, const char *options);
void trial_update_form(struct trial *trial, bool as_matrix, const struct model *model);

/* Another solver on the same operator. */
struct trial trial_beside(const struct trial *first, const char *options);

void trial_set(struct trial *trial, const char *options);
void trial_update_grid(struct trial *trial, const struct model *model);
void trial_update_matrix(struct trial *trial, const struct matrix *matrix);
void trial_update_stencil(struct trial *trial, const struct table *table);
void trial_update_active(struct trial *trial, const struct table *table);
void trial_end(struct trial *trial);

/* This rank's entries of a whole vector, or NULL if it has none, and the way back. */
double *trial_local(const struct trial *trial, const double *whole);
double *trial_whole(const struct trial *trial, const double *local);

/* The whole of one application of the preconditioner. */
double *trial_precondition(const struct trial *trial, const double *r);

/* The whole right-hand side as starmg_grid_rhs forms it. */
double *trial_grid_rhs(struct trial *trial, const struct model *model);

/* Solves from `guess`, or from 0 if that is NULL, and checks what holds of every solve:
 * - status, message and history are alike on all ranks, and b is unchanged;
 * - success means that the tolerance is met, and the report's residual is the true one;
 * - without success x is no worse than the guess, and on bad input it is untouched. */
struct outcome trial_solve(struct trial *trial, const double *b, const double *guess);

/* One solve from 0 on all ranks. A NULL b is the model's own, or a random one for a matrix. */
struct outcome solve_grid(enum share share, const struct model *model, const double *b,
                          const char *options);
struct outcome solve_matrix(enum share share, const struct matrix *matrix, const double *b,
                            const char *options);

/* Names the problem at hand in the failures of trial_solve and of the two checks below. */
__attribute__((format(printf, 1, 2))) void describe(const char *format, ...);

#define CHECK_SOLVED(outcome, iterations) check_solved(TEST_SITE(#outcome), (outcome), (iterations))
#define CHECK_FAILED(outcome, status, words)                                                       \
    check_failed(TEST_SITE(#outcome), (outcome), (status), (words))

/* `words` are parts of the message, separated by '|'. None may be followed by a further digit. */
bool check_solved(test_site site, struct outcome outcome, int most_iterations);
bool check_failed(test_site site, struct outcome outcome, starmg_status status, const char *words);

/* Whether the two took the same steps to the same x, bit for bit. */
bool same_outcome(int64_t unknowns, const struct outcome *first, const struct outcome *second);

/* Gives `holds`, and where it is false prints the description. */
bool explained(bool holds);

#endif
