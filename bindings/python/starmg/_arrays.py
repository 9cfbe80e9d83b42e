"""From the caller's arrays to the library's."""

from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

from ._errors import BadInputError

Doubles = NDArray[np.float64]


def is_sparse(values: object) -> bool:
    return bool(scipy.sparse.issparse(values))


def check_real(dtype: np.dtype[Any], name: str) -> None:
    if dtype.kind == "c":
        raise BadInputError(f"{name} is complex, but starmg solves real systems only")
    if dtype.kind not in "biuf":
        raise BadInputError(f"{name} must hold real numbers, not {dtype}")


def as_real(values: Any, name: str) -> NDArray[Any]:
    """A dense array of any real type and layout, which may be the caller's own."""
    if np.ma.isMaskedArray(values) and values.mask.any():
        raise BadInputError(f"{name} has masked entries")
    array = np.asarray(values.toarray() if is_sparse(values) else values)
    check_real(array.dtype, name)
    return array


def packed(array: NDArray[Any]) -> Doubles:
    """For one call: contiguous doubles, copied only if need be."""
    return np.require(array, np.float64, ("C", "A"))


def copied(array: NDArray[Any]) -> Doubles:
    """For keeps: the library reads borrowed arrays late, when the caller's may have changed."""
    return np.array(array, np.float64, order="C")
