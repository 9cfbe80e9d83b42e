"""Loads the C library, takes turns in it, and owns its objects."""

import ctypes
import functools
import os
import threading
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from ctypes import c_bool, c_char_p, c_double, c_int, c_int64, c_void_p
from pathlib import Path

import numpy as np

from ._errors import BadInputError, FailureError

OK, NOT_CONVERGED, BAD_INPUT = range(3)


class _Array:
    """An argument that is a contiguous array, or None for NULL."""

    @classmethod
    def from_param(cls, array: object) -> c_void_p:
        return c_void_p(array.ctypes.data if isinstance(array, np.ndarray) else None)


_ARGUMENTS: dict[str, tuple[type, ...]] = {
    "shim_matrix_create": (c_void_p, c_int64, _Array, _Array, _Array, c_void_p),
    "shim_matrix_create32": (c_void_p, c_int64, _Array, _Array, _Array, c_void_p),
    "shim_grid_create": (c_void_p, c_int, _Array, _Array, _Array, c_void_p),
    "shim_solve": (c_void_p, _Array, _Array, c_void_p),
    "starmg_operator_destroy": (c_void_p,),
    "starmg_matrix_set_values": (c_void_p, _Array),
    "starmg_matrix_set_near_null": (c_void_p, c_int, c_int, _Array),
    "starmg_grid_box": (c_void_p, _Array, _Array),
    "starmg_grid_set_widths": (c_void_p, c_int, c_double, _Array),
    "starmg_grid_set_coefficient": (c_void_p, c_int, c_double, _Array),
    "starmg_grid_set_shift": (c_void_p, c_double, _Array),
    "starmg_grid_set_boundary": (c_void_p, c_int, c_int, c_double, c_double, _Array),
    "starmg_grid_set_per_volume": (c_void_p, c_int),
    "starmg_grid_rhs": (c_void_p, c_double, _Array, _Array),
    "starmg_solver_create": (c_void_p, c_void_p),
    "starmg_solver_destroy": (c_void_p,),
    "starmg_solver_set": (c_void_p, c_char_p, c_char_p),
    "starmg_solver_report": (c_void_p, c_void_p),
    "starmg_setup": (c_void_p,),
    "starmg_precondition": (c_void_p, _Array, _Array),
}


class _Turns:
    lock = threading.RLock()
    taken = False
    process = 0  # that loaded the library


# The destructor and the pointer of each object that was dropped during someone's turn.
_dropped: list[tuple[str, c_void_p]] = []


@functools.cache
def library() -> ctypes.CDLL:
    """The shim, through which libstarmg is found too. Its calls release the GIL."""
    path = str(Path(__file__).with_name("libshim.so"))
    try:
        loaded = ctypes.CDLL(path)
    except OSError as error:
        raise FailureError(f"starmg's library cannot be loaded: {error}") from None
    # This one releases the GIL itself, and may leave an exception.
    vars(loaded)["shim_solve"] = ctypes.PyDLL(path).shim_solve
    for name, arguments in _ARGUMENTS.items():
        getattr(loaded, name).argtypes = arguments
    loaded.starmg_message.restype = c_char_p
    loaded.shim_mpi_is_running.restype = c_bool
    loaded.shim_expose_mpi()
    _Turns.process = os.getpid()
    return loaded


def message() -> str:
    return str(library().starmg_message().decode(errors="replace"))


def check(status: int) -> None:
    if status != OK:
        raise (BadInputError if status == BAD_INPUT else FailureError)(message())


def call(name: str, *arguments: object) -> None:
    check(getattr(library(), name)(*arguments))


@contextmanager
def turn() -> Iterator[None]:
    """Keeps other threads out of the library, whose calls run one at a time anyway."""
    if _Turns.process not in (0, os.getpid()):
        raise FailureError(
            "starmg was in use before this process was forked, and its workers did not come "
            'along: use multiprocessing\'s start method "spawn"'
        )
    with _Turns.lock:
        if _Turns.taken:
            raise BadInputError("starmg cannot be called from a monitor or a signal handler")
        try:
            _Turns.taken = True
            yield
        finally:
            _Turns.taken = False
            _destroy_dropped()


def _destroy_dropped() -> None:
    """The collector may run inside a monitor, where a destructor would deadlock."""
    if _Turns.process == os.getpid() and _Turns.lock.acquire(blocking=False):
        try:
            while _dropped and not _Turns.taken:
                call(*_dropped.pop())
        finally:
            _Turns.lock.release()


def _drop(destructor: str, pointer: c_void_p) -> None:
    _dropped.append((destructor, pointer))
    _destroy_dropped()


class Handle:
    """A C object, and the arrays that it borrows.

    A collective destructor is run by `close` alone, as ranks do not collect garbage in step.
    """

    def __init__(
        self, constructor: str, *arguments: object, destructor: str, collective: bool = False
    ) -> None:
        self.pointer = c_void_p()
        self._destructor = destructor
        self._lent: dict[object, list[object]] = {}
        call(constructor, *arguments, ctypes.byref(self.pointer))
        self._finalizer = weakref.finalize(self, _drop, destructor, self.pointer)
        # Exit handlers and daemon threads may still solve.
        self._finalizer.atexit = False
        if collective:
            self._finalizer.detach()

    def call(self, name: str, *arguments: object) -> None:
        call(name, self.pointer, *arguments)

    def lend(self, purpose: object, name: str, *arguments: object) -> None:
        """A call that borrows its arrays. The earlier ones live until it has surely succeeded."""
        self._lent.setdefault(purpose, []).append(arguments)
        self.call(name, *arguments)
        self._lent[purpose] = [arguments]

    def close(self) -> None:
        self._finalizer.detach()
        pointer, self.pointer = self.pointer, c_void_p()
        call(self._destructor, pointer)
