"""Lengths along a path, and distances from it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from casteljau import _kernels
from casteljau._core import bulk
from casteljau._core.arguments import Floats, check_range, finite_array, parameter_list
from casteljau._core.chunks import ranges, run_chunks
from casteljau._core.constants import LENGTH_ACCURACY, STATUS_OVERFLOW
from casteljau._core.curve_set import CurveSet
from casteljau._core.handles import Handle
from casteljau._core.nodes import point_array
from casteljau._core.status import raise_for

# Some hundredths of a second.
_POINTS_IN_CHUNK = 2**14


class ClosestOnPath(NamedTuple):
    """The result of `Path.closest`.

    Attributes
    ----------
    s, distance : ndarray, shape (m,)
        For each point, the parameter on the nearest curve, and the distance there.
    curve : ndarray of int, shape (m,)
        The index of that curve in `Path.curves`.
    points : ndarray, shape (2, m)
        The nearest points themselves.
    """

    s: Floats
    distance: Floats
    curve: NDArray[np.intp]
    points: Floats


def marks(curves: CurveSet) -> Floats:
    """The length up to the start of each curve, and up to the end of the last."""
    found, status = _kernels.mark_lengths(*curves)
    if status == STATUS_OVERFLOW:
        raise ValueError("the length is beyond the range of double precision")
    raise_for(status, "measuring curves")
    return found


def points_at_lengths(curves: CurveSet, marks: Floats, length: ArrayLike) -> Floats:
    wanted = parameter_list(finite_array(length, "length", growth=2), "length")
    check_range(wanted, "length", float(marks[-1]), LENGTH_ACCURACY * marks[-1])
    points, status = _kernels.points_at_lengths(*curves, marks, wanted)
    raise_for(status, "measuring curves")
    return points


def box_tree(curves: CurveSet) -> Handle:
    tree = Handle()
    raise_for(_kernels.index_curves(tree, curves.nodes, curves.starts), "indexing curves")
    return tree


def closest(curves: CurveSet, tree: Handle, points: ArrayLike, workers: int | None) -> ClosestOnPath:
    def work(chunk: Floats) -> tuple[Floats, Floats, NDArray[np.intp]]:
        numbers, s, distances, status = _kernels.closest_of_curves(*curves, tree, chunk)
        raise_for(status, "finding the distance to a path")
        return s, distances, numbers.astype(np.intp) - 1

    columns, nothing = point_array(points, 2), (np.empty(0), np.empty(0), np.empty(0, np.intp))
    chunks = [(columns[:, start:stop],) for start, stop in ranges(columns.shape[1], _POINTS_IN_CHUNK)]
    s, distances, chosen = map(np.concatenate, zip(nothing, *run_chunks(work, chunks, workers), strict=True))
    return ClosestOnPath(s, distances, chosen, bulk.points_at(curves, chosen, s))


def distance(curves: CurveSet, others: CurveSet, tree_of_others: Handle) -> float:
    found, status = _kernels.distance_of_curves(*curves, *others, tree_of_others)
    raise_for(status, "finding the distance between paths")
    return found
