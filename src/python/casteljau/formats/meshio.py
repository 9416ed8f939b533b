"""Convert between meshio's meshes and VTK grids, which list their nodes alike."""

import re
from typing import Any

import numpy as np

from casteljau._core.arguments import Array
from casteljau._core.extras import require
from casteljau._core.mesh_record import Contents
from casteljau.formats.vtk import grid as vtk
from casteljau.formats.vtk.from_grid import from_grid
from casteljau.formats.vtk.grid import Grid
from casteljau.formats.vtk.to_grid import to_grid

# For each of meshio's names, less its count of nodes, a VTK type of the same shape.
_TYPES = {
    "vertex": 1, "line": 68, "curve": 68, "polygon": 7, "triangle": vtk.LAGRANGE, "pixel": 8, "quad": 9,
    "quadrilateral": 9, "tetra": 10, "tetrahedron": 10, "hexahedron": 12, "wedge": 13, "pyramid": 14, "polyhedron": 42,
    "vtk_bezier_triangle": vtk.BEZIER, "vtk_bezier_curve": 75,
}  # fmt: skip


def _grid_from_meshio(mesh: Any) -> Grid:
    if not all(hasattr(mesh, name) for name in ("points", "cells", "point_data", "cell_data", "field_data")):
        raise TypeError(f"expected a meshio.Mesh, got {type(mesh).__name__}")
    points = np.asarray(mesh.points, np.float64)
    if points.ndim != 2 or points.shape[1] not in (2, 3):
        raise ValueError(f"the points must have shape (n, 2) or (n, 3), got {points.shape}")
    types, sizes, nodes = [np.empty(0, int)], [np.zeros(1, int)], [np.empty(0, int)]
    for block in mesh.cells:
        name = block.type.lower().rstrip("0123456789")
        kind = _TYPES.get(name) or _TYPES.get(re.sub("^vtk_(lagrange|bezier)_", "", name))
        if kind is None:
            raise ValueError(f"the mesh has {len(block.data)} cells of the unsupported type {block.type!r}")
        table = np.empty((len(block.data), 0), int) if name == "polyhedron" else np.asarray(block.data)
        types.append(np.full(len(table), kind))
        sizes.append(np.full(len(table), table.shape[-1]))
        nodes.append(table.astype(np.int64).ravel())
    cell_data = {
        name: np.concatenate([_table(part) for part in parts if len(part)]) for name, parts in mesh.cell_data.items()
    }
    grid_data = {
        name if _is_ours(name) else vtk.GROUP_NAME + name: _table(np.atleast_2d(values))
        for name, values in mesh.field_data.items()
    }
    return Grid(
        np.pad(points, ((0, 0), (0, 3 - points.shape[1]))),
        np.concatenate(types),
        np.cumsum(np.concatenate(sizes)),
        np.concatenate(nodes),
        _numeric({name: _table(values) for name, values in mesh.point_data.items()}),
        _numeric(cell_data),
        _numeric(grid_data),
    )


def _grid_to_meshio(grid: Grid) -> Any:
    def squeezed(values: Array) -> Array:
        return values[:, 0].copy() if values.shape[1] == 1 else values.copy()

    cells = grid.connectivity.reshape(len(grid.types), -1)
    return require("meshio").Mesh(
        grid.points,
        [("triangle" if cells.shape[1] == 3 else f"triangle{cells.shape[1]}", cells)],
        point_data={name: squeezed(values) for name, values in grid.point_data.items()},
        cell_data={name: [squeezed(values)] for name, values in grid.cell_data.items()},
        field_data={
            name.removeprefix(vtk.GROUP_NAME): values if _is_ours(name) else values[0]
            for name, values in grid.grid_data.items()
        },
    )


def _is_ours(name: str) -> bool:
    """Whether an array on the whole mesh is something other than the name of a group."""
    return name in (vtk.ENTITY_GROUPS, vtk.GRID_TIME) or name.endswith((vtk.TIMES, vtk.CONTINUOUS))


def _table(values: Any) -> Array:
    array = np.atleast_1d(values)
    return array.reshape(len(array), -1 if array.size else 1)


def _numeric(data: dict[str, Array]) -> dict[str, Array]:
    for name, values in data.items():
        if values.dtype.kind == "c":
            raise TypeError(f"the field {name!r} is complex; give its real and imaginary parts as two components")
    return {name: values for name, values in data.items() if values.dtype.kind in "fiub"}


def from_meshio(mesh: Any) -> Contents:
    return from_grid("meshio.Mesh", _grid_from_meshio(mesh))


def to_meshio(contents: Contents) -> Any:
    return _grid_to_meshio(to_grid(contents, None))
