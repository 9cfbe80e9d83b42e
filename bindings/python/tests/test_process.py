"""Threads, signals, forks, ranks and the interpreter's start and exit."""

import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from problems import laplacian, noise, residual

import starmg

A = laplacian(40, 30)
b = noise(1200)


def run(*command):
    # os.environ lacks what MPI_Init has added to the real environment, which would mislead mpirun.
    done = subprocess.run(command, env=os.environ, capture_output=True, text=True, timeout=120)
    return done.returncode, done.stdout + done.stderr


def test_importing_loads_and_changes_nothing():
    script = """
import os, scipy.sparse.linalg, sys
def state():
    return dict(os.environ), os.listdir("/proc/self/task"), sys.getdlopenflags()
before = state()
import starmg
assert state() == before and "mpi4py" not in sys.modules
assert "libmpi" not in open("/proc/self/maps").read()
"""
    assert run(sys.executable, "-c", script) == (0, "")


def test_exit_is_clean_with_live_solvers_and_a_fork_is_refused():
    script = """
import atexit, os, sys, warnings, starmg
atexit.register(lambda: print(solver.solve(grid.rhs(2)).shape))
grid = starmg.Grid((20, 20))
solver = starmg.Solver(grid)
solver.solve(grid.rhs(1))
warnings.simplefilter("ignore", DeprecationWarning)
if os.fork() == 0:
    try:
        grid.rhs(1)
    except starmg.FailureError as error:
        os._exit(0 if "spawn" in str(error) else 1)
    os._exit(1)
sys.exit(7 + os.wait()[1])
"""
    assert run(sys.executable, "-c", script) == (7, "(20, 20)\n")


def test_ctrl_c_from_a_thread_that_runs_meanwhile():
    """Jacobi alone would take hours, and the timer fires only if the GIL is released."""
    grid = starmg.Grid((4, 20000), widths=1, boundary={"y": starmg.Neumann()})
    slow = {"coarsening": "none", "smoother": "jacobi", "krylov": "none", "precision": "double"}
    solver, ones = starmg.Solver(grid, max_iterations=10**9, **slow), grid.rhs(1)
    solver.setup()
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT))
    timer.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            solver.solve(ones)
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, before)
    solver.set_options(**dict.fromkeys(slow, "auto"), rtol=1e-4)
    assert solver.solve(ones).max() == pytest.approx(20000**2 / 8, rel=1e-3)


def test_a_monitor_may_stop_raise_or_drop_a_solver():
    solver, others = starmg.Solver(A), [starmg.Solver(A)]
    with pytest.raises(starmg.NotConvergedError) as caught:
        solver.solve(b, monitor=lambda iteration, _: iteration == 2)
    assert caught.value.report.iterations == 2
    with pytest.raises(ZeroDivisionError):
        solver.solve(b, monitor=lambda *_: 1 / 0)
    with pytest.raises(starmg.BadInputError, match="monitor"):
        solver.solve(b, monitor=lambda *_: solver.close())
    assert residual(A, b, solver.solve(b, monitor=lambda *_: others.clear())) <= 1e-8


def test_threads_share_a_solver():
    solver, sides = starmg.Solver(A), noise(6, 1200)
    with ThreadPoolExecutor(3) as pool:
        for side, x in zip(sides, pool.map(solver.solve, sides), strict=True):
            assert residual(A, side, x) <= 1e-8


def test_two_ranks():
    pytest.importorskip("mpi4py")
    launcher = os.environ.get("MPIRUN", "mpirun --allow-run-as-root --oversubscribe").split()
    script = Path(__file__).with_name("on_ranks.py")
    status, output = run(*launcher, "-n", "2", sys.executable, "-m", "mpi4py", script)
    assert (status, output.count("passed")) == (0, 2), output
