/* -div(grad u) = 1 in the unit cube, with u = 0 on its faces, on any number of ranks. */
#include "example.h"

int main(int argc, char **argv)
{
    const bool json = wants_json(argc, argv);

    starmg_operator *grid = NULL;
    int64_t cells[3] = {64, 64, 64}, first[3], count[3];
    check(starmg_grid_create(MPI_COMM_WORLD, 3, cells, NULL, NULL, &grid));
    check(starmg_grid_box(grid, first, count));

    double *b = zeros(count[0] * count[1] * count[2], sizeof *b);
    double *u = zeros(count[0] * count[1] * count[2], sizeof *u);
    check(starmg_grid_rhs(grid, 1.0, NULL, b));

    starmg_solver *solver = NULL;
    check(starmg_solver_create(grid, &solver));
    check(starmg_solve(solver, b, u));

    struct tally tally = {0};
    tally_add(&tally, solver);
    check(starmg_solver_destroy(solver));
    check(starmg_operator_destroy(grid));
    free(b);
    free(u);
    return tally_print(&tally, json);
}
