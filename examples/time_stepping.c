/* Heat enters an insulated plate through one edge, and the conductivity grows with temperature:
 *
 *     du/dt = div(K grad u),  K = 1 + u^2.
 *
 * Backward Euler with K lagged gives -div(K grad u') + u' / dt = u / dt at each step. One solver
 * serves all steps, refilling its hierarchy, and each starts from the step before. */
#include "example.h"

enum { STEPS = 20, LEFT_EDGE = 0 };

int main(int argc, char **argv)
{
    const bool json = wants_json(argc, argv);
    const double dt = 0.005;

    starmg_operator *plate = NULL;
    int64_t cells[2] = {256, 128}, first[2], count[2];
    check(starmg_grid_create(MPI_COMM_WORLD, 2, cells, NULL, NULL, &plate));
    check(starmg_grid_box(plate, first, count));
    check(starmg_grid_set_widths(plate, 0, 2.0, NULL));
    check(starmg_grid_set_shift(plate, 1 / dt, NULL));
    check(starmg_grid_set_boundary(plate, STARMG_ALL, STARMG_NEUMANN, 0, 0, NULL));

    /* The edge is hottest in its middle. A rank that does not touch it is not asked for values. */
    double *edge = zeros(count[1], sizeof *edge);
    for (int64_t j = 0; j < count[1]; j++) {
        const double y = (first[1] + j + 0.5) / cells[1];
        edge[j] = 4 * y * (1 - y);
    }
    check(starmg_grid_set_boundary(plate, LEFT_EDGE, STARMG_DIRICHLET, 0, 0, edge));

    starmg_solver *solver = NULL;
    check(starmg_solver_create(plate, &solver));

    const int64_t size = count[0] * count[1];
    double *u = zeros(size, sizeof *u), *b = zeros(size, sizeof *b);
    double *conductivity = zeros(size, sizeof *conductivity);
    struct tally tally = {0};
    for (int step = 0; step < STEPS && tally.failures == 0; step++) {
        for (int64_t i = 0; i < size; i++) {
            conductivity[i] = 1 + u[i] * u[i];
            b[i] = u[i] / dt;
        }
        /* Passing the array again tells starmg that it changed. The boundary terms in b depend on
         * K, so b comes after it. */
        check(starmg_grid_set_coefficient(plate, STARMG_ALL, 0, conductivity));
        check(starmg_grid_rhs(plate, 0, b, b));
        check(starmg_solve(solver, b, u));
        tally_add(&tally, solver);
    }

    check(starmg_solver_destroy(solver));
    check(starmg_operator_destroy(plate));
    free(edge);
    free(u);
    free(b);
    free(conductivity);
    return tally_print(&tally, json);
}
