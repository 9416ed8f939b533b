"""Subpaths drawn anew: with arcs only, with few curves, or with their corners rounded; see path/refits.f90.

The amount of each task is a tolerance, or the radius of its fillets.
"""

from casteljau import _kernels
from casteljau._core.arguments import Floats, non_negative
from casteljau._core.constants import MISFIT_CORNER, REFIT_FILLETS
from casteljau._core.curve_set import Chains, Subpaths
from casteljau._core.status import raise_for
from casteljau._overlay.loop_set import LoopSet, fetch_loops
from casteljau._path.strokes import held_tolerance
from casteljau.curve.packing import check_degrees


def refit(task: int, subpaths: Subpaths, amount: float | None) -> Subpaths:
    chains, closed = subpaths
    amount = _checked_amount(task, chains, amount)
    handle, misfit, place, status = _kernels.refit_of_chains(task, *chains, closed, amount)
    _raise_for(task, status)
    found = Subpaths.fetch(handle)
    _check_fit(amount, misfit, place)
    return found


def refit_loops(task: int, loops: Chains, amount: float | None) -> tuple[LoopSet, bool]:
    """The loops of a region drawn anew, and whether they touch."""
    amount = _checked_amount(task, loops, amount)
    handle, sizes, touched, misfit, place, status = _kernels.refit_of_loops(task, *loops, amount)
    _raise_for(task, status)
    found = fetch_loops(handle, sizes)[0]
    _check_fit(amount, misfit, place)
    return found, bool(touched)


def _checked_amount(task: int, chains: Chains, amount: float | None) -> float:
    check_degrees(chains.curves, "curves")
    return non_negative(amount, "radius") if task == REFIT_FILLETS else held_tolerance(amount, chains)


def _raise_for(task: int, status: int) -> None:
    raise_for(status, "rounding corners" if task == REFIT_FILLETS else "fitting curves")


def _check_fit(radius: float, misfit: int, place: Floats) -> None:
    if misfit:
        where = " at the corner" if misfit == MISFIT_CORNER else ": it would cut off the edge at"
        raise ValueError(f"a fillet of radius {radius} does not fit{where} ({place[0]:.10g}, {place[1]:.10g})")
