"""Cut a B-spline into Bézier curves."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from casteljau import _kernels
from casteljau._core.arguments import Floats, check_items, check_shape, finite_array, whole_number
from casteljau._core.constants import MAX_NET_DEGREE
from casteljau._core.nodes import NO_WEIGHTS, weight_array
from casteljau._core.status import raise_for


def bezier_spans(spline: Any, weights: ArrayLike | None) -> tuple[Floats, Floats | None]:
    """The nodes (m, n + 1, d) of the m knot spans, and their weights (m, n + 1) if there are any."""
    knots, controls, degree = _spline_parts(spline)
    check_items(controls.size * (degree + 1), "the result for spline")
    checked = weight_array(weights, controls.shape[1])
    nodes, span_weights, count, status = _kernels.curve_spans(
        controls, NO_WEIGHTS if checked is None else checked, degree, knots
    )
    raise_for(status, "converting a B-spline")
    return nodes.T[:count], None if checked is None else span_weights.T[:count]


def _spline_parts(spline: Any) -> tuple[Floats, Floats, int]:
    """The knots, the control points as columns, and the degree."""
    if not all(hasattr(spline, name) for name in "tck"):
        raise TypeError(f"spline must be a scipy.interpolate.BSpline, got {type(spline).__name__}")
    degree = whole_number(spline.k, "the spline's degree", 0, MAX_NET_DEGREE)
    knots, rows = finite_array(spline.t, "the spline's knots"), finite_array(spline.c, "the spline's coefficients")
    check_shape(knots, "the spline's knots", "n")
    count = len(knots) - degree - 1
    if count <= degree or np.any(knots[1:] < knots[:-1]) or knots[degree] == knots[count]:
        raise ValueError("the spline's knots must ascend, and span an interval")
    if rows.ndim not in (1, 2) or len(rows) < count or not rows.size:
        raise ValueError(f"the spline's coefficients must have shape ({count},) or ({count}, d), got {rows.shape}")
    # FITPACK pads the coefficients, and differences of knots must not overflow.
    return knots / (2 if np.abs(knots).max() > 1 else 1), rows[:count].reshape(count, -1).T, degree
