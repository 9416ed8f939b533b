"""Arcs given by their ends, as SVG and DXF bulges give them, to and from rational quadratics.

Everything is measured from the chord and never from the centre, so a flat arc of huge radius stays accurate.
"""

import math
import sys
from typing import NamedTuple

from casteljau.formats.drawing.segments import Point, Segment

# The half angle of one piece: a quarter turn, and a little more so that rounding does not cut a quarter in two.
_MAX_HALF_ANGLE = math.pi / 4 * (1 + 1e-6)
LEAST_WEIGHT = math.cos(_MAX_HALF_ANGLE)


class Ellipse(NamedTuple):
    """The radii of an ellipse, and the angle of the first in radians."""

    rx: float
    ry: float
    rotation: float


def _chord_arc(start: Point, end: Point, across: complex, half_angle: float) -> list[Segment]:
    """The affine image of an anticlockwise circular arc.

    `across` is the image of half the chord turned a quarter clockwise, which points to the bulge.
    """
    count = math.ceil(half_angle / _MAX_HALF_ANGLE)
    step, sine = half_angle / count, math.sin(half_angle)
    middle, along = complex(*start) / 2 + complex(*end) / 2, complex(*end) / 2 - complex(*start) / 2
    weight = math.cos(step)

    def node(index: int) -> Point:
        angle = (index - count) * step
        # cos(angle) - cos(half_angle), without cancellation. Odd nodes are where two tangents meet.
        rise = 2 * math.sin((half_angle + angle) / 2) * math.sin((half_angle - angle) / 2)
        run = math.sin(angle)
        if index % 2:
            rise, run = rise + math.cos(angle) * math.tan(step) * math.tan(step / 2), run / weight
        point = middle + along * (run / sine) + across * (rise / sine)
        return point.real, point.imag

    nodes = [start, *map(node, range(1, 2 * count)), end]
    return [Segment(nodes[2 * n : 2 * n + 3], (1.0, weight, 1.0)) for n in range(count)]


def bulge_arc(start: Point, end: Point, bulge: float) -> list[Segment]:
    """A side of a DXF polyline. The bulge is the tangent of a quarter of the angle, positive if anticlockwise."""
    if start == end:
        return []
    if abs(bulge) < sys.float_info.epsilon:
        return [Segment((start, end))]
    along = complex(*end) / 2 - complex(*start) / 2
    return _chord_arc(start, end, along * (-1j if bulge > 0 else 1j), 2 * math.atan(abs(bulge)))


def endpoint_arc(start: Point, end: Point, ellipse: Ellipse, large: bool, anticlockwise: bool) -> list[Segment]:
    """An arc of SVG path data. Radii that are too short grow to reach, as the standard says."""
    rx, ry = abs(ellipse.rx), abs(ellipse.ry)
    if start == end:
        return []
    if not rx or not ry:
        return [Segment((start, end))]
    axis = complex(math.cos(ellipse.rotation), math.sin(ellipse.rotation))
    along = (complex(*end) / 2 - complex(*start) / 2) * axis.conjugate()
    sine = math.hypot(along.real / rx, along.imag / ry)
    if not sine > 0:
        raise ValueError("the radii of an arc are out of all proportion to its chord")
    # Near a half turn, the rounding of the ends moves the centre by its square root: take the half turn as meant.
    doubt = 2 * sys.float_info.epsilon * (1 + max(map(abs, start + end)) / min(rx, ry))
    half_angle = math.pi / 2 if sine > max(1 - doubt, 0.5) else math.asin(sine)
    across = complex(along.imag * (rx / ry), -along.real * (ry / rx)) * axis
    return _chord_arc(start, end, across if anticlockwise else -across, math.pi - half_angle if large else half_angle)


def middle_weight(conic: Segment) -> float:
    """The middle weight if the end weights are made 1: for an ellipse, the cosine of half the angle."""
    first, middle, last = conic.weights or (1.0, 1.0, 1.0)
    return middle / (math.sqrt(first) * math.sqrt(last))


def chord_and_rise(conic: Segment) -> tuple[complex, complex]:
    """Half the chord, and the step from its middle to the middle control point."""
    start, control, end = (complex(x, y) for x, y in conic.points)
    return end / 2 - start / 2, (control - start) / 2 + (control - end) / 2


def ellipse_of(conic: Segment) -> Ellipse:
    """The ellipse on which a rational quadratic with a middle weight below 1 lies."""
    along, rise = chord_and_rise(conic)
    cosine = middle_weight(conic)
    squared_sine = (1 - cosine) * (1 + cosine)
    # Conjugate radii. The ellipse is forward exp(i a) + backward exp(-i a).
    first, second = along / math.sqrt(squared_sine), rise * (cosine / squared_sine)
    forward, backward = (first - 1j * second) / 2, (first + 1j * second) / 2
    rotation = (math.atan2(forward.imag, forward.real) + math.atan2(backward.imag, backward.real)) / 2
    return Ellipse(abs(forward) + abs(backward), abs(abs(forward) - abs(backward)), rotation)
