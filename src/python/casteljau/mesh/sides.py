"""Which sides of a mesh's cells are on its boundary, in a group of its file, or periodic; and the dofs on them.

A set of sides is a mask of shape (cells, 4).
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from casteljau._core.arguments import Array, Indices
from casteljau._core.mesh_record import cell_groups
from casteljau._core.reference_cells import SHAPES

if TYPE_CHECKING:
    from casteljau.mesh.mesh import Mesh
    from casteljau.mesh.space import Space


def boundary_dofs(space: Space, group: str | int | None) -> NDArray[np.intp]:
    mesh, record = space.mesh, space.mesh._extras()
    if group is None:
        return np.unique(_on_sides(space, mesh._sides_across() == -1)[1]).astype(np.intp)
    if isinstance(group, bool) or not isinstance(group, str | int | np.integer):
        raise TypeError(f"group must be the name or number of a group, got {type(group).__name__}")
    names = {(part.dimension, number) for part in record.parts for number in part.groups}
    found = {key for key in names if group in (key[1], record.group_names.get(key))}
    if not found:
        known = sorted({repr(record.group_names.get(key) or key[1]) for key in names})
        raise ValueError(f"the mesh has no group {group!r}; it has {', '.join(known) or 'none'}")
    # A number may serve in each dimension. Lines are then meant, if there are any.
    dimension, number = min(found, key=lambda key: (key[0] != 1, key))
    if dimension == 2:
        inside = np.zeros(len(mesh.areas) + 1, bool)
        inside[cell_groups(record)[record.group_names.get((2, number)) or number]] = True
        across = mesh._sides_across()
        return np.unique(_on_sides(space, inside[:-1, None] & ~inside[across // 4] & (across > -2))[1]).astype(np.intp)
    parts = [index for index, part in enumerate(record.parts) if part.dimension == dimension and number in part.groups]
    chosen = [elements.nodes[np.isin(elements.parts, parts), :2] for elements in record.boundary]
    marked = np.concatenate([nodes for nodes in chosen if nodes.shape[1] == dimension + 1] or [np.empty((0, 2), int)])
    ends, dofs = _on_sides(space, mesh._sides_across() > -2)
    if dimension == 0:
        return np.unique(dofs[np.isin(ends[:, 0], marked), 0]).astype(np.intp)
    return np.unique(dofs[np.isin(_keys(ends), _keys(marked))]).astype(np.intp)


def periodic_dofs(space: Space) -> NDArray[np.intp]:
    """A file pairs the nodes at corners, at least. Sides whose two corners it pairs are paired all along."""
    mesh, record, pairs = space.mesh, space.mesh._extras(), [np.empty((0, 2), np.intp)]
    if not (space.continuous and record.periodic):
        return pairs[0]
    ends, dofs = _on_sides(space, mesh._sides_across() == -1)
    keys, by_number = _keys(ends), np.argsort(record.node_numbers)
    by_key, corner_dofs = np.argsort(keys), np.full(len(mesh.points), -1)
    corner_dofs[ends] = dofs[:, [0, -1]]
    masters = np.full(len(mesh.points), -1)
    links = [by_number[_search(record.node_numbers[by_number], link.pairs)[0]] for link in record.periodic]
    links = [
        points[(record.node_numbers[points] == link.pairs).all(axis=1)]
        for points, link in zip(links, record.periodic, strict=True)
    ]
    pairs += [both[(both >= 0).all(axis=1)] for both in (corner_dofs[points] for points in links)]
    for link, points in zip(record.periodic, links, strict=True):
        # Some files leave the ends of a curve to the links of points.
        masters.fill(-1)
        for other, corners in zip(record.periodic, links, strict=True):
            if other.dimension == 0 and link.affine.size and np.array_equal(other.affine, link.affine):
                masters[corners[:, 0]] = corners[:, 1]
        masters[points[:, 0]] = points[:, 1]
        own = np.flatnonzero((masters[ends] >= 0).all(axis=1))
        places, there = _search(keys[by_key], _keys(masters[ends[own]]))
        own, theirs = own[there], by_key[places[there]]
        along = np.where(masters[ends[own, :1]] == ends[theirs, :1], dofs[theirs], dofs[theirs, ::-1])
        pairs.append(np.column_stack([dofs[own].ravel(), along.ravel()]))
    found = np.unique(np.concatenate(pairs), axis=0).astype(np.intp)
    return found.compress(found[:, 0] != found[:, 1], axis=0)


def _on_sides(space: Space, chosen: NDArray[np.bool_]) -> tuple[Indices, Indices]:
    """For each chosen side, the points at its two ends and the dofs along it; for degree 0, that of its cell."""
    ends, dofs = [], []
    for name, span in space.mesh._spans.items():
        cells, sides = np.nonzero(chosen[span, : len(SHAPES[name].corners)])
        ends.append(_along(space.mesh, name, cells, sides))
        dofs.append(space.block_dofs[name][cells[:, None], SHAPES[name].sides(space.degree)[sides]])
    return np.concatenate(ends), np.concatenate(dofs)


def _along(mesh: Mesh, name: str, cells: Array, sides: Array) -> Indices:
    return np.asarray(mesh.blocks[name][cells[:, None], SHAPES[name].sides(mesh.degree)[:, [0, -1]][sides]])


def _keys(ends: Array) -> NDArray[np.int64]:
    """One number for each pair of points, whichever comes first."""
    return np.asarray(ends.min(axis=1).astype(np.int64) << 32 | ends.max(axis=1))


def _search(ascending: Array, wanted: Array) -> tuple[NDArray[np.intp], NDArray[np.bool_]]:
    places = np.searchsorted(ascending, wanted).clip(max=len(ascending) - 1)
    return places, ascending[places] == wanted
