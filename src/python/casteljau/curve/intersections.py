"""Where two plane curves meet: the work behind the methods of `Curve`."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from casteljau import _kernels
from casteljau._core.arguments import Floats, finite_number, non_negative, whole_number
from casteljau._core.nodes import DimensionError
from casteljau._core.status import raise_for
from casteljau.curve.state import State

# The limit of lanes/intersection.f90.
MAX_DEGREE = 64
AUTOMATIC_TOLERANCE = -1.0
NO_WEIGHTS = np.empty(0)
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


def check_plane_curve(curve: Any, name: str) -> None:
    """Require a curve that can be intersected."""
    if not isinstance(curve, State):
        raise TypeError(f"{name} must be a Curve, got {type(curve).__name__}")
    if len(curve._nodes) != 2:
        raise DimensionError(f"{name} must lie in the plane, got dimension {curve.dimension}")
    if curve._degree > MAX_DEGREE:
        raise ValueError(
            f"{name} has degree {curve._degree}, but intersections and outlines go up to degree {MAX_DEGREE}"
        )


def tolerance(tol: float | None) -> float:
    """A tolerance as the kernels take it."""
    return AUTOMATIC_TOLERANCE if tol is None else non_negative(tol, "tol")


def point_columns(rows: Floats) -> tuple[Floats, Floats, NDArray[np.bool_], Floats]:
    """The fields s, t, tangent and condition of a kernel's (4, n) result."""
    s, t, tangent, condition = np.ascontiguousarray(rows)
    condition[condition == _LARGEST] = np.inf
    return s, t, tangent != 0, condition


def _meet(a: State, b: State | None, tol: float) -> tuple[Floats, int, int]:
    """A's points and then overlaps with b, or else with itself, as columns; and the two counts."""
    nodes, weights = (_ITSELF, None) if b is None else (b._nodes, b._weights)
    room = _USUAL_ROOM
    while True:
        rows, count, overlaps, status = _kernels.meet_curves(
            a._nodes,
            nodes,
            tol,
            room,
            NO_WEIGHTS if a._weights is None else a._weights,
            NO_WEIGHTS if weights is None else weights,
        )
        if count + overlaps <= room:
            raise_for(status, "intersecting curves")
            return rows, count, overlaps
        room = count + overlaps


def _as_points(rows: Floats, count: int, overlaps: int) -> Floats:
    """(s, t) as sorted columns, in which an overlap stands as its two ends."""
    if not overlaps:
        return rows[:2, :count].copy("F")
    found = rows[:, : count + overlaps].T.tolist()
    ends = [end for s0, s1, t0, t1 in found[count:] for end in ((s0, t0), (s1, t1))]
    return _sorted_columns([*((s, t) for s, t, _, _ in found[:count]), *ends])


def _sorted_columns(pairs: Iterable[tuple[float, float]]) -> Floats:
    return np.array(sorted(set(pairs))).reshape(-1, 2).T


def intersections(a: State, b: State, tol: float | None) -> Intersections:
    check_plane_curve(a, "the curve")
    check_plane_curve(b, "other")
    rows, count, overlaps = _meet(a, b, tolerance(tol))
    return Intersections(*point_columns(rows[:, :count]), rows[:, count : count + overlaps].T)


def intersect(a: State, b: State) -> Floats:
    check_plane_curve(a, "the curve")
    check_plane_curve(b, "other")
    return _as_points(*_meet(a, b, AUTOMATIC_TOLERANCE))


def self_intersections(a: State) -> Floats:
    check_plane_curve(a, "the curve")
    found = _as_points(*_meet(a, None, AUTOMATIC_TOLERANCE))
    return _sorted_columns((min(pair), max(pair)) for pair in found.T.tolist() if pair[0] != pair[1])


def newton(
    a: State, b: State, s0: float, t0: float, compensated: bool, tol: float, max_iterations: int
) -> CurveNewtonResult:
    check_plane_curve(a, "the curve")
    check_plane_curve(b, "other")
    a_weights, b_weights = (np.ones(c._degree + 1) if c._weights is None else c._weights for c in (a, b))
    at, steps, status = _kernels.curve_newton(
        a._nodes,
        a_weights,
        b._nodes,
        b_weights,
        a._weights is not None or b._weights is not None,
        bool(compensated),
        non_negative(tol, "tol"),
        whole_number(max_iterations, "max_iterations", 0, 10**6),
        (finite_number(s0, "s0"), finite_number(t0, "t0")),
    )
    return CurveNewtonResult(float(at[0]), float(at[1]), status == 0, steps)
