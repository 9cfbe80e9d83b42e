"""starmg from Python: a SciPy matrix, SciPy's conjugate gradients, and heat flow on a grid."""

import numpy as np
import scipy.sparse
import scipy.sparse.linalg

import starmg

n = 100
line = scipy.sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], shape=(n, n))
A = scipy.sparse.kronsum(line, line)
b = np.ones(n * n)

x = starmg.solve(A, b, rtol=1e-10)
print(f"matrix: residual {np.linalg.norm(b - A @ x) / np.linalg.norm(b):.1e}")

x, failed = scipy.sparse.linalg.cg(A, b, M=starmg.Solver(A), atol=0, maxiter=20)
if failed:
    raise SystemExit("SciPy's cg did not converge")
print(f"SciPy's cg: residual {np.linalg.norm(b - A @ x) / np.linalg.norm(b):.1e}")

# Implicit Euler for du/dt = div(K grad u), heated at x = 0, with a K that grows with u.
step = 0.01
u = np.zeros((16, 24, 32))
walls = starmg.Neumann()
grid = starmg.Grid(
    u.shape, shift=1 / step, boundary={"x-": starmg.Dirichlet(1), "y": walls, "z": walls}
)
with starmg.Solver(grid) as solver:
    for count in range(1, 4):
        grid.update(coefficient=1 + u**2)
        u = solver.solve(grid.rhs(u / step), u)
        print(f"step {count}: mean {u.mean():.4f} after {solver.report.iterations} iterations")
