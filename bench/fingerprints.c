/* fingerprints FILE: solves each line's problem with that line's options, then again with new
 * values where the problem has any, and prints the iterations, a hash of the solutions' bits and
 * the method. Two builds of the library that print the same have computed the same. */
#include "starmg.h"
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SIDE = 60, ROWS = SIDE * SIDE, POINTS = 5, MOST_UNKNOWNS = 1 << 16 };

static double b[MOST_UNKNOWNS], x[MOST_UNKNOWNS], values[MOST_UNKNOWNS], modes[ROWS];
static int64_t row_start[ROWS + 1], columns[POINTS * ROWS];

/* Each creates the operator unless it exists, and gives it the values of this round. */
typedef starmg_status problem(starmg_operator **op, int variant, int round);

static starmg_status grid(starmg_operator **op, int variant, int round)
{
    const int64_t cells[][3] = {{28, 24, 26}, {90, 70}};
    if (!*op)
        starmg_grid_create(MPI_COMM_WORLD, variant == 1 ? 2 : 3, cells[variant == 1], NULL, NULL,
                           op);
    for (int i = 0; i < MOST_UNKNOWNS; i++)
        values[i] = variant == 2 && i / 14 % 2 ? 1e3 : 2 + round + sin(1e-3 * i);
    return starmg_grid_set_coefficient(*op, STARMG_ALL, 0, values);
}

/* Symmetric, with convection, with its unknowns scaled unevenly, or as a system. */
static starmg_status matrix(starmg_operator **op, int variant, int round)
{
    const int offsets[POINTS] = {-SIDE, -1, 0, 1, SIDE};
    int rank = 0, ranks = 1;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    const int first = ROWS / 2 * rank / ranks * 2, end = ROWS / 2 * (rank + 1) / ranks * 2;
    int64_t count = 0;
    for (int row = first; row < end; row_start[++row - first] = count) {
        modes[row - first] = row % SIDE;
        for (int i = 0, column = row + offsets[0]; i < POINTS;
             column = row + offsets[++i % POINTS]) {
            const double wind = variant == 1 ? sin(row / 200.0) * (offsets[i] % SIDE) / 2 : 0;
            const double scale = variant == 2 ? pow(10, sin(row) + sin(column)) : 1;
            columns[count] = column;
            values[count] = scale * (offsets[i] == 0 ? 4 + 0.01 * round : wind - 1);
            count += column >= 0 && column < ROWS;
        }
    }
    if (*op)
        return starmg_matrix_set_values(*op, values);
    starmg_matrix_create(MPI_COMM_WORLD, end - first, row_start, columns, values, op);
    return variant == 3 ? starmg_matrix_set_near_null(*op, 2, 1, modes) : STARMG_OK;
}

/* That of diffusion, or with convection. */
static starmg_status stencil(starmg_operator **op, int variant, int round)
{
    static const int offsets[2 * POINTS] = {0, 0, -1, 0, 1, 0, 0, -1, 0, 1};
    const double row[POINTS] = {4 + 0.5 * variant + 0.01 * round, -1 - 0.5 * variant, -1, -1, -1};
    if (!*op)
        starmg_stencil_create(MPI_COMM_WORLD, 2, (int64_t[]){SIDE, SIDE}, NULL, NULL, POINTS,
                              offsets, 0, op);
    for (int i = 0; i < POINTS * ROWS; i++)
        values[i] = row[i % POINTS];
    return starmg_stencil_set_values(*op, values);
}

static double one(void *context, const double point[3])
{
    (void)context, (void)point;
    return 1;
}

static starmg_status elements(starmg_operator **op, int variant, int round)
{
    if (!*op)
        starmg_elements_create(MPI_COMM_WORLD, 2 + variant, 4 - variant, op);
    starmg_elements_set_load(*op, one, NULL, NULL);
    return starmg_elements_set_pattern(*op, "jump", 0.1 / (1 + round));
}

/* With Jacobi, or with a smoother of its own. */
static starmg_status periodic(starmg_operator **op, int variant, int round)
{
    return round ? STARMG_OK
                 : starmg_periodic_create(MPI_COMM_WORLD, (int64_t[]){24, 24, 32}, NULL, NULL,
                                          (double[]){6.1, -1, 0, 0},
                                          variant ? (double[]){0.14, 0.01, 0, 0} : NULL, op);
}

static starmg_status convection(starmg_operator **op, int variant, int round)
{
    return round ? STARMG_OK
                 : starmg_convection_create(MPI_COMM_WORLD, (int64_t[]){16, 16, 64}, NULL, NULL,
                                            (double[]){0.5, 0.25 * (1 + variant)}, 0, op);
}

static starmg_status flow(starmg_operator **op, int variant, int round)
{
    if (!*op)
        starmg_flow_create(MPI_COMM_WORLD, (int64_t[]){8, 8, 8 << variant}, NULL, NULL, op);
    memset(b, 0, sizeof b);
    return starmg_flow_set_boundary(*op, 5, STARMG_FLOW_VELOCITY, (double[]){1 + round, 0, 0});
}

static problem *problem_named(const char *name)
{
    static const struct {
        const char *name;
        problem *create;
    } problems[] = {{"grid", grid},         {"matrix", matrix},     {"stencil", stencil},
                    {"elements", elements}, {"periodic", periodic}, {"convection", convection},
                    {"flow", flow}};
    for (size_t i = 0; i < sizeof problems / sizeof *problems; i++)
        if (strcmp(name, problems[i].name) == 0)
            return problems[i].create;
    return NULL;
}

/* The line is NAME VARIANT OPTION=VALUE... */
static void run(const char *line, FILE *out)
{
    char name[16] = "";
    int used = 0;
    sscanf(line, "%15s%n", name, &used);
    char *options = NULL;
    const int variant = (int)strtol(line + used, &options, 10);
    problem *create = problem_named(name);
    starmg_operator *op = NULL;
    starmg_solver *solver = NULL;
    const starmg_report *report = NULL;
    starmg_status status = create ? STARMG_OK : STARMG_BAD_INPUT;
    uint64_t hash = 0;
    setenv("STARMG_OPTIONS", options, 1);
    fprintf(out, "%s:", line);
    for (int round = 0; round < 2 && status == STARMG_OK; round++) {
        for (int i = 0; i < MOST_UNKNOWNS; i++)
            b[i] = 1 + sin(i), x[i] = 0;
        if ((status = create(&op, variant, round)) != STARMG_OK ||
            (!solver && (status = starmg_solver_create(op, &solver)) != STARMG_OK))
            break;
        status = starmg_solve(solver, create == elements ? NULL : b, x);
        starmg_solver_report(solver, &report);
        fprintf(out, " %d", report->iterations);
        for (size_t i = 0; i < sizeof x; i++)
            hash = hash * 1000003 + ((const unsigned char *)x)[i];
    }
    MPI_Allreduce(MPI_IN_PLACE, &hash, 1, MPI_UINT64_T, MPI_BXOR, MPI_COMM_WORLD);
    if (status == STARMG_OK && report)
        fprintf(out, "; %016" PRIx64 "; %s\n", hash, report->method);
    else
        fprintf(out, "; status %d; %s\n", status, create ? starmg_message() : "no such problem");
    fflush(out);
    starmg_solver_destroy(solver);
    starmg_operator_destroy(op);
}

int main(int argc, char **argv)
{
    char line[512];
    int rank = 0;
    FILE *list = argc == 2 ? fopen(argv[1], "r") : NULL;
    if (!list || starmg_start(MPI_COMM_WORLD) != STARMG_OK) {
        fputs("usage: fingerprints FILE\n", stderr);
        return 2;
    }
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    FILE *out = rank == 0 ? stdout : fopen("/dev/null", "w");
    while (fgets(line, sizeof line, list)) {
        line[strcspn(line, "#\n")] = '\0';
        if (*line)
            run(line, out);
    }
    return fclose(list) != 0;
}
