"""Subpaths drawn anew: with arcs only, with few curves, or with their corners rounded; see path/refits.f90."""

import numpy as np
from numpy.typing import NDArray

from casteljau import _kernels
from casteljau._core import constants
from casteljau._core.arguments import Floats, non_negative
from casteljau._core.curve_set import Chains, CurveSet, Subpaths
from casteljau._core.status import raise_for
from casteljau._overlay.loop_set import LoopSet, fetch_loops
from casteljau._path import measures
from casteljau._path.strokes import held_tolerance
from casteljau.curve.packing import check_degrees
from casteljau.curve_array import CurveArray

# How often the loops of a region whose fits cross are fitted again, each time within half the distance.
_RETRIES = 4
# Two parameters at which to see which way a curve runs, away from those where edges often touch.
_PROBES = 0.41, 0.43


def _refit(task: int, subpaths: Subpaths, amount: float) -> Subpaths:
    chains, closed = subpaths
    check_degrees(chains.curves, "curves")
    handle, fits, corner, status = _kernels.refit_of_chains(task, *chains, closed, amount)
    raise_for(status, "rounding corners" if task == constants.REFIT_FILLETS else "fitting curves")
    found = Subpaths.fetch(handle)
    if not fits:
        raise ValueError(f"a fillet of radius {amount} does not fit at the corner {_place(corner)}")
    return found


def _place(point: Floats) -> str:
    return f"({point[0]:.10g}, {point[1]:.10g})"


def _finest(chains: Chains) -> float:
    return float(_kernels.finest_offset(chains.nodes, 0)) if chains.curves.size else 0.0


def _tolerance(tol: float | None, chains: Chains) -> float:
    if tol is not None or not chains.curves.size:
        return held_tolerance(tol, chains)
    return max(
        float(np.ptp(constants.DEFAULT_OFFSET_TOLERANCE * chains.curves.bounds(), axis=1).max()), _finest(chains)
    )


def refit(task: int, subpaths: Subpaths, tol: float | None) -> Subpaths:
    return _refit(task, subpaths, _tolerance(tol, subpaths.chains))


def fillet(subpaths: Subpaths, radius: float) -> Subpaths:
    radius = non_negative(radius, "radius")
    return _refit(constants.REFIT_FILLETS, subpaths, radius) if radius else subpaths


def _resolve(loops: Chains) -> tuple[LoopSet, bool]:
    """By the even-odd rule, under which loops that cross keep all their outline: some of it is turned round."""
    handle, sizes, touched, status = _kernels.combine_loops(
        *loops, [False], constants.BOOLEAN_UNION, constants.FILL_EVEN_ODD
    )
    raise_for(status, "combining regions")
    return fetch_loops(handle, sizes)[0], bool(touched)


def _trace(curves: CurveSet, others: CurveSet) -> tuple[Floats, NDArray[np.intp], Floats, NDArray[np.bool_]]:
    """A point on each curve, the nearest of the others and its distance, and whether that runs the other way."""
    points = CurveArray._wrap(*curves).evaluate_multi(_PROBES).transpose(1, 0, 2).reshape(2, -1)
    found = measures.closest(others, measures.box_tree(others), points, 1)
    turned = (found.curve[::2] == found.curve[1::2]) & (found.s[::2] > found.s[1::2])
    return points[:, ::2], found.curve[::2], found.distance[::2], turned


def _clashing(loops: Chains, edges: CurveSet) -> NDArray[np.bool_]:
    """Which loops have a part that, once they are resolved into these edges, is turned round or has cancelled."""
    faulty = np.ones(loops.curves.size, bool)
    if edges.size:
        faulty = _trace(loops.curves, edges)[2] > _finest(loops)
        _, nearest, _, turned = _trace(edges, loops.curves)
        faulty[nearest[turned]] = True
    return np.logical_or.reduceat(faulty, loops.chain_starts[:-1])


def refit_loops(task: int, loops: Chains, tol: float | None) -> tuple[LoopSet, bool]:
    """The loops of a region drawn anew, and whether they touch."""
    given, within = Subpaths.of_loops(loops), _tolerance(tol, loops)
    fitted = _refit(task, given, within)
    for _ in range(_RETRIES):
        resolved, within = _resolve(fitted.chains), max(within / 2, _finest(loops))
        if not loops.curves.size or not (again := _clashing(fitted.chains, resolved[0].edges)).any():
            return resolved
        finer = Subpaths.concatenate([fitted, _refit(task, given.take(again), within)])
        fitted = finer.take(np.where(again, len(again) + np.cumsum(again) - 1, np.arange(len(again))))
    return _resolve(fitted.chains)


def fillet_loops(loops: Chains, radius: float) -> tuple[LoopSet, bool]:
    """The loops of a region with fillets that neither cross nor pass other edges, and whether they touch."""
    rounded = fillet(Subpaths.of_loops(loops), radius).chains
    loop_set, touched = _resolve(rounded)
    if loop_set.edges.size:
        points, _, _, turned = _trace(loop_set.edges, rounded.curves)
        if turned.any():
            place = _place(points[:, np.argmax(turned)])
            raise ValueError(f"a fillet of radius {radius} does not fit: it would cut off the edge at {place}")
    return loop_set, touched
