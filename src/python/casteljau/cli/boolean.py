"""Combine the regions of SVG or DXF drawings, and write the result."""

import argparse
import operator
from functools import partial, reduce

from casteljau.cli._region_command import add_region_options, run_on_regions
from casteljau.region import Region

__all__: list[str] = []

_OPERATIONS = {"union": operator.or_, "intersection": operator.and_, "difference": operator.sub, "xor": operator.xor}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("operation", choices=_OPERATIONS, help="difference takes all the others from the first")
    parser.add_argument("drawings", nargs="+", metavar="DRAWING", help="an SVG or DXF file")
    add_region_options(parser)


def run(arguments: argparse.Namespace) -> None:
    run_on_regions(arguments.drawings, arguments, partial(_combine, arguments.operation), arguments.operation)


def _combine(operation: str, regions: list[Region]) -> Region:
    return Region.union_all(regions) if operation == "union" else reduce(_OPERATIONS[operation], regions)
