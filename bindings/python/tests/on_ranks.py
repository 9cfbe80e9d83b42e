"""Run by test_process.py on two ranks."""

import numpy as np
import pytest
from mpi4py import MPI
from problems import laplacian, noise, residual

import starmg

world = MPI.COMM_WORLD
comm = world.Split(0, -world.rank)
A, b = laplacian(40, 30), noise(1200)
mine = [slice(0, 500), slice(500, 1200)][comm.rank]

# Without a communicator, each rank is on its own.
if world.rank == 0:
    assert residual(A, b, starmg.solve(A, b)) <= 1e-8

with starmg.Solver(A[mine], comm=comm, tiles=4) as solver:
    assert residual(A, b, np.concatenate(comm.allgather(solver.solve(b[mine])))) <= 1e-8
    assert solver.report.levels[0].ranks == 2
    z = np.concatenate(comm.allgather(solver @ (A @ b)[mine]))
    assert np.linalg.norm(z - b) < 0.4 * np.linalg.norm(b)
    with pytest.raises(starmg.BadInputError, match="complex"):
        solver.solve(b[mine] * (1j if comm.rank else 1))
    with pytest.raises(ZeroDivisionError if comm.rank else starmg.NotConvergedError):
        solver.solve(b[mine], monitor=lambda *_: 0 / (1 - comm.rank))
    assert (solver.T @ b[mine] == solver @ b[mine]).all()
    lopsided = A.tolil()
    lopsided[499, 500] -= 0.5
    solver.update(lopsided.tocsr()[mine])
    with pytest.raises(starmg.BadInputError, match="not symmetric"):
        solver.T @ b[mine]

with pytest.raises(starmg.BadInputError, match="2400 rows on all ranks"):
    starmg.solve(A, b, comm=comm)
with pytest.raises(starmg.BadInputError, match="COMM_NULL"):
    starmg.solve(A, b, comm=MPI.COMM_NULL)

k = 2 + noise(12, 10, 14)
whole = starmg.Grid(k.shape, coefficient=k)
expected = starmg.solve(whole, whole.rhs(1), tiles=4)
for box in (None, np.s_[:, :, 5:] if comm.rank else np.s_[:, :, :5]):
    grid = starmg.Grid(k.shape, comm=comm, box=box)
    grid.update(coefficient=k[grid.box])
    left_open = starmg.Solver(grid, tiles=4)
    assert (left_open.solve(grid.rhs(1)) == expected[grid.box]).all()
print("passed")
