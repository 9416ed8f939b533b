"""The common refinement of two meshes, as polygons. Hermes (2018), section 4.3."""

from typing import NamedTuple

import numpy as np

from casteljau import _kernels
from casteljau._core.arguments import Floats, Indices
from casteljau._core.chunks import ranges
from casteljau.curved_polygon import CurvedPolygon, _common_polygons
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
        nets = _nets(donor, donors[part]), _nets(target, targets[part])
        found, owners = _common_polygons(nets[0], donor.degree, nets[1], target.degree)
        polygons += found
        pairs.append(part[owners])
    kept = np.concatenate(pairs)
    return CommonRefinement(polygons, donors[kept], targets[kept])


def _nets(mesh: Mesh, cells: Indices) -> Floats:
    """Control nets, shape (2, nodes, cells). They are converted as one triangle with 2 * cells coordinates."""
    nodes = mesh._nodes(cells).transpose(0, 2, 1)
    nets, _ = _kernels.triangle_convert(mesh.degree, nodes.reshape(-1, nodes.shape[2]), True)
    return np.asfortranarray(nets.reshape(nodes.shape).transpose(0, 2, 1))
