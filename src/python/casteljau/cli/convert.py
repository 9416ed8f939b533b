"""Write the lines of an SVG or DXF drawing to another, if need be simplified or as arcs."""

import argparse
import json
from typing import TypeVar

from casteljau.cli._argument_types import file_name, positive_distance
from casteljau.cli._drawing_inputs import add_drawing_options, read_drawings
from casteljau.cli._region_command import add_output_option, run_on_regions, write_result
from casteljau.cli._wording import counted, print_rows, tolerance_called
from casteljau.path import Path
from casteljau.region import Region

__all__: list[str] = []

_Shape = TypeVar("_Shape", Path, Region)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("drawing", type=file_name, metavar="DRAWING", help="an SVG or DXF file")
    add_output_option(parser)
    add("--simplify", type=positive_distance, metavar="TOL", help="use few lines, arcs and cubics, within TOL")
    add("--arcs", type=positive_distance, metavar="TOL", help="use only lines and circular arcs, within TOL")
    add_drawing_options(parser, "join ends that are this near each other", "every line, open or closed")


def run(arguments: argparse.Namespace) -> None:
    if arguments.take:
        run_on_regions([arguments.drawing], arguments, lambda regions: _refitted(regions[0], arguments), "convert")
    else:
        _convert_lines(arguments)


def _refitted(shape: _Shape, arguments: argparse.Namespace) -> _Shape:
    with tolerance_called("--simplify"):
        shape = shape.simplify(arguments.simplify) if arguments.simplify else shape
    with tolerance_called("--arcs"):
        return shape.to_arcs(arguments.arcs) if arguments.arcs else shape


def _counts(lines: Path) -> dict[str, int]:
    return {"closed": int(lines.closed.sum()), "open": int((~lines.closed).sum()), "segments": len(lines)}


def _convert_lines(arguments: argparse.Namespace) -> None:
    (drawing,) = read_drawings([arguments.drawing], arguments, arguments.output)
    lines = Path._from_drawing(drawing, arguments.tol)
    result = _refitted(lines, arguments)
    write_result(result, [drawing], arguments)
    before, after = _counts(lines), _counts(result)
    if arguments.json:
        inputs = [{"path": drawing.path, **before, "skipped": drawing.skipped}]
        report = {"operation": "convert", "unit": drawing.unit, "inputs": inputs, "output": arguments.output, **after}
        print(json.dumps(report, indent=2))
        return
    print_rows(
        (
            path,
            f"{counted(n['closed'], 'loop')}, {counted(n['open'], 'open line')}, {counted(n['segments'], 'segment')}",
        )
        for path, n in ((drawing.path, before), (arguments.output, after))
    )
