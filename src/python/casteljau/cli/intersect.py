"""List where the curves of one SVG or DXF drawing meet each other, or meet those of a second."""

import argparse
import json
from typing import TYPE_CHECKING, Any

import numpy as np

from casteljau.cli._argument_types import file_name
from casteljau.cli._drawing_inputs import add_drawing_options, drawn_curves, plot_drawings, read_drawings
from casteljau.cli._picture_file import saved_picture
from casteljau.cli._wording import counted, position
from casteljau.region import Region

if TYPE_CHECKING:
    from casteljau.cli._drawing_intersections import DrawingIntersections
    from casteljau.formats.drawing.contents import Drawing

__all__: list[str] = []


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("drawing", type=file_name, metavar="DRAWING", help="an SVG or DXF file")
    parser.add_argument("other", type=file_name, metavar="DRAWING", nargs="?", help="a second one")
    add_drawing_options(
        parser, "curves this near each other meet (default: the rounding of their coordinates)", "every line"
    )


def run(arguments: argparse.Namespace) -> None:
    from casteljau.cli._drawing_intersections import find_intersections

    drawings = read_drawings([path for path in (arguments.drawing, arguments.other) if path is not None], arguments)
    drawings = [_lines(drawing, arguments) for drawing in drawings]
    found = find_intersections(drawings, arguments.tol)
    with saved_picture(arguments.plot, lambda: _mark(plot_drawings(drawings), found).figure):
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
        print(f"{'tangent' if tangent else 'point':8}{position((x, y))}  {' and '.join(between)}")
    for _, start, end, between in found.overlaps:
        print(f"overlap {position(start)} to {position(end)}  {' and '.join(between)}")


def _lines(drawing: "Drawing", arguments: argparse.Namespace) -> "Drawing":
    """With only the lines that count: its own, or the boundary of the region that --take asks for."""
    from casteljau.formats.drawing.contents import Figure
    from casteljau.formats.drawing.reports import warn, warn_of_skipped
    from casteljau.formats.drawing_files import line_figures

    if arguments.take:
        boundary = Region._from_drawing(drawing, arguments.take, None).boundary._subpaths
        return drawing._replace(figures=[Figure(boundary, None, f"the boundary of {drawing.path}")])
    figures = line_figures(drawing)
    warn_of_skipped(drawing.path, drawing.skipped)
    if not figures:
        warn(f"{drawing.path}: the drawing has no lines")
    return drawing._replace(figures=figures)


def _mark(axes: Any, found: "DrawingIntersections") -> Any:
    for shared in found.overlaps:
        shared.curve.plot(64, color="black", alpha=0.5, ax=axes).lines[-1].set_linewidth(4)
    for tangent, face in (False, "black"), (True, "white"):
        points = np.reshape([(point.x, point.y) for point in found.points if point.tangent == tangent], (-1, 2))
        axes.plot(*points.T, "o", markersize=5, markeredgecolor="black", markerfacecolor=face)
    return axes
