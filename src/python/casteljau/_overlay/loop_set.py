"""Closed loops of plane curves, packed for the overlay's kernels, and unpacked from their results."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from casteljau import _kernels
from casteljau._core.arguments import Floats, Indices
from casteljau._core.buffers import fetch
from casteljau._core.curve_set import CurveSet
from casteljau._core.handles import Handle
from casteljau._core.nodes import NO_WEIGHTS
from casteljau._core.status import raise_for
from casteljau.curve import Curve
from casteljau.curve.packing import pack_curves


class LoopSet(NamedTuple):
    """Loop k has the edges loop_starts[k]:loop_starts[k + 1], and the signed area areas[k]."""

    edges: CurveSet
    loop_starts: Indices
    areas: Floats

    def loop(self, k: int) -> CurveSet:
        first, last = self.loop_starts[k : k + 2].tolist()
        starts = self.edges.starts[first : last + 1]
        low, high = starts[0], starts[-1]
        return CurveSet(self.edges.nodes[:, low:high], self.edges.weights[low:high], starts - low)


def fetch_loops(handle: NDArray[np.int64], sizes: Indices) -> tuple[LoopSet, Indices, Floats]:
    """The loops in a result buffer, the source of each edge (from 1), and (start, end) pairs on those, flat.

    The last two are empty if the kernel did not keep them.
    """
    reals, integers = fetch(handle)
    nodes, weights, count, loops = sizes.tolist()
    areas = 2 * nodes + weights
    edges = CurveSet(reals[: 2 * nodes].reshape(nodes, 2).T, reals[2 * nodes : areas], integers[: count + 1])
    loop_set = LoopSet(edges, integers[count + 1 : count + loops + 2], reals[areas : areas + loops])
    return loop_set, integers[count + loops + 2 :], reals[areas + loops :]


def pack_loops(loops: Sequence[Sequence[Curve]], *, verify: bool = True) -> tuple[CurveSet, Indices]:
    """The edges of loops that are not empty, with each end put exactly on the next start, and the loop starts."""
    edges = pack_curves([edge for loop in loops for edge in loop], "edges")
    loop_starts = np.cumsum([0, *map(len, loops)], dtype=np.int32)
    closed, joint = _kernels.closed_loops(edges.nodes, edges.starts, loop_starts)
    loop, edge, following = (joint - 1).tolist()
    if verify and loop >= 0:
        end, start = map(tuple, edges.nodes.T[[edges.starts[edge + 1] - 1, edges.starts[following]]].tolist())
        where = f" of loop {loop}" if len(loops) > 1 else ""
        raise ValueError(
            f"the edges must form a closed loop, but edge {edge - loop_starts[loop]}{where} "
            f"ends at {end} and the next starts at {start}"
        )
    return edges._replace(nodes=closed), loop_starts


def signed_area(loop: CurveSet) -> float:
    area, status = _kernels.area_of_loop(*loop)
    raise_for(status, "finding an area")
    return area


def is_simple(loop: CurveSet) -> bool:
    """Edges that are one point do not count."""
    simple, status = _kernels.loop_is_simple(*loop)
    raise_for(status, "intersecting the edges")
    return bool(simple)


def edge_index(loops: LoopSet, *, clean: bool) -> Handle:
    """What a Boolean operation needs of a region, which is `clean` if its edges meet only at their ends."""
    index = Handle()
    raise_for(_kernels.index_region(index, *loops.edges, loops.loop_starts, loops.areas, clean), "indexing the edges")
    return index


def end_to_end(parts: Sequence[LoopSet]) -> tuple[Floats, Floats, Indices, Indices]:
    """The arrays of several sets of loops laid end to end. The starts and loop starts of each still count from 0."""
    sets, loop_starts, _ = zip(*parts, strict=True)
    nodes, weights, starts = zip(*sets, strict=True)
    all_weights = NO_WEIGHTS
    if any(map(len, weights)):
        all_weights = np.concatenate([e.weights if e.weights.size else np.ones(e.nodes.shape[1]) for e in sets])
    return np.concatenate(nodes, axis=1), all_weights, np.concatenate(starts), np.concatenate(loop_starts)
