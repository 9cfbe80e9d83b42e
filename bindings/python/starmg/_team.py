"""The ranks that share a problem: an mpi4py communicator, or this process alone."""

import ctypes
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Protocol, TypeVar

from ._errors import BadInputError
from ._library import library

_T = TypeVar("_T")


class Communicator(Protocol):
    """What starmg uses of an mpi4py.MPI.Intracomm."""

    def py2f(self) -> int: ...
    def Get_rank(self) -> int: ...
    def Get_size(self) -> int: ...
    def allgather(self, value: Any, /) -> list[Any]: ...


class Team:
    def __init__(self, comm: Communicator | None) -> None:
        self.handle: object = None
        self.peers: Communicator | None = None
        if comm is None:
            return
        if not hasattr(comm, "py2f") or not hasattr(comm, "allgather"):
            raise BadInputError(f"comm is a {type(comm).__name__}, not an mpi4py communicator")
        if not comm:
            raise BadInputError("comm is MPI.COMM_NULL, or has been freed")
        if not library().shim_mpi_is_running():
            raise BadInputError(
                "starmg's MPI is not running: mpi4py has not started it, has finalised it, or "
                "was built for another MPI"
            )
        self.handle = ctypes.pointer(ctypes.c_int(comm.py2f()))
        self.peers = comm if comm.Get_size() > 1 else None

    def gather(self, value: _T) -> list[_T]:
        return [value] if self.peers is None else self.peers.allgather(value)

    def offset(self, count: int) -> int:
        """The sum of the lower ranks' counts."""
        return 0 if self.peers is None else sum(self.gather(count)[: self.peers.Get_rank()])

    @contextmanager
    def agreeing(self) -> Iterator[None]:
        """If the checks inside fail on one rank they fail on all, so none waits for it."""
        try:
            yield
        except Exception as error:
            self.gather(str(error))
            raise
        for rank, complaint in enumerate(self.gather(None)):
            if complaint is not None:
                raise BadInputError(f"on rank {rank}, {complaint}")
