"""What closed loops contain: points, and one another."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from casteljau import _kernels
from casteljau._core.arguments import Floats
from casteljau._core.chunks import ranges, run_chunks
from casteljau._core.curve_set import CurveSet
from casteljau._core.handles import Handle
from casteljau._core.nodes import point_array
from casteljau._core.status import raise_for
from casteljau._overlay.loop_set import LoopSet

_POINTS_IN_CHUNK = 2**17


def point_index(edges: CurveSet, *, ordered: bool) -> Handle:
    """What `contains` needs. It is quicker for `ordered` loops, which are known not to cross."""
    index = Handle()
    raise_for(_kernels.index_for_points(index, *edges, ordered), "indexing the edges")
    return index


def contains(index: Handle, points: ArrayLike) -> NDArray[np.bool_]:
    columns = point_array(points, 2)
    if 0 < columns.shape[1] <= _POINTS_IN_CHUNK:
        return _inside(index, columns)
    chunks = ((index, columns[:, start:stop]) for start, stop in ranges(columns.shape[1], _POINTS_IN_CHUNK))
    return np.concatenate([np.empty(0, bool), *run_chunks(_inside, chunks)])


def _inside(index: Handle, points: Floats) -> NDArray[np.bool_]:
    inside, status = _kernels.points_in_loops(index, points)
    raise_for(status, "testing which points are inside")
    return inside.view(np.bool_)


def components(loop_set: LoopSet) -> list[tuple[int, list[int]]]:
    """Each outer loop, in order, with the loops of its holes."""
    if not loop_set.areas.size:
        return []
    owners, status = _kernels.owners_of_loops(*loop_set.edges, loop_set.loop_starts, loop_set.areas)
    raise_for(status, "finding the components")
    outers = (owners - 1).tolist()
    parts: dict[int, list[int]] = {loop: [] for loop, owner in enumerate(outers) if loop == owner}
    for loop, owner in enumerate(outers):
        if loop != owner:
            parts[owner].append(loop)
    return list(parts.items())
