"""Combine the regions of SVG or DXF drawings, and write the result."""

import argparse
import json
import operator
from contextlib import ExitStack
from functools import reduce

from casteljau.cli._drawing_inputs import add_drawing_options, plot_drawings, read_drawings
from casteljau.cli._picture_file import saved_figure
from casteljau.cli._wording import counted, print_rows
from casteljau.region import Region

__all__: list[str] = []

_OPERATIONS = {"union": operator.or_, "intersection": operator.and_, "difference": operator.sub, "xor": operator.xor}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("operation", choices=_OPERATIONS, help="difference takes all the others from the first")
    parser.add_argument("drawings", nargs="+", metavar="DRAWING", help="an SVG or DXF file")
    parser.add_argument("-o", "--output", required=True, help="the file to write: .svg or .dxf")
    add_drawing_options(parser, "close gaps in outlines up to this wide (default: 1e-6 of the drawing's size)")


def run(arguments: argparse.Namespace) -> None:
    from casteljau.formats.drawing_files import drawing_fills, output_format

    flip_y = output_format(arguments.output) == "svg" and arguments.flip_svg
    drawings = read_drawings(arguments.drawings, arguments)
    regions = [Region._from_fills(drawing_fills(drawing, arguments.tol)) for drawing in drawings]
    result, unit = _combine(arguments.operation, regions), drawings[0].unit
    components = result.components()
    report = {
        "operation": arguments.operation,
        "unit": unit,
        "inputs": [
            {"path": drawing.path, "area": region.area, "skipped": drawing.skipped}
            for drawing, region in zip(drawings, regions, strict=True)
        ],
        "output": arguments.output,
        "area": result.area,
        "components": len(components),
        "holes": len(result.loops) - len(components),
        "segments": sum(map(len, result.loops)),
    }
    with ExitStack() as pending:
        if arguments.plot:
            axes = result.plot(color="0.25", ax=plot_drawings(drawings), alpha=0.25)
            pending.enter_context(saved_figure(axes.figure, arguments.plot))
        result.write(arguments.output, unit=unit, flip_y=flip_y)
    if arguments.json:
        print(json.dumps(report, indent=2))
        return
    squared = f" {unit}^2" if unit else ""
    rows = [(d.path, f"area {region.area:.15g}{squared}") for d, region in zip(drawings, regions, strict=True)]
    parts = ", ".join(counted(report[f"{noun}s"], noun) for noun in ("component", "hole", "segment"))
    print_rows([*rows, (arguments.output, f"area {result.area:.15g}{squared} ({arguments.operation}: {parts})")])


def _combine(operation: str, regions: list[Region]) -> Region:

    return Region.union_all(regions) if operation == "union" else reduce(_OPERATIONS[operation], regions)
