"""The parts of a path that lie in a region, and the rest; see path/clipping.f90."""

from casteljau import _kernels
from casteljau._core.curve_set import CurveSet, Subpaths
from casteljau._core.handles import Handle
from casteljau._core.status import raise_for


def clipped(subpaths: Subpaths, edges: CurveSet, point_index: Handle, *, inside: bool) -> Subpaths:
    chains, closed = subpaths
    if not (edges.size and len(closed)):
        return Subpaths.concatenate([]) if inside else subpaths
    handle, status = _kernels.clip_chains(*chains, closed, *edges, point_index, inside)
    raise_for(status, "clipping a path")
    return Subpaths.fetch(handle)
