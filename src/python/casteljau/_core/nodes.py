"""Checks of control points and weights, shared by curves and triangles."""

from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from casteljau._core.arguments import Floats, check_shape, finite_array, frozen
from casteljau._core.constants import MAX_WEIGHT_RATIO

# What the kernels take for the weights of polynomial curves.
NO_WEIGHTS = frozen(np.empty(0))


class DimensionError(ValueError, NotImplementedError):
    """The wrong dimension: a bad argument, which programs written for ``bezier`` catch as NotImplementedError."""


def node_array(nodes: ArrayLike, copy: bool = True, name: str = "nodes") -> Floats:
    """Finite control points as a read-only, Fortran-ordered (dimension, count) array, not empty.

    Without `copy` the result is a view of the caller's array if that has the right type and order.
    Control points are taken as exact, so a value that float64 cannot hold is refused.
    """
    array = finite_array(nodes, name, copy=bool(copy), order="F")
    if array.ndim != 2 or not array.size:
        raise ValueError(f"{name} must be a 2-dimensional array of at least one point, got shape {array.shape}")
    given = np.asarray(nodes)
    if given.dtype != array.dtype and given.tolist() != array.tolist():
        raise ValueError(f"{name} holds a value that changes on conversion to float64; round it first")
    return frozen(array if copy else array.view())


def check_node_count(nodes: Floats, expected: int, shape: str) -> None:
    """Require `expected` columns; `shape` says of what, such as "a curve of degree 3"."""
    dimension, count = nodes.shape
    if count != expected:
        hint = "; it looks transposed (a column is a point)" if dimension == expected else ""
        raise ValueError(f"{shape} needs {expected} nodes, got {count} in an array of shape {nodes.shape}{hint}")


def weight_array(weights: ArrayLike | None, count: int, name: str = "weights") -> Floats | None:
    """A read-only copy of `count` positive weights, or None."""
    if weights is None:
        return None
    array = finite_array(weights, name, copy=True, order="C")
    check_shape(array, name, count)
    low, high = float(array.min()), float(array.max())
    if low <= 0:
        raise ValueError(f"{name} must be positive, got {low}")
    if high / low > MAX_WEIGHT_RATIO:
        raise ValueError(f"{name} must be within a ratio of {MAX_WEIGHT_RATIO:g}, got {low:g} and {high:g}")
    return frozen(array)


def one_point(point: ArrayLike, dimension: int) -> Floats:
    """A finite point, given flat or as a column, as a (dimension, 1) array."""
    array = point_array(point, dimension, "point")
    if array.shape[1] != 1:
        raise ValueError(f"point must have shape ({dimension}, 1), got {array.shape}")
    return array


def point_array(points: ArrayLike, dimension: int, name: str = "points") -> Floats:
    """Finite points as a Fortran-ordered (dimension, m) array; a flat sequence is one point."""
    array = finite_array(points, name, order="F")
    if array.shape == (dimension,):
        return array.reshape(dimension, 1)
    check_shape(array, name, dimension, "m")
    return array


def refuse_points(items: list[Any], name: str, advice: str) -> None:
    """For a list of lists of curves that is a list of points instead."""
    first = items[0] if items else ()
    if (
        isinstance(first, list | tuple | np.ndarray)
        and np.iterable(first)
        and isinstance(next(iter(first), None), Real)
    ):
        raise TypeError(f"{name} must hold curves, got points; {advice}")
