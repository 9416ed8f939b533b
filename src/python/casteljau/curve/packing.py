"""Check curves and lay them end to end, and take them apart again."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from casteljau._core.arguments import check_items, check_shape, finite_array
from casteljau._core.constants import MAX_EDGE_DEGREE
from casteljau._core.curve_set import CurveSet
from casteljau._core.nodes import NO_WEIGHTS
from casteljau.curve.curve import Curve, check_plane_curve


def pack_curves(curves: Sequence[Curve], name: str) -> CurveSet:
    """Check and pack Curves."""
    for index, curve in enumerate(curves):
        if not isinstance(curve, Curve) or len(curve._nodes) != 2 or curve._degree > MAX_EDGE_DEGREE:
            check_plane_curve(curve, f"{name}[{index}]")
    starts = np.cumsum([0, *(curve._degree + 1 for curve in curves)])
    check_items(2 * int(starts[-1]), name)
    nodes = np.concatenate([curve._nodes.T for curve in curves] or [np.empty((0, 2))]).T
    weights = NO_WEIGHTS
    if any(curve._weights is not None for curve in curves):
        weights = np.concatenate([np.ones(c._degree + 1) if c._weights is None else c._weights for c in curves])
    return CurveSet(np.asfortranarray(nodes), weights, starts.astype(np.int32))


def check_degrees(curves: CurveSet, name: str) -> None:
    """Require packed curves that can be intersected."""
    for index in np.flatnonzero(curves.starts[1:] - curves.starts[:-1] > MAX_EDGE_DEGREE + 1):
        check_plane_curve(unpack_curves(curves)[index], f"{name}[{index}]")


def curve_set(curves: Iterable[Curve] | ArrayLike, name: str) -> CurveSet:
    """Check and pack Curves, or an array of control points of shape (m, 2, n + 1)."""
    if isinstance(curves, Curve) or not isinstance(curves, Iterable):
        raise TypeError(f"{name} must be a list of curves or an array of control points, got {type(curves).__name__}")
    if not isinstance(curves, np.ndarray) or curves.dtype == object:
        listed: list[object] = list(curves)
        if not listed or any(isinstance(curve, Curve) for curve in listed):
            return pack_curves(listed, name)  # type: ignore[arg-type]
        curves = listed  # type: ignore[assignment]
    array = finite_array(curves, name)  # type: ignore[arg-type]
    check_shape(array, name, "m", 2, "n + 1")
    count, _, nodes = array.shape
    if not 1 <= nodes <= MAX_EDGE_DEGREE + 1:
        raise ValueError(f"{name} has curves of degree {nodes - 1}, but degrees 0 to {MAX_EDGE_DEGREE} are intersected")
    flat = np.ascontiguousarray(array.transpose(0, 2, 1)).reshape(-1, 2).T
    return CurveSet(flat, NO_WEIGHTS, np.arange(count + 1, dtype=np.int32) * np.int32(nodes))


def unpack_curves(edges: CurveSet) -> tuple[Curve, ...]:
    curves = []
    for low, high in pairwise(edges.starts.tolist()):
        weights = edges.weights[low:high]
        rational = weights.size and weights.min() != weights.max()
        curves.append(Curve._wrap(edges.nodes[:, low:high].copy("F"), weights.copy() if rational else None))
    return tuple(curves)
