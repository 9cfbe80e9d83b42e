"""An exception for each status of the C interface."""

import numpy as np
from numpy.typing import NDArray

from ._report import Report


class Error(Exception):
    """The base of starmg's exceptions. The library counts rows and cells from 1 in messages."""


class BadInputError(Error, ValueError):
    """An argument, a value in an array or a combination of options cannot work."""


class FailureError(Error, RuntimeError):
    """Out of memory, or another failure of the machine or the installation."""


class NotConvergedError(Error, RuntimeError):
    """The tolerance was not met. `x` is the best iterate, and `report` describes the solve."""

    def __init__(self, message: str, x: NDArray[np.float64], report: Report) -> None:
        super().__init__(message)
        self.x = x
        self.report = report

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (str(self), self.x, self.report)
