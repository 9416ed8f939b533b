"""What closed loops contain: points, and one another."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from casteljau import _kernels
from casteljau._core.arguments import Floats
from casteljau._core.chunks import ranges, run_chunks
from casteljau._core.curve_arrays import evaluate
from casteljau._core.curve_set import CurveSet
from casteljau._core.nodes import point_array
from casteljau._core.status import raise_for
from casteljau._overlay.loop_set import LoopSet

# Each chunk of points indexes the edges anew, so it is long beside their number.
_POINTS_IN_CHUNK, _POINTS_PER_EDGE = 2**17, 8


def contains(edges: CurveSet, points: ArrayLike) -> NDArray[np.bool_]:
    columns = point_array(points, 2)
    size = max(_POINTS_IN_CHUNK, _POINTS_PER_EDGE * edges.size)
    chunks = ((edges, columns[:, start:stop]) for start, stop in ranges(columns.shape[1], size))
    return np.concatenate([np.empty(0, bool), *run_chunks(_inside, chunks)])


def _inside(edges: CurveSet, points: Floats) -> NDArray[np.bool_]:
    inside, status = _kernels.points_in_loops(*edges, points)
    raise_for(status, "testing which points are inside")
    return inside.astype(bool)


def components(loop_set: LoopSet) -> list[tuple[int, list[int]]]:
    """Each outer loop, in order, with the loops of its holes."""
    is_hole = np.signbit(loop_set.areas)
    holes = np.flatnonzero(is_hole)
    probes = np.hstack([np.empty((2, 0)), *(_probe(loop_set.loop(hole)) for hole in holes.tolist())])
    parts = {}
    # A hole belongs to the smallest outer loop around it.
    for outer in sorted(np.flatnonzero(~is_hole).tolist(), key=lambda loop: loop_set.areas[loop]):
        edges = loop_set.loop(outer)
        low, high = edges.nodes.min(axis=1, keepdims=True), edges.nodes.max(axis=1, keepdims=True)
        mine = ((low <= probes) & (probes <= high)).all(axis=0)
        mine &= -loop_set.areas[holes] <= loop_set.areas[outer]
        if mine.any():
            mine[mine] = _inside(edges, probes[:, mine])
        parts[outer] = holes[mine].tolist()
        holes, probes = holes[~mine], probes[:, ~mine]
    return sorted(parts.items())


def _probe(loop: CurveSet) -> Floats:
    """A point of a loop at which no other loop is likely to touch it: on its largest edge, off the middle."""
    halves, starts = loop.nodes / 2, loop.starts[:-1]
    sizes = np.maximum.reduceat(halves, starts, axis=1) - np.minimum.reduceat(halves, starts, axis=1)
    edge = sizes.max(axis=0).argmax()
    columns = slice(*loop.starts[edge : edge + 2])
    return evaluate(loop.nodes[:, columns], loop.weights[columns], 0.4763)
