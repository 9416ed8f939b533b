"""Find where cells meet without sharing their nodes, so that a continuous field can jump."""

from typing import NamedTuple

import numpy as np

from casteljau._core.arguments import Array, Floats
from casteljau._core.reference_cells import SHAPES, TRIANGLE
from casteljau.formats.mesh.cell_kinds import CellKind, from_lattice
from casteljau.intersection import intersect_all
from casteljau.mesh.mesh import Mesh
from casteljau.mesh.sides import side_keys

# Nodes are at one place if they are this near, relative to the shortest side there. Text files often keep only six to
# eight digits, and no mesh resolves a real gap with sides 1e5 times as long.
_SAME_PLACE = 1e-5
# And relative to the thickness of the cell, so that the two faces of a thin layer are not taken for one.
_OF_THICKNESS = 0.01


class Seams(NamedTuple):
    """Indices of points, ascending."""

    hanging: Array  # corners that lie within a side of another cell
    unmerged: Array  # nodes of sides that are at the place of another


def find_seams(mesh: Mesh) -> Seams:
    across, by_cell = mesh._sides_across().ravel(), np.zeros((len(mesh.areas), 4, mesh.degree + 1), np.int32)
    for name, span in mesh._spans.items():
        by_cell[span, : len(SHAPES[name].corners)] = mesh.blocks[name][:, SHAPES[name].sides(mesh.degree)]
    sides = by_cell.reshape(-1, mesh.degree + 1)

    # Sides that share their corners must share the nodes between.
    own, other = sides[across >= 0], sides[across[across >= 0]]
    differing = own[own != np.where(own[:, :1] == other[:, :1], other, other[:, ::-1])]

    # Sides that do not are open, and are on the boundary unless another lies along them.
    loose = sides[across == -1]
    lengths = np.hypot(*np.diff(mesh.points[loose], axis=1).T).sum(axis=0)
    reach = np.full(len(mesh.points), np.inf)
    thicknesses = mesh.areas[np.flatnonzero(across == -1) // 4] / lengths
    np.minimum.at(reach, loose, np.minimum(_SAME_PLACE * lengths, _OF_THICKNESS * thicknesses)[:, None])
    first = np.arange(len(mesh.points))
    corners = np.unique(loose[:, [0, -1]])
    first[corners] = corners[_first_at_place(mesh.points[corners], reach[corners])]
    _, which, counts = np.unique(side_keys(first[loose[:, [0, -1]]]), return_inverse=True, return_counts=True)
    twinned = counts[which] > 1
    between = np.unique(loose[twinned, 1:-1])
    first[between] = between[_first_at_place(mesh.points[between], reach[between])]
    unmerged = np.union1d(differing, np.flatnonzero(np.bincount(first)[first] > 1))
    return Seams(_hanging(mesh, loose[~twinned], first, reach), unmerged)


def _first_at_place(points: Floats, reach: Floats) -> Array:
    """For each point, the first that is within its reach."""
    from scipy.spatial import KDTree

    first = np.arange(len(points))
    if len(points):
        pairs = KDTree(points, balanced_tree=False).query_pairs(reach.max(), output_type="ndarray")
        near = np.hypot(*(points[pairs[:, 0]] - points[pairs[:, 1]]).T) <= reach[pairs].min(axis=1)
        np.minimum.at(first, pairs[near, 1], pairs[near, 0])
    return first


def _hanging(mesh: Mesh, sides: Array, first: Array, reach: Floats) -> Array:
    """The corners at which a short stroke across one open side meets another, of which they are no end."""
    if not len(sides):
        return np.empty(0, np.intp)
    bezier, bottom = CellKind(TRIANGLE, mesh.degree, "bezier", "rows"), slice(mesh.degree + 1)
    origin = mesh.points[sides[0, 0]]
    nodes = mesh.points[sides] - origin
    nets = nodes[:, :1] + from_lattice(mesh.degree, bezier)[bottom, bottom] @ (nodes - nodes[:, :1])
    corners, at = np.unique(np.concatenate([sides[:, 0], sides[:, -1]]), return_index=True)
    centres = mesh.points[corners] - origin
    along = np.concatenate([nodes[:, 1], nodes[:, -2]])[at] - centres
    normals = along[:, ::-1] * [1, -1] * (reach[corners] / np.hypot(*along.T))[:, None]
    strokes = np.stack([centres - normals, centres + normals], axis=2)
    stroke, side = intersect_all(strokes, nets.transpose(0, 2, 1)).pair.T
    apart = (first[sides[side][:, [0, -1]]] != first[corners[stroke], None]).all(axis=1)
    return np.unique(corners[stroke[apart]])
