/* The use that Hawkes et al. have for the chaotic cycle: the pressure corrections of a flow
 * solver's outer loop, which need only a digit or two each. A light bubble rises through a tank
 * that is open at the top, so K = 1 / density changes at every step, and the aggregates are
 * refilled rather than found anew. A hundred corrections are solved to 0.1, and a hundred to 0.01.
 */
#include "example.h"

enum { STEPS = 100, SIDE = 40, TOP = 5 };

struct tank {
    starmg_operator *grid;
    int64_t first[3], count[3], size;
    double *k, *b, *x;
};

/* The correction's source is the divergence of the velocity that buoyancy has just added. */
static void place_bubble(const struct tank *tank, double height)
{
    for (int64_t cell = 0; cell < tank->size; cell++) {
        double offset[3];
        for (int64_t axis = 0, rest = cell; axis < 3; rest /= tank->count[axis++])
            offset[axis] = ((double)(tank->first[axis] + rest % tank->count[axis]) + 0.5) / SIDE -
                           (axis == 2 ? height : 0.5);
        const double gas =
            exp(-40 * (offset[0] * offset[0] + offset[1] * offset[1] + offset[2] * offset[2]));
        tank->k[cell] = 1 / (1 - 0.9 * gas);
        tank->b[cell] = offset[2] * gas;
        tank->x[cell] = 0;
    }
    check(starmg_grid_set_coefficient(tank->grid, STARMG_ALL, 0, tank->k));
    check(starmg_grid_rhs(tank->grid, 0, tank->b, tank->b));
}

/* Returns how many solves needed a new setup. */
static int correct(const struct tank *tank, const char *tolerance, struct tally *tally)
{
    starmg_solver *solver = NULL;
    check(starmg_solver_create(tank->grid, &solver));
    check(starmg_solver_set(solver, "cycle", "chaotic"));
    check(starmg_solver_set(solver, "coarsening", "aggregation"));
    check(starmg_solver_set(solver, "sweeps", "3,3"));
    check(starmg_solver_set(solver, "rtol", tolerance));
    int setups = 0;
    for (int step = 0; step < STEPS; step++) {
        const starmg_report *report = NULL;
        place_bubble(tank, 0.25 + 0.5 * step / STEPS);
        check(starmg_solve(solver, tank->b, tank->x));
        check(starmg_solver_report(solver, &report));
        setups += !strstr(report->notes, "was refilled") || strstr(report->notes, "new setup");
        tally_add(tally, solver);
    }
    check(starmg_solver_destroy(solver));
    return setups;
}

int main(int argc, char **argv)
{
    const bool json = wants_json(argc, argv);
    struct tank tank = {0};
    check(starmg_grid_create(MPI_COMM_WORLD, 3, (int64_t[]){SIDE, SIDE, SIDE}, NULL, NULL,
                             &tank.grid));
    check(starmg_grid_box(tank.grid, tank.first, tank.count));
    check(starmg_grid_set_boundary(tank.grid, STARMG_ALL, STARMG_NEUMANN, 0, 0, NULL));
    check(starmg_grid_set_boundary(tank.grid, TOP, STARMG_DIRICHLET, 0, 0, NULL));
    tank.size = tank.count[0] * tank.count[1] * tank.count[2];
    tank.k = zeros(tank.size, sizeof *tank.k);
    tank.b = zeros(tank.size, sizeof *tank.b);
    tank.x = zeros(tank.size, sizeof *tank.x);

    struct tally tally = {0};
    int setups = correct(&tank, "0.1", &tally);
    setups += correct(&tank, "0.01", &tally);

    check(starmg_operator_destroy(tank.grid));
    free(tank.k);
    free(tank.b);
    free(tank.x);
    return tally_print_with(&tally, json, "setups", "Setups for the 200 solves", setups);
}
