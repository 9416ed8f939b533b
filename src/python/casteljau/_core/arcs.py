"""Exact arcs of circles and ellipses, as nodes and weights."""

import math

import numpy as np
from numpy.typing import ArrayLike

from casteljau._core.arguments import Floats, check_shape, finite_array, finite_number

# A sweep that exceeds a whole number of parts by no more than this fraction is rounding noise.
_SWEEP_SLACK = 2.0**-40


def _directions(angles: Floats) -> Floats:
    """Unit vectors, as columns; those along an axis to within the rounding of the angle are exactly so."""
    vectors = np.array([np.cos(angles), np.sin(angles)])
    vectors[np.abs(vectors) <= np.minimum(2 * np.spacing(np.abs(angles)), _SWEEP_SLACK)] = 0.0
    return vectors


def _unit_arcs(start: float, sweep: float, count: int, power: int) -> tuple[Floats, Floats]:
    """The nodes and weights, end to end, of `count` arcs of degree 2 `power` on the unit circle.

    Each is a power of a quadratic arc in the complex plane. The coefficients of the numerator are
    then evenly spaced on the circle, and the denominator is that power of the quadratic's.
    """
    degree = 2 * power
    quadratic = [1.0, 2 * math.cos(sweep / (count * degree)), 1.0]
    scaled = np.polynomial.polynomial.polypow(quadratic, power)
    weights = np.append(np.tile([scaled[j] / math.comb(degree, j) for j in range(degree)], count), 1.0)
    nodes = _directions(start + np.linspace(0.0, sweep, count * degree + 1)) / weights
    if degree == 2:  # where the end tangents meet: the same point, but exact for quadrants
        first, last = nodes[:, :-1:2], nodes[:, 2::2]
        nodes[:, 1::2] = (first + last) / (1 + np.sum(first * last, axis=0))
    if abs(sweep) >= math.tau * (1 - _SWEEP_SLACK):
        nodes[:, -1] = nodes[:, 0]
    return nodes, weights


def _part_count(sweep: float, largest: float) -> int:
    if abs(sweep) > math.tau * (1 + _SWEEP_SLACK):
        raise ValueError(f"sweep is in radians and must be from -2 pi to 2 pi, got {sweep}")
    return max(1, math.ceil(abs(sweep) / largest * (1 - 2 * _SWEEP_SLACK)))


def _onto_ellipse(nodes: Floats, center: ArrayLike, radius: ArrayLike, rotation: float) -> Floats:
    origin, radii = finite_array(center, "center"), finite_array(radius, "radius")
    if origin.shape != (2, 1):
        check_shape(origin, "center", 2)
    if radii.ndim:
        check_shape(radii, "radius", 2)
    if radii.min() <= 0:
        raise ValueError(f"radius must be positive, got {radii.tolist()}")
    cos, sin = _directions(np.array([finite_number(rotation, "rotation")]))
    with np.errstate(over="ignore", invalid="ignore"):
        x, y = radii.reshape(-1, 1) * nodes
        return finite_array(origin.reshape(2, 1) + np.array([cos * x - sin * y, sin * x + cos * y]), "the arc's nodes")


def arc_nodes(
    center: ArrayLike, radius: ArrayLike, start: float, sweep: float, rotation: float, *, quadratics: bool
) -> tuple[Floats, Floats]:
    """One curve, or quadratics of at most a quarter turn each, of which neighbours share a column."""
    sweep, start = finite_number(sweep, "sweep"), finite_number(start, "start")
    count, power = (_part_count(sweep, math.tau / 4), 1) if quadratics else (1, _part_count(sweep, math.tau / 3))
    nodes, weights = _unit_arcs(start, sweep, count, power)
    return _onto_ellipse(nodes, center, radius, rotation), weights
