/* A small problem of every kind of operator, for tests of what holds of them all. */
#ifndef STARMG_TESTS_MG_SAMPLES_H
#define STARMG_TESTS_MG_SAMPLES_H

#include "mg/solver/solver.h"
#include "starmg.h"
#include "support/harness.h"
#include <math.h>
#include <string.h>

enum { SIDE = 24, ROWS = SIDE * SIDE, POINTS_IN_ROW = 5, MOST_UNKNOWNS = 2048 };

struct sample {
    MPI_Comm comm;
    starmg_operator *op;
    starmg_solver *solver;
    double source; /* every entry of b */
    double b[MOST_UNKNOWNS], x[MOST_UNKNOWNS];
    double values[POINTS_IN_ROW * ROWS], vector[ROWS];
    int64_t row_start[ROWS + 1], columns[POINTS_IN_ROW * ROWS];
};

struct kind {
    starmg_status (*create)(struct sample *sample);
    starmg_status (*fill)(
        struct sample *sample); /* gives the values, or gives them again; or NULL */
    const char *options;
};

static int rank, ranks; /* in MPI_COMM_WORLD, after start */

static inline void start(void)
{
    REQUIRE_OK(starmg_start(MPI_COMM_WORLD));
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
}

static inline starmg_status create_grid(struct sample *sample)
{
    for (int i = 0; i < ROWS; i++)
        sample->values[i] = 2 + sin(i);
    return starmg_grid_create(sample->comm, 2, (int64_t[]){SIDE, SIDE}, NULL, NULL, &sample->op);
}

static inline starmg_status fill_grid(struct sample *sample)
{
    return starmg_grid_set_coefficient(sample->op, STARMG_ALL, 0, sample->values);
}

static inline starmg_status create_matrix(struct sample *sample)
{
    const int offsets[POINTS_IN_ROW] = {-SIDE, -1, 0, 1, SIDE};
    int member = 0, members = 1;
    MPI_Comm_rank(sample->comm, &member);
    MPI_Comm_size(sample->comm, &members);
    const int first = ROWS * member / members, count = ROWS * (member + 1) / members - first;
    int64_t *start = sample->row_start;
    for (int row = 0; row < count; row++) {
        sample->vector[row] = (first + row) % SIDE;
        start[row + 1] = start[row];
        for (int i = 0; i < POINTS_IN_ROW; i++)
            if (first + row + offsets[i] >= 0 && first + row + offsets[i] < ROWS) {
                sample->columns[start[row + 1]] = first + row + offsets[i];
                sample->values[start[row + 1]++] = offsets[i] == 0 ? 4 : -1;
            }
    }
    return starmg_matrix_create(sample->comm, count, start, sample->columns, sample->values,
                                &sample->op);
}

static inline starmg_status fill_matrix(struct sample *sample)
{
    return starmg_matrix_set_values(sample->op, sample->values);
}

static inline starmg_status create_system(struct sample *sample)
{
    TRY(create_matrix(sample));
    return starmg_matrix_set_near_null(sample->op, 2, 1, sample->vector);
}

static inline starmg_status create_stencil(struct sample *sample)
{
    static const int offsets[2 * POINTS_IN_ROW] = {0, 0, -1, 0, 1, 0, 0, -1, 0, 1};
    static const double row[POINTS_IN_ROW] = {4.5, -1.5, -1, -1, -1};
    for (int i = 0; i < POINTS_IN_ROW * ROWS; i++)
        sample->values[i] = row[i % POINTS_IN_ROW];
    return starmg_stencil_create(sample->comm, 2, (int64_t[]){SIDE, SIDE}, NULL, NULL,
                                 POINTS_IN_ROW, offsets, 0, &sample->op);
}

static inline starmg_status fill_stencil(struct sample *sample)
{
    return starmg_stencil_set_values(sample->op, sample->values);
}

static inline starmg_status create_elements(struct sample *sample)
{
    return starmg_elements_create(sample->comm, 2, 2, &sample->op);
}

static inline starmg_status fill_elements(struct sample *sample)
{
    return starmg_elements_set_pattern(sample->op, "jump", 0.1);
}

static inline starmg_status create_periodic(struct sample *sample)
{
    return starmg_periodic_create(sample->comm, (int64_t[]){8, 8, 16}, NULL, NULL,
                                  (double[]){6.5, -1, 0, 0}, NULL, &sample->op);
}

static inline starmg_status create_convection(struct sample *sample)
{
    return starmg_convection_create(sample->comm, (int64_t[]){8, 8, 16}, NULL, NULL,
                                    (double[]){0.5, 0.25}, 0, &sample->op);
}

static inline starmg_status create_flow(struct sample *sample)
{
    sample->source = 0;
    return starmg_flow_create(sample->comm, (int64_t[]){4, 4, 8}, NULL, NULL, &sample->op);
}

static inline starmg_status fill_flow(struct sample *sample)
{
    return starmg_flow_set_boundary(sample->op, 5, STARMG_FLOW_VELOCITY, (double[]){1, 0, 0});
}

static const struct kind kinds[] = {
    {create_grid, fill_grid, "tiles=3"},
    {create_matrix, fill_matrix, "tiles=3"},
    {create_system, fill_matrix, "tiles=2"},
    {create_stencil, fill_stencil, "tiles=2"},
    {create_elements, fill_elements, "tiles=3 assembly=anarchic"},
    {create_periodic, NULL, "tiles=2"},
    {create_convection, NULL, "tiles=2"},
    {create_flow, fill_flow, "tiles=2"},
};

enum { KINDS = sizeof kinds / sizeof *kinds };

/* After a failure too, the sample is for sample_destroy. */
static inline starmg_status sample_create(struct sample *sample, MPI_Comm comm,
                                          const struct kind *kind)
{
    sample->comm = comm;
    sample->op = NULL;
    sample->solver = NULL;
    sample->source = 1;
    TRY(kind->create(sample));
    if (kind->fill)
        TRY(kind->fill(sample));
    TRY(starmg_solver_create(sample->op, &sample->solver));
    TRY(starmg_solver_set(sample->solver, "rtol", "1e-2"));
    return options_read(&sample->solver->asked, kind->options);
}

static inline starmg_status sample_solve(struct sample *sample)
{
    for (int i = 0; i < MOST_UNKNOWNS; i++) {
        sample->b[i] = sample->source;
        sample->x[i] = 0;
    }
    return starmg_solve(sample->solver, sample->b, sample->x);
}

static inline void sample_destroy(struct sample *sample)
{
    starmg_solver_destroy(sample->solver);
    starmg_operator_destroy(sample->op);
}

#endif
