"""Grow or shrink the region of an SVG or DXF drawing, and write the result."""

import argparse
import warnings
from functools import partial

from casteljau._path.strokes import JOINS
from casteljau.cli._argument_types import file_name, positive_distance, ratio, signed_distance
from casteljau.cli._region_command import add_region_options, run_on_regions
from casteljau.cli._wording import tolerance_called
from casteljau.region import Region

__all__: list[str] = []

_MITER_LIMIT = 4


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("drawing", type=file_name, metavar="DRAWING", help="an SVG or DXF file")
    add(
        "--by",
        type=signed_distance,
        required=True,
        metavar="DISTANCE",
        help="how far to grow; a negative distance shrinks",
    )
    add("--join", choices=JOINS, default="round", help="what fills the gap that opens at a corner (default: round)")
    add(
        "--miter-limit",
        type=ratio,
        default=_MITER_LIMIT,
        metavar="RATIO",
        help="with --join miter, bevel a tip that is more than RATIO times the distance from its corner (default: 4)",
    )
    add(
        "--accuracy",
        type=positive_distance,
        metavar="DISTANCE",
        help="how far curves other than lines and arcs may stray (default: 1e-6 of the result's size)",
    )
    add_region_options(parser)


def run(arguments: argparse.Namespace) -> None:
    if arguments.miter_limit != _MITER_LIMIT and arguments.join != "miter":
        warnings.warn("--miter-limit has no effect without --join miter", stacklevel=1)
    work = partial(_offset, arguments)
    run_on_regions([arguments.drawing], arguments, work, "offset", distance=arguments.by, join=arguments.join)


def _offset(arguments: argparse.Namespace, regions: list[Region]) -> Region:
    with tolerance_called("--accuracy"):
        result = regions[0].offset(arguments.by, arguments.join, arguments.miter_limit, arguments.accuracy)
    if regions[0] and not result:
        warnings.warn(f"nothing is left of {arguments.drawing} at an offset of {arguments.by:g}", stacklevel=1)
    return result
