"""Multigrid for elliptic problems, on SciPy matrices and NumPy grids.

    x = starmg.solve(A, b)

The library is loaded, and MPI and StarPU are started, on first use rather than on import.
"""

from ._errors import BadInputError, Error, FailureError, NotConvergedError
from ._grid import Dirichlet, Grid, Neumann, Periodic, Robin
from ._report import Level, Report
from ._solver import Solver, solve

__all__ = [
    "BadInputError",
    "Dirichlet",
    "Error",
    "FailureError",
    "Grid",
    "Level",
    "Neumann",
    "NotConvergedError",
    "Periodic",
    "Report",
    "Robin",
    "Solver",
    "solve",
]
