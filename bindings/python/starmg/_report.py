"""starmg_report, and its copy as Python values."""

import ctypes
from ctypes import POINTER, c_char_p, c_double, c_int, c_int64
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Level:
    """One level of the hierarchy."""

    kind: str
    unknowns: int
    nonzeros: int
    tiles: int
    ranks: int


@dataclass(frozen=True)
class Report:
    """One solve, alike on all ranks."""

    converged: bool
    iterations: int
    residual: float
    """|b - A x| / |b| of the returned x."""
    history: tuple[float, ...] = field(repr=False)
    """That residual at the start and after each iteration."""
    setup_seconds: float
    """Spent on the operator and the hierarchy since the solve before this one."""
    solve_seconds: float
    unknowns: int
    levels: tuple[Level, ...] = field(repr=False)
    """The finest first."""
    method: dict[str, str] = field(repr=False)
    """The options in force, by their keywords."""
    notes: tuple[str, ...]
    """What starmg found out or changed on the way."""


class CLevel(ctypes.Structure):
    _fields_ = (
        ("kind", c_char_p),
        ("unknowns", c_int64),
        ("nonzeros", c_int64),
        ("tiles", c_int),
        ("ranks", c_int),
    )


class CReport(ctypes.Structure):
    """The first members, which later versions of the library keep."""

    _fields_ = (
        ("converged", c_int),
        ("iterations", c_int),
        ("residual", c_double),
        ("history", POINTER(c_double)),
        ("setup_seconds", c_double),
        ("solve_seconds", c_double),
        ("unknowns", c_int64),
        ("level_count", c_int),
        ("levels", POINTER(POINTER(CLevel))),
        ("tasks", c_int64 * 3),
        ("method", c_char_p),
        ("notes", c_char_p),
    )


def copy_report(report: CReport) -> Report:
    levels = (pointer.contents for pointer in report.levels[: report.level_count])
    options = (word.partition("=") for word in report.method.decode(errors="replace").split())
    return Report(
        converged=bool(report.converged),
        iterations=report.iterations,
        residual=report.residual,
        history=tuple(report.history[: report.iterations + 1]),
        setup_seconds=report.setup_seconds,
        solve_seconds=report.solve_seconds,
        unknowns=report.unknowns,
        levels=tuple(
            Level(level.kind.decode(), level.unknowns, level.nonzeros, level.tiles, level.ranks)
            for level in levels
        ),
        method={name.replace("-", "_"): value for name, _, value in options},
        notes=tuple(report.notes.decode(errors="replace").splitlines()),
    )
