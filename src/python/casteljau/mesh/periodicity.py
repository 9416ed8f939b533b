"""Pair the dofs that a Gmsh file makes periodic.

A file pairs the nodes at corners, at least. A side on the boundary whose two corners one link pairs is
paired all along.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from casteljau._core.arguments import Array, Floats
from casteljau._core.mesh_record import Periodic
from casteljau.mesh.sides import on_sides, side_keys

if TYPE_CHECKING:
    from casteljau.mesh.mesh import Mesh
    from casteljau.mesh.space import Space

# A link is a translation if it moves all nodes alike to this part of the distance, as text of six digits does.
_SAME_SHIFT = 1e-4


def periodic_dofs(space: Space) -> NDArray[np.intp]:
    mesh, pairs = space.mesh, [np.empty((0, 2), np.intp)]
    if not (space.continuous and (links := _links(mesh))):
        return pairs[0]
    ends, dofs = on_sides(space, mesh._sides_across() == -1)
    corner_dofs, keys = np.full(len(mesh.points), -1), side_keys(ends)
    corner_dofs[ends] = dofs[:, [0, -1]]
    end_points = np.concatenate([pairs[0], *(points for link, points in links if link.dimension == 0)])
    without_ends = len(end_points) and not any(np.isin(own, end_points).any() for link, own in links if link.dimension)
    for link, points in links:
        pairs.append(corner_dofs[points])
        if link.dimension == 0:
            continue
        masters = np.full(len(mesh.points), -1)
        masters[points[:, 0]] = points[:, 1]
        if without_ends:
            _add_ends(mesh.points, masters, ends, end_points)
        own = np.flatnonzero((masters[ends] >= 0).all(axis=1))
        theirs = _find(keys, side_keys(masters[ends[own]]))
        own, theirs = own[theirs >= 0], theirs[theirs >= 0]
        along = np.where(masters[ends[own, :1]] == ends[theirs, :1], dofs[theirs], dofs[theirs, ::-1])
        pairs.append(np.column_stack([dofs[own].ravel(), along.ravel()]))
    found = np.unique(np.concatenate(pairs), axis=0).astype(np.intp)
    return found.compress((found[:, 0] != found[:, 1]) & (found.min(axis=1) >= 0), axis=0)


def turns(mesh: Mesh) -> bool:
    """Whether some link is a rotation or a reflection, across which the components of a vector are not equal."""
    for link, points in _links(mesh):
        shifts = mesh.points[points[:, 0]] - mesh.points[points[:, 1]]
        if len(shifts) and np.ptp(shifts, axis=0).max() > _SAME_SHIFT * np.abs(shifts).max():
            return True
        if link.affine.size == 16 and np.abs(link.affine.reshape(4, 4)[:2, :2] - np.eye(2)).max() > _SAME_SHIFT:
            return True
    return False


def _links(mesh: Mesh) -> list[tuple[Periodic, Array]]:
    """Each link, with the pairs of points of which the mesh has both."""
    record = mesh._extras()
    if not record.periodic:
        return []
    points = _find(record.node_numbers, np.concatenate([link.pairs for link in record.periodic]))
    parts = np.split(points, np.cumsum([len(link.pairs) for link in record.periodic])[:-1])
    return [(link, own[own.min(axis=1) >= 0]) for link, own in zip(record.periodic, parts, strict=True)]


def _add_ends(points: Floats, masters: Array, ends: Array, end_points: Array) -> None:
    """Old files leave the two ends of a curve to the links of points, which may pair them by way of others.

    The master of such an end is beside the master of its neighbour: the one in the like direction, if two are.
    """
    sides = np.concatenate([ends, ends[:, ::-1]])
    loose = sides[(masters[sides[:, 0]] >= 0) & (masters[sides[:, 1]] < 0)]
    for known, end in loose.tolist():
        kin = np.array([end])
        while len(more := np.union1d(kin, end_points[np.isin(end_points, kin).any(axis=1)])) > len(kin):
            kin = more
        beside = np.intersect1d(sides[sides[:, 0] == masters[known], 1], kin)
        if len(beside):
            masters[end] = beside[((points[beside] - points[masters[known]]) @ (points[end] - points[known])).argmax()]


def _find(numbers: Array, wanted: Array) -> NDArray[np.intp]:
    """The place of each wanted number, or -1."""
    order = np.argsort(numbers, kind="stable")
    places = order[np.searchsorted(numbers, wanted, sorter=order).clip(max=len(numbers) - 1)]
    return np.where(numbers[places] == wanted, places, -1)
