"""Where two paths meet: each place once, although two curves end at a joint."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from casteljau._core import bulk
from casteljau._core.arguments import Array, Floats
from casteljau._core.curve_set import Subpaths
from casteljau.intersection import PairIntersections

# Two results at one joint are one if their parameters on the other path agree to half the digits, as a touch allows.
_SAME_PARAMETER = 2.0**-24
# A parameter this near an end is that end: a crossing there may be within the tolerance for just one of two curves.
_AT_END = 2.0**-40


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


def _places(subpaths: Subpaths, curves: Array, s: Floats) -> tuple[Array, Floats]:
    """Curves and parameters, with each joint named as the start of the later curve."""
    starts = subpaths.chains.chain_starts
    following = np.arange(1, starts[-1] + 1)
    following[starts[1:] - 1] = np.where(subpaths.closed, starts[:-1], -1)
    moves = (s >= 1 - _AT_END) & (following[curves] >= 0)
    return np.where(moves, following[curves], curves), np.where(moves | (s <= _AT_END), 0.0, s)


def merged(first: Subpaths, second: Subpaths, found: PairIntersections) -> PathIntersections:
    """The results for pairs of curves, without points that repeat another or the end of an overlap."""
    count, pairs = len(found.s), np.vstack([found.pair, found.overlap_pair.repeat(2, axis=0)])
    i, s = _places(first, pairs[:, 0], np.r_[found.s, found.overlaps[:, :2].ravel()])
    j, t = _places(second, pairs[:, 1], np.r_[found.t, found.overlaps[:, 2:].ravel()])
    kept = np.arange(len(s)) < count
    for exact, close in (s, t), (t, s):
        order = np.lexsort((close, exact, j, i))
        begins = np.ones(len(order), bool)
        begins[1:] = np.diff([i[order], j[order], exact[order]]).any(axis=0) | (np.diff(close[order]) > _SAME_PARAMETER)
        # The last of each group stays, and the ends of overlaps come last.
        kept[order] &= order == np.maximum.reduceat(order, np.flatnonzero(begins))[np.cumsum(begins) - 1]
    rows = np.flatnonzero(kept)
    rows = rows[np.lexsort((t[rows], j[rows], s[rows], i[rows]))]
    along = np.lexsort((found.overlaps[:, 0], found.overlap_pair[:, 0]))
    return PathIntersections(
        *(s[rows], t[rows], found.tangent[rows], found.condition[rows], found.overlaps[along]),
        *(np.c_[i[rows], j[rows]], found.overlap_pair[along], bulk.points_at(first.chains.curves, i[rows], s[rows])),
    )
