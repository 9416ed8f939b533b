"""Fit a curve to points by least squares."""

import numpy as np
from numpy.typing import ArrayLike

from casteljau import _kernels
from casteljau._core.arguments import (
    Floats,
    check_items,
    check_range,
    check_shape,
    finite_array,
    real_array,
    whole_number,
)
from casteljau._core.constants import MAX_NET_DEGREE
from casteljau._core.nodes import NO_WEIGHTS, weight_array
from casteljau._core.status import raise_for


def fit_curve(
    points: ArrayLike, degree: int, s: ArrayLike | None, keep_ends: bool, weights: ArrayLike | None
) -> tuple[Floats, Floats | None]:
    """The nodes and weights for `Curve.fit`."""
    array = real_array(points, "points")
    degree = whole_number(degree, "degree", int(bool(keep_ends)), MAX_NET_DEGREE)
    check_shape(array, "points", "dimension", "m")
    check_items((degree + 1) * array.shape[1], "the basis at the points")
    finite_array(array, "points")
    if array.shape[1] <= degree or not array.size:
        raise ValueError(f"degree {degree} needs at least {degree + 1} points, a column each, got {array.shape}")
    checked = weight_array(weights, degree + 1)
    parameters = np.empty(0)
    if s is not None:
        parameters = finite_array(s, "s")
        check_shape(parameters, "s", array.shape[1])
        check_range(parameters, "s", 1)
    nodes, status = _kernels.curve_fit(
        array, degree + 1, NO_WEIGHTS if checked is None else checked, parameters, bool(keep_ends)
    )
    raise_for(status, "fitting a curve")
    return nodes, checked
