import numpy as np
import pytest
import scipy.sparse as sp
from problems import laplacian, noise, residual, truss
from scipy.sparse.linalg import bicg, cg, gmres

import starmg

A = laplacian(50, 40)
SCALES = sp.diags(10 ** (3 * noise(2000)))
OPERATORS = {
    "matrix": lambda: A,
    "negative": lambda: -1e-30 * A,
    "scaled": lambda: SCALES @ A @ SCALES,
    "singular": lambda: laplacian(50, 40, closed=True),
    "truss": lambda: truss(20)[0] + 1e-3 * sp.identity(800),
    "cube": lambda: starmg.Grid((32, 32, 32)),
    "square": lambda: starmg.Grid((70, 50), boundary=starmg.Periodic()),
    "rough": lambda: starmg.Grid((20, 18, 22), coefficient=10 ** (2 * noise(20, 18, 22))),
    "stretched": lambda: starmg.Grid((20, 18, 22), widths={"x": 1.3 ** np.arange(22)}),
}


@pytest.mark.parametrize(("precision", "error"), [("auto", 1e-4), ("double", 1e-10)])
@pytest.mark.parametrize("name", OPERATORS)
def test_it_is_fixed_linear_and_symmetric(name, precision, error):
    blocks = {"block_size": 2} if name == "truss" else {}
    M = starmg.Solver(OPERATORS[name](), precision=precision, tiles=3, **blocks)
    u, v = noise(2, M.shape[0])
    Mu, Mv = M @ u, M @ v
    assert (M @ u == Mu).all()
    assert not (M @ (0 * u)).any()
    combined = M @ (1e60 * (3 * u - 0.7 * v)) / 1e60
    assert np.linalg.norm(combined - (3 * Mu - 0.7 * Mv)) <= error * np.linalg.norm(combined)
    assert abs(v @ Mu - u @ Mv) <= error * np.sqrt((u @ Mu) * (v @ Mv))
    assert (u @ Mu > 0) == (name != "negative")


def with_identity_rows(matrix):
    free = np.arange(matrix.shape[0]) % 40 > 0
    return sp.diags(free * 1.0) @ matrix + sp.diags(~free * 1.0)


@pytest.mark.parametrize("matrix", [A, -1e5 * A, SCALES @ A, with_identity_rows(A)])
def test_it_is_near_the_inverse(matrix):
    x = noise(2000)
    assert np.linalg.norm(starmg.Solver(matrix) @ (matrix @ x) - x) < 0.4 * np.linalg.norm(x)


@pytest.mark.parametrize(
    ("method", "matrix"),
    [
        (cg, A),
        (cg, laplacian(50, 40, closed=True)),
        (gmres, A + sp.diags([-1.0, 1.0], [-1, 0], shape=A.shape)),
    ],
)
def test_scipy_converges_quickly(method, matrix):
    b, steps = matrix @ noise(2000), []
    counting = {"callback_type": "pr_norm"} if method is gmres else {}
    x, failed = method(
        matrix, b, M=starmg.Solver(matrix), atol=0, callback=steps.append, **counting
    )
    assert not failed
    assert len(steps) <= 10
    assert residual(matrix, b, x) < 1e-4


def test_it_follows_updates_and_leaves_solves_alone():
    M, R = starmg.Solver(A), noise(2000, 2)
    x, before = M.solve(R), M @ R
    assert (M.solve(R) == x).all()
    M.update(4 * A)
    assert np.linalg.norm(4 * (M @ R) - before) < 0.1 * np.linalg.norm(before)


@pytest.mark.parametrize("options", [{"cycle": "chaotic"}, {"smoother": "krylov"}])
def test_a_cycle_that_is_not_linear_is_refused(options):
    with pytest.raises(starmg.BadInputError, match="cannot be used for a preconditioner"):
        starmg.Solver(A, **options) @ noise(2000)


@pytest.mark.parametrize(("factor", "words"), [(np.nan, "NaN in row 1"), (1j, "complex")])
def test_a_bad_vector_is_refused(factor, words):
    with pytest.raises(starmg.BadInputError, match=words):
        starmg.Solver(A) @ (factor * noise(2000))


@pytest.mark.parametrize("name", OPERATORS)
def test_the_transpose_is_the_adjoint(name):
    M = starmg.Solver(OPERATORS[name](), precision="double")
    u, v = noise(2, M.shape[0])
    Mu, Mv = M @ u, M @ v
    for back in (M.rmatvec(v), M.T @ v, M.H @ v, M.rmatmat(np.c_[u, v])[:, 1]):
        assert abs(v @ Mu - back @ u) <= 1e-10 * np.sqrt((u @ Mu) * (v @ Mv))


@pytest.mark.parametrize("cycle", ["v", "w", "u", "additive", "damped", "bpx", "mult-additive"])
def test_symmetric_cycles_have_a_transpose(cycle):
    M = starmg.Solver(starmg.Grid((16, 16, 16)), cycle=cycle, precision="double", direct_size=10)
    u, v = noise(2, M.shape[0])
    assert abs(v @ (M @ u) - (M.T @ v) @ u) <= 1e-10 * abs(u @ (M @ u))


def test_bicg_converges_quickly():
    b, steps = noise(2000), []
    x, failed = bicg(A, b, M=starmg.Solver(A), atol=0, callback=steps.append)
    assert not failed
    assert len(steps) <= 10
    assert residual(A, b, x) < 1e-4


@pytest.mark.parametrize(
    "matrix",
    [
        A + sp.diags([-1e-6, 1e-6], [-1, 1], shape=A.shape),
        SCALES @ A,
        with_identity_rows(A),
        sp.block_diag([laplacian(25, 40), 1e-20 * with_identity_rows(laplacian(25, 40))]),
    ],
)
def test_an_unsymmetric_matrix_has_no_transpose(matrix):
    M, r = starmg.Solver(A), noise(2000)
    M.T @ r
    M.update(matrix)
    with pytest.raises(starmg.BadInputError, match="this matrix is not symmetric"):
        M.T @ r
    M.update(A)
    assert (M.T @ r == M @ r).all()


def test_a_stretched_grid_per_volume_has_no_transpose():
    grid, r = starmg.Grid((20, 20), widths=np.full(20, 0.1), per_volume=True), noise(400)
    M = starmg.Solver(grid)
    assert (M.T @ r == M @ r).all()
    grid.update(widths={"x": 1.1 ** np.arange(20)})
    with pytest.raises(starmg.BadInputError, match="per_volume is not symmetric"):
        M.T @ r


@pytest.mark.parametrize("options", [{"cycle": "f"}, {"sweeps": (1, 2)}, {"smoother": "schwarz"}])
def test_an_unsymmetric_cycle_has_no_transpose(options):
    with pytest.raises(starmg.BadInputError, match=r"the cycle with .* is not symmetric"):
        starmg.Solver(A, **options).rmatvec(noise(2000))
