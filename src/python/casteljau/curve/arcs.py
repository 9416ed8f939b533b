"""Exact arcs of circles and ellipses."""

import math
from itertools import pairwise
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from casteljau._core.arguments import Floats, check_shape, finite_array, finite_number
from casteljau.curve.state import State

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


class Arcs(State):
    __slots__ = ()

    @classmethod
    def arc(
        cls, center: ArrayLike, radius: ArrayLike, start: float = 0.0, sweep: float = math.tau, rotation: float = 0.0
    ) -> Self:
        """An exact arc of a circle or an ellipse, as one rational curve with positive weights.

        The degree is 2 up to a third of a turn, 4 up to two thirds and 6 up to a whole turn,
        which closes exactly. The parameter is not proportional to the angle.

        Parameters
        ----------
        center : array_like, shape (2,)
        radius : float or (float, float)
            The radius, or the semi-axes ``(a, b)``: the point at angle t is ``(a cos t, b sin t)``.
        start, sweep : float
            The first angle and the turn from it, in radians. A negative sweep runs clockwise.
        rotation : float
            The angle from the x axis to the first semi-axis.

        Examples
        --------
        >>> half = cj.Curve.arc((0, 0), 2, sweep=np.pi)
        >>> half, round(half.length / np.pi, 12)
        (<Curve (degree=4, dimension=2, rational)>, 2.0)
        """
        sweep = finite_number(sweep, "sweep")
        nodes, weights = _unit_arcs(finite_number(start, "start"), sweep, 1, _part_count(sweep, math.tau / 3))
        return cls.from_nodes(_onto_ellipse(nodes, center, radius, rotation), weights=weights)

    @classmethod
    def arcs(
        cls, center: ArrayLike, radius: ArrayLike, start: float = 0.0, sweep: float = math.tau, rotation: float = 0.0
    ) -> tuple[Self, ...]:
        """The same shape as `arc`, as equal rational quadratics of at most a quarter turn each.

        Neighbours share their end points exactly. This is the form that drawing formats hold,
        and the quicker one to intersect.

        Examples
        --------
        >>> quarters = cj.Curve.arcs((0, 0), 1)
        >>> len(quarters), quarters[0].nodes.tolist()
        (4, [[1.0, 1.0, 0.0], [0.0, 1.0, 1.0]])
        """
        sweep = finite_number(sweep, "sweep")
        nodes, weights = _unit_arcs(finite_number(start, "start"), sweep, _part_count(sweep, math.tau / 4), 1)
        nodes = _onto_ellipse(nodes, center, radius, rotation)
        joints = range(0, len(weights), 2)
        return tuple(cls.from_nodes(nodes[:, a : b + 1], weights=weights[a : b + 1]) for a, b in pairwise(joints))
