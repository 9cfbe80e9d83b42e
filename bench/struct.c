#include <HYPRE_struct_ls.h>
#include <stdlib.h>

#include "peer.h"
#include "support.h"

enum { CENTRE = -1, MOST_ENTRIES = 7 };

/* This rank's cells, and the stencil entries that hypre stores for each. */
typedef struct slab {
    box grid;
    HYPRE_Int lower[3], upper[3];
    int entry_count;
    int face[MOST_ENTRIES]; /* CENTRE comes first */
} slab;

/* One line of a slab's cells along x. */
typedef struct line {
    HYPRE_Int lower[3], upper[3];
    int64_t first_cell;
} line;

static slab make_slab(const box *grid, const peer_settings *settings)
{
    slab own = {.grid = *grid, .entry_count = 1, .face = {CENTRE}};
    int split = grid->dimensions - 1 - (int)settings->split;
    if (split < 0 || split >= grid->dimensions)
        stop(EXIT_FAILURE, "split=%g names no axis", settings->split);
    for (int axis = 0; axis < 3; axis++)
        own.upper[axis] = (HYPRE_Int)grid->cells[axis] - 1;
    own.lower[split] = peer_share(grid->cells[split], 0);
    own.upper[split] = peer_share(grid->cells[split], 1) - 1;
    for (int face = 0; face < 2 * grid->dimensions; face += settings->symmetric ? 2 : 1)
        own.face[own.entry_count++] = face;
    return own;
}

static int extent(const slab *own, int axis)
{
    return own->upper[axis] - own->lower[axis] + 1;
}

static line line_at(const slab *own, int index)
{
    HYPRE_Int y = own->lower[1] + index % extent(own, 1);
    HYPRE_Int z = own->lower[2] + index / extent(own, 1);
    return (line){{own->lower[0], y, z},
                  {own->upper[0], y, z},
                  own->lower[0] + y * box_stride(&own->grid, 1) + z * box_stride(&own->grid, 2)};
}

static HYPRE_StructStencil make_stencil(const slab *own)
{
    HYPRE_StructStencil shape;
    HYPRE_StructStencilCreate(own->grid.dimensions, own->entry_count, &shape);
    for (int entry = 0; entry < own->entry_count; entry++) {
        HYPRE_Int offset[3] = {0};
        int face = own->face[entry];
        if (face != CENTRE)
            offset[face / 2] = face % 2 ? 1 : -1;
        HYPRE_StructStencilSetElement(shape, entry, offset);
    }
    return shape;
}

/* Sets the first `count` stencil entries of every cell. */
static void set_varying_entries(HYPRE_StructMatrix matrix, const slab *own, int count)
{
    HYPRE_Int entries[MOST_ENTRIES] = {0, 1, 2, 3, 4, 5, 6};
    double *values = allocate((size_t)extent(own, 0) * count, sizeof *values);
    for (int index = 0; index < extent(own, 1) * extent(own, 2); index++) {
        line cells = line_at(own, index);
        for (int i = 0; i < extent(own, 0); i++) {
            stencil row = box_stencil(&own->grid, cells.first_cell + i);
            values[i * count] = row.centre;
            for (int entry = 1; entry < count; entry++)
                values[i * count + entry] = row.neighbour[own->face[entry]];
        }
        HYPRE_StructMatrixSetBoxValues(matrix, cells.lower, cells.upper, count, entries, values);
    }
    free(values);
}

static HYPRE_StructMatrix make_matrix(const slab *own, HYPRE_StructGrid grid,
                                      const peer_settings *settings)
{
    if (settings->constant && own->grid.coefficient[0])
        stop(EXIT_FAILURE, "constant=1 needs a constant coefficient");
    HYPRE_Int off_diagonal[MOST_ENTRIES - 1] = {1, 2, 3, 4, 5, 6};
    HYPRE_StructStencil shape = make_stencil(own);
    HYPRE_StructMatrix matrix;
    HYPRE_StructMatrixCreate(MPI_COMM_WORLD, grid, shape, &matrix);
    HYPRE_StructMatrixSetSymmetric(matrix, settings->symmetric != 0);
    if (settings->constant)
        HYPRE_StructMatrixSetConstantEntries(matrix, own->entry_count - 1, off_diagonal);
    HYPRE_StructMatrixInitialize(matrix);
    set_varying_entries(matrix, own, settings->constant ? 1 : own->entry_count);
    for (HYPRE_Int entry = 1; entry < own->entry_count && settings->constant; entry++) {
        /* The first cell has a neighbour on the upper side of each axis. */
        double value = box_stencil(&own->grid, 0).neighbour[own->face[entry] | 1];
        HYPRE_StructMatrixSetConstantValues(matrix, 1, &entry, &value);
    }
    HYPRE_StructMatrixAssemble(matrix);
    HYPRE_StructStencilDestroy(shape);
    return matrix;
}

/* Zero if `values` is NULL. */
static HYPRE_StructVector make_vector(const slab *own, HYPRE_StructGrid grid, double *values)
{
    HYPRE_StructVector vector;
    HYPRE_StructVectorCreate(MPI_COMM_WORLD, grid, &vector);
    HYPRE_StructVectorInitialize(vector);
    HYPRE_StructVectorSetConstantValues(vector, 0);
    for (int index = 0; index < extent(own, 1) * extent(own, 2) && values; index++) {
        line cells = line_at(own, index);
        HYPRE_StructVectorSetBoxValues(vector, cells.lower, cells.upper, values + cells.first_cell);
    }
    HYPRE_StructVectorAssemble(vector);
    return vector;
}

static HYPRE_StructSolver precondition_by_pfmg(HYPRE_StructSolver cg, const peer_settings *settings)
{
    HYPRE_StructSolver pfmg;
    HYPRE_StructPFMGCreate(MPI_COMM_WORLD, &pfmg);
    HYPRE_StructPFMGSetMaxIter(pfmg, 1);
    HYPRE_StructPFMGSetTol(pfmg, 0);
    HYPRE_StructPFMGSetZeroGuess(pfmg);
    HYPRE_StructPFMGSetRelaxType(pfmg, (HYPRE_Int)settings->relax);
    HYPRE_StructPFMGSetRAPType(pfmg, (HYPRE_Int)settings->rap);
    HYPRE_StructPFMGSetSkipRelax(pfmg, (HYPRE_Int)settings->skip);
    HYPRE_StructPFMGSetNumPreRelax(pfmg, (HYPRE_Int)settings->sweeps);
    HYPRE_StructPFMGSetNumPostRelax(pfmg, (HYPRE_Int)settings->sweeps);
    HYPRE_StructPCGSetPrecond(cg, HYPRE_StructPFMGSolve, HYPRE_StructPFMGSetup, pfmg);
    return pfmg;
}

static HYPRE_StructSolver precondition_by_smg(HYPRE_StructSolver cg, const peer_settings *settings)
{
    HYPRE_StructSolver smg;
    HYPRE_StructSMGCreate(MPI_COMM_WORLD, &smg);
    HYPRE_StructSMGSetMemoryUse(smg, 0);
    HYPRE_StructSMGSetMaxIter(smg, 1);
    HYPRE_StructSMGSetTol(smg, 0);
    HYPRE_StructSMGSetZeroGuess(smg);
    HYPRE_StructSMGSetNumPreRelax(smg, (HYPRE_Int)settings->sweeps);
    HYPRE_StructSMGSetNumPostRelax(smg, (HYPRE_Int)settings->sweeps);
    HYPRE_StructPCGSetPrecond(cg, HYPRE_StructSMGSolve, HYPRE_StructSMGSetup, smg);
    return smg;
}

static void time_cg(HYPRE_StructMatrix matrix, HYPRE_StructVector b, HYPRE_StructVector x,
                    const peer_settings *settings, measurement *run)
{
    const bool smg = settings->solver == PEER_SMG;
    HYPRE_StructSolver cg;
    HYPRE_StructPCGCreate(MPI_COMM_WORLD, &cg);
    HYPRE_StructPCGSetTol(cg, TOLERANCE);
    HYPRE_StructPCGSetTwoNorm(cg, 1);
    HYPRE_StructPCGSetMaxIter(cg, PEER_MAX_ITERATIONS);
    HYPRE_StructSolver cycle = (smg ? precondition_by_smg : precondition_by_pfmg)(cg, settings);

    measure_start(run);
    HYPRE_StructPCGSetup(cg, matrix, b, x);
    measure_setup_done(run);
    HYPRE_StructPCGSolve(cg, matrix, b, x);
    HYPRE_Int iterations;
    HYPRE_StructPCGGetNumIterations(cg, &iterations);
    measure_solve_done(run, iterations);

    HYPRE_StructPCGDestroy(cg);
    (smg ? HYPRE_StructSMGDestroy : HYPRE_StructPFMGDestroy)(cycle);
}

double *solve_by_struct(problem *system, const peer_settings *settings, measurement *run)
{
    slab own = make_slab(&system->box, settings);
    HYPRE_StructGrid grid;
    HYPRE_StructGridCreate(MPI_COMM_WORLD, own.grid.dimensions, &grid);
    HYPRE_StructGridSetExtents(grid, own.lower, own.upper);
    HYPRE_StructGridAssemble(grid);
    HYPRE_StructMatrix matrix = make_matrix(&own, grid, settings);
    HYPRE_StructVector b = make_vector(&own, grid, system->rhs), x = make_vector(&own, grid, NULL);
    problem_destroy(system);

    time_cg(matrix, b, x, settings, run);

    double *solution = allocate(box_unknowns(&own.grid), sizeof *solution);
    for (int index = 0; index < extent(&own, 1) * extent(&own, 2); index++) {
        line cells = line_at(&own, index);
        HYPRE_StructVectorGetBoxValues(x, cells.lower, cells.upper, solution + cells.first_cell);
    }
    HYPRE_StructVectorDestroy(x);
    HYPRE_StructVectorDestroy(b);
    HYPRE_StructMatrixDestroy(matrix);
    HYPRE_StructGridDestroy(grid);
    return solution;
}
