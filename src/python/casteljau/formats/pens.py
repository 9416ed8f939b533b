"""Glyph outlines in and out, through the pen protocol of fontTools."""

from typing import Any

from casteljau._core.curve_set import Chains
from casteljau._core.extras import require
from casteljau.formats.drawing.chains import finite, pack
from casteljau.formats.drawing.segments import Segment, closed
from casteljau.formats.drawing.spelling import Speller

_VERBS = {1: "lineTo", 2: "qCurveTo", 3: "curveTo"}


def glyph_loops(glyph: Any, glyph_set: Any = None) -> Chains:
    """The contours of anything that has a method draw(pen), with components drawn from `glyph_set`."""
    if not callable(getattr(glyph, "draw", None)):
        raise TypeError(f"a glyph must have a method draw(pen), got {type(glyph).__name__}")
    chains: list[list[Segment]] = []
    base = require("fontTools.pens.basePen")

    # BasePen places components, and spells out the points that TrueType leaves implied.
    class Pen(base.BasePen):  # type: ignore[name-defined, misc]
        skipMissingComponents = False

        def _moveTo(self, point: Any) -> None:
            chains.append([])

        def _lineTo(self, *points: Any) -> None:
            here = self._getCurrentPoint()
            if any(tuple(point) != tuple(here) for point in points):
                chains[-1].append(Segment([tuple(point) for point in (here, *points)]))

        _qCurveToOne = _curveToOne = _lineTo

    if glyph_set is None:
        glyph_set = getattr(glyph, "glyphSet", None) or {}
    try:
        glyph.draw(Pen(glyph_set))
    except base.MissingComponentError as error:
        raise ValueError(f"the glyph has the component {error}: give a glyph_set that holds it") from None
    except RecursionError:
        raise ValueError("the glyph's components contain one another") from None
    return finite(pack([closed(chain) for chain in chains if chain]))


def _drawable(curve: Segment) -> Segment | None:
    return curve if not curve.weights and curve.degree <= 3 else None


def draw_loops(loops: Chains, pen: Any, tol: float | None = None) -> None:
    if not all(callable(getattr(pen, verb, None)) for verb in ("moveTo", "closePath")):
        raise TypeError(f"a pen must have the methods moveTo, lineTo, curveTo and so on, got {type(pen).__name__}")
    for curves in Speller(loops, _drawable, tol).spell("A pen"):
        pen.moveTo(curves[0].start)
        for curve in curves[:-1] if curves[-1].degree == 1 else curves:  # closePath draws the last line
            if curve.degree:
                getattr(pen, _VERBS[curve.degree])(*curve.points[1:])
        pen.closePath()
