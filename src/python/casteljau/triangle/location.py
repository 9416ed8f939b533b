"""The inverse map of a plane triangle, for many points."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from casteljau import _kernels
from casteljau._core.arguments import Floats
from casteljau._core.chunks import ranges, run_chunks
from casteljau._core.status import raise_for

# Points times nodes in one chunk of locate_multi: some tens of milliseconds.
_CHUNK_WORK, _LEAST_CHUNK = 2**20, 256


class Locations(NamedTuple):
    """Where points are in a triangle; each array has an entry for each point.

    Attributes
    ----------
    s, t : ndarray
        The parameters, in the reference triangle; NaN for a point that is outside.
    inside : ndarray of bool
        Whether the triangle comes within the tolerance of the point.
    """

    s: Floats
    t: Floats
    inside: NDArray[np.bool_]


def locate_points(nodes: Floats, degree: int, columns: Floats, distance: float, workers: int | None) -> Locations:
    count = columns.shape[1]
    result = Locations(np.empty(count), np.empty(count), np.empty(count, dtype=bool))

    def locate_range(start: int, stop: int) -> None:
        st, found, status = _kernels.triangle_locate(degree, nodes, distance, columns[:, start:stop])
        raise_for(status, "locating points in a triangle")
        result.inside[start:stop] = found
        result.s[start:stop], result.t[start:stop] = (np.where(found, row, np.nan) for row in st)

    size = max(_CHUNK_WORK // nodes.shape[1], _LEAST_CHUNK)
    for _ in run_chunks(locate_range, ranges(count, size), workers):
        pass
    return result
