"""The common refinement of two meshes, as polygons. Hermes (2018), section 4.3."""

from typing import NamedTuple

import numpy as np

from casteljau import _kernels
from casteljau._core.arguments import Indices
from casteljau._core.chunks import ranges
from casteljau.curved_polygon import CurvedPolygon, _fetch_polygons
from casteljau.mesh.mesh import Mesh

_PAIRS_AT_ONCE = 1024


class CommonRefinement(NamedTuple):
    """The pieces in which the cells of two meshes overlap. Two curved cells may share several.

    Attributes
    ----------
    polygons : list of CurvedPolygon
    donor, target : ndarray of int
        The two cells that each polygon lies in.
    """

    polygons: list[CurvedPolygon]
    donor: Indices
    target: Indices


def overlap_polygons(donor: Mesh, target: Mesh, donors: Indices, targets: Indices) -> CommonRefinement:
    """The overlaps of the given pairs of cells."""
    order = np.lexsort((donors, targets))
    polygons, pairs = [], [order[:0]]
    for start, stop in ranges(len(order), _PAIRS_AT_ONCE):
        part = order[start:stop]
        handle, sizes, last_loop, status = _kernels.common_cells(
            donor._handle, target._handle, donors[part], targets[part]
        )
        polygons += _fetch_polygons(handle, sizes, status)
        pairs.append(part.repeat(np.diff(last_loop, prepend=0)))
    kept = np.concatenate(pairs)
    return CommonRefinement(polygons, donors[kept], targets[kept])
