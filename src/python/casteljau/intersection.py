"""The intersections of many plane curves at once."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from casteljau import _kernels
from casteljau._core.arguments import Floats, Indices, tolerance
from casteljau._core.buffers import fetch
from casteljau._core.chunks import ranges, run_chunks
from casteljau._core.curve_set import CurveSet
from casteljau._core.status import raise_for
from casteljau.curve import Curve
from casteljau.curve.intersections import CurveNewtonResult, Intersections, point_columns
from casteljau.curve.packing import curve_set

__all__ = ["CurveNewtonResult", "Intersections", "PairIntersections", "intersect_all", "intersect_pairs"]

_Curves: TypeAlias = Iterable[Curve] | ArrayLike
_Part: TypeAlias = tuple[Floats, Indices, Floats, Indices]

# The pairs in a chunk, times the square of their number of nodes: some milliseconds of work.
_CHUNK_WORK = 2**16
# Pairs of boxes that are held at a time.
_CANDIDATES = 2**22


class PairIntersections(NamedTuple):
    """Where many pairs of curves meet: the fields of `Intersections`, sorted by pair and then by `s`.

    Attributes
    ----------
    pair : ndarray of int
        The pair that each point belongs to: shape (n,) from `intersect_pairs`, and a row
        ``(i, j)`` for each point, shape (n, 2), from `intersect_all`.
    overlap_pair : ndarray of int
        The same for each row of `overlaps`.
    """

    s: Floats
    t: Floats
    tangent: NDArray[np.bool_]
    condition: Floats
    overlaps: Floats
    pair: NDArray[np.intp]
    overlap_pair: NDArray[np.intp]


def intersect_pairs(a: _Curves, b: _Curves, tol: float | None = None, workers: int | None = None) -> PairIntersections:
    """Intersect ``a[i]`` with ``b[i]`` for each i, as `Curve.intersections` does.

    Parameters
    ----------
    a, b : sequence of Curve, or array_like of shape (m, 2, n + 1)
        Equally many plane curves, or their control points.
    tol : float, optional
        A distance; by default 2**-46 times the largest coordinate of each pair.
    workers : int, optional
        The number of threads; by default one for each processor. The result does not depend on it.

    Examples
    --------
    >>> arches = [[[0, 1, 2], [0, h, 0]] for h in (1, 2, 4)]
    >>> found = cj.intersect_pairs(arches, [[[0, 2], [1, 1]]] * 3)
    >>> found.pair, found.tangent
    (array([1, 2, 2]), array([ True, False, False]))
    """
    first, second = curve_set(a, "a"), curve_set(b, "b")
    if first.size != second.size:
        raise ValueError(f"a and b must hold equally many curves, got {first.size} and {second.size}")
    pairs = np.arange(1, first.size + 1, dtype=np.int32).repeat(2).reshape(-1, 2)
    found = _intersect(first, second, [pairs], tolerance(tol), workers)
    return found._replace(pair=found.pair[:, 0].copy(), overlap_pair=found.overlap_pair[:, 0].copy())


def intersect_all(
    curves: _Curves, others: _Curves | None = None, tol: float | None = None, workers: int | None = None
) -> PairIntersections:
    """Intersect every curve with every other, through a tree of their boxes.

    The time is in proportion to the curves and to the pairs whose boxes meet.

    Parameters
    ----------
    curves, others : sequence of Curve, or array_like of shape (m, 2, n + 1)
        A pair ``(i, j)`` is ``curves[i]`` with ``others[j]``. Without `others` it is
        ``curves[i]`` with ``curves[j]``, for ``i < j``; curves that are joined meet at their ends.
    tol, workers
        As for `intersect_pairs`.

    Examples
    --------
    >>> cj.intersect_all([[[0, 2], [0, 2]], [[5, 6], [5, 5]], [[0, 2], [2, 0]]]).pair
    array([[0, 2]])
    """
    first, distance = curve_set(curves, "curves"), tolerance(tol)
    second = first if others is None else curve_set(others, "others")
    return _intersect(first, second, _near_pairs(first, second, distance), distance, workers)


def _near_pairs(first: CurveSet, second: CurveSet, tol: float) -> Iterator[Indices]:
    if not (first.size and second.size):
        return
    queries, boxes = (_kernels.boxes_of_curves(each.nodes, each.starts, tol) for each in (first, second))
    start = 1
    while start <= first.size:
        handle, start, status = _kernels.overlapping_boxes(queries, boxes, second is first, _CANDIDATES, start)
        raise_for(status, "searching for curves that meet")
        yield fetch(handle)[1].reshape(-1, 2)


def _intersect(
    first: CurveSet, second: CurveSet, batches: Iterable[Indices], tol: float, workers: int | None
) -> PairIntersections:
    """The results for batches of pairs (i, j), which count from 1."""

    def work(pairs: Indices) -> _Part:
        handle, count, status = _kernels.listed_intersections(*first, *second, pairs.T, tol)
        raise_for(status, "intersecting curves")
        reals, which = fetch(handle)
        rows, sources = reals.reshape(-1, 4), pairs[which - 1]
        return rows[:count], sources[:count], rows[count:], sources[count:]

    nodes = max(int(np.diff(each.starts).max(initial=1)) for each in (first, second))
    size = _CHUNK_WORK // nodes**2
    chunks = ((pairs[start:stop],) for pairs in batches for start, stop in ranges(len(pairs), size))
    nothing = (np.empty((0, 4)), np.empty((0, 2), np.intp)) * 2
    points, pair, overlaps, overlap_pair = map(
        np.concatenate, zip(nothing, *run_chunks(work, chunks, workers), strict=True)
    )
    return PairIntersections(*point_columns(points.T), overlaps, pair - 1, overlap_pair - 1)
