"""Closed loops of plane curves, packed for the overlay's kernels, and unpacked from their results."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from casteljau._core.arguments import Floats, Indices
from casteljau._core.buffers import fetch
from casteljau._core.constants import JOINT_TOLERANCE
from casteljau._core.curve_set import CurveSet
from casteljau._core.nodes import NO_WEIGHTS
from casteljau.curve import Curve
from casteljau.curve.packing import pack_curves


class Outlines(NamedTuple):
    """Loop k has the edges loop_starts[k]:loop_starts[k + 1], and the signed area areas[k]."""

    edges: CurveSet
    loop_starts: Indices
    areas: Floats

    def loop(self, k: int) -> CurveSet:
        first, last = self.loop_starts[k : k + 2].tolist()
        starts = self.edges.starts[first : last + 1]
        low, high = starts[0], starts[-1]
        return CurveSet(self.edges.nodes[:, low:high], self.edges.weights[low:high], starts - low)


def fetch_outlines(handle: NDArray[np.int64], sizes: Indices) -> tuple[Outlines, Indices, Floats]:
    """The outlines in a result buffer, the source of each edge (from 1), and (start, end) pairs on those, flat."""
    reals, integers = fetch(handle)
    nodes, weights, sides, loops = sizes.tolist()
    spans = 2 * nodes + weights
    edges = CurveSet(reals[: 2 * nodes].reshape(nodes, 2).T, reals[2 * nodes : spans], integers[: sides + 1])
    outlines = Outlines(edges, integers[sides + 1 : sides + loops + 2], reals[spans + 2 * sides :])
    return outlines, integers[sides + loops + 2 :], reals[spans : spans + 2 * sides]


def pack_loops(loops: Sequence[Sequence[Curve]], *, verify: bool = True) -> tuple[CurveSet, Indices]:
    """The edges of loops that are not empty, with each end put exactly on the next start, and the loop starts."""
    edges = pack_curves([edge for loop in loops for edge in loop], "edges")
    loop_starts = np.cumsum([0, *map(len, loops)], dtype=np.int32)
    if not edges.size:
        return edges, loop_starts
    following = np.arange(1, edges.size + 1)
    following[loop_starts[1:] - 1] = loop_starts[:-1]
    ends, starts = edges.starts[1:] - 1, edges.starts[following]
    if verify:
        largest = np.maximum.reduceat(np.abs(edges.nodes).max(axis=0), edges.starts[loop_starts[:-1]])
        half_gaps = np.abs(edges.nodes[:, ends] / 2 - edges.nodes[:, starts] / 2).max(axis=0)
        if (gaps := np.flatnonzero(half_gaps > JOINT_TOLERANCE / 2 * largest.repeat(np.diff(loop_starts)))).size:
            loop = int(np.searchsorted(loop_starts, gaps[0], "right")) - 1
            end, start = (tuple(edges.nodes[:, column[gaps[0]]].tolist()) for column in (ends, starts))
            where = f" of loop {loop}" if len(loops) > 1 else ""
            raise ValueError(
                f"the edges must form a closed loop, but edge {gaps[0] - loop_starts[loop]}{where} "
                f"ends at {end} and the next starts at {start}"
            )
    edges.nodes[:, ends] = edges.nodes[:, starts]
    return edges, loop_starts


def end_to_end(parts: Sequence[Outlines]) -> tuple[Floats, Floats, Indices, Indices]:
    """The arrays of several outlines laid end to end. The starts and loop starts of each still count from 0."""
    sets, loop_starts, _ = zip(*parts, strict=True)
    nodes, weights, starts = zip(*sets, strict=True)
    all_weights = NO_WEIGHTS
    if any(map(len, weights)):
        all_weights = np.concatenate([e.weights if e.weights.size else np.ones(e.nodes.shape[1]) for e in sets])
    return np.concatenate(nodes, axis=1), all_weights, np.concatenate(starts), np.concatenate(loop_starts)
