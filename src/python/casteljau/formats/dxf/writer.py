"""Write loops as DXF: lines and circular arcs in polylines with bulges, and other curves as exact splines."""

import io
import math
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from casteljau._core.curve_arrays import bend
from casteljau._core.curve_set import Chains
from casteljau._core.extras import require
from casteljau.formats.drawing.arcs import LEAST_WEIGHT, bulge_arc, chord_and_rise, middle_weight
from casteljau.formats.drawing.segments import Segment
from casteljau.formats.drawing.spelling import Speller, traces
from casteljau.formats.drawing.units import DXF_CODES

# The highest degree of a spline that AutoCAD accepts.
_MAX_SPLINE_DEGREE = 10
# The relative spread of curvature that rounding may give a circle.
_EVEN_CURVATURE = 1e-9


class _Side(NamedTuple):
    curve: Segment
    bulge: float | None  # None for a spline


def _bulge(conic: Segment) -> float | None:
    """The bulge that reads back as this conic, if it is a short circular arc."""
    along, rise = chord_and_rise(conic)
    if not along or not LEAST_WEIGHT <= middle_weight(conic) < 1:
        return None
    bulge = math.tan(math.atan(-(rise / along).imag) / 2)
    again = bulge_arc(conic.start, conic.end, bulge)
    return bulge if len(again) == 1 and traces(again[0], conic) else None


def _is_long_arc(curve: Segment) -> bool:
    """Whether a curve lies on a circle but is not a quadratic of at most a quarter turn."""
    if not curve.weights or (curve.degree == 2 and middle_weight(curve) >= LEAST_WEIGHT):
        return False
    with np.errstate(all="ignore"):
        bends = bend(*curve.arrays, np.linspace(0, 1, 2 * curve.degree + 1))[1]
        return bool(np.ptp(bends) < _EVEN_CURVATURE * np.abs(bends).min())


def _side(curve: Segment) -> _Side | None:
    """Machines cut arcs better than splines, so a long arc is left to be halved."""
    if curve.degree > _MAX_SPLINE_DEGREE or _is_long_arc(curve):
        return None
    return _Side(curve, 0.0 if curve.degree < 2 else _bulge(curve) if curve.degree == 2 else None)


def _add_loop(model: Any, sides: list[_Side]) -> None:
    for is_spline, group in groupby(sides, lambda side: side.bulge is None):
        run = list(group)
        if not is_spline:
            whole = len(run) == len(sides)
            vertices = [(*curve.start, bulge) for curve, bulge in run]
            model.add_lwpolyline(vertices if whole else [*vertices, (*run[-1].curve.end, 0.0)], "xyb", close=whole)
            continue
        for curve, _ in run:
            points, knots = curve.points, [0.0] * (curve.degree + 1) + [1.0] * (curve.degree + 1)
            if not curve.weights:
                model.add_open_spline(points, curve.degree, knots)
            else:
                model.add_rational_spline(points, curve.weights, curve.degree, knots)


def dxf_document(loops: Chains, unit: str | None, tol: float | None) -> bytes:
    document = require("ezdxf").new("R2010", units=DXF_CODES[unit] if unit else 0)
    for sides in Speller(loops, _side, tol).spell("DXF"):
        _add_loop(document.modelspace(), sides)
    text = io.StringIO()
    document.write(text)
    return text.getvalue().encode()
