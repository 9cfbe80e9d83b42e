"""Solves, and the cycle as SciPy's preconditioner."""

import ctypes
import math
import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse.linalg import LinearOperator

from ._arrays import Doubles, as_real, copied, packed
from ._errors import BadInputError, NotConvergedError
from ._grid import Grid
from ._library import NOT_CONVERGED, Handle, call, check, library, message, turn
from ._matrix import Matrix, Sparse, read_near_null, read_rows
from ._report import CReport, Report, copy_report
from ._team import Communicator, Team

Option = str | float | Sequence[int] | os.PathLike[str]
Monitor = Callable[[int, float], object]
_Self = TypeVar("_Self", bound="Solver")

_SYMMETRIC_CYCLES = (b"auto", b"v", b"w", b"u", b"additive", b"damped", b"bpx", b"mult-additive")


def _spell(name: str, value: Option) -> bytes:
    if isinstance(value, bool | np.bool_):
        return b"on" if value else b"off"
    if isinstance(value, str | os.PathLike):
        return os.fsencode(value)
    if isinstance(value, Sequence | np.ndarray) and np.ndim(value) > 0:
        return ("x" if name == "subdomains" else ",").join(map(str, value)).encode()
    return str(value).encode()


def _read_options(options: Mapping[str, Option]) -> dict[bytes, bytes]:
    words = {key.replace("_", "-").encode(): _spell(key, value) for key, value in options.items()}
    for name, value in words.items():
        call("starmg_solver_set", None, name, value)
    return words


def _spoils_symmetry(name: bytes, value: bytes) -> bool:
    if name == b"sweeps":
        return value != b"auto" and len(set(map(int, value.split(b",")))) > 1
    if name == b"cycle":
        return value not in _SYMMETRIC_CYCLES
    return (name, value) == (b"smoother", b"schwarz")


class Solver(LinearOperator):
    """Keeps a hierarchy for many solves. As a LinearOperator it is one cycle, near A's inverse.

    That has a transpose (rmatvec, T and H) if A and the cycle are symmetric.

    A: a real SciPy sparse matrix or array, or a dense one, which is copied; or a Grid.
    block_size: so many consecutive rows are the unknowns of one node, as in elasticity.
    near_null: a column for each vector that A nearly annihilates, besides the translations.
    comm: an mpi4py communicator. A is then this rank's rows with all columns, vectors hold those
        rows, every call is collective, and only `close` frees the hierarchy.
    options: those of `starmg solve`, such as rtol=1e-10, max_iterations=50 or sweeps=(2, 2).
    """

    reports: tuple[Report, ...]
    """Of the last call to `solve`, one for each right-hand side."""

    def __init__(
        self,
        A: Sparse | NDArray[Any] | Grid,
        *,
        block_size: int = 1,
        near_null: ArrayLike | None = None,
        comm: Communicator | None = None,
        **options: Option,
    ) -> None:
        self.reports = ()
        self._operator: Grid | Matrix | None = None
        if isinstance(A, Grid) and (block_size != 1 or near_null is not None or comm is not None):
            raise BadInputError("block_size, near_null and comm are for a matrix, not for a Grid")
        self._team = A._team if isinstance(A, Grid) else Team(comm)
        with turn():
            with self._team.agreeing():
                self._options = _read_options(options)
            if isinstance(A, Grid):
                self._vector_shape = A.local_shape
                self._attach(A)
            else:
                rows = read_rows(A, self._team)
                self._vector_shape = (len(rows.start) - 1,)
                with self._team.agreeing():
                    vectors = read_near_null(block_size, near_null, self._vector_shape[0])
                self._attach(Matrix(rows, vectors, self._team))
        size = math.prod(self._vector_shape)
        # SciPy's stubs leave this constructor out.
        super().__init__(np.dtype(np.float64), (size, size))  # type: ignore[call-arg]

    @property
    def report(self) -> Report:
        """Of the last solve, or of its last right-hand side."""
        if not self.reports:
            raise AttributeError("there is no report before a solve has ended")
        return self.reports[-1]

    def solve(
        self, b: ArrayLike, x0: ArrayLike | None = None, *, monitor: Monitor | None = None
    ) -> Doubles:
        """Returns a new x of b's shape with |b - A x| <= max(rtol |b|, atol), or raises.

        b: a vector or an array over the grid. A further last axis holds several right-hand sides.
        x0: the first guess, of b's shape; by default 0.
        monitor: called with the iteration and its relative residual. A true result or an exception
            stops the solve. It must not call starmg.
        """
        with turn():
            self._check_open()
            self.reports = ()
            with self._team.agreeing():
                given = as_real(b, "b")
                columns = self._as_columns(given)
                guess = np.broadcast_to(0.0, given.shape) if x0 is None else as_real(x0, "x0")
                if guess.shape != given.shape:
                    raise BadInputError(f"x0 has the shape {guess.shape}, but b {given.shape}")
                solutions = copied(guess.reshape(columns.shape).T)
            if len(set(self._team.gather(len(solutions)))) > 1:
                raise BadInputError("the ranks have different numbers of right-hand sides")
            outcomes = [
                self._solve_one(packed(column), x, monitor)
                for column, x in zip(columns.T, solutions, strict=True)
            ]
            self.reports = tuple(report for report, _ in outcomes)
        x = solutions.T.reshape(given.shape)
        for index, (report, reason) in enumerate(outcomes):
            if not report.converged:
                which = f"b[..., {index}]: " if len(outcomes) > 1 else ""
                raise NotConvergedError(which + reason, x, report)
        return x

    def setup(self) -> None:
        """Builds or refills the hierarchy now, rather than on its next use."""
        with turn():
            self._check_open()
            self._handle.call("starmg_setup")

    def update(self, A: Sparse | NDArray[Any]) -> None:
        """Takes another matrix of the same shape. The same pattern needs only a refill."""
        with turn():
            self._check_open()
            matrix = self._operator
            if not isinstance(matrix, Matrix):
                raise BadInputError("this solver follows its grid: call Grid.update")
            rows = read_rows(A, self._team)
            with self._team.agreeing():
                if len(rows.start) - 1 != matrix.size:
                    raise BadInputError(f"A has {len(rows.start) - 1} rows, not {matrix.size}")
            if all(self._team.gather(matrix.has_pattern(rows))):
                matrix.set_values(rows)
            else:
                self._attach(Matrix(rows, matrix.near_null, self._team))

    def set_options(self, **options: Option) -> None:
        """Changes all of these options, or none if one is bad."""
        with turn():
            self._check_open()
            with self._team.agreeing():
                words = _read_options(options)
            self._options.update(words)
            for name, value in words.items():
                self._handle.call("starmg_solver_set", name, value)

    def close(self) -> None:
        """Frees the hierarchy now. The reports remain."""
        with turn():
            self._handle.close()
            self._operator = None

    def __enter__(self: _Self) -> _Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _matvec(self, x: ArrayLike) -> Doubles:
        with turn():
            self._check_open()
            with self._team.agreeing():
                r = packed(as_real(x, "the vector to precondition"))
                if r.size != self.shape[1]:
                    raise BadInputError(f"the vector has {r.size} entries, not {self.shape[1]}")
                z = np.zeros(r.shape)
            self._handle.call("starmg_precondition", r, z)
        return z

    def _rmatvec(self, x: ArrayLike) -> Doubles:
        with turn():
            self._check_open()
            self._check_symmetry()
        return self._matvec(x)

    def _check_symmetry(self) -> None:
        A = self._operator
        if isinstance(A, Grid) and not A._is_symmetric():
            cause = "a stretched grid with per_volume"
        elif isinstance(A, Matrix) and not A.is_symmetric():
            cause = "this matrix"
        elif spoilers := [pair for pair in self._options.items() if _spoils_symmetry(*pair)]:
            cause = f"the cycle with {b'='.join(spoilers[0]).decode()}"
        else:
            return
        raise BadInputError(
            f"starmg has a transpose only for a symmetric matrix and cycle, and {cause} is not "
            "symmetric: use a method that needs none, such as gmres or bicgstab"
        )

    def _attach(self, operator: Grid | Matrix) -> None:
        handle = Handle(
            "starmg_solver_create",
            (operator._handle if isinstance(operator, Grid) else operator.handle).pointer,
            destructor="starmg_solver_destroy",
            collective=self._team.peers is not None,
        )
        for name, value in self._options.items():
            handle.call("starmg_solver_set", name, value)
        if self._operator is not None:
            self._handle.close()
        self._operator = operator
        self._handle: Handle = handle

    def _check_open(self) -> None:
        if not self._handle.pointer:
            raise BadInputError("the solver has been closed")

    def _as_columns(self, b: NDArray[Any]) -> NDArray[Any]:
        size = self.shape[0]
        shapes = (self._vector_shape, (size,))
        if b.shape in shapes:
            return b.reshape(size, 1)
        if b.shape[:-1] in shapes:
            return b.reshape(size, b.shape[-1])
        raise BadInputError(
            f"b has the shape {b.shape}, but needs {self._vector_shape}, with a further last axis "
            "for several right-hand sides"
        )

    def _solve_one(self, b: Doubles, x: Doubles, monitor: Monitor | None) -> tuple[Report, str]:
        address = None if monitor is None else id(monitor)
        status = library().shim_solve(self._handle.pointer, b, x, address)
        if status != NOT_CONVERGED:
            check(status)
        reason = message()
        report = ctypes.POINTER(CReport)()
        self._handle.call("starmg_solver_report", ctypes.byref(report))
        return copy_report(report.contents), reason


def solve(
    A: Sparse | NDArray[Any] | Grid,
    b: ArrayLike,
    x0: ArrayLike | None = None,
    *,
    block_size: int = 1,
    near_null: ArrayLike | None = None,
    comm: Communicator | None = None,
    monitor: Monitor | None = None,
    **options: Option,
) -> Doubles:
    """Solves A x = b once. The arguments are those of Solver and of its `solve`."""
    with Solver(A, block_size=block_size, near_null=near_null, comm=comm, **options) as solver:
        return solver.solve(b, x0, monitor=monitor)
