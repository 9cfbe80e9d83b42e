#include "mg/solver/option_table.h"
#include "graphs/krylov/workspace.h"
#include <float.h>
#include <limits.h>

#define FIELD(member) offsetof(struct method, member)
#define CHOICE_OF(constant, name, type) "|" name

/* clang-format off */
const struct option option_table[] = {
    {{"rtol", "NUMBER", "1e-8",
      "Stop at |b - A x| <= max(rtol |b|, atol)"},
     NUMBER, SCOPE_SOLVE, FIELD(rtol), .most = DBL_MAX},
    {{"atol", "NUMBER", "0",
      "See rtol"},
     NUMBER, SCOPE_SOLVE, FIELD(atol), .most = DBL_MAX},
    {{"norm", "2|1", "2",
      "Of b and the residual: the root of the sum of squares, or the sum of magnitudes"},
     CHOICE, SCOPE_SOLVE, FIELD(norm), .is_quiet = true},
    {{"relative-to", "b|guess", "b",
      "With guess, the first residual takes the place of b in rtol and the report"},
     CHOICE, SCOPE_SOLVE, FIELD(relative_to), .is_quiet = true},
    {{"max-iterations", "N", "1000",
      "Give up after this many"},
     WHOLE, SCOPE_SOLVE, FIELD(max_iterations), .most = INT_MAX - 1},
    {{"projection", "N", "0",
      "Improve the guess by what the last N solves added to theirs, while that saves iterations"},
     WHOLE, SCOPE_SOLVE, FIELD(projection), .most = MOST_EARLIER, .is_quiet = true},

    {{"coarsening", "auto|none|full|semi|semi-x|semi-y|semi-z|fitted|uniform|boxmg|"
      "aggregation|smoothed-aggregation|classical", "auto",
      "How coarser levels are made. On grids, full halves every axis and semi the strongly "
      "coupled ones; fitted joins the thinnest cells, and never across a jump; uniform has equal cells. "
      "boxmg halves every axis, and semi-x, -y or -z one, with transfers that follow "
      "the operator and Galerkin levels. Elements take full, with d-linear transfers, or boxmg"},
     CHOICE, SCOPE_HIERARCHY, .offset = FIELD(coarsening)},
    {{"aggregate-size", "N", "8",
      "The most rows in an aggregate, for coarsening by aggregation"},
     WHOLE, SCOPE_HIERARCHY, FIELD(aggregate_size), .least = 2, .most = 1024},
    {{"direct-size", "N", "auto",
      "A level of at most so many unknowns is solved directly, on one rank"},
     WHOLE, SCOPE_HIERARCHY, FIELD(direct_size), .least = 1, .most = MOST_DIRECT_SIZE},
    {{"stack", "GRID[,GALERKIN]", "auto",
      "On a grid, so many rediscretised levels, the finest included, then so many Galerkin levels "
      "with the grid's transfers, and then algebraic ones"},
     LIST, SCOPE_HIERARCHY, FIELD(stack), .least = 0, .most = 64, .longest = 2},
    {{"smoother", "auto" SMOOTHERS(CHOICE_OF), "auto",
      "Gauss-Seidel is red-black on grid levels, unless subdomains are given; ilu is ILU(0) within "
      "sub-domains, which by default are the tiles. line and plane are zebra, across the halved axis "
      "or else along each in turn; hybrid is plane (line in 2D), but Jacobi on levels with fewer "
      "planes than the finest has tiles; krylov is conjugate gradients, for at most so many sweeps; "
      "schwarz is chebyshev within each tile and its overlap; own is a program's codelet"},
     CHOICE, SCOPE_HIERARCHY, .offset = FIELD(smoother)},
    {{"subdomains", "N|NXxNY[xNZ]", "auto",
      "The sub-domains of the ilu or gauss-seidel smoother, whatever the tiles and ranks: so many, "
      "or so many along each axis of a grid. With these, smoother auto is ilu"},
     SHAPE, SCOPE_HIERARCHY, FIELD(subdomains), .least = 1, .most = 1 << 22, .longest = 3},
    {{"overlap", "N", "1",
      "The layers of unknowns by which the smoother schwarz extends each tile"},
     WHOLE, SCOPE_HIERARCHY, FIELD(overlap), .most = 64},
    {{"sweeps", "PRE,POST", "auto",
      "Sweeps before and after a coarse correction; for Chebyshev, the degrees"},
     SWEEPS, SCOPE_HIERARCHY, FIELD(sweeps), .most = 1000},
    {{"omega", "NUMBER", "auto",
      "The weight of a Jacobi, ILU or Gauss-Seidel sweep; above 1 the last is SOR"},
     NUMBER, SCOPE_HIERARCHY, FIELD(omega), .least = 1e-3, .most = 1e3},
    {{"cycle", "auto|v|w|f|fmg|u|sawtooth|dynamic|chaotic|fused|additive|damped|bpx|afacx|"
      "mult-additive|adafac-pi|adafac-jac|adafac-jacp", "auto",
      "fmg is one full-multigrid pass and then V-cycles, or F-cycles on a flow; u ends with sweeps on the level where a tile "
      "has one plane; sawtooth is V without sweeps on the way "
      "down; dynamic visits each coarse level until it is solved; "
      "chaotic is sawtooth with PRE + POST sweeps or more, of which POST wait for fresh halos; "
      "fused makes one pass over a grid for each cycle, and starts the Krylov method only if they are slow. "
      "In the others, all levels smooth at once and add their corrections"},
     CHOICE, SCOPE_SOLVE, .offset = FIELD(cycle)},
    {{"dependencies", "auto|strict|bounded[:S]|dropped", "auto",
      "Whether a tile's sweep waits for its neighbours: always, only if it would be more than S (4) "
      "sweeps ahead, or never. Likewise whether an additive cycle waits for a late level or tile. "
      "auto is strict, but dropped for the chaotic cycle"},
     DEPENDENCIES, SCOPE_SOLVE, FIELD(dependencies), .least = 1, .most = 1e9},
    {{"krylov", "auto|none|cg|bicgstab|fgmres", "auto",
      "The method that the cycle preconditions"},
     CHOICE, SCOPE_SOLVE, .offset = FIELD(krylov)},
    {{"precision", "auto|single|double", "auto",
      "Of the cycle. The solution and its residual are always in double"},
     CHOICE, SCOPE_HIERARCHY, .offset = FIELD(precision)},

    {{"assembly", "auto|eager|lazy|delayed|anarchic", "auto",
      "When the stencils of elements are integrated: in the setup, on first use, one refinement a "
      "cycle, or in the background. auto is eager"},
     CHOICE, SCOPE_PROBLEM, .offset = FIELD(assembly)},
    {{"adapt", NULL, NULL,
      "Start elements on a coarse mesh, and refine it during the solve"},
     SWITCH, SCOPE_PROBLEM, .offset = FIELD(adapt)},

    {{"tiles", "N", "auto",
      "Tiles on the finest level. For a given number, the result is the same to the bit on any "
      "CPU workers and ranks"},
     WHOLE, SCOPE_PROBLEM, FIELD(tiles), .least = 1, .most = 1 << 22},
    {{"decomposition", "auto|1d|2d|3d", "auto",
      "Along how many axes a grid is cut, the last ones first"},
     CHOICE, SCOPE_PROBLEM, .offset = FIELD(decomposition)},
    {{"reorder", "auto|off|on", "auto",
      "Whether a matrix is partitioned as a graph; auto does so if the given order is poor"},
     CHOICE, SCOPE_PROBLEM, .offset = FIELD(reorder)},
    {{"least-size", "N", "auto",
      "Tiles of a coarse level are merged, and ranks left out, rather than hold fewer unknowns"},
     WHOLE, SCOPE_HIERARCHY, FIELD(least_size), .least = 1, .most = INT_MAX},
    {{"agglomerate", "auto|off|R[,R...]", "auto",
      "How coarse levels move to fewer ranks: by a cost model, not before the direct solve, or to "
      "every R-th rank in stages"},
     LIST, SCOPE_HIERARCHY, FIELD(agglomerate), .least = 2, .most = INT_MAX, .longest = LONGEST_LIST},
    {{"latency", "SECONDS", "5e-5",
      "Of a message, for the cost model"},
     NUMBER, SCOPE_HIERARCHY, FIELD(machine.latency), .most = 1},
    {{"bandwidth", "BYTES/S", "5e9",
      "Of a rank's network, for the cost model"},
     NUMBER, SCOPE_HIERARCHY, FIELD(machine.bandwidth), .least = 1, .most = DBL_MAX},
    {{"task-overhead", "SECONDS", "1e-5",
      "Of a task or a message, for the cost model"},
     NUMBER, SCOPE_HIERARCHY, FIELD(machine.task_overhead), .most = 1},

    {{"trace", "FILE", "off",
      "Write when each task of the setup and the solve ran, on all ranks and workers, as a Paje trace"},
     PATH, SCOPE_SOLVE, .offset = FIELD(observation.trace)},
    {{"graph", "FILE", "off",
      "Write the tasks of the last iteration's cycle, with their dependencies, as DOT"},
     PATH, SCOPE_SOLVE, .offset = FIELD(observation.graph)},
    {.public = {0}},
};
/* clang-format on */

const starmg_option *starmg_option_at(int index)
{
    const int count = sizeof option_table / sizeof *option_table - 1;
    return index >= 0 && index < count ? &option_table[index].public : NULL;
}
