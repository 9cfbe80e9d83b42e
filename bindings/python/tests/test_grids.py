import numpy as np
import pytest
import scipy.sparse as sp
from problems import laplacian, line, noise, residual

import starmg
from starmg import Dirichlet, Grid, Neumann, Periodic, Robin

SHAPE = (6, 10, 14)


def test_each_axis_takes_its_own_coefficient_and_width():
    k, h, s = {"x": 1, "y": 5, "z": 0.2}, {"x": 0.5, "y": 2, "z": 3}, 2 + noise(*SHAPE)
    x, y, z = (k[a] / h[a] ** 2 * line(n, True) for a, n in zip("zyx", SHAPE, strict=True))
    A = sp.kronsum(sp.kronsum(z, y), x) + sp.diags(s.ravel())
    grid = Grid(SHAPE, coefficient=k, widths=h, shift=s, boundary=Neumann())
    f = noise(*SHAPE, seed=1)
    u = starmg.solve(grid, grid.rhs(f))
    assert u.shape == SHAPE
    assert residual(A, f.ravel(), u.ravel()) <= 1.001e-8


@pytest.mark.parametrize("shape", [SHAPE, SHAPE[1:]])
def test_a_linear_solution_is_exact_under_every_condition(shape):
    widths = {a: 1.5 + noise(n, seed=n) for a, n in zip("xyz", shape[::-1], strict=False)}
    x, y = (np.cumsum(widths[a]) - widths[a] / 2 for a in "xy")
    top = 2 * x + 3 * widths["y"].sum()
    boundary = {
        "x": Dirichlet(3 * y),
        "x+": Neumann(4 * 2),
        "y-": Dirichlet(2 * x),
        "y+": Robin(0.5, 4 * 3 + 0.5 * top),
    } | ({"z": Periodic()} if len(shape) == 3 else {})
    grid = Grid(shape, coefficient=4, widths=widths, boundary=boundary)
    u = starmg.solve(grid, grid.rhs(), rtol=1e-12)
    assert np.abs(u - (2 * x + 3 * y[:, None])).max() < 1e-8


@pytest.mark.parametrize(
    "arrange",
    [
        np.asfortranarray,
        lambda a: np.repeat(a[::-1], 2, 2)[::-1, :, ::2],
        lambda a: a.astype(">f4"),
    ],
)
def test_layouts_give_the_same_bits(arrange):
    k, b, guess = (np.round(9 + 8 * noise(*SHAPE, seed=seed)) for seed in range(3))
    expected = starmg.solve(Grid(SHAPE, coefficient=k), b, guess)
    arranged = starmg.solve(Grid(SHAPE, coefficient=arrange(k)), arrange(b), arrange(guess))
    assert (arranged == expected).all()


def test_a_solver_follows_its_grid():
    grid = Grid((20, 30), widths=2, shift=1, boundary=Neumann(), per_volume=True)
    solver, B = starmg.Solver(grid), noise(20, 30, 2)
    for k in (1, 3):
        grid.update(coefficient=np.full((20, 30), k))
        with pytest.raises(starmg.BadInputError, match="positive"):
            grid.update(coefficient=-1)
        A = k / 4 * laplacian(20, 30, closed=True) + sp.identity(600)
        assert residual(A, B.reshape(600, 2), solver.solve(B).reshape(600, 2)) <= 1e-8


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"shape": (8,)}, "NY, NX"),
        ({"shape": (0, 4)}, "cells"),
        ({"coefficient": np.ones(SHAPE[::-1])}, r"needs \(6, 10, 14\)"),
        ({"coefficient": {"w": 1}}, "x, y, z"),
        ({"shift": 1j}, "complex"),
        ({"widths": {"y": np.ones(14)}}, "widths along y"),
        ({"boundary": "neumann"}, "Neumann()"),
        ({"boundary": {"x-": Dirichlet(np.ones((10, 6)))}}, "x-"),
        ({"boundary": {"x-": Periodic()}}, "periodic"),
        ({"box": np.s_[::2, :, :]}, "slices"),
    ],
)
def test_bad_input_is_named(change, words):
    with pytest.raises(starmg.BadInputError, match=words):
        starmg.solve(Grid(**{"shape": SHAPE, **change}), np.ones(SHAPE))
