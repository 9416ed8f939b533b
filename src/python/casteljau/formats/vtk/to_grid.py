"""Lay out a mesh with its fields and labels as a VTK grid."""

import numpy as np

from casteljau._core.arguments import Array, Floats
from casteljau._core.mesh_record import Contents, Record, StoredField, by_shape, distinct_entities
from casteljau._core.reference_cells import SHAPES, TRIANGLE
from casteljau.formats.mesh.cell_kinds import BUBBLE, from_lattice, resample, to_lattice
from casteljau.formats.vtk import grid as vtk
from casteljau.formats.vtk.cell_types import written_as
from casteljau.formats.vtk.grid import Grid

# A cubic is a quadratic plus a bubble if it departs from one by no more than rounding, relative to its values.
_ROUNDING = 2.0**-44


def to_grid(contents: Contents, cell_type: int | None) -> Grid:
    """The grid of the cells. Their order is raised to that of the fields, as VTK has one order for both."""
    points, _, record = contents
    field_degree = max((field.degree for field in record.fields.values()), default=0)
    layout = _Layout(contents, field_degree, cell_type)
    coordinates = layout.spread(points, contents.degree, on_points=True)
    counts, sizes = zip(*(cells.shape for cells in layout.connectivity.values()), strict=True)
    grid = Grid(
        points=np.column_stack([coordinates, np.full(len(coordinates), record.height)]),
        types=np.repeat(np.array(layout.types, np.uint8), counts),
        offsets=np.concatenate([[0], np.cumsum(np.repeat(sizes, counts))]),
        connectivity=np.concatenate([cells.ravel() for cells in layout.connectivity.values()]),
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


class _Layout:
    """The points of the grid. `nodes` gives the point of the mesh that each stands for, where there is one."""

    def __init__(self, contents: Contents, field_degree: int, cell_type: int | None) -> None:
        self.apart, self.degree, self._blocks = field_degree > 0, contents.degree, contents.blocks
        written = {name: written_as(SHAPES[name], max(self.degree, field_degree), cell_type) for name in self._blocks}
        self._kinds, self.types = {name: kind for name, (kind, _) in written.items()}, [n for _, n in written.values()]
        kind, self._size = next(iter(self._kinds.values())), len(contents.points)
        self._same_nodes = kind.family == "lagrange" and kind.degree == self.degree
        self.connectivity = {
            name: cells[:, SHAPES[name].file_order(self.degree, "vtk")] for name, cells in self._blocks.items()
        }
        self.nodes: Array | None = None
        if self.apart:
            if self._same_nodes:
                self.nodes = np.concatenate([cells.ravel() for cells in self.connectivity.values()])
            self._size = 0
            for name, cells in self._blocks.items():
                count = len(cells) * self._kinds[name].size
                self.connectivity[name] = self._size + np.arange(count).reshape(len(cells), -1)
                self._size += count
        elif kind != BUBBLE:
            self.nodes = np.arange(self._size)
        else:
            # Each side is known by the lower of its nodes, and each centroid by its cell.
            listed = self.connectivity[TRIANGLE.name]
            sides = listed[:, 3 : 3 * self.degree].reshape(len(listed), 3, -1).min(axis=2)
            keys, index = np.unique(
                np.column_stack([listed[:, :3], sides, self._size + np.arange(len(listed))]), return_inverse=True
            )
            self.connectivity, self._size = {TRIANGLE.name: index.reshape(len(listed), -1)}, len(keys)

    def spread(self, values: Floats, degree: int, on_points: bool) -> Floats:
        """Values at the points of the mesh, or on the lattice of `degree` in each cell, at the points of the grid."""
        if on_points and not self.apart and self._same_nodes:
            return values
        result = values.copy() if self.nodes is not None and not self.apart else np.empty((self._size, values.shape[1]))
        for name, kind in self._kinds.items():
            in_cells = values[self._blocks[name]] if on_points else by_shape(self._blocks, values, degree)[name]
            result[self.connectivity[name]] = listed = resample(from_lattice(degree, kind), in_cells)
            if kind == BUBBLE and degree == 3:
                loss = np.abs(resample(to_lattice(BUBBLE, 3), listed) - in_cells)
                if np.any(loss > _ROUNDING * np.abs(in_cells).max(axis=(1, 2), keepdims=True)):
                    raise ValueError("VTK cell type 34 has quadratic edges, but these are cubic; use 69 or 76")
        return result


def _add_field(grid: Grid, layout: _Layout, name: str, field: StoredField) -> None:
    for k, step in enumerate(field.steps):
        array, values = f"{name}@{step}" if len(field.steps) > 1 else name, field.values[..., k]
        if array in grid.point_data or array in grid.cell_data:
            raise ValueError(f"two fields would both be written as {array!r}; rename one")
        if field.continuous or field.degree:
            grid.point_data[array] = layout.spread(values, field.degree or layout.degree, field.continuous)
        else:
            grid.cell_data[array] = values
    if (field.steps, field.times) != ((0,), (0.0,)):
        grid.grid_data[name + vtk.TIMES] = np.column_stack([field.steps, field.times])
    if field.continuous and layout.apart:
        grid.grid_data[name + vtk.CONTINUOUS] = np.ones((1, 1), np.int32)


def _add_cell_labels(grid: Grid, record: Record) -> None:
    used = np.unique(record.cell_parts)
    surfaces, entities = [record.parts[index] for index in used], np.array(distinct_entities(record.parts))
    if len(surfaces) > 1 or surfaces[0].groups:
        groups = np.array([max((*part.groups, 0)[0], 0) for part in record.parts])
        grid.cell_data[vtk.GROUPS], grid.cell_data[vtk.ENTITIES] = (
            a[record.cell_parts, None] for a in (groups, entities)
        )
    # After the groups, since meshio writes the first array of integers as the group in some formats.
    if not _counts_from_one(record.cell_numbers):
        grid.cell_data[vtk.ELEMENT_NUMBERS] = record.cell_numbers[:, None]
    if pairs := [
        (entity, group)
        for entity, part in zip(entities[used], surfaces, strict=True)
        for group in part.groups
        if len(part.groups) > 1 or group <= 0
    ]:
        grid.grid_data[vtk.ENTITY_GROUPS] = np.array(pairs)
    for (dimension, number), name in record.group_names.items():
        if dimension == 2:
            grid.grid_data[vtk.GROUP_NAME + name] = np.array([[number, dimension]])


def _counts_from_one(numbers: Array) -> bool:
    return np.array_equal(numbers, np.arange(1, len(numbers) + 1))
