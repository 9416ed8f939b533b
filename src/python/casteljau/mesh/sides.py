"""Which sides of a mesh's cells are on its boundary or in a group of its file, and the dofs on them.

A set of sides is a mask of shape (cells, 4).
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from casteljau._core.arguments import Array, Indices
from casteljau._core.mesh_record import Record
from casteljau._core.reference_cells import SHAPES

if TYPE_CHECKING:
    from casteljau.mesh.space import Space


def boundary_dofs(space: Space, group: str | int | None) -> NDArray[np.intp]:
    across, record = space.mesh._sides_across(), space.mesh._extras()
    if group is None:
        return _ascending(on_sides(space, across == -1)[1])
    dimension, parts = _parts_of(record, group)
    if dimension == 2:
        inside = np.isin(record.cell_parts, parts)
        return _ascending(on_sides(space, inside[:, None] & ((across < 0) | ~inside[across // 4]))[1])
    chosen = [own.nodes[np.isin(own.parts, parts), :2] for own in record.boundary]
    marked = np.concatenate([np.empty((0, dimension + 1), np.int32), *filter(len, chosen)])
    ends, dofs = on_sides(space, np.ones(across.shape, bool))
    if dimension == 0:
        return _ascending(dofs[np.isin(ends[:, 0], marked), 0])
    return _ascending(dofs[np.isin(side_keys(ends), side_keys(marked))])


def on_sides(space: Space, chosen: NDArray[np.bool_]) -> tuple[Indices, Indices]:
    """For each chosen side, the points at its two ends and the dofs along it; for degree 0, that of its cell."""
    mesh, ends, dofs = space.mesh, [], []
    for name, span in mesh._spans.items():
        cell = SHAPES[name]
        cells, sides = np.nonzero(chosen[span, : len(cell.corners)])
        ends.append(mesh.blocks[name][cells[:, None], cell.sides(mesh.degree)[:, [0, -1]][sides]])
        dofs.append(space.block_dofs[name][cells[:, None], cell.sides(space.degree)[sides]])
    return np.concatenate(ends), np.concatenate(dofs)


def side_keys(ends: Array) -> NDArray[np.int64]:
    """One number for each pair of points, whichever comes first."""
    return np.asarray(np.minimum(*ends.T).astype(np.int64) << 32 | np.maximum(*ends.T))


def _parts_of(record: Record, group: str | int) -> tuple[int, list[int]]:
    """The dimension and the parts of a group. A name or number may serve in each dimension; lines then come first."""
    if isinstance(group, bool) or not isinstance(group, str | int | np.integer):
        raise TypeError(f"group must be the name or number of a group, got {type(group).__name__}")
    members = [((part.dimension, number), k) for k, part in enumerate(record.parts) for number in part.groups]
    for dimension in (1, 0, 2):
        if parts := [k for key, k in members if key[0] == dimension and group in (key[1], record.group_names.get(key))]:
            return dimension, parts
    known = sorted({repr(record.group_names.get(key) or key[1]) for key, _ in members})
    raise ValueError(f"the mesh has no group {group!r}; it has {', '.join(known) or 'none'}")


def _ascending(dofs: Indices) -> NDArray[np.intp]:
    return np.unique(dofs).astype(np.intp)
