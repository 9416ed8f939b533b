"""Fit a curve to points by least squares."""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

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
from casteljau._core.curve_arrays import derivatives, evaluate
from casteljau._core.nodes import NO_WEIGHTS, weight_array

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
        self.points, self.weights = points, NO_WEIGHTS if weights is None else weights
        self.unit_nodes = np.eye(degree + 1, order="F")
        self.free = slice(1, -1) if keep_ends else slice(None)
        # Where the data leave nodes undetermined, they stay as near as they can to this straight line.
        self.chord = np.linspace(points[:, 0], points[:, -1], degree + 1, axis=1)
        self.gaps = np.linalg.norm(np.diff(points, prepend=points[:, :1]), axis=0)

    def basis(self, s: Floats) -> Floats:
        return evaluate(self.unit_nodes, self.weights, s)

    def chord_parameters(self) -> Floats:
        lengths = np.cumsum(self.gaps)
        return lengths / lengths[-1] if lengths[-1] else np.linspace(0.0, 1.0, len(lengths))

    def at(self, s: Floats) -> _Fit:
        """The best curve for given parameters."""
        basis, nodes = self.basis(s), self.chord.copy()
        nodes[:, self.free] += np.linalg.lstsq(basis[self.free].T, (self.points - nodes @ basis).T)[0].T
        residuals = self.points - nodes @ basis
        return _Fit(s, basis, nodes, residuals, float(np.sum(residuals**2)))

    def moved(self, fit: _Fit, damping: float) -> Floats:
        """The parameters after a damped Gauss-Newton step in nodes and parameters together.

        A parameter takes up the part of its own residual along the tangent, so only nodes are left to solve for.
        """
        velocity = derivatives(fit.nodes, self.weights, finite_array(fit.s, "s"), 1)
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
        places, middles = fit.nodes @ fit.basis, fit.nodes @ self.basis((fit.s[1:] + fit.s[:-1]) / 2)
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


def fit_curve(
    points: ArrayLike, degree: int, s: ArrayLike | None, keep_ends: bool, weights: ArrayLike | None
) -> tuple[Floats, Floats | None]:
    """The nodes and weights for `Curve.fit`."""
    array, degree = (
        real_array(points, "points"),
        whole_number(degree, "degree", int(bool(keep_ends)), MAX_NET_DEGREE),
    )
    check_shape(array, "points", "dimension", "m")
    check_items((degree + 1) * array.shape[1], "the basis at the points")
    finite_array(array, "points")
    if array.shape[1] <= degree or not array.size:
        raise ValueError(f"degree {degree} needs at least {degree + 1} points, a column each, got {array.shape}")
    # Halves cannot overflow when they are subtracted.
    origin = array[:, :1] / 2
    size = float(np.abs(array / 2 - origin).max()) or 1.0
    checked = weight_array(weights, degree + 1)
    fitter = _Fitter((array / 2 - origin) / size, degree, checked, keep_ends)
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
    return finite_array(nodes, "the fitted nodes", order="F"), checked
