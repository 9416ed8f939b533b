"""Subpaths drawn anew: with arcs only, with few curves, or with their corners rounded; see path/refits.f90."""

from casteljau import _kernels
from casteljau._core import constants
from casteljau._core.curve_set import Subpaths
from casteljau._core.status import raise_for
from casteljau._path.strokes import held_tolerance
from casteljau.curve.packing import check_degrees


def _refit(task: int, subpaths: Subpaths, amount: float, doing: str) -> Subpaths:
    chains, closed = subpaths
    check_degrees(chains.curves, "curves")
    handle, status = _kernels.refit_of_chains(task, *chains, closed, amount)
    raise_for(status, doing)
    return Subpaths.fetch(handle)


def to_arcs(subpaths: Subpaths, tol: float | None) -> Subpaths:
    return _refit(constants.REFIT_ARCS, subpaths, held_tolerance(tol, subpaths.chains), "fitting arcs")
