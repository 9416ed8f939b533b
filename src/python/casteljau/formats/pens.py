"""Glyph outlines in and out, through the pen protocol of fontTools."""

from functools import cache
from itertools import chain
from typing import Any

import numpy as np

from casteljau import _kernels
from casteljau._core.constants import (
    FORMAT_PEN,
    PEN_CLOSE,
    PEN_CUBIC,
    PEN_LIFT,
    PEN_LINE,
    PEN_LOOP,
    PEN_MOVE,
    PEN_SPLINE,
)
from casteljau._core.curve_set import Subpaths
from casteljau._core.extras import require
from casteljau._core.status import raise_for
from casteljau.formats.drawing.chains import finite
from casteljau.formats.drawing.spelling import spell

_VERBS = {PEN_MOVE: "moveTo", PEN_CUBIC: "curveTo", PEN_CLOSE: "closePath", PEN_LIFT: "endPath"}


@cache
def _recorder() -> Any:
    """A class of pens that note their points, and the verb and the last point of each call; see path/outlines.f90."""
    base = require("fontTools.pens.basePen")

    class Recorder(base.DecomposingPen):  # type: ignore[name-defined, misc]
        skipMissingComponents = False

        def __init__(self, glyph_set: Any) -> None:
            super().__init__(glyph_set)
            self.points: list[Any] = []
            self.calls: list[int] = []

        def moveTo(self, point: Any) -> None:
            self.points.append(point)
            self.calls += PEN_MOVE, len(self.points)

        def lineTo(self, point: Any) -> None:
            self.points.append(point)
            self.calls += PEN_LINE, len(self.points)

        def qCurveTo(self, *points: Any) -> None:
            is_loop = len(points) > 1 and points[-1] is None
            self.points += points[:-1] if is_loop else points
            self.calls += PEN_LOOP if is_loop else PEN_SPLINE, len(self.points)

        def curveTo(self, *points: Any) -> None:
            if len(points) == 3:
                self.points += points
                self.calls += PEN_CUBIC, len(self.points)
            elif len(points) < 3:
                self.qCurveTo(*points)
            else:
                for cubic in base.decomposeSuperBezierSegment(points):
                    self.curveTo(*cubic)

        def closePath(self) -> None:
            self.calls += PEN_CLOSE, len(self.points)

        def endPath(self) -> None:
            self.calls += PEN_LIFT, len(self.points)

    return Recorder


def glyph_outline(glyph: Any, glyph_set: Any = None, *, filling: bool = False) -> Subpaths:
    """The contours of anything that has a method draw(pen), with components drawn from `glyph_set`."""
    if not callable(getattr(glyph, "draw", None)):
        raise TypeError(f"a glyph must have a method draw(pen), got {type(glyph).__name__}")
    if glyph_set is None and (glyph_set := getattr(glyph, "glyphSet", None)) is None:
        glyph_set = {}
    pen = _recorder()(glyph_set)
    try:
        glyph.draw(pen)
    except require("fontTools.pens.basePen").MissingComponentError as error:
        raise ValueError(f"the glyph has the component {error}: give a glyph_set that holds it") from None
    except RecursionError:
        raise ValueError("the glyph's components contain one another") from None
    if not pen.points:
        return Subpaths.concatenate([])
    if pen.calls[0] not in (PEN_MOVE, PEN_LOOP):
        raise ValueError("a glyph must begin with moveTo")
    try:
        points = np.fromiter(chain.from_iterable(pen.points), float).reshape(len(pen.points), 2)
    except (TypeError, ValueError):
        raise ValueError("a glyph must draw points that are pairs of numbers") from None
    calls = np.fromiter(pen.calls, np.int32, len(pen.calls)).reshape(-1, 2)
    handle, status = _kernels.chains_of_calls(calls.T, points.T, filling)
    raise_for(status, "reading a glyph")
    subpaths = Subpaths.fetch(handle)
    finite(subpaths.chains)
    return subpaths


def draw_subpaths(subpaths: Subpaths, pen: Any, tol: float | None = None) -> None:
    if not (callable(getattr(pen, "moveTo", None)) and callable(getattr(pen, "closePath", None))):
        raise TypeError(f"a pen must have the methods moveTo, lineTo, curveTo and so on, got {type(pen).__name__}")
    nodes, _, starts, chain_starts = spell(subpaths.chains, FORMAT_PEN, tol).chains
    if not nodes.size:
        return
    calls, call_count, columns, point_count = _kernels.calls_of_chains(nodes, starts, chain_starts, subpaths.closed)
    points, first = tuple(zip(*columns[:, :point_count].tolist(), strict=True)), 0
    for verb, last in zip(*calls[:, :call_count].tolist(), strict=True):
        if verb == PEN_LINE:  # the commonest calls are quicker when spelled out
            pen.lineTo(points[first])
        elif verb == PEN_SPLINE:
            pen.qCurveTo(*points[first:last])
        else:
            getattr(pen, _VERBS[verb])(*points[first:last])
        first = last
