"""The names and arguments of the Python package of release 0.1.0. scripts/check-python runs it."""

import inspect
from operator import attrgetter

import pytest
from scipy.sparse.linalg import LinearOperator

import starmg

NAMES = """BadInputError Dirichlet Error FailureError Grid Level Neumann NotConvergedError Periodic
    Report Robin Solver solve"""

# An argument with "=" may be left out, and those after "*" are given by keyword.
CALLS = {
    "solve": "A b x0= * block_size= near_null= comm= monitor= rtol=",
    "Solver": "A * block_size= near_null= comm= rtol=",
    "Solver.solve": "self b x0= * monitor=",
    "Solver.setup": "self",
    "Solver.update": "self A",
    "Solver.set_options": "self * rtol=",
    "Solver.close": "self",
    "Grid": "shape * coefficient= shift= widths= boundary= per_volume= comm= box=",
    "Grid.update": "self * coefficient= shift= widths= boundary=",
    "Grid.rhs": "self source=",
    "Dirichlet": "value=",
    "Neumann": "value=",
    "Robin": "alpha value=",
    "Periodic": "",
    "NotConvergedError": "message x report",
}

BASES = {
    "Error": [Exception],
    "BadInputError": [starmg.Error, ValueError],
    "FailureError": [starmg.Error, RuntimeError],
    "NotConvergedError": [starmg.Error, RuntimeError],
    "Solver": [LinearOperator],
}


def missing(holder, names):
    return [name for name in names.split() if not hasattr(holder, name)]


def test_names_remain():
    assert missing(starmg, NAMES) == []
    assert set(NAMES.split()) <= set(starmg.__all__)


@pytest.mark.parametrize("name", CALLS)
def test_arguments_remain(name):
    signature = inspect.signature(attrgetter(name)(starmg))
    words = CALLS[name].replace("*", "").split()
    in_order = CALLS[name].partition("*")[0].replace("=", "").split()
    assert list(signature.bind(*in_order).arguments) == in_order
    signature.bind(**{word: None for word in words if not word.endswith("=")})
    # A keyword that is gone would be taken for an option of the solver, as rtol is.
    bound = signature.bind(**{word.rstrip("="): None for word in words})
    assert set(bound.kwargs) - set(signature.parameters) <= {"rtol"}


@pytest.mark.parametrize("name", BASES)
def test_base_classes_remain(name):
    assert all(issubclass(getattr(starmg, name), base) for base in BASES[name])


def test_attributes_remain():
    grid = starmg.Grid((64, 64))
    assert missing(grid, "shape local_shape box") == []
    assert missing(starmg.Dirichlet(), "value") == missing(starmg.Neumann(), "value") == []
    assert missing(starmg.Robin(1), "alpha value") == []
    with starmg.Solver(grid, max_iterations=1) as solver:
        with pytest.raises(starmg.NotConvergedError) as caught:
            solver.solve(grid.rhs(1))
        assert missing(solver, "report reports") == []
    assert missing(caught.value, "x report") == []
    report = caught.value.report
    assert missing(report, "converged iterations residual history unknowns levels") == []
    assert missing(report, "setup_seconds solve_seconds method notes") == []
    assert missing(report.levels[0], "kind unknowns nonzeros tiles ranks") == []
