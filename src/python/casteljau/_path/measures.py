"""Lengths along a path, and distances from it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from casteljau import _kernels
from casteljau._core import bulk
from casteljau._core.arguments import Floats, check_range, finite_array, parameter_list
from casteljau._core.chunks import ranges, run_chunks
from casteljau._core.curve_set import CurveSet
from casteljau._core.handles import Handle
from casteljau._core.nodes import point_array
from casteljau._core.status import in_range, raise_for

# A length may pass an end of the path by this share of the whole, which is the accuracy of that.
_LENGTH_ACCURACY = 1e-12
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
    steps = np.r_[0.0, bulk.lengths(curves)]
    with np.errstate(over="ignore", invalid="ignore"):
        sums = np.cumsum(steps)
        # What each addition lost, so that a million curves are measured as well as one.
        added = np.diff(sums)
        sums[1:] += np.cumsum((sums[:-1] - (sums[1:] - added)) + (steps[1:] - added))
    in_range(float(sums[-1]), "the length")
    return np.maximum.accumulate(sums)


def points_at_lengths(curves: CurveSet, marks: Floats, length: ArrayLike) -> Floats:
    wanted = parameter_list(finite_array(length, "length", growth=2), "length")
    check_range(wanted, "length", float(marks[-1]), _LENGTH_ACCURACY * marks[-1])
    points = np.empty((2, len(wanted)), order="F")
    if len(wanted):
        order = np.argsort(wanted)
        chosen = np.searchsorted(marks[1:-1], ascending := wanted[order], "right")
        before, own = marks[chosen], marks[chosen + 1] - marks[chosen]
        shares = np.clip(ascending - before, 0, own) / np.where(own > 0, own, 1)
        s, status = _kernels.listed_parameters(*curves, chosen + 1, shares)
        raise_for(status, "measuring curves")
        points[:, order] = bulk.points_at(curves, chosen, s)
    return points


def box_tree(curves: CurveSet) -> Handle:
    tree = Handle()
    raise_for(_kernels.index_boxes(tree, _kernels.boxes_of_curves(curves.nodes, curves.starts, 0.0)), "indexing curves")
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
