"""Combine the regions of SVG or DXF drawings, and write the result."""

import argparse
import operator
import warnings
from functools import partial, reduce

from casteljau.cli._argument_types import file_name
from casteljau.cli._region_command import add_region_options, run_on_regions
from casteljau.region import Region

__all__: list[str] = []

_OPERATIONS = {"union": operator.or_, "intersection": operator.and_, "difference": operator.sub, "xor": operator.xor}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("operation", choices=_OPERATIONS, help="difference takes all the others from the first")
    parser.add_argument("drawings", nargs="+", type=file_name, metavar="DRAWING", help="an SVG or DXF file")
    add_region_options(parser)


def run(arguments: argparse.Namespace) -> None:
    if len(arguments.drawings) == 1 and arguments.operation != "union":
        advice = "the shapes within one drawing are not combined with each other"
        warnings.warn(f"the {arguments.operation} of one drawing is that drawing's region: {advice}", stacklevel=1)
    run_on_regions(arguments.drawings, arguments, partial(_combine, arguments.operation), arguments.operation)


def _combine(operation: str, regions: list[Region]) -> Region:
    return Region.union_all(regions) if operation == "union" else reduce(_OPERATIONS[operation], regions)
