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
# Between two points a curve may be longer than its chord by this share of their gap, and more where the points turn.
_DETOUR = 0.08
# A fit that is this many times better than any without spikes has found the true curve, whatever its shape.
_CONVINCING = 1e8
# The weights of the nodes' second differences against the residuals, of which the least that prevents spikes is taken.
_STIFFNESSES = np.geomspace(1e-7, 1e3, 31)
# A spike takes up more of the parameter than one step, if there are so many steps for each node.
_STEPS_PER_NODE = 32


class _Fit(NamedTuple):
    s: Floats  # (m,)
    basis: Floats  # (degree + 1, m)
    nodes: Floats  # (d, degree + 1)
    residuals: Floats  # (d, m)
    cost: float


def _allowed_detours(points: Floats) -> Floats:
    """For each point but the last, how much longer than its chord the curve may be up to the next.

    An arc that turns by an angle a is longer by a**2 / 24 of itself. Several times that is allowed, for the larger
    turn of the points at the two ends, and for the longest of the gaps there.
    """
    steps = np.diff(points)
    gaps: Floats = np.linalg.norm(steps, axis=0)
    if not (moves := gaps > 0).any():
        return gaps
    directions = steps[:, moves] / gaps[moves]
    turns = np.pad(np.sum(np.diff(directions) ** 2, axis=0), 1)  # about a**2
    near = np.pad(gaps[moves], 1)
    allowed = np.max([near[:-2], near[1:-1], near[2:]], axis=0) * (_DETOUR + np.maximum(turns[:-1], turns[1:]) / 8)
    return np.asarray(allowed[np.maximum(np.cumsum(moves) - 1, 0)])


class _Fitter:
    """Least squares for points of size about 1."""

    def __init__(self, points: Floats, degree: int, weights: Floats | None, keep_ends: bool) -> None:
        self.points, self.weights = points, NO_WEIGHTS if weights is None else weights
        self.unit_nodes = np.eye(degree + 1, order="F")
        self.free = slice(1, -1) if keep_ends else slice(None)
        # Where the data leave nodes undetermined, they stay as near as they can to this straight line.
        self.chord = np.linspace(points[:, 0], points[:, -1], degree + 1, axis=1)
        self.gaps = np.linalg.norm(np.diff(points, prepend=points[:, :1]), axis=0)
        self.detours = _allowed_detours(points)

    def basis(self, s: Floats) -> Floats:
        return evaluate(self.unit_nodes, self.weights, s)

    def chord_parameters(self, power: float) -> Floats:
        lengths = np.cumsum(self.gaps**power)
        return lengths / lengths[-1] if lengths[-1] else np.linspace(0.0, 1.0, len(lengths))

    def at(self, s: Floats, stiffness: float = 0.0) -> _Fit:
        """The best curve for given parameters. A stiff one gives up some nearness for a smoother control polygon."""
        basis, nodes = self.basis(s), self.chord.copy()
        rows, wanted = basis[self.free].T, (self.points - nodes @ basis).T
        if stiffness:
            bends = stiffness * np.diff(self.unit_nodes, 2)[self.free].T
            rows, wanted = np.vstack([rows, bends]), np.pad(wanted, ((0, len(bends)), (0, 0)))
        nodes[:, self.free] += np.linalg.lstsq(rows, wanted)[0].T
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

    def excess(self, fit: _Fit) -> float:
        """The most by which a detour between two points is too long. The curve has a spike if that is positive."""
        steps = np.union1d(fit.s, np.linspace(0.0, 1.0, _STEPS_PER_NODE * len(fit.basis)))
        track, places = evaluate(fit.nodes, self.weights, steps), np.searchsorted(steps, fit.s)
        lengths = np.cumsum(np.linalg.norm(np.diff(track, prepend=track[:, :1]), axis=0))
        detours = np.diff(lengths[places]) - np.linalg.norm(np.diff(track[:, places]), axis=0)
        return float(np.max(detours - self.detours))

    def descent(self, fit: _Fit) -> Iterator[_Fit]:
        """Ever better fits, towards a local minimum of the sum of squares over ascending parameters."""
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
        """Left free, the curve could come nearer to the points by excursions between them, so those are refused."""
        dimension, count = self.points.shape
        fit = self.at(self.chord_parameters(1))
        if dimension == 1 or not (fit.nodes[:, self.free].size and self.gaps.any()):
            return fit
        starts = [fit, self.at(self.chord_parameters(0.5)), self.at(np.linspace(0.0, 1.0, count))]
        if count <= len(fit.basis):  # each passes through the points
            return min(starts, key=lambda found: max(self.excess(found), 0.0))
        moves = fit.nodes[:, self.free].size <= _MAX_UNKNOWNS
        smooth = nearest = None
        for found in chain(starts, *map(self.descent, starts[::2] if moves else ())):
            if nearest is None or found.cost < nearest.cost:
                nearest = found
            if (smooth is None or found.cost < smooth.cost) and self.excess(found) <= 0:
                smooth = found
        stiffened = (self.at(fit.s, stiffness) for stiffness in _STIFFNESSES)
        smooth = smooth or next((found for found in stiffened if self.excess(found) <= 0), fit)
        spare = (dimension - 1) * count + 2 > dimension * len(fit.basis)  # more conditions than unknowns
        return nearest if spare and nearest and _CONVINCING * nearest.cost < smooth.cost else smooth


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
