/* The caller's own stencil: heat is carried past a cold disc, by upwind differences, at three
 * speeds. The disc's cells are inactive, and u is 0 on them and around the grid. */
#include "example.h"

enum { CENTRE, WEST, EAST, SOUTH, NORTH, POINTS };
enum { NX = 240, NY = 120 };

int main(int argc, char **argv)
{
    const bool json = wants_json(argc, argv);
    const int offsets[2 * POINTS] = {0, 0, -1, 0, 1, 0, 0, -1, 0, 1};
    int64_t cells[2] = {NX, NY}, first[2], count[2];
    starmg_operator *stencil = NULL;
    check(
        starmg_stencil_create(MPI_COMM_WORLD, 2, cells, NULL, NULL, POINTS, offsets, 0, &stencil));
    check(starmg_grid_box(stencil, first, count));

    const int64_t size = count[0] * count[1];
    double *values = zeros(POINTS * size, sizeof *values);
    double *b = zeros(size, sizeof *b), *u = zeros(size, sizeof *u);
    unsigned char *active = zeros(size, sizeof *active);
    for (int64_t cell = 0; cell < size; cell++) {
        const int64_t x = first[0] + cell % count[0], y = first[1] + cell / count[0];
        active[cell] = hypot(x - NX / 3.0, y - NY / 2.0) > NY / 6.0;
        b[cell] = 1;
    }
    check(starmg_stencil_set_active(stencil, active));

    starmg_solver *solver = NULL;
    struct tally tally = {0};
    check(starmg_solver_create(stencil, &solver));
    for (int step = 1; step <= 3; step++) {
        const double peclet = 0.02 * step;
        for (double *row = values; row < values + POINTS * size; row += POINTS) {
            row[CENTRE] = 4 + peclet;
            row[WEST] = -1 - peclet;
            row[EAST] = row[SOUTH] = row[NORTH] = -1;
        }
        check(starmg_stencil_set_values(stencil, values));
        check(starmg_solve(solver, b, u));
        tally_add(&tally, solver);
    }

    /* The stencil borrows its arrays, so they go last. */
    check(starmg_solver_destroy(solver));
    check(starmg_operator_destroy(stencil));
    free(values);
    free(active);
    free(b);
    free(u);
    return tally_print(&tally, json);
}
