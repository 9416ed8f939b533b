"""What the commands that make one region out of drawings share: reading, writing, the picture and the report."""

import argparse
import json
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from casteljau.cli._argument_types import file_name
from casteljau.cli._drawing_inputs import add_drawing_options, plot_drawings, read_drawings
from casteljau.cli._picture_file import saved_picture
from casteljau.cli._wording import counted, print_rows
from casteljau.path import Path
from casteljau.region import Region

if TYPE_CHECKING:
    from casteljau.formats.drawing.contents import Drawing


def add_output_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", type=file_name, required=True, help="the file to write: .svg or .dxf")


def add_region_options(parser: argparse.ArgumentParser) -> None:
    add_output_option(parser)
    add_drawing_options(parser)


def write_result(result: Region | Path, drawings: Sequence["Drawing"], arguments: argparse.Namespace) -> None:
    """Write the output and any picture, or neither."""
    from casteljau.formats.drawing_files import output_format

    flip_y = output_format(arguments.output) == "svg" and arguments.flip_svg
    alpha = 0.25 if isinstance(result, Region) else 0.6
    with saved_picture(
        arguments.plot, lambda: result.plot(color="0.25", ax=plot_drawings(drawings), alpha=alpha).figure
    ):
        result.write(arguments.output, unit=drawings[0].unit, flip_y=flip_y)


def run_on_regions(
    paths: Sequence[str],
    arguments: argparse.Namespace,
    work: Callable[[list[Region]], Region],
    operation: str,
    **details: Any,
) -> None:
    """Write what `work` makes of the drawings' regions. The `details` go into the JSON report."""
    drawings = read_drawings(paths, arguments, arguments.output)
    regions = [Region._from_drawing(drawing, arguments.take or "auto", arguments.tol) for drawing in drawings]
    result, unit = work(regions), drawings[0].unit
    components = result.components()
    report = {
        "operation": operation,
        **details,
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
    write_result(result, drawings, arguments)
    if arguments.json:
        print(json.dumps(report, indent=2))
        return
    squared = f" {unit}^2" if unit else ""
    rows = [(d.path, f"area {region.area:.15g}{squared}") for d, region in zip(drawings, regions, strict=True)]
    parts = ", ".join(counted(report[f"{noun}s"], noun) for noun in ("component", "hole", "segment"))
    print_rows([*rows, (arguments.output, f"area {result.area:.15g}{squared} ({operation}: {parts})")])
