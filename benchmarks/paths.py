"""Paths and arrays of curves, beside kurbo and Skia."""

from functools import partial
from typing import Any

import numpy as np

import casteljau as cj
from benchmarks.agreement import require_close
from benchmarks.races import Race, race
from benchmarks.workloads import generator

# Skia strokes to about a quarter of a unit, which is a millionth of an outline this wide.
_WIDTH = 250_000.0


def _flower(count: int) -> cj.Path:
    """A smooth closed outline of cubics with seven petals, about _WIDTH across."""
    from scipy.interpolate import BSpline

    angles = np.arange(count + 3) % count * 2 * np.pi / count
    points = 0.45 * _WIDTH * (1 + 0.12 * np.cos(7 * angles)) * np.array([np.cos(angles), np.sin(angles)])
    return cj.Path.from_bspline(BSpline(np.arange(count + 7.0), points.T, 3))


def measures(quick: bool, lengths: bool) -> Race:
    import kurbopy

    nodes = generator().random((200 if quick else 10_000, 2, 4))
    cubics = [kurbopy.CubicBez(*(kurbopy.Point(x, y) for x, y in each.T)) for each in nodes]

    def ours() -> Any:
        return cj.CurveArray(nodes).length if lengths else cj.CurveArray(nodes).bounds

    def theirs() -> list[Any]:
        return [cubic.arclen(1e-12) for cubic in cubics] if lengths else [cubic.bounding_box() for cubic in cubics]

    if lengths:
        require_close(ours(), theirs(), 1e-9, "the lengths")
    else:
        require_close(np.ptp(ours(), axis=2).prod(axis=1), [box.area() for box in theirs()], 1e-12, "the boxes")
    return Race(ours, theirs, len(nodes))


def path_data(quick: bool) -> Race:
    import kurbopy

    count = 200 if quick else 10_000
    data = _flower(count).to_svg_path()
    ours, theirs = partial(cj.Path.from_svg_path, data), partial(kurbopy.BezPath.from_svg, data)
    require_close(ours().length / theirs().perimeter(1e-6), 1, 1e-9, "the lengths")
    return Race(ours, theirs, count)


def stroke(quick: bool, width: float) -> Race:
    import pathops

    path, source = _flower(42), pathops.Path()
    path.draw(source.getPen())
    ours = partial(path.stroke, width * _WIDTH, cap="round", join="round", tol=1e-6 * _WIDTH)

    def theirs() -> Any:
        outline = pathops.Path(source)
        outline.stroke(width * _WIDTH, pathops.LineCap.ROUND_CAP, pathops.LineJoin.ROUND_JOIN, 4)
        outline.convertConicsToQuads()
        outline.simplify()
        return outline

    require_close(ours().area / theirs().area, 1, 1e-3, "the areas")
    return Race(ours, theirs, 1)


BENCHMARKS = [
    race("lengths of many cubics", "kurbo", partial(measures, lengths=True), 1),
    race("bounds of many cubics", "kurbo", partial(measures, lengths=False), 4),
    race("read SVG path data", "kurbo", path_data, 0.1),
    race("stroke an outline with a thin pen", "skia-pathops", partial(stroke, width=0.03), 1.5),
    race("stroke an outline with a thick pen", "skia-pathops", partial(stroke, width=0.3), 1.5),
]
