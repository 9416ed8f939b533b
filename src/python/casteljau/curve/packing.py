"""Many plane curves laid end to end, as the kernels take them; see intersection/curve_set.f90."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from casteljau._core.arguments import Floats, Indices, check_shape, finite_array
from casteljau.curve.intersections import MAX_DEGREE, NO_WEIGHTS, check_plane_curve
from casteljau.curve.state import State


class CurveSet(NamedTuple):
    """Curve i has the columns starts[i]:starts[i + 1]. `weights` is empty if none is rational."""

    nodes: Floats
    weights: Floats
    starts: Indices

    @property
    def size(self) -> int:
        return len(self.starts) - 1


def pack_curves(curves: Sequence[State], name: str) -> CurveSet:
    """Check and pack Curves."""
    for index, curve in enumerate(curves):
        if not isinstance(curve, State) or len(curve._nodes) != 2 or curve._degree > MAX_DEGREE:
            check_plane_curve(curve, f"{name}[{index}]")
    starts = np.cumsum([0, *(curve._degree + 1 for curve in curves)], dtype=np.int32)
    nodes = np.concatenate([curve._nodes.T for curve in curves] or [np.empty((0, 2))]).T
    weights = NO_WEIGHTS
    if any(curve._weights is not None for curve in curves):
        weights = np.concatenate([np.ones(c._degree + 1) if c._weights is None else c._weights for c in curves])
    return CurveSet(np.asfortranarray(nodes), weights, starts)


def curve_set(curves: Iterable[State] | ArrayLike, name: str) -> CurveSet:
    """Check and pack Curves, or an array of control points of shape (m, 2, n + 1)."""
    if isinstance(curves, State) or not isinstance(curves, Iterable):
        raise TypeError(f"{name} must be a list of curves or an array of control points, got {type(curves).__name__}")
    if not isinstance(curves, np.ndarray) or curves.dtype == object:
        listed: list[object] = list(curves)
        if not listed or any(isinstance(curve, State) for curve in listed):
            return pack_curves(listed, name)  # type: ignore[arg-type]
        curves = listed  # type: ignore[assignment]
    array = finite_array(curves, name)  # type: ignore[arg-type]
    check_shape(array, name, "m", 2, "n + 1")
    count, _, nodes = array.shape
    if not 1 <= nodes <= MAX_DEGREE + 1:
        raise ValueError(f"{name} has curves of degree {nodes - 1}, but degrees 0 to {MAX_DEGREE} are intersected")
    flat = np.ascontiguousarray(array.transpose(0, 2, 1)).reshape(-1, 2).T
    return CurveSet(flat, NO_WEIGHTS, np.arange(count + 1, dtype=np.int32) * np.int32(nodes))
