"""Strokes and offsets; see path/strokes.f90."""

from collections.abc import Sequence

from casteljau import _kernels
from casteljau._core import constants
from casteljau._core.arguments import Floats, check_shape, finite_array, finite_number, non_negative, one_of, tolerance
from casteljau._core.curve_set import Chains, Subpaths
from casteljau._core.status import raise_for
from casteljau._overlay.loop_set import LoopSet, fetch_loops
from casteljau.curve.packing import check_degrees

CAPS = {"butt": constants.CAP_BUTT, "round": constants.CAP_ROUND, "square": constants.CAP_SQUARE}
JOINS = {"miter": constants.JOIN_MITER, "round": constants.JOIN_ROUND, "bevel": constants.JOIN_BEVEL}


def held_tolerance(tol: float | None, chains: Chains, distance: float = 0) -> float:
    """`tol` as the kernels take it, if coordinates at that distance from the chains can hold it."""
    within = tolerance(tol)
    if tol is not None and within < (finest := _kernels.finest_offset(chains.nodes, distance)):
        raise ValueError(f"tol is finer than these coordinates can hold: it must be at least {finest}, got {within}")
    return within


def _style(
    chains: Chains, distance: float, join: str, miter_limit: float, tol: float | None
) -> tuple[float, int, float, float]:
    """The arguments that strokes and offsets share, as the kernels take them."""
    distance = finite_number(distance, "distance")
    within = held_tolerance(tol, chains, distance)
    if (limit := finite_number(miter_limit, "miter_limit")) < 1:
        raise ValueError(f"miter_limit must be at least 1, got {limit}")
    check_degrees(chains.curves, "curves")
    return distance, JOINS[one_of(join, "join", JOINS)], limit, within


def _pattern(dashes: Sequence[float] | Floats) -> Floats:
    lengths = finite_array(dashes, "dashes")
    check_shape(lengths, "dashes", "m")
    if lengths.size and lengths.min() < 0:
        raise ValueError(f"dashes must not be negative, got {lengths.min()}")
    return lengths


def stroke(
    subpaths: Subpaths,
    width: float,
    cap: str,
    join: str,
    miter_limit: float,
    dashes: Sequence[float] | Floats,
    dash_offset: float,
    tol: float | None,
) -> tuple[LoopSet, bool]:
    """The loops around a stroke, and whether they touch."""
    chains, closed = subpaths
    style = _style(chains, non_negative(width, "width") / 2, join, miter_limit, tol)
    ends = CAPS[one_of(cap, "cap", CAPS)], _pattern(dashes), finite_number(dash_offset, "dash_offset")
    handle, sizes, touched, status = _kernels.stroke_of_chains(*chains, closed, *style, *ends)
    if status == constants.STATUS_TOO_LARGE and ends[1].any():
        raise ValueError(f"dashes this short would cut the path into more than {constants.MAX_DASHES:,} pieces")
    raise_for(status, "stroking a path")
    return fetch_loops(handle, sizes)[0], bool(touched)


def offset_loops(
    loops: Chains, distance: float, join: str, miter_limit: float, tol: float | None
) -> tuple[LoopSet, bool]:
    """The loops around a grown or shrunk region, and whether they touch."""
    handle, sizes, touched, status = _kernels.offset_of_loops(*loops, *_style(loops, distance, join, miter_limit, tol))
    raise_for(status, "offsetting a region")
    return fetch_loops(handle, sizes)[0], bool(touched)


def offset_subpaths(subpaths: Subpaths, distance: float, join: str, miter_limit: float, tol: float | None) -> Subpaths:
    chains, closed = subpaths
    handle, status = _kernels.offset_of_chains(*chains, closed, *_style(chains, distance, join, miter_limit, tol))
    raise_for(status, "offsetting a path")
    return Subpaths.fetch(handle)
