"""The intersections of a plane curve with another, and with itself."""

import enum
from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from casteljau import _kernels
from casteljau._core.arguments import Floats, finite_number, non_negative, whole_number
from casteljau._core.constants import MAX_NEWTON_STEPS, TOL_AUTO
from casteljau._core.nodes import NO_WEIGHTS
from casteljau._core.status import raise_for

if TYPE_CHECKING:
    from casteljau.curve.curve import Curve

_ITSELF = np.empty((2, 0), order="F")
_USUAL_ROOM = 9
_LARGEST = np.finfo(np.float64).max


class Intersections(NamedTuple):
    """Where two curves meet.

    Attributes
    ----------
    s : ndarray, shape (n,)
        The parameter of each point on the first curve, ascending.
    t : ndarray, shape (n,)
        Its parameter on the second curve.
    tangent : ndarray of bool, shape (n,)
        Whether the curves are parallel there, to within what the tolerance can tell.
    condition : ndarray, shape (n,)
        How many times a relative change in the control points is magnified in ``(s, t)``;
        infinite where the curves touch.
    overlaps : ndarray, shape (m, 4)
        A row ``(s0, s1, t0, t1)``, with ``s0 < s1``, for each part that the curves share.
    """

    s: Floats
    t: Floats
    tangent: NDArray[np.bool_]
    condition: Floats
    overlaps: Floats


class CurveNewtonResult(NamedTuple):
    """The last iterate ``(s, t)`` of Newton's method, whether it had converged, and the steps taken."""

    s: float
    t: float
    converged: bool
    iterations: int


class IntersectionStrategy(enum.Enum):
    """The choice of algorithm in the ``bezier`` package. ``GEOMETRIC`` and ``ALGEBRAIC`` run the same method."""

    GEOMETRIC = 0
    ALGEBRAIC = 1


# Looking a member up on its enumeration costs as much as a Python call.
GEOMETRIC = IntersectionStrategy.GEOMETRIC


def check_strategy(strategy: object) -> None:
    if not isinstance(strategy, enum.Enum) or strategy.name not in IntersectionStrategy.__members__:
        raise ValueError(f"strategy must be an IntersectionStrategy, got {strategy!r}")


def point_columns(rows: Floats) -> tuple[Floats, Floats, NDArray[np.bool_], Floats]:
    """The fields s, t, tangent and condition of a kernel's (4, n) result."""
    s, t, tangent, condition = np.ascontiguousarray(rows)
    condition[condition == _LARGEST] = np.inf
    return s, t, tangent != 0, condition


def find(a: "Curve", b: "Curve | None", tol: float) -> tuple[Floats, int, int]:
    """A's points and then overlaps with b, or else with itself, as columns; and the two counts."""
    nodes, weights = (_ITSELF, None) if b is None else (b._nodes, b._weights)
    room = _USUAL_ROOM
    while True:
        rows, count, overlaps, status = _kernels.curve_intersections(
            a._nodes,
            nodes,
            tol,
            room,
            NO_WEIGHTS if a._weights is None else a._weights,
            NO_WEIGHTS if weights is None else weights,
        )
        if count + overlaps <= room:
            if status:
                raise_for(status, "intersecting curves")
            return rows, count, overlaps
        room = count + overlaps


def parameter_pairs(rows: Floats, count: int, overlaps: int) -> Floats:
    """(s, t) as sorted columns, in which an overlap stands as its two ends."""
    if not overlaps:
        return rows[:2, :count].copy("F")
    found = rows[:, : count + overlaps].T.tolist()
    ends = [end for s0, s1, t0, t1 in found[count:] for end in ((s0, t0), (s1, t1))]
    return _sorted_columns([*((s, t) for s, t, _, _ in found[:count]), *ends])


def _sorted_columns(pairs: Iterable[tuple[float, float]]) -> Floats:
    return np.array(sorted(set(pairs))).reshape(-1, 2).T


def record(rows: Floats, count: int, overlaps: int) -> Intersections:
    return Intersections(*point_columns(rows[:, :count]), rows[:, count : count + overlaps].T)


def self_intersections(a: "Curve") -> Floats:
    found = parameter_pairs(*find(a, None, TOL_AUTO))
    return _sorted_columns((min(pair), max(pair)) for pair in found.T.tolist() if pair[0] != pair[1])


def newton(
    a: "Curve", b: "Curve", s0: float, t0: float, compensated: bool, tol: float, max_iterations: int
) -> CurveNewtonResult:
    at, steps, status = _kernels.curve_newton(
        *a._arrays,
        *b._arrays,
        bool(compensated),
        non_negative(tol, "tol"),
        whole_number(max_iterations, "max_iterations", 0, MAX_NEWTON_STEPS),
        (finite_number(s0, "s0"), finite_number(t0, "t0")),
    )
    return CurveNewtonResult(float(at[0]), float(at[1]), status == 0, steps)
