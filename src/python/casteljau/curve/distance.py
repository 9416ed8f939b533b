"""The nearest points of a curve."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from casteljau._core.arguments import Floats
from casteljau._core.chunks import ranges, run_chunks
from casteljau._core.curve_arrays import closest
from casteljau._core.nodes import point_array

# A chunk of `closest` holds about this many points times the square of the number of nodes: a few hundredths of a
# second. But it holds enough points to repay cutting up the curve, which each chunk does anew.
_CHUNK_WORK, _MIN_CHUNK = 2**20, 64


class ClosestPoints(NamedTuple):
    """The result of `Curve.closest`.

    Attributes
    ----------
    s : ndarray, shape (m,)
        For each point, a parameter in [0, 1] at which the curve is nearest to it.
    distance : ndarray, shape (m,)
        The distance there.
    """

    s: Floats
    distance: Floats


def closest_points(nodes: Floats, weights: Floats, points: ArrayLike, workers: int | None) -> ClosestPoints:
    array = point_array(points, len(nodes))
    size = max(_CHUNK_WORK // nodes.shape[1] ** 2, _MIN_CHUNK)
    if workers is None and array.shape[1] <= size:
        return ClosestPoints(*closest(nodes, weights, array))
    chunks = [(nodes, weights, array[:, start:stop]) for start, stop in ranges(array.shape[1], size) or [(0, 0)]]
    return ClosestPoints(*map(np.concatenate, zip(*run_chunks(closest, chunks, workers), strict=True)))
