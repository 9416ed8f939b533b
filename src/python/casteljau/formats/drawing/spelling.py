"""Spell curves in the segments that a format has: exactly where it can, and else within a tolerance."""

import math
from collections.abc import Callable, Iterator
from functools import cache
from typing import Generic, TypeVar

import numpy as np

from casteljau._core.arguments import Floats
from casteljau.curve import Curve
from casteljau.formats.drawing.arcs import LEAST_WEIGHT, middle_weight
from casteljau.formats.drawing.chains import NOISE, Loops, end_of, segment, start_of, tolerance_for
from casteljau.formats.drawing.reports import warn

_Word = TypeVar("_Word")

# A piece this many halvings deep spans only a few representable parameters.
_MAX_DEPTH = 50


def _noise_of(curve: Curve) -> float:
    return NOISE * float(np.abs(curve._nodes).max())


def traces(candidate: Curve, curve: Curve) -> bool:
    """Whether a curve with the same ends passes through another's points, to rounding and at whatever speed."""
    s, noise = _samples(curve.degree), _noise_of(curve)
    points = curve.evaluate_multi(s)
    if np.abs(candidate.evaluate_multi(s) - points).max() <= noise:
        return True
    return bool(candidate.closest(points).distance.max() <= noise)


def _plain(curve: Curve) -> Curve:
    """The curve without its weights, if they change only its speed."""
    weights = curve._weights
    if weights is None:
        return curve
    if curve.degree < 2 or weights.min() == weights.max() or (curve.degree == 2 and middle_weight(curve) == 1):
        return Curve._wrap(curve._nodes)
    return curve


@cache
def _samples(degree: int) -> Floats:
    """Chebyshev points, so many that a polynomial of this degree is nowhere twice its largest sample."""
    return np.square(np.sin(np.linspace(0, np.pi / 2, 4 * degree + 13)))


def _elliptic_form(curve: Curve) -> Curve | None:
    """The rational quadratic that a curve of higher degree traces, if it is a short arc of an ellipse."""
    nodes = curve._nodes
    start, first, last, end = (complex(*nodes[:, n].tolist()) for n in (0, 1, -2, -1))
    if start in (first, end):
        return None
    # With the chord as the unit, where the end tangents meet.
    leaving, arriving = (first - start) / (end - start), (end - last) / (end - start)
    turn = (leaving.conjugate() * arriving).imag
    if not (leaving.imag * arriving.imag < 0 < turn * arriving.imag):
        return None
    apex = leaving * (arriving.imag / turn)
    x, y = curve.evaluate_multi([0.5]).ravel().tolist()
    point = (complex(x, y) - start) / (end - start)
    # A conic's barycentric coordinates in its control triangle satisfy b1**2 = 4 w**2 b0 b2.
    b1 = point.imag / apex.imag
    b2 = point.real - b1 * apex.real
    if not min(b1, b2, 1 - b1 - b2) > 0 or not LEAST_WEIGHT <= (weight := b1 / 2 / math.sqrt(b2 * (1 - b1 - b2))) < 1:
        return None
    control = start + apex * (end - start)
    conic = segment(start_of(curve), (control.real, control.imag), end_of(curve), weights=(1.0, weight, 1.0))
    return conic if traces(conic, curve) else None


def _hermite_cubic(curve: Curve) -> tuple[Curve, float]:
    """The cubic with the same end points and end velocities, and an estimate from above of its distance."""
    nodes, s = curve._nodes, _samples(curve.degree)
    weights = np.ones(curve.degree + 1) if curve._weights is None else curve._weights
    with np.errstate(over="ignore", invalid="ignore"):
        leaving = (nodes[:, 1] - nodes[:, 0]) * (curve.degree / 3 * weights[1] / weights[0])
        arriving = (nodes[:, -1] - nodes[:, -2]) * (curve.degree / 3 * weights[-2] / weights[-1])
        cubic = Curve.from_points([nodes[:, 0], nodes[:, 0] + leaving, nodes[:, -1] - arriving, nodes[:, -1]])
        return cubic, 2 * float(np.hypot(*(cubic.evaluate_multi(s) - curve.evaluate_multi(s))).max())


def _evenly_weighted(curve: Curve) -> Curve:
    """The same points at the speed that makes the end weights equal."""
    if (weights := curve._weights) is None:
        return curve
    return Curve._wrap(curve._nodes, weights / np.geomspace(weights[0], weights[-1], len(weights)))


class Speller(Generic[_Word]):
    """Turns loops into the words of one format.

    `word` gives the format's exact word for a curve, or None; it must have one for every polynomial cubic.
    """

    def __init__(self, loops: Loops, word: Callable[[Curve], _Word | None], tol: float | None) -> None:
        self._loops, self._word, self._quiet = loops, word, tol is not None
        self._distance, self._approximated = tolerance_for(loops, tol), False

    def spell(self, format_name: str) -> list[list[_Word]]:
        """The words of each loop. Unless a tolerance was given, a warning tells of any approximation."""
        words = [[word for curve in loop for word in self._words(curve, 0)] for loop in self._loops]
        if self._approximated and not self._quiet:
            warn(
                f"{format_name} cannot hold some of these curves, so they were replaced by cubics within "
                f"{self._distance:.3g}; give tol to choose that distance"
            )
        return words

    def _words(self, curve: Curve, depth: int) -> Iterator[_Word]:
        curve = _plain(curve)
        word = self._word(curve)
        if word is None and curve._weights is not None and curve.degree > 2 and (conic := _elliptic_form(curve)):
            word = self._word(conic)
        if word is not None:
            yield word
            return
        curve = _evenly_weighted(curve)
        cubic, error = _hermite_cubic(curve)
        if error <= self._distance or depth == _MAX_DEPTH:
            self._approximated |= error > _noise_of(curve)
            yield from self._words(cubic, depth)
        else:
            for half in curve.subdivide():
                yield from self._words(half, depth + 1)
