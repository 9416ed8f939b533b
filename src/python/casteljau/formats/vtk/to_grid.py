"""Lay out a mesh with its fields and labels as a VTK grid."""

import numpy as np

from casteljau._core.arguments import Array, Floats
from casteljau._core.mesh_record import Contents, Record, StoredField
from casteljau.formats.mesh.triangle_kinds import BUBBLE, TriangleKind, file_order, from_lattice, resample, to_lattice
from casteljau.formats.vtk import grid as vtk
from casteljau.formats.vtk.grid import Grid

# A cubic is a quadratic plus a bubble if it departs from one by no more than rounding, relative to its values.
_ROUNDING = 2.0**-44


def to_grid(contents: Contents, cell_type: int | None) -> Grid:
    """The grid of the triangles. Their order is raised to that of the fields, as VTK has one order for both."""
    points, cells, record = contents
    field_degree = max((field.degree for field in record.fields.values()), default=0)
    shape, cell_type = _shape(max(contents.degree, field_degree), cell_type)
    layout = _Layout(contents, shape, apart=field_degree > 0)
    coordinates = layout.spread(points, contents.degree, on_points=True)
    grid = Grid(
        points=np.column_stack([coordinates, np.full(len(coordinates), record.height)]),
        types=np.full(len(cells), cell_type, np.uint8),
        offsets=np.arange(len(cells) + 1) * shape.size,
        connectivity=layout.connectivity.ravel(),
        point_data={},
        cell_data={},
        grid_data={},
    )
    for name, field in record.fields.items():
        _add_field(grid, layout, name, field)
    clocks = {field.times for field in record.fields.values()}
    if len(clocks) == 1 and len(times := clocks.pop()) == 1 and times[0]:
        grid.grid_data[vtk.GRID_TIME] = np.array([times])
    if layout.nodes is not None and not _counts_from_one(record.node_numbers[layout.nodes]):
        grid.point_data[vtk.NODE_NUMBERS] = record.node_numbers[layout.nodes, None]
    _add_cell_labels(grid, record)
    return grid


def _shape(degree: int, cell_type: int | None) -> tuple[TriangleKind, int]:
    if cell_type is None:
        cell_type = {1: vtk.TRIANGLE, 2: vtk.QUADRATIC}.get(degree, vtk.LAGRANGE)
    if degree not in {vtk.TRIANGLE: (1,), vtk.QUADRATIC: (2,), vtk.BIQUADRATIC: (2, 3)}.get(cell_type, (degree,)):
        raise ValueError(f"VTK cell type {cell_type} cannot hold a mesh or field of degree {degree}; use 69 or 76")
    shapes = {vtk.BIQUADRATIC: BUBBLE, vtk.BEZIER: TriangleKind(degree, "bezier")}
    return shapes.get(cell_type, TriangleKind(degree)), cell_type


class _Layout:
    """The points of the grid. `nodes` gives the point of the mesh that each stands for, where there is one."""

    def __init__(self, contents: Contents, shape: TriangleKind, apart: bool) -> None:
        self.shape, self.apart, self.degree, self._cells = shape, apart, contents.degree, contents.cells
        listed, self._size = contents.cells[:, file_order(self.degree)], len(contents.points)
        self.nodes: Array | None = None
        if apart:
            self._size = len(listed) * shape.size
            self.connectivity = np.arange(self._size).reshape(len(listed), -1)
            if shape == TriangleKind(self.degree):
                self.nodes = listed.ravel()
        elif shape != BUBBLE:
            self.connectivity, self.nodes = listed, np.arange(self._size)
        else:
            # Each edge is known by the lower of its nodes, and each centroid by its cell.
            edges = listed[:, 3 : 3 * self.degree].reshape(len(listed), 3, -1).min(axis=2)
            keys, index = np.unique(
                np.column_stack([listed[:, :3], edges, self._size + np.arange(len(listed))]), return_inverse=True
            )
            self.connectivity, self._size = index.reshape(len(listed), -1), len(keys)

    def spread(self, values: Floats, degree: int, on_points: bool) -> Floats:
        """Values at the points of the mesh, or on the lattice of `degree` in each cell, at the points of the grid."""
        if on_points and not self.apart and self.shape == TriangleKind(degree):
            return values
        in_cells = values[self._cells] if on_points else values
        listed = resample(from_lattice(degree, self.shape), in_cells)
        if self.shape == BUBBLE and degree == 3:
            loss = np.abs(resample(to_lattice(BUBBLE, 3), listed) - in_cells)
            if np.any(loss > _ROUNDING * np.abs(in_cells).max(axis=(1, 2), keepdims=True)):
                raise ValueError("VTK cell type 34 has quadratic edges, but these are cubic; use 69 or 76")
        result = values.copy() if self.nodes is not None and not self.apart else np.empty((self._size, listed.shape[2]))
        result[self.connectivity] = listed
        return result


def _add_field(grid: Grid, layout: _Layout, name: str, field: StoredField) -> None:
    for k, step in enumerate(field.steps):
        array, values = f"{name}@{step}" if len(field.steps) > 1 else name, field.values[..., k]
        if array in grid.point_data or array in grid.cell_data:
            raise ValueError(f"two fields would both be written as {array!r}; rename one")
        if field.continuous or field.degree:
            grid.point_data[array] = layout.spread(values, field.degree or layout.degree, field.continuous)
        else:
            grid.cell_data[array] = values[:, 0]
    if (field.steps, field.times) != ((0,), (0.0,)):
        grid.grid_data[name + vtk.TIMES] = np.column_stack([field.steps, field.times])
    if field.continuous and layout.apart:
        grid.grid_data[name + vtk.CONTINUOUS] = np.ones((1, 1), np.int32)


def _add_cell_labels(grid: Grid, record: Record) -> None:
    if not _counts_from_one(record.cell_numbers):
        grid.cell_data[vtk.ELEMENT_NUMBERS] = record.cell_numbers[:, None]
    surfaces = [record.parts[index] for index in np.unique(record.cell_parts)]
    if len(surfaces) > 1 or surfaces[0].groups:
        labels = np.array([((*part.groups, 0)[0], part.entity) for part in record.parts])[record.cell_parts]
        grid.cell_data[vtk.GROUPS], grid.cell_data[vtk.ENTITIES] = labels[:, :1], labels[:, 1:]
    if pairs := [(part.entity, group) for part in surfaces if len(part.groups) > 1 for group in part.groups]:
        grid.grid_data[vtk.ENTITY_GROUPS] = np.array(pairs)
    for (dimension, number), name in record.group_names.items():
        if dimension == 2:
            grid.grid_data[vtk.GROUP_NAME + name] = np.array([[number, dimension]])


def _counts_from_one(numbers: Array) -> bool:
    return np.array_equal(numbers, np.arange(1, len(numbers) + 1))
