"""Curves from other descriptions: sampled points and B-splines."""

from collections.abc import Iterator
from itertools import chain
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from casteljau import _kernels
from casteljau._core.arguments import Floats, check_shape, finite_array, whole_number
from casteljau._core.nodes import weight_array
from casteljau._core.status import raise_for
from casteljau.curve.evaluation import Evaluation
from casteljau.curve.measures import check_range
from casteljau.curve.state import MAX_DEGREE, NO_WEIGHTS

# A step of the search for parameters solves for this many unknowns at most, and is tried at most this many times.
_MAX_UNKNOWNS, _MAX_STEPS = 200, 100
# The search ends when a step lowers the sum of squares by less than this share.
_LEAST_PROGRESS = 1e-6
# Levenberg-Marquardt damping: at first, its factor after each trial, and the value at which steps are useless.
_FIRST_DAMPING, _DAMPING_FACTOR, _MAX_DAMPING = 1e-2, 4.0, 1e4


class _Fit(NamedTuple):
    s: Floats  # (m,)
    basis: Floats  # (degree + 1, m)
    nodes: Floats  # (d, degree + 1)
    residuals: Floats  # (d, m)
    cost: float


class _Fitter:
    """Least squares for points of size about 1."""

    def __init__(self, points: Floats, degree: int, weights: Floats | None, keep_ends: bool) -> None:
        self.points, self.weights = points, weights
        self.basis = Evaluation._wrap(np.eye(degree + 1, order="F"), weights)
        self.free = slice(1, -1) if keep_ends else slice(None)
        # Where the data leave nodes undetermined, they stay as near as they can to this straight line.
        self.chord = np.linspace(points[:, 0], points[:, -1], degree + 1, axis=1)
        self.gaps = np.linalg.norm(np.diff(points, prepend=points[:, :1]), axis=0)

    def chord_parameters(self) -> Floats:
        lengths = np.cumsum(self.gaps)
        return lengths / lengths[-1] if lengths[-1] else np.linspace(0.0, 1.0, len(lengths))

    def at(self, s: Floats) -> _Fit:
        """The best curve for given parameters."""
        basis, nodes = self.basis.evaluate_multi(s), self.chord.copy()
        nodes[:, self.free] += np.linalg.lstsq(basis[self.free].T, (self.points - nodes @ basis).T)[0].T
        residuals = self.points - nodes @ basis
        return _Fit(s, basis, nodes, residuals, float(np.sum(residuals**2)))

    def moved(self, fit: _Fit, damping: float) -> Floats:
        """The parameters after a damped Gauss-Newton step in nodes and parameters together.

        A parameter takes up the part of its own residual along the tangent, so only nodes are left to solve for.
        """
        velocity = Evaluation._wrap(np.asfortranarray(fit.nodes), self.weights).evaluate_derivative(fit.s)
        velocity[:, [0, -1]] = 0.0
        square = np.sum(velocity**2, axis=0)
        pull = velocity / np.where(square > 0, (1 + damping) * square, 1.0)
        across = np.eye(len(velocity))[:, :, None] - velocity[:, None] * pull
        basis = fit.basis[self.free]
        normal = np.block([[(basis * share) @ basis.T for share in row] for row in across])
        right = np.einsum("abm,bm->am", across, fit.residuals) @ basis.T
        change = np.linalg.lstsq(normal, right.ravel())[0].reshape(right.shape)
        s = fit.s + np.sum(pull * (fit.residuals - change @ basis), axis=0)
        return np.maximum.accumulate(np.clip(s, 0.0, 1.0))

    def bulge(self, fit: _Fit) -> float:
        """How far the curve strays from the chords between the places of neighbouring points."""
        places, middles = fit.nodes @ fit.basis, fit.nodes @ self.basis.evaluate_multi((fit.s[1:] + fit.s[:-1]) / 2)
        return float(np.linalg.norm(middles - (places[:, 1:] + places[:, :-1]) / 2, axis=0).max())

    def descent(self, fit: _Fit) -> Iterator[_Fit]:
        """Ever better fits, towards a local minimum of the sum of squares over ascending parameters."""
        yield fit
        damping = _FIRST_DAMPING
        for _ in range(_MAX_STEPS):
            trial = self.at(self.moved(fit, damping))
            if trial.cost < fit.cost:
                yield trial
                if trial.cost > (1 - _LEAST_PROGRESS) * fit.cost and damping < _LEAST_PROGRESS:
                    return
                fit, damping = trial, damping / _DAMPING_FACTOR
            elif (damping := damping * _DAMPING_FACTOR**2) > _MAX_DAMPING:
                return

    def search(self) -> _Fit:
        fit = self.at(self.chord_parameters())
        dimension, count = self.points.shape
        if dimension == 1 or count <= len(fit.basis) or not 0 < fit.nodes[:, self.free].size <= _MAX_UNKNOWNS:
            return fit
        # Left free, the curve could come nearer to the points by making long excursions between them.
        max_bulge = max(self.bulge(fit), self.gaps.max() / 2)
        fits = chain(self.descent(fit), self.descent(self.at(np.linspace(0.0, 1.0, count))))
        return min((found for found in fits if self.bulge(found) <= max_bulge), key=lambda found: found.cost)


class Fitting(Evaluation):
    __slots__ = ()

    @classmethod
    def fit(
        cls,
        points: ArrayLike,
        degree: int,
        s: ArrayLike | None = None,
        *,
        keep_ends: bool = False,
        weights: ArrayLike | None = None,
    ) -> Self:
        """The curve of a given degree that comes nearest to points, in the least-squares sense.

        Parameters
        ----------
        points : array_like, shape (dimension, m)
            A column for each point, in order along the curve; at least degree + 1 of them.
        degree : int
        s : array_like, shape (m,), optional
            The parameter of each point, in [0, 1]. By default they start from the chord lengths and are
            moved, in order, to a local minimum of the distances (if degree times dimension is below about 200).
        keep_ends : bool
            Whether the curve must begin at the first point and end at the last.
        weights : array_like, shape (degree + 1,), optional
            The weights of the curve, which is then rational. They are not fitted.

        Examples
        --------
        >>> x = np.linspace(0, 2, 20)
        >>> cj.Curve.fit([x, x * (2 - x)], 2, keep_ends=True).nodes.round(9)
        array([[0., 1., 2.],
               [0., 2., 0.]])
        """
        array, degree = finite_array(points, "points"), whole_number(degree, "degree", int(bool(keep_ends)), MAX_DEGREE)
        check_shape(array, "points", "dimension", "m")
        if array.shape[1] <= degree or not array.size:
            raise ValueError(f"degree {degree} needs at least {degree + 1} points, a column each, got {array.shape}")
        # Halves cannot overflow when they are subtracted.
        origin = array[:, :1] / 2
        size = float(np.abs(array / 2 - origin).max()) or 1.0
        fitter = _Fitter((array / 2 - origin) / size, degree, weight_array(weights, degree + 1), keep_ends)
        if s is None:
            fit = fitter.search()
        else:
            parameters = finite_array(s, "s")
            check_shape(parameters, "s", array.shape[1])
            check_range(parameters, "s", 1)
            fit = fitter.at(parameters)
        with np.errstate(over="ignore"):
            nodes = 2 * (origin + size * fit.nodes)
        if keep_ends:
            nodes[:, [0, -1]] = array[:, [0, -1]]
        return cls._wrap(finite_array(nodes, "the fitted nodes", order="F"), fitter.weights)

    @classmethod
    def from_bspline(cls, spline: Any, weights: ArrayLike | None = None) -> tuple[Self, ...]:
        """The curves that make up a B-spline: one for each knot span of its base interval, in order.

        Where the spline is continuous, neighbours share their end points exactly.

        Parameters
        ----------
        spline : scipy.interpolate.BSpline
            With a number or a row of coordinates for each coefficient. Its knots need not be clamped.
        weights : array_like, optional
            One for each coefficient, which makes the spline a NURBS curve.

        Examples
        --------
        >>> from scipy.interpolate import BSpline
        >>> spline = BSpline([0, 0, 0, 1, 2, 2, 2], [(0, 0), (1, 2), (3, 2), (4, 0)], 2)
        >>> [part.nodes.tolist() for part in cj.Curve.from_bspline(spline)]
        [[[0.0, 1.0, 2.0], [0.0, 2.0, 2.0]], [[2.0, 3.0, 4.0], [2.0, 2.0, 0.0]]]
        """
        knots, controls, degree = _spline_parts(spline)
        checked = weight_array(weights, controls.shape[1])
        nodes, span_weights, count, status = _kernels.curve_spans(
            controls, NO_WEIGHTS if checked is None else checked, degree, knots
        )
        raise_for(status, "converting a B-spline")
        return tuple(cls._wrap(nodes[:, :, i], None if checked is None else span_weights[:, i]) for i in range(count))


def _spline_parts(spline: Any) -> tuple[Floats, Floats, int]:
    """The knots, the control points as columns, and the degree."""
    if not all(hasattr(spline, name) for name in "tck"):
        raise TypeError(f"spline must be a scipy.interpolate.BSpline, got {type(spline).__name__}")
    degree = whole_number(spline.k, "the spline's degree", 0, MAX_DEGREE)
    knots, rows = finite_array(spline.t, "the spline's knots"), finite_array(spline.c, "the spline's coefficients")
    check_shape(knots, "the spline's knots", "n")
    count = len(knots) - degree - 1
    if count <= degree or np.any(knots[1:] < knots[:-1]) or knots[degree] == knots[count]:
        raise ValueError("the spline's knots must ascend, and span an interval")
    if rows.ndim not in (1, 2) or len(rows) < count or not rows.size:
        raise ValueError(f"the spline's coefficients must have shape ({count},) or ({count}, d), got {rows.shape}")
    # FITPACK pads the coefficients, and differences of knots must not overflow.
    return knots / (2 if np.abs(knots).max() > 1 else 1), rows[:count].reshape(count, -1).T, degree
