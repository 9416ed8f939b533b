"""Check what a caller gives for a path, and lay it out as subpaths."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from casteljau import _kernels
from casteljau._core.arguments import check_shape, finite_array
from casteljau._core.curve_set import Chains, CurveSet, Subpaths, starts_of
from casteljau._core.nodes import NO_WEIGHTS


def one_chain(curves: CurveSet) -> Subpaths:
    """Curves that are yet to be `joined`, as one subpath that is closed if it can be; or as none, if there are none."""
    starts = np.array([0, curves.size] if curves.size else [0], np.int32)
    return Subpaths(Chains(*curves, starts), np.ones(len(starts) - 1, bool))


def runs(curves: CurveSet) -> Subpaths:
    """The same, with a new subpath after each curve that does not end exactly where the next begins."""
    joints = curves.starts[1:-1]
    breaks = np.flatnonzero((curves.nodes[:, joints - 1] != curves.nodes[:, joints]).any(axis=0)) + 1
    return Subpaths.of_loops(Chains(*curves, np.r_[0, breaks, curves.size].astype(np.int32)))


def closed_flags(closed: bool | Sequence[bool] | NDArray[np.bool_], count: int) -> NDArray[np.bool_]:
    flags = np.array(closed)
    if flags.size and flags.dtype != bool:
        raise TypeError(f"closed must be True, False, or one of those for each subpath, got {closed!r:.60}")
    if flags.ndim:
        check_shape(flags, "closed", count)
    return np.broadcast_to(flags, count).astype(bool)


def joined(subpaths: Subpaths, must_close: str | None = None) -> Subpaths:
    """The subpaths with their curves meeting exactly; a gap is an error.

    One whose ends are apart is not closed. If it was meant to be, `must_close` is the demand that an error states.
    """
    chains, wanted = subpaths
    if not len(wanted):
        return subpaths
    if not (sizes := np.diff(chains.curve_starts)).min() > 1:  # a point becomes a line, which has two ends to move
        columns = np.arange(chains.nodes.shape[1]).repeat(1 + (sizes == 1).repeat(sizes))
        weights = chains.weights[columns] if chains.weights.size else NO_WEIGHTS
        chains = Chains(chains.nodes[:, columns], weights, starts_of(np.maximum(sizes, 2)), chains.chain_starts)
    nodes, closed, gap = _kernels.joined_chains(chains.nodes, chains.curve_starts, chains.chain_starts, wanted)
    if gap:
        chain = int(np.searchsorted(chains.chain_starts, gap)) - 1
        end, start = map(tuple, chains.nodes.T[chains.curve_starts[gap] - np.array([1, 0])].tolist())
        raise ValueError(
            f"subpath {chain} has a gap: its curve {gap - 1 - chains.chain_starts[chain]} "
            f"ends at {end} and the next starts at {start}"
        )
    if must_close and (still_open := np.flatnonzero(closed != wanted)).size:
        start, end = (tuple(points[:, still_open[0]].tolist()) for points in chains.ends())
        raise ValueError(f"{must_close}, but subpath {still_open[0]} is open: it starts at {start} and ends at {end}")
    return Subpaths(chains._replace(nodes=nodes), closed.astype(bool))


def polyline(rows: ArrayLike, closed: bool) -> Subpaths:
    """Lines through points. One that repeats the point before it is passed over, unless all are the same."""
    points = finite_array(rows, "rows", growth=2)
    check_shape(points, "rows", "m", 2)
    if not len(points):
        raise ValueError("rows must hold at least one point")
    if closed:
        points = np.concatenate([points, points[:1]])
    points = points[np.r_[True, (points[1:] != points[:-1]).any(axis=1)]]
    nodes = points.repeat(2, axis=0)[1:-1] if len(points) > 1 else points.repeat(2, axis=0)
    curves = CurveSet(nodes.T, NO_WEIGHTS, np.arange(0, len(nodes) + 1, 2, dtype=np.int32))
    return one_chain(curves)._replace(closed=np.array([bool(closed)]))
