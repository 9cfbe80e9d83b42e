/* The lid-driven cavity: a unit box whose top slides along x. Published values are for the plane
 * flow, which is one periodic cell along y; --cube puts walls there too. */
#include "flow_example.h"

static const char usage[] =
    "the options are --cells N, --reynolds RE, --cube, --output FILE.vtr and --json";

/* Cells at the walls are 0.4 times as wide as equal ones would be. */
static void crowd_at_walls(int64_t cells, double *faces)
{
    for (int64_t face = 0; face <= cells; face++) {
        const double share = (double)face / (double)cells;
        faces[face] = share - 0.6 * sin(2 * M_PI * share) / (2 * M_PI);
    }
}

/* u on the line x = y = 1/2, which runs between the middle faces or cells. */
static double *centre_line(const struct flow *flow)
{
    const int64_t *cells = flow->cells;
    double *line = zeros(cells[2], sizeof *line);
    for (int64_t k = flow->first; k < flow->first + flow->layers; k++)
        for (int corner = 0; corner < 4; corner++) {
            const int64_t cell[] = {(cells[0] + corner % 2) / 2, (cells[1] - corner / 2) / 2, k};
            line[k] += flow_at(flow, cell, U) / 4;
        }
    MPI_Allreduce(MPI_IN_PLACE, line, (int)cells[2], MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    return line;
}

/* The vertex of the parabola through the least value and its neighbours. */
static double least_velocity(const struct flow *flow)
{
    double *u = centre_line(flow);
    int64_t k = 0;
    for (int64_t other = 1; other < flow->cells[2]; other++)
        k = u[other] < u[k] ? other : k;
    double least = u[k];
    if (k > 0 && k + 1 < flow->cells[2]) {
        const double below = flow_centre(flow, 2, k) - flow_centre(flow, 2, k - 1);
        const double above = flow_centre(flow, 2, k + 1) - flow_centre(flow, 2, k);
        const double fall = (u[k] - u[k - 1]) / below, rise = (u[k + 1] - u[k]) / above;
        const double bend = (rise - fall) / (below + above), slope = fall + bend * below;
        least -= slope * slope / (4 * bend);
    }
    free(u);
    return least;
}

int main(int argc, char **argv)
{
    int64_t cells = 64;
    double reynolds = 100;
    bool json = false, cube = false;
    const char *output = NULL;
    for (char **option = argv + 1; option < argv + argc; option++) {
        if (strcmp(*option, "--json") == 0)
            json = true;
        else if (strcmp(*option, "--cube") == 0)
            cube = true;
        else if (option[1] && strcmp(*option, "--reynolds") == 0)
            reynolds = read_number(*++option, 0, INFINITY, "--reynolds takes a positive number");
        else if (option[1] && strcmp(*option, "--output") == 0)
            output = read_output(*++option);
        else if (!option[1] || strcmp(*option, "--cells") != 0)
            refuse(usage, *option);
        else if (!read_cells(*++option, '\0', 2, &cells))
            refuse("--cells takes a whole number from 2 to 16384", *option);
    }

    struct flow flow = {.cells = {cells, cube ? cells : 1, cells},
                        .periodic = {false, !cube, false},
                        .shut = {true, true, true}};
    flow_allocate(&flow);
    for (int axis = 0; axis < 3; axis++)
        crowd_at_walls(flow.cells[axis], flow.faces[axis]);
    flow_create(&flow, reynolds);
    check(starmg_flow_set_boundary(flow.op, 5, STARMG_FLOW_VELOCITY, (double[]){1, 0, 0}));
    flow_solve(&flow);
    return flow_finish(&flow, output, json, "u_min", "Least u on the vertical centre line",
                       least_velocity(&flow));
}
