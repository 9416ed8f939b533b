"""The same work on each curve of a set."""

import numpy as np
from numpy.typing import ArrayLike

from casteljau import _kernels
from casteljau._core.arguments import Array, Floats, check_shape, finite_array, parameter_list
from casteljau._core.curve_set import CurveSet
from casteljau._core.folds import Folds, fold_count
from casteljau._core.nodes import point_array
from casteljau._core.status import raise_for


def evaluate(curves: CurveSet, s: ArrayLike, k: Folds) -> Floats:
    dimension, folds = len(curves.nodes), fold_count(k)
    s = parameter_list(finite_array(s, "s", growth=max(curves.size, 1) * dimension))
    points = np.empty((curves.size, dimension, len(s)))
    if points.size:
        raise_for(_kernels.each_evaluate(*curves, s, folds, points.T), "evaluating curves")
    return points


def points_at(curves: CurveSet, chosen: Array, s: Floats) -> Floats:
    """The point of curve chosen[j] at s[j], as column j."""
    if not len(s):
        return np.empty((len(curves.nodes), 0))
    points, status = _kernels.listed_points(*curves, chosen + 1, s)
    raise_for(status, "evaluating curves")
    return points


def lengths(curves: CurveSet) -> Floats:
    if not curves.size:
        return np.empty(0)
    found, status = _kernels.each_length(*curves)
    raise_for(status, "measuring curves")
    return found


def boxes(curves: CurveSet) -> Floats:
    found = np.empty((curves.size, len(curves.nodes), 2))
    if curves.size:
        raise_for(_kernels.each_box(*curves, found.T), "finding the bounds")
    return found


def closest(curves: CurveSet, points: ArrayLike) -> tuple[Floats, Floats]:
    """Parameters and distances, of each point from its own curve."""
    columns = point_array(points, len(curves.nodes))
    check_shape(columns, "points", len(curves.nodes), curves.size)
    if not curves.size:
        return np.empty(0), np.empty(0)
    s, distances, status = _kernels.each_closest(*curves, columns)
    raise_for(status, "finding the distances to curves")
    return s, distances
