import gc
import pickle

import numpy as np
import pytest
import scipy.sparse as sp
from problems import laplacian, noise, residual, truss
from scipy.sparse.linalg import aslinearoperator

import starmg

A = laplacian(40, 30)
b = noise(1200)


@pytest.mark.parametrize("kind", ["matrix", "array"])
@pytest.mark.parametrize("form", ["csr", "csc", "coo", "bsr", "dia", "lil", "dok"])
def test_every_format(form, kind):
    assert residual(A, b, starmg.solve(getattr(sp, f"{form}_{kind}")(A), b)) <= 1e-8


@pytest.mark.parametrize("dtype", [np.int8, np.int64, np.float32, np.longdouble])
@pytest.mark.parametrize("index", [np.int32, np.int64])
def test_every_type(dtype, index):
    typed, whole = A.astype(dtype), np.round(9 * b)
    typed.indices, typed.indptr = typed.indices.astype(index), typed.indptr.astype(index)
    assert residual(A, whole, starmg.solve(typed, whole.astype(dtype))) <= 1e-8


def test_dense_input_and_lists():
    assert starmg.solve(np.array([[2, -1], [0, 4]]), [0, 8]) == pytest.approx([1, 2])


def test_columns_are_not_taken_for_rows():
    windy = (A + sp.diags([-1.0, 1.0], [-1, 0], shape=A.shape)).tocsc()
    assert residual(windy, b, starmg.solve(windy, b)) <= 1e-8


def test_repeats_are_summed_and_the_input_is_left_alone():
    twice = sp.csr_matrix((np.repeat(A.data / 2, 2), np.repeat(A.indices, 2), 2 * A.indptr))
    guess, given = np.ones(1200), b.copy()
    assert residual(A, b, starmg.solve(twice, given, guess)) <= 1e-8
    assert twice.nnz == 2 * A.nnz
    assert (guess == 1).all()
    assert (given == b).all()


@pytest.mark.parametrize("count", [0, 1, 3])
def test_several_right_hand_sides(count):
    B = noise(2400, count).astype(">f8")[::-2]
    solver = starmg.Solver(A)
    X = solver.solve(B)
    assert X.shape == B.shape
    assert len(solver.reports) == count
    for column, x, report in zip(B.T, X.T, solver.reports, strict=True):
        assert residual(A, column, x) == pytest.approx(report.residual, rel=1e-3)
    assert (solver.solve(B, X) == X).all()
    assert [report.iterations for report in solver.reports] == [0] * count


def test_options_and_the_report():
    solver = starmg.Solver(A, rtol=1e-3, sweeps=(2, 3), direct_size=np.int64(50), reorder=False)
    with pytest.raises(starmg.BadInputError, match="cycle"):
        solver.set_options(rtol=1e-12, cycle="q")
    seen = []
    x = solver.solve(b, monitor=lambda *step: seen.append(step))
    report = solver.report
    assert report.converged
    assert 1e-8 < report.residual <= 1e-3
    assert report.residual == pytest.approx(residual(A, b, x))
    assert seen == list(enumerate(report.history))
    assert (report.method["sweeps"], report.method["direct_size"]) == ("2,3", "50")
    assert (report.levels[0].unknowns, report.levels[0].nonzeros) == (report.unknowns, A.nnz)
    solver.set_options(rtol=1e-12)
    assert residual(A, b, solver.solve(b)) <= 1e-12


def test_updates_keep_the_options():
    solver = starmg.Solver(A, rtol=1e-11)
    solver.setup()
    for changed, refilled in [(A + 0.01 * sp.identity(1200), True), (laplacian(30, 40), False)]:
        solver.update(changed)
        assert residual(changed, b, solver.solve(b)) <= 1e-11
        assert any("refilled" in note for note in solver.report.notes) == refilled
    with pytest.raises(starmg.BadInputError, match="9 rows, not 1200"):
        solver.update(laplacian(3, 3))


def test_the_solver_outlives_the_callers_arrays():
    own = A.copy()
    solver = starmg.Solver(own)
    own.data[:], own.indices[:] = np.nan, 0
    del own
    gc.collect()
    litter = [np.full(A.nnz, np.nan) for _ in range(8)]
    assert residual(A, b, solver.solve(b)) <= 1e-8
    del litter


def test_near_null_vectors_speed_up_elasticity():
    stiffness, rotation = truss(40)
    load = stiffness @ noise(3200) + 1e-4 * rotation
    iterations = []
    for hints in [{}, {"block_size": 2, "near_null": np.stack([rotation, 2 * rotation], axis=1)}]:
        solver = starmg.Solver(stiffness, rtol=1e-6, **hints)
        assert residual(stiffness, load, solver.solve(load)) <= 1e-6
        iterations.append(solver.report.iterations)
    assert 2 * iterations[1] < iterations[0]


def test_not_converged_carries_the_best_iterates():
    with pytest.raises(starmg.NotConvergedError, match=r"b\[\.\.\., 1\]") as caught:
        starmg.solve(A, np.stack([0 * b, b], axis=1), max_iterations=2)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.report.converged, error.report.iterations) == (False, 2)
    assert residual(A, b, error.x[:, 1]) == pytest.approx(error.report.residual)
    assert error.report.residual < 0.5


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"A": A * 1j}, "A is complex"),
        ({"b": b + 0j}, "b is complex"),
        ({"x0": b + 0j}, "x0 is complex"),
        ({"A": A[:, 1:]}, "not square"),
        ({"A": sp.csr_matrix((0, 0)), "b": []}, "no rows"),
        ({"A": aslinearoperator(A)}, "needs entries"),
        ({"A": A * np.nan}, "NaN"),
        ({"b": b[1:]}, r"\(1199,\)"),
        ({"b": None}, "real numbers"),
        ({"b": np.ma.masked_less(b, 0)}, "masked"),
        ({"b": b * np.inf}, "infinite"),
        ({"x0": b[1:]}, "x0 has the shape"),
        ({"block_size": 7}, "does not divide"),
        ({"block_size": 2**32 + 1}, "block_size"),
        ({"near_null": np.ones((2, 1200))}, "near_null has the shape"),
        ({"tolerance": 1e-3}, "no option"),
        ({"comm": "world"}, "mpi4py"),
    ],
)
def test_bad_input_is_named(change, words):
    with pytest.raises(starmg.BadInputError, match=words):
        starmg.solve(**{"A": A, "b": b, **change})


def test_a_closed_solver_refuses():
    with starmg.Solver(A) as solver:
        solver.solve(b)
    solver.close()
    assert solver.report.converged
    with pytest.raises(starmg.BadInputError, match="closed"):
        solver.solve(b)
