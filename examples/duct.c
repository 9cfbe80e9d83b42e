/* The pressure equation in the duct of Esmaily-Moghadam et al.: 6 x 1 x 1, with cells that crowd at
 * the walls, a density that varies threefold, an outlet at x+, and each equation divided by its
 * cell's volume. It is solved by their method, and then with the default options. */
#include "example.h"

static const int64_t cells[] = {120, 80, 80};

static starmg_operator *describe_duct(double **coefficient, double **source, int64_t *unknowns)
{
    starmg_operator *duct = NULL;
    check(starmg_grid_create(MPI_COMM_WORLD, 3, cells, NULL, NULL, &duct));
    check(starmg_grid_set_widths(duct, 0, 6, NULL));
    double widths[80], centres[80];
    for (int i = 0; i < cells[1]; i++) {
        const double low = tanh(2.05 * (2.0 * i / (double)cells[1] - 1)) / tanh(2.05);
        const double high = tanh(2.05 * (2.0 * (i + 1) / (double)cells[1] - 1)) / tanh(2.05);
        widths[i] = (high - low) / 2;
        centres[i] = (high + low) / 4;
    }
    check(starmg_grid_set_widths(duct, 1, 0, widths));
    check(starmg_grid_set_widths(duct, 2, 0, widths));
    check(starmg_grid_set_boundary(duct, STARMG_ALL, STARMG_NEUMANN, 0, 0, NULL));
    check(starmg_grid_set_boundary(duct, 1, STARMG_DIRICHLET, 0, 0, NULL));
    check(starmg_grid_set_per_volume(duct, 1));

    int64_t first[3], count[3];
    check(starmg_grid_box(duct, first, count));
    *unknowns = count[0] * count[1] * count[2];
    *coefficient = zeros(*unknowns, sizeof(double));
    *source = zeros(*unknowns, sizeof(double));
    for (int64_t cell = 0; cell < *unknowns; cell++) {
        const double x = 6 * ((double)(first[0] + cell % count[0]) + 0.5) / (double)cells[0];
        const double y = centres[first[1] + cell / count[0] % count[1]];
        const double z = centres[first[2] + cell / count[0] / count[1]];
        (*coefficient)[cell] = 2 + sin(3 * x) * cos(7 * y) * cos(5 * z);
        (*source)[cell] = sin(11 * x + 9 * y) * cos(13 * z);
    }
    check(starmg_grid_set_coefficient(duct, STARMG_ALL, 0, *coefficient));
    return duct;
}

static double solve(starmg_operator *duct, const double *b, int64_t unknowns, bool as_in_paper,
                    struct tally *tally)
{
    starmg_solver *solver = NULL;
    const starmg_report *report = NULL;
    double *pressure = zeros(unknowns, sizeof *pressure);
    check(starmg_solver_create(duct, &solver));
    check(starmg_solver_set(solver, "rtol", "1e-7"));
    if (as_in_paper) {
        check(starmg_solver_set(solver, "coarsening", "uniform"));
        check(starmg_solver_set(solver, "cycle", "dynamic"));
        check(starmg_solver_set(solver, "krylov", "none"));
    }
    check(starmg_solve(solver, b, pressure));
    check(starmg_solver_report(solver, &report));
    const double seconds = report->setup_seconds + report->solve_seconds;
    tally_add(tally, solver);
    check(starmg_solver_destroy(solver));
    free(pressure);
    return seconds;
}

int main(int argc, char **argv)
{
    const bool json = wants_json(argc, argv);
    double *coefficient = NULL, *b = NULL;
    int64_t unknowns = 0;
    starmg_operator *duct = describe_duct(&coefficient, &b, &unknowns);
    check(starmg_grid_rhs(duct, 0, b, b));
    struct tally paper = {0}, usual = {0};
    const double ratio =
        solve(duct, b, unknowns, true, &paper) / solve(duct, b, unknowns, false, &usual);
    paper.failures += usual.failures;
    check(starmg_operator_destroy(duct));
    free(coefficient);
    free(b);
    return tally_print_with(&paper, json, "time_ratio", "Its time over that of the default options",
                            ratio);
}
