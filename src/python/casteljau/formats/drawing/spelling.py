"""Spell curves in the segments that a format has: exactly where it can, and else within a tolerance."""

import math
from collections.abc import Callable, Iterator
from functools import cache
from typing import Generic, TypeVar

import numpy as np

from casteljau._core.arguments import Floats, finite_array
from casteljau._core.curve_arrays import closest, evaluate
from casteljau._core.curve_set import Chains
from casteljau._core.nodes import NO_WEIGHTS
from casteljau.formats.drawing.arcs import LEAST_WEIGHT, middle_weight
from casteljau.formats.drawing.chains import tolerance_for, unpack
from casteljau.formats.drawing.reports import warn
from casteljau.formats.drawing.segments import Segment, segment_of

_Word = TypeVar("_Word")

# A piece this many halvings deep spans only a few representable parameters.
_MAX_DEPTH = 50


def traces(candidate: Segment, curve: Segment) -> bool:
    """Whether a curve with the same ends passes through another's points, to rounding and at whatever speed."""
    s, arrays = _samples(curve.degree), candidate.arrays
    points = evaluate(*curve.arrays, s)
    if np.abs(evaluate(*arrays, s) - points).max() <= curve.noise:
        return True
    return bool(closest(*arrays, points)[1].max() <= curve.noise)


def _plain(curve: Segment) -> Segment:
    """The curve without its weights, if they change only its speed."""
    if curve.weights and (
        curve.degree < 2 or len(set(curve.weights)) == 1 or (curve.degree == 2 and middle_weight(curve) == 1)
    ):
        return Segment(curve.points)
    return curve


@cache
def _samples(degree: int) -> Floats:
    """Chebyshev points, so many that a polynomial of this degree is nowhere twice its largest sample."""
    return np.square(np.sin(np.linspace(0, np.pi / 2, 4 * degree + 13)))


def _elliptic_form(curve: Segment) -> Segment | None:
    """The rational quadratic that a curve of higher degree traces, if it is a short arc of an ellipse."""
    start, first, last, end = (complex(*curve.points[n]) for n in (0, 1, -2, -1))
    if start in (first, end):
        return None
    # With the chord as the unit, where the end tangents meet.
    leaving, arriving = (first - start) / (end - start), (end - last) / (end - start)
    turn = (leaving.conjugate() * arriving).imag
    if not (leaving.imag * arriving.imag < 0 < turn * arriving.imag):
        return None
    apex = leaving * (arriving.imag / turn)
    x, y = evaluate(*curve.arrays, 0.5).ravel().tolist()
    point = (complex(x, y) - start) / (end - start)
    # A conic's barycentric coordinates in its control triangle satisfy b1**2 = 4 w**2 b0 b2.
    b1 = point.imag / apex.imag
    b2 = point.real - b1 * apex.real
    if not min(b1, b2, 1 - b1 - b2) > 0 or not LEAST_WEIGHT <= (weight := b1 / 2 / math.sqrt(b2 * (1 - b1 - b2))) < 1:
        return None
    control = start + apex * (end - start)
    conic = Segment((curve.start, (control.real, control.imag), curve.end), (1.0, weight, 1.0))
    return conic if traces(conic, curve) else None


def _hermite_cubic(curve: Segment) -> tuple[Segment, float]:
    """The cubic with the same end points and end velocities, and an estimate from above of its distance."""
    (nodes, given), s = curve.arrays, _samples(curve.degree)
    weights = curve.weights or (1.0, 1.0)
    with np.errstate(over="ignore", invalid="ignore"):
        leaving = (nodes[:, 1] - nodes[:, 0]) * (curve.degree / 3 * weights[1] / weights[0])
        arriving = (nodes[:, -1] - nodes[:, -2]) * (curve.degree / 3 * weights[-2] / weights[-1])
        cubic = finite_array(
            [nodes[:, 0], nodes[:, 0] + leaving, nodes[:, -1] - arriving, nodes[:, -1]], "a cubic's nodes"
        ).T
        error = np.hypot(*(evaluate(cubic, NO_WEIGHTS, s) - evaluate(nodes, given, s))).max()
    return segment_of(cubic), 2 * float(error)


def _evenly_weighted(curve: Segment) -> Segment:
    """The same points at the speed that makes the end weights equal."""
    if not (weights := curve.weights):
        return curve
    return Segment(curve.points, np.divide(weights, np.geomspace(weights[0], weights[-1], len(weights))).tolist())


class Speller(Generic[_Word]):
    """Turns loops into the words of one format.

    `word` gives the format's exact word for a curve, or None; it must have one for every polynomial cubic.
    """

    def __init__(self, loops: Chains, word: Callable[[Segment], _Word | None], tol: float | None) -> None:
        self._loops, self._word, self._quiet = unpack(loops), word, tol is not None
        self._distance, self._approximated = tolerance_for([loops.nodes], tol), False

    def spell(self, format_name: str) -> list[list[_Word]]:
        """The words of each loop. Unless a tolerance was given, a warning tells of any approximation."""
        words = [[word for curve in loop for word in self._words(curve, 0)] for loop in self._loops]
        if self._approximated and not self._quiet:
            warn(
                f"{format_name} cannot hold some of these curves, so they were replaced by cubics within "
                f"{self._distance:.3g}; give tol to choose that distance"
            )
        return words

    def _words(self, curve: Segment, depth: int) -> Iterator[_Word]:
        curve = _plain(curve)
        word = self._word(curve)
        if word is None and curve.weights and curve.degree > 2 and (conic := _elliptic_form(curve)):
            word = self._word(conic)
        if word is not None:
            yield word
            return
        curve = _evenly_weighted(curve)
        cubic, error = _hermite_cubic(curve)
        if error <= self._distance or depth == _MAX_DEPTH:
            self._approximated |= error > curve.noise
            yield from self._words(cubic, depth)
        else:
            for half in curve.halves():
                yield from self._words(half, depth + 1)
