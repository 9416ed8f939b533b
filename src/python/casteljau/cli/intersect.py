"""List where the curves of one SVG or DXF drawing meet each other, or meet those of a second."""

import argparse
import json
from typing import TYPE_CHECKING, Any

import numpy as np

from casteljau.cli._drawing_inputs import add_drawing_options, drawn_curves, plot_drawings, read_drawings
from casteljau.cli._picture_file import saved_figure
from casteljau.cli._wording import counted

if TYPE_CHECKING:
    from casteljau.cli._drawing_intersections import DrawingIntersections

__all__: list[str] = []


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("drawing", metavar="DRAWING", help="an SVG or DXF file")
    parser.add_argument("other", metavar="DRAWING", nargs="?", help="a second one")
    add_drawing_options(parser, "curves this near each other meet (default: the rounding of their coordinates)")


def run(arguments: argparse.Namespace) -> None:
    from casteljau.cli._drawing_intersections import find_intersections
    from casteljau.formats.drawing.reports import warn_of_skipped

    drawings = read_drawings([path for path in (arguments.drawing, arguments.other) if path is not None], arguments)
    for drawing in drawings:
        warn_of_skipped(drawing.path, drawing.skipped)
    found = find_intersections(drawings, arguments.tol)
    if arguments.plot:
        with saved_figure(_mark(plot_drawings(drawings), found).figure, arguments.plot):
            pass
    if arguments.json:
        report = {
            "unit": drawings[0].unit,
            "inputs": [{"path": d.path, "curves": len(drawn_curves(d)), "skipped": d.skipped} for d in drawings],
            "points": [point._asdict() for point in found.points],
            "overlaps": [
                {"start": shared.start, "end": shared.end, "between": shared.between} for shared in found.overlaps
            ],
        }
        print(json.dumps(report, indent=2))
        return
    print(f"{counted(len(found.points), 'point')}, {counted(len(found.overlaps), 'overlap')}")
    for x, y, tangent, between in found.points:
        print(f"{'tangent' if tangent else 'point':8}{_position(x, y)}  {' and '.join(between)}")
    for _, start, end, between in found.overlaps:
        print(f"overlap {_position(*start)} to {_position(*end)}  {' and '.join(between)}")


def _position(x: float, y: float) -> str:
    return f"({x:.15g}, {y:.15g})"


def _mark(axes: Any, found: "DrawingIntersections") -> Any:
    for shared in found.overlaps:
        shared.curve.plot(64, color="black", alpha=0.5, ax=axes).lines[-1].set_linewidth(4)
    for tangent, face in (False, "black"), (True, "white"):
        points = np.reshape([(point.x, point.y) for point in found.points if point.tangent == tangent], (-1, 2))
        axes.plot(*points.T, "o", markersize=5, markeredgecolor="black", markerfacecolor=face)
    return axes
