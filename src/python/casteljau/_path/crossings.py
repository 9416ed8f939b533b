"""Where two paths meet: each place once, although two curves end at a joint; see path/crossings.f90."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from casteljau import _kernels
from casteljau._core import bulk
from casteljau._core.arguments import Floats
from casteljau._core.curve_set import Subpaths
from casteljau._core.status import raise_for
from casteljau.curve.intersections import point_columns
from casteljau.intersection import PairIntersections


class PathIntersections(NamedTuple):
    """Where two paths meet: the fields of `PairIntersections`, in order along the first path, and the points.

    Attributes
    ----------
    pair, overlap_pair : ndarray of int, shape (n, 2)
        For each point and each overlap, the indices of its two curves in the `Path.curves` of each path.
    points : ndarray, shape (2, n)
    """

    s: Floats
    t: Floats
    tangent: NDArray[np.bool_]
    condition: Floats
    overlaps: Floats
    pair: NDArray[np.intp]
    overlap_pair: NDArray[np.intp]
    points: Floats


def merged(first: Subpaths, second: Subpaths, found: PairIntersections) -> PathIntersections:
    """The results for pairs of curves, without points that repeat another or the end of an overlap."""
    subpaths = first.chains.chain_starts, first.closed, second.chains.chain_starts, second.closed
    rows = np.ascontiguousarray(np.vstack([np.c_[found.s, found.t, found.tangent, found.condition], found.overlaps]))
    pairs, given, kept = np.vstack([found.pair, found.overlap_pair]).astype(np.int32, order="C") + 1, len(found.s), 0
    if len(rows):
        kept, status = _kernels.merge_crossings(*subpaths, given, pairs.T, rows.T)
        raise_for(status, "intersecting paths")
    numbers = pairs.astype(np.intp) - 1
    s, t, tangent, condition = point_columns(rows[:kept].T)
    points = bulk.points_at(first.chains.curves, numbers[:kept, 0], s)
    return PathIntersections(s, t, tangent, condition, rows[given:], numbers[:kept], numbers[given:], points)
