"""Subpaths drawn anew: with arcs only, with few curves, or with their corners rounded; see path/refits.f90."""

import numpy as np

from casteljau import _kernels
from casteljau._core import constants
from casteljau._core.arguments import Floats, non_negative
from casteljau._core.curve_set import CurveSet, Subpaths
from casteljau._core.status import raise_for
from casteljau._path import measures
from casteljau._path.strokes import held_tolerance
from casteljau.curve.packing import check_degrees
from casteljau.curve_array import CurveArray


def _refit(task: int, subpaths: Subpaths, amount: float, doing: str) -> Subpaths:
    chains, closed = subpaths
    check_degrees(chains.curves, "curves")
    handle, fits, corner, status = _kernels.refit_of_chains(task, *chains, closed, amount)
    raise_for(status, doing)
    found = Subpaths.fetch(handle)
    if not fits:
        raise ValueError(f"a fillet of radius {amount} does not fit at the corner {_place(corner)}")
    return found


def _place(point: Floats) -> str:
    return f"({point[0]:.10g}, {point[1]:.10g})"


def to_arcs(subpaths: Subpaths, tol: float | None) -> Subpaths:
    return _refit(constants.REFIT_ARCS, subpaths, held_tolerance(tol, subpaths.chains), "fitting arcs")


def simplify(subpaths: Subpaths, tol: float | None, task: int = constants.REFIT_FEW) -> Subpaths:
    return _refit(task, subpaths, held_tolerance(tol, subpaths.chains), "simplifying")


def simplify_loops(loops: Subpaths, tol: float | None) -> Subpaths:
    """Each loop keeps an area, however thin it is."""
    return simplify(loops, tol, constants.REFIT_FEW_LOOPS)


def fillet(subpaths: Subpaths, radius: float) -> Subpaths:
    radius = non_negative(radius, "radius")
    return _refit(constants.REFIT_FILLETS, subpaths, radius, "rounding corners") if radius else subpaths


def check_clear(filleted: CurveSet, resolved: CurveSet, radius: float) -> None:
    """Refuse fillets that cross or pass other edges. The even-odd rule has then turned some edge round."""
    if not resolved.size:
        return
    pairs = CurveArray._wrap(*resolved).evaluate_multi([0.41, 0.43])  # away from where edges often touch
    found = measures.closest(filleted, measures.box_tree(filleted), pairs.transpose(1, 0, 2).reshape(2, -1), 1)
    turned = (found.curve[::2] == found.curve[1::2]) & (found.s[::2] > found.s[1::2])
    if turned.any():
        place = _place(pairs[np.argmax(turned), :, 0])
        raise ValueError(f"a fillet of radius {radius} does not fit: it would cut off the edge at {place}")
