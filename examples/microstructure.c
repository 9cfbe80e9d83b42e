/* Heat flows through a matrix that holds 200 insulating fibres. Each value of K takes a search
 * through all of them, so the cycles start on one sample a cell, and better stencils are swapped in
 * as background tasks finish them. */
#include "example.h"

enum { FIBRES = 200 };

struct composite {
    double centres[FIBRES][2], radius;
};

/* Several threads call this at once, so it only reads its context. */
static double conductivity(void *context, const double point[3])
{
    const struct composite *composite = context;
    for (int i = 0; i < FIBRES; i++) {
        const double dx = point[0] - composite->centres[i][0];
        const double dy = point[1] - composite->centres[i][1];
        if (dx * dx + dy * dy < composite->radius * composite->radius)
            return 0.05;
    }
    return 1;
}

static double boundary_temperature(void *context, const double point[3])
{
    (void)context;
    return 1 - point[0];
}

int main(int argc, char **argv)
{
    const bool json = wants_json(argc, argv);

    /* Irrational steps scatter the fibres evenly, and alike on every rank. */
    struct composite composite = {.radius = 0.02};
    for (int i = 0; i < FIBRES; i++) {
        composite.centres[i][0] = fmod(i * sqrt(2), 1);
        composite.centres[i][1] = fmod(i * sqrt(3), 1);
    }

    starmg_operator *mesh = NULL;
    int64_t first[2], count[2];
    check(starmg_elements_create(MPI_COMM_WORLD, 2, 4, &mesh)); /* 81 by 81 cells */
    check(starmg_elements_box(mesh, first, count));
    check(starmg_elements_set_material(mesh, conductivity, &composite));
    check(starmg_elements_set_load(mesh, NULL, boundary_temperature, NULL));

    starmg_solver *solver = NULL;
    double *u = zeros(count[0] * count[1], sizeof *u);
    check(starmg_solver_create(mesh, &solver));
    check(starmg_solver_set(solver, "assembly", "anarchic"));
    check(starmg_solve(solver, NULL, u)); /* without b, it solves for the load */

    struct tally tally = {0};
    tally_add(&tally, solver);
    check(starmg_solver_destroy(solver));
    check(starmg_operator_destroy(mesh));
    free(u);
    return tally_print(&tally, json);
}
