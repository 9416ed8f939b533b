"""Check curves and lay them end to end, and take them apart again."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from casteljau import _kernels
from casteljau._core.arguments import check_shape, finite_array, real_array
from casteljau._core.collector import collector_paused
from casteljau._core.constants import MAX_EDGE_DEGREE, MAX_WEIGHT_RATIO
from casteljau._core.curve_set import CurveSet, starts_of
from casteljau._core.nodes import NO_WEIGHTS, DimensionError, weight_array
from casteljau.curve.curve import Curve, check_plane_curve


def _packed(curves: Sequence[Curve]) -> CurveSet:
    starts = starts_of([curve._degree + 1 for curve in curves])
    nodes = np.concatenate([curve._nodes.T for curve in curves] or [np.empty((0, 2))]).T
    weights = NO_WEIGHTS
    if any(curve._weights is not None for curve in curves):
        weights = np.concatenate([np.ones(c._degree + 1) if c._weights is None else c._weights for c in curves])
    return CurveSet(np.asfortranarray(nodes), weights, starts)


def _own_arrays(curves: object) -> CurveSet | None:
    """Those of a `CurveArray` or a `Path`, which are packed already."""
    return getattr(curves, "_curve_set", None)


def pack_curves(curves: Sequence[Curve], name: str) -> CurveSet:
    """Check and pack plane Curves."""
    for index, curve in enumerate(curves):
        if not isinstance(curve, Curve) or len(curve._nodes) != 2 or curve._degree > MAX_EDGE_DEGREE:
            check_plane_curve(curve, f"{name}[{index}]")
    return _packed(curves)


def pack_any_curves(curves: Iterable[Curve], name: str) -> CurveSet:
    """Check and pack Curves of one dimension."""
    if (own := _own_arrays(curves)) is not None:
        return own
    if not isinstance(curves, Iterable):
        raise TypeError(f"{name} must be a list of curves, got {type(curves).__name__}")
    listed = list(curves)
    for index, curve in enumerate(listed):
        if not isinstance(curve, Curve):
            raise TypeError(f"{name}[{index}] must be a Curve, got {type(curve).__name__}")
        if len(curve._nodes) != len(listed[0]._nodes):
            raise DimensionError(
                f"{name}[{index}] has dimension {curve.dimension}, but the first {listed[0].dimension}"
            )
    return _packed(listed)


def pack_stacked(nodes: ArrayLike, weights: ArrayLike | None, name: str) -> CurveSet:
    """Check and pack control points of shape (m, d, n + 1), and weights of shape (m, n + 1)."""
    array = real_array(nodes, name)
    check_shape(array, name, "m", "d", "n + 1")
    count, rows, size = array.shape
    if not (rows and size):
        raise ValueError(f"{name} must give each curve at least one point and one coordinate, got shape {array.shape}")
    flat, flat_weights = np.empty((count, size, rows)), NO_WEIGHTS
    if count and not _kernels.stacked_columns(array.T, flat.T):
        finite_array(array, name)
    if weights is not None:
        table = finite_array(weights, "weights", copy=True, order="C")
        check_shape(table, "weights", count, size)
        low, high = table.min(axis=1), table.max(axis=1)
        for index in np.flatnonzero((low <= 0) | (high / MAX_WEIGHT_RATIO > low)):
            weight_array(table[index], size, f"weights[{index}]")
        flat_weights = table.ravel()
    return CurveSet(flat.reshape(-1, rows).T, flat_weights, np.arange(count + 1, dtype=np.int32) * np.int32(size))


def check_degrees(curves: CurveSet, name: str) -> None:
    """Require packed curves that can be intersected."""
    for index in curves.above_degree(MAX_EDGE_DEGREE):
        check_plane_curve(unpack_curve(curves, index), f"{name}[{index}]")


def curve_set(curves: Iterable[Curve] | ArrayLike, name: str) -> CurveSet:
    """Check and pack plane Curves, or an array of control points of shape (m, 2, n + 1)."""
    if (own := _own_arrays(curves)) is not None:
        if len(own.nodes) != 2:
            raise DimensionError(f"{name} must hold plane curves, got dimension {len(own.nodes)}")
        check_degrees(own, name)
        return own
    if isinstance(curves, Curve) or not isinstance(curves, Iterable):
        raise TypeError(f"{name} must be a list of curves or an array of control points, got {type(curves).__name__}")
    if not isinstance(curves, np.ndarray) or curves.dtype == object:
        listed: list[object] = list(curves)
        if not listed or any(isinstance(curve, Curve) for curve in listed):
            return pack_curves(listed, name)  # type: ignore[arg-type]
        curves = listed  # type: ignore[assignment]
    array = real_array(curves, name)  # type: ignore[arg-type]
    check_shape(array, name, "m", 2, "n + 1")
    if not 0 <= (degree := array.shape[2] - 1) <= MAX_EDGE_DEGREE:
        raise ValueError(f"{name} has curves of degree {degree}, but degrees 0 to {MAX_EDGE_DEGREE} are intersected")
    return pack_stacked(array, None, name)


def unpack_curve(curves: CurveSet, index: int) -> Curve:
    return _curve(curves, *curves.starts[index : index + 2].tolist())


@collector_paused()
def unpack_curves(curves: CurveSet) -> tuple[Curve, ...]:
    return tuple([_curve(curves, low, high) for low, high in pairwise(curves.starts.tolist())])


def _curve(curves: CurveSet, low: int, high: int) -> Curve:
    rational = curves.weights.size and len(set(curves.weights[low:high].tolist())) > 1
    return Curve._wrap(curves.nodes[:, low:high].copy("F"), curves.weights[low:high].copy() if rational else None)
