"""Diffusion on a grid of NumPy arrays. Shapes end with x, and all else names its axis."""

import operator
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import Doubles, as_real, copied
from ._errors import BadInputError
from ._library import Handle, turn
from ._team import Communicator, Team

_T = TypeVar("_T")


@dataclass(frozen=True)
class Dirichlet:
    """u = value, a number or an array over the face."""

    value: ArrayLike = 0.0


@dataclass(frozen=True)
class Neumann:
    """K du/dn = value, with n the outward normal."""

    value: ArrayLike = 0.0


@dataclass(frozen=True)
class Robin:
    """K du/dn + alpha u = value, with a number alpha >= 0."""

    alpha: float
    value: ArrayLike = 0.0


@dataclass(frozen=True)
class Periodic:
    """For both faces of an axis."""


Boundary = Dirichlet | Neumann | Robin | Periodic
ByAxis = ArrayLike | Mapping[str, ArrayLike]
ByFace = Boundary | Mapping[str, Boundary]

_KINDS: dict[type, int] = {Dirichlet: 0, Neumann: 1, Robin: 2, Periodic: 3}
_FACES = ("x-", "x+", "y-", "y+", "z-", "z+")

# A setter of the library, the axis or face that it is for, and its further arguments.
_Setting = tuple[str, tuple[int, ...], tuple[object, ...]]


def _field(values: object, shape: tuple[int, ...], name: str) -> tuple[float, Doubles | None]:
    """As the library takes it: a number, or else an array."""
    array = as_real(values, name)
    if array.ndim == 0:
        return float(array), None
    try:
        return 0.0, copied(np.broadcast_to(array, shape))
    except ValueError:
        raise BadInputError(f"{name} has the shape {array.shape}, but needs {shape}") from None


def _spread(given: _T | Mapping[str, _T] | None, places: Sequence[str], name: str) -> dict[int, _T]:
    """By the index of the axis or face. "x" stands for "x-" and "x+", unless they are named."""
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        return dict.fromkeys(range(len(places)), given)
    keys = sorted({*places, *(place[0] for place in places)})
    for key in given:
        if key not in keys:
            raise BadInputError(f"{name} has the key {key!r}, but takes {', '.join(keys)}")
    return {
        index: given[place if place in given else place[0]]
        for index, place in enumerate(places)
        if place in given or place[0] in given
    }


def _counts(numbers: Sequence[int]) -> NDArray[np.int64]:
    return np.array([operator.index(number) for number in reversed(numbers)], np.int64)


def _read_box(box: Sequence[slice], shape: Sequence[int]) -> list[NDArray[np.int64]]:
    if len(box) != len(shape) or any(
        not isinstance(part, slice) or part.step not in (None, 1) for part in box
    ):
        raise BadInputError(f"box must be {len(shape)} slices without a step")
    spans = [range(cells)[part] for cells, part in zip(shape, box, strict=True)]
    return [_counts([span.start for span in spans]), _counts([len(span) for span in spans])]


class Grid:
    """-div(K grad u) + s u = f by cell-centred finite volumes, on (NZ, NY, NX) or (NY, NX) cells.

    It starts as the unit box with K = 1, s = 0 and u = 0 on every face: see `update`. With
    `per_volume`, each equation is divided by its cell's volume.

    With `comm`, this rank's arrays hold the slices `box` of the whole, which starmg chooses unless
    they are given, and every call is collective.
    """

    shape: tuple[int, ...]
    box: tuple[slice, ...]
    local_shape: tuple[int, ...]

    def __init__(
        self,
        shape: Sequence[int],
        *,
        coefficient: ByAxis | None = None,
        shift: ArrayLike | None = None,
        widths: ByAxis | None = None,
        boundary: ByFace | None = None,
        per_volume: bool = False,
        comm: Communicator | None = None,
        box: Sequence[slice] | None = None,
    ) -> None:
        self._team = Team(comm)
        self._per_volume = bool(per_volume)
        self._stretched: dict[tuple[int, ...], bool] = {}
        with turn():
            with self._team.agreeing():
                if np.shape(shape) not in ((2,), (3,)):
                    raise BadInputError(f"shape is (NZ, NY, NX) or (NY, NX), not {shape}")
                cells = _counts(shape)
                given = (None, None) if box is None else _read_box(box, shape)
            self._handle = Handle(
                "shim_grid_create",
                *(self._team.handle, len(cells), cells, *given),
                destructor="starmg_operator_destroy",
            )
            first, count = np.zeros_like(cells), np.zeros_like(cells)
            self._handle.call("starmg_grid_box", first, count)
            self._handle.call("starmg_grid_set_per_volume", bool(per_volume))
        self.shape = tuple(cells[::-1].tolist())
        self.local_shape = tuple(count[::-1].tolist())
        self.box = tuple(map(slice, first[::-1].tolist(), (first + count)[::-1].tolist()))
        self.update(coefficient=coefficient, shift=shift, widths=widths, boundary=boundary)

    def update(
        self,
        *,
        coefficient: ByAxis | None = None,
        shift: ArrayLike | None = None,
        widths: ByAxis | None = None,
        boundary: ByFace | None = None,
    ) -> None:
        """Changes what is given, for this grid's solvers too. Arrays are copied.

        coefficient: K > 0, a number or an array over the cells, or those by "x", "y" and "z".
        shift: s >= 0, a number or an array over the cells.
        widths: the cells' width, or all their widths along an axis, or those by "x", "y" and "z".
        boundary: a condition for all faces, or conditions by axis or by face, such as "x-".
        """
        with turn():
            with self._team.agreeing():
                settings = [
                    *self._read_widths(widths),
                    *self._read_coefficient(coefficient),
                    *self._read_boundary(boundary),
                ]
                if shift is not None:
                    settings.append(("shift", (), _field(shift, self.local_shape, "shift")))
            with self._team.agreeing():
                for name, place, rest in settings:
                    self._handle.lend((name, place), f"starmg_grid_set_{name}", *place, *rest)
                    if name == "widths":
                        given = rest[1]
                        self._stretched[place] = isinstance(given, np.ndarray) and bool(
                            np.ptp(given) > 1e-12 * given.max()
                        )

    def rhs(self, source: ArrayLike = 0.0) -> Doubles:
        """The right-hand side for f = `source`: volume * f, plus the boundary's terms."""
        with turn():
            with self._team.agreeing():
                field = _field(source, self.local_shape, "source")
                b = np.empty(self.local_shape)
            self._handle.call("starmg_grid_rhs", *field, b)
        return b

    def _is_symmetric(self) -> bool:
        return not (self._per_volume and any(self._stretched.values()))

    def _read_widths(self, widths: ByAxis | None) -> list[_Setting]:
        settings: list[_Setting] = []
        for axis, given in _spread(widths, "xyz"[: len(self.shape)], "widths").items():
            cells = self.shape[-1 - axis]
            width, array = _field(given, (cells,), f"widths along {'xyz'[axis]}")
            settings.append(("widths", (axis,), (width * cells, array)))
        return settings

    def _read_coefficient(self, coefficient: ByAxis | None) -> list[_Setting]:
        by_axis = _spread(coefficient, "xyz"[: len(self.shape)], "coefficient")
        # Axes that share an array here share it in the library, which then stores less.
        distinct = {id(given): given for given in by_axis.values()}
        fields = {key: _field(k, self.local_shape, "coefficient") for key, k in distinct.items()}
        return [("coefficient", (axis,), fields[id(given)]) for axis, given in by_axis.items()]

    def _read_boundary(self, boundary: ByFace | None) -> list[_Setting]:
        settings: list[_Setting] = []
        by_face: dict[int, object] = _spread(boundary, _FACES[: 2 * len(self.shape)], "boundary")
        for face, condition in by_face.items():
            if type(condition) not in _KINDS:
                raise BadInputError(
                    f"the boundary {_FACES[face]} is {condition!r}, but must be a "
                    "starmg.Dirichlet(), Neumann(), Robin() or Periodic()"
                )
            across = len(self.shape) - 1 - face // 2
            shape = self.local_shape[:across] + self.local_shape[across + 1 :]
            alpha = as_real(getattr(condition, "alpha", 0), "alpha")
            if alpha.ndim > 0:
                raise BadInputError("a Robin face's alpha is one number")
            value = _field(getattr(condition, "value", 0), shape, f"the value on {_FACES[face]}")
            settings.append(("boundary", (face,), (_KINDS[type(condition)], float(alpha), *value)))
        return settings
