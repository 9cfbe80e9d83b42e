"""A SciPy matrix as an operator of the library."""

import operator
from typing import Any, NamedTuple, Protocol

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike, NDArray

from ._arrays import Doubles, as_real, check_real, copied, is_sparse
from ._errors import BadInputError
from ._library import Handle
from ._team import Team


class Sparse(Protocol):
    """Any SciPy sparse matrix or array."""

    def tocsr(self) -> Any: ...


class Rows(NamedTuple):
    """This rank's rows, with the caller's own arrays if it gave CSR."""

    start: NDArray[Any]
    columns: NDArray[Any]
    values: NDArray[Any]


def read_rows(A: Any, team: Team) -> Rows:
    with team.agreeing():
        dense = isinstance(A, np.ndarray)
        if not dense and not is_sparse(A):
            raise BadInputError(
                f"A is a {type(A).__name__}, but starmg needs entries: give a SciPy sparse "
                "matrix, a NumPy array or a starmg.Grid"
            )
        check_real(A.dtype, "A")
        if len(A.shape) != 2:
            raise BadInputError(f"A has the shape {A.shape}, but a matrix has two axes")
        csr: Any = scipy.sparse.csr_matrix(copied(as_real(A, "A"))) if dense else A.tocsr()
        count = csr.indptr[-1]
        if len(csr.indptr) != A.shape[0] + 1 or count > min(len(csr.indices), len(csr.data)):
            raise BadInputError("A's indptr does not fit its shape, indices and data")
    shapes = team.gather(A.shape)
    height = sum(shape[0] for shape in shapes)
    for _, width in shapes:
        if width != height:
            where = "" if team.peers is None else " on all ranks together"
            raise BadInputError(f"A is not square: it has {height} rows{where} and {width} columns")
    return Rows(csr.indptr, csr.indices[:count], csr.data[:count])


class NearNull(NamedTuple):
    block_size: int
    vectors: Doubles  # one a row


def read_near_null(block_size: int, vectors: ArrayLike | None, rows: int) -> NearNull:
    if not 1 <= operator.index(block_size) < 2**31:
        raise BadInputError(f"block_size cannot be {block_size}")
    array = np.empty((rows, 0)) if vectors is None else as_real(vectors, "near_null")
    if array.ndim not in (1, 2) or len(array) != rows:
        raise BadInputError(
            f"near_null has the shape {array.shape}, but needs {rows} rows and a column for each "
            "vector"
        )
    return NearNull(operator.index(block_size), copied(np.atleast_2d(array.T)))


# Of the sum of a row's magnitudes. It allows for rounding in the assembly.
_ASYMMETRY = 1e-12


def _scrambled(indices: NDArray[Any]) -> Doubles:
    """A vector without a pattern, of which any rank can compute any entry."""
    bits = (indices.astype(np.uint64) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(32))) * np.uint64(0x9E3779B97F4A7C15)
    return np.asarray(bits / 2.0**64, np.float64)


class Matrix:
    def __init__(self, rows: Rows, near_null: NearNull, team: Team) -> None:
        self.size = len(rows.start) - 1
        self.near_null = near_null
        narrow = rows.start.dtype == rows.columns.dtype == np.int32
        self._start = np.array(rows.start, np.int32 if narrow else np.int64)
        self._columns = np.array(rows.columns, self._start.dtype)
        self._values = values = copied(rows.values)
        self._team = team
        self._symmetric: bool | None = None
        self.handle = Handle(
            "shim_matrix_create32" if narrow else "shim_matrix_create",
            *(team.handle, self.size, self._start, self._columns, values),
            destructor="starmg_operator_destroy",
        )
        self.handle.lend("values", "starmg_matrix_set_values", values)
        block_size, vectors = near_null
        self.handle.call("starmg_matrix_set_near_null", block_size, len(vectors), vectors)

    def has_pattern(self, rows: Rows) -> bool:
        pairs = (self._start, rows.start), (self._columns, rows.columns)
        return all(np.array_equal(*pair) for pair in pairs)

    def set_values(self, rows: Rows) -> None:
        values = copied(rows.values)
        self.handle.lend("values", "starmg_matrix_set_values", values)
        self._values, self._symmetric = values, None

    def is_symmetric(self) -> bool:
        """Collective."""
        if self._symmetric is None:
            self._symmetric = all(self._team.gather(self._rows_match_columns()))
        return self._symmetric

    def _rows_match_columns(self) -> bool:
        """By (A - A^T) v, for which the ranks exchange sums rather than entries."""
        first = self._team.offset(self.size)
        rows = np.repeat(np.arange(self.size), np.diff(self._start))
        difference = np.zeros(self.size)
        difference += np.bincount(rows, self._values * _scrambled(self._columns), self.size)
        terms = self._values * _scrambled(first + rows)
        own = (first <= self._columns) & (self._columns < first + self.size)
        difference -= np.bincount(self._columns[own] - first, terms[own], self.size)
        others, places = np.unique(self._columns[~own], return_inverse=True)
        for columns, sums in self._team.gather((others, np.bincount(places, terms[~own]))):
            own = (first <= columns) & (columns < first + self.size)
            difference[columns[own] - first] -= sums[own]
        sizes = np.bincount(rows, np.abs(self._values), self.size)
        return not (np.abs(difference) > _ASYMMETRY * sizes).any()
