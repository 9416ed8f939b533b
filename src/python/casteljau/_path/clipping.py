"""The parts of a path that lie in a region, and the rest."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from casteljau import _kernels
from casteljau._core.arguments import Floats
from casteljau._core.buffers import fetch
from casteljau._core.curve_set import CurveSet, Subpaths
from casteljau._core.status import raise_for


def clipped(
    subpaths: Subpaths, edges: CurveSet, contains: Callable[[Floats], NDArray[np.bool_]], *, inside: bool
) -> Subpaths:
    """The region is given by its edges and its test of points. See path/clipping.f90 for the spans."""
    chains, closed = subpaths
    if not (edges.size and len(closed)):
        return Subpaths.concatenate([]) if inside else subpaths
    handle, ends, status = _kernels.spans_between_edges(*chains.curves, *edges)
    raise_for(status, "clipping a path")
    spans = fetch(handle)[0].reshape(-1, 6)
    within = (spans[:, 1] == 1) | contains(spans[:, 2:].reshape(-1, 2).T).reshape(-1, 2).all(axis=1)
    handle, status = _kernels.chains_of_spans(*chains, closed, ends, spans[:, 0], within == inside)
    raise_for(status, "clipping a path")
    return Subpaths.fetch(handle)
