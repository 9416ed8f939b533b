"""The options, reading and pictures that the commands on drawings share."""

import argparse
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from casteljau._core.extras import require
from casteljau.cli._argument_types import distance, file_name
from casteljau.cli._output_files import check_outputs
from casteljau.curve import Curve
from casteljau.curve.packing import unpack_curves
from casteljau.formats.drawing.selection import TAKES
from casteljau.formats.drawing.units import COMMON_UNITS

if TYPE_CHECKING:
    from casteljau.formats.drawing.contents import Drawing

_POINTS_PER_CURVE = 48
_GAP_HELP = "close gaps in outlines up to this wide (default: 1e-3 of the drawing's size, with a warning)"


def add_drawing_options(parser: argparse.ArgumentParser, tolerance_help: str = _GAP_HELP, usual: str = "auto") -> None:
    """`usual` tells what the command works on if --take is not given."""
    add = parser.add_argument
    add("--take", choices=TAKES, help=f"which region of a drawing to work on (default: {usual})")
    add("--tol", type=distance, metavar="DISTANCE", help=tolerance_help)
    add("--unit", choices=list(COMMON_UNITS), help="the unit to work in (default: the first that a file names)")
    add("--layer", action="append", metavar="NAME", help="read only this layer, or group of an SVG; may be repeated")
    add("--color", action="append", help="read only strokes and fills of this colour, such as red; may be repeated")
    add("--flip-svg", action="store_true", help="negate y in SVG files, where it points down, to match DXF")
    add("--plot", type=file_name, metavar="PICTURE", help="draw the inputs and the result, as .png, .pdf or .svg")
    add("--json", action="store_true", help="print the report as JSON")


def read_drawings(paths: Sequence[str], arguments: argparse.Namespace, output: str | None = None) -> list["Drawing"]:
    """The drawings, all in one unit, provided that the picture and the output can be written."""
    from casteljau.formats.drawing_files import output_format, read_drawing, rescaled

    if output:
        output_format(output)
    check_outputs([output] if output else [], arguments.plot, paths)
    drawings = [read_drawing(path, arguments.layer, arguments.color) for path in paths]
    if not arguments.unit:  # pixels are what an SVG has when it names no unit
        drawings = [drawing._replace(unit=None) if drawing.unit == "px" else drawing for drawing in drawings]
    unit = arguments.unit or next((drawing.unit for drawing in drawings if drawing.unit), None)
    return [rescaled(drawing, unit, arguments.flip_svg and drawing.y_down) for drawing in drawings]


def drawn_curves(drawing: "Drawing") -> list[tuple[Curve, str]]:
    """Each curve as drawn, with its place in the file."""
    return [(curve, figure.place) for figure in drawing.figures for curve in unpack_curves(figure.chains.curves)]


def plot_drawings(drawings: Sequence["Drawing"]) -> Any:
    """Axes that show the outlines of the drawings, the way up that the first is seen."""
    axes = require("matplotlib.figure").Figure(figsize=(7, 5.5), layout="constrained").add_subplot()
    s = np.linspace(0, 1, _POINTS_PER_CURVE)
    for n, drawing in enumerate(drawings):
        lines = [(curve.evaluate_multi(s) if curve.degree > 1 else curve.nodes).T for curve, _ in drawn_curves(drawing)]
        label = drawing.path.replace("$", r"\$")
        axes.add_collection(require("matplotlib.collections").LineCollection(lines, color=f"C{n}", lw=1, label=label))
    axes.autoscale()
    axes.set_aspect("equal", adjustable="datalim")
    axes.set(xlabel=drawings[0].unit or "")
    axes.yaxis.set_inverted(drawings[0].y_down)
    axes.figure.legend(loc="outside upper center", ncols=3, frameon=False)
    return axes
