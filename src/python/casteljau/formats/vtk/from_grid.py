"""Make a mesh with its fields and labels out of a VTK grid."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from casteljau._core.arguments import Array, Floats
from casteljau._core.lattice import node_count
from casteljau._core.mesh_record import Boundary, Contents, Part, Record, StoredField, indices_by_label
from casteljau.errors import FileFormatError
from casteljau.formats.mesh.assembly import Assembly, Triangles, check_cell_kinds
from casteljau.formats.mesh.names import printable, unused_name
from casteljau.formats.mesh.numbering import first_equal_rows, sort_into_parts
from casteljau.formats.mesh.triangle_kinds import BUBBLE, MAX_FILE_DEGREE, TriangleKind, degree_of, resample, to_lattice
from casteljau.formats.vtk import grid as vtk
from casteljau.formats.vtk.grid import Grid

_POLYGON = 7
# Vertices and lines, as type and size, whose nodes are in Gmsh's order; and types of lines that are passed over.
_BOUNDARY = {(1, 1), (3, 2), (21, 3), (35, 4), *((68, size) for size in range(1, MAX_FILE_DEGREE + 2))}
_OTHER_LINES = (0, 4, 68, 75)
_OTHER_CELLS = {
    "set of vertices/sets of vertices": (2,),
    "triangle strip/triangle strips": (6,),
    "polygon/polygons": (_POLYGON, 36),
    "quadrilateral/quadrilaterals": (8, 9, 23, 28, 30, 70, 77),
    "tetrahedron/tetrahedra": (10, 24, 71, 78),
    "hexahedron/hexahedra": (11, 12, 25, 29, 33, 72, 79),
    "prism/prisms": (13, 15, 16, 26, 31, 32, 73, 80),
    "pyramid/pyramids": (14, 27, 37, 74, 81),
    "polyhedron/polyhedra": (41, 42),
}
# What Gmsh and MFEM call the group of a cell, if the array holds integers.
_GROUP_ARRAYS = (vtk.GROUPS, "CellEntityIds", "material", "attribute")
_BOOKKEEPING = ("vtkGhostType", "vtkOriginalPointIds", "vtkOriginalCellIds", "HigherOrderDegrees", "RationalWeights")


def from_grid(path: str, grid: Grid) -> Contents:
    _check(path, grid)
    blocks, triangles, lines = _sort_cells(path, grid)
    weights = grid.point_data.get("RationalWeights", np.ones(1))
    if any(block.shape.family == "bezier" for block in blocks) and np.any(weights != weights[0]):
        raise FileFormatError(path, "the Bézier triangles are rational (RationalWeights), which is not supported")

    node_numbers, kept, node_of = _weld(grid)
    element_numbers = _labels(grid.cell_data, vtk.ELEMENT_NUMBERS)
    if element_numbers is None or not np.diff(np.sort(element_numbers)).all():
        element_numbers = np.arange(1, len(grid.types) + 1)
    group_array = next((name for name in _GROUP_ARRAYS if _labels(grid.cell_data, name) is not None), "")
    parts: dict[Part, int] = {}
    cell_parts = _parts(grid, group_array, 2, triangles, parts)
    boundary = tuple(
        Boundary(node_of[nodes], element_numbers[at], _parts(grid, group_array, min(nodes.shape[1] - 1, 1), at, parts))
        for at, nodes in lines
    )
    assembly = Assembly([block._replace(nodes=node_of[block.nodes]) for block in blocks], len(kept), boundary)

    # Solvers write a discontinuous field by giving each cell its own points.
    uses = np.bincount(np.concatenate([block.nodes.ravel() for block in blocks]))
    apart = len(kept) < len(grid.points) or (len(triangles) > 1 and uses.max() == 1)
    fields: dict[str, StoredField] = {}
    for name, values, times, steps in _series(grid.point_data, grid.grid_data, ""):
        flat = values.reshape(len(values), -1)
        continuous = not apart or name + vtk.CONTINUOUS in grid.grid_data
        flat = assembly.at_nodes(flat[kept]) if continuous else _at_cell_nodes(blocks, assembly.degree, flat)
        stored = flat.reshape(*flat.shape[:-1], *values.shape[1:])
        fields[unused_name(name, fields)] = StoredField(continuous, stored, times, steps)
    for name, values, times, steps in _series(grid.cell_data, grid.grid_data, group_array):
        fields[unused_name(name, fields)] = StoredField(False, values[triangles, None], times, steps)

    names = {
        (int(value.flat[1]), int(value.flat[0])): printable(name.removeprefix(vtk.GROUP_NAME))
        for name, value in grid.grid_data.items()
        if name.startswith(vtk.GROUP_NAME) and value.size == 2 and value.dtype.kind in "iu"
    }
    record = Record(node_numbers, element_numbers[triangles], cell_parts, tuple(parts), names, boundary, fields)
    return assembly.contents(path, grid.points[kept], record)


def _check(path: str, grid: Grid) -> None:
    offsets, connectivity = grid.offsets, grid.connectivity
    if len(offsets) != len(grid.types) + 1:
        raise FileFormatError(path, f"there are {len(offsets) - 1} cells but {len(grid.types)} cell types")
    wrong = (offsets[1:] < offsets[:-1]) | (offsets[:-1] < 0) | (offsets[1:] > len(connectivity))
    if wrong.any():
        raise FileFormatError(path, "its offsets do not lie in order within the connectivity", f"cell {wrong.argmax()}")
    wrong = (connectivity < 0) | (connectivity >= len(grid.points))
    if wrong.any():
        cause = f"there is no point {connectivity[wrong.argmax()]} among the {len(grid.points)}"
        raise FileFormatError(path, cause, f"cell {np.searchsorted(offsets, wrong.argmax(), 'right') - 1}")
    for data, count, what in (
        (grid.point_data, len(grid.points), "points"),
        (grid.cell_data, len(grid.types), "cells"),
    ):
        for name, values in data.items():
            if len(values) != count:
                raise FileFormatError(path, f"it has {len(values)} rows for {count} {what}", f"array {name!r}")


def _sort_cells(path: str, grid: Grid) -> tuple[list[Triangles], Array, list[tuple[Array, Array]]]:
    """The triangles by shape, their indices in the grid, and the indices and nodes of points and lines."""
    others: Counter[str] = Counter()
    found, lines, sizes = [], [], np.diff(grid.offsets)
    for kind, of_kind in indices_by_label(grid.types):
        for size, which in indices_by_label(sizes[of_kind]):
            at = of_kind[which]
            shape = _shape(path, kind, size, at[0])
            if shape or (kind, size) in _BOUNDARY:
                nodes = grid.connectivity[grid.offsets[at, None] + np.arange(size)].astype(np.int32)
                if shape:
                    found.append(Triangles(shape, at, nodes))
                else:
                    lines.append((at, nodes))
            elif kind not in _OTHER_LINES:
                unknown = f"{size}-point cell of VTK type {kind}/{size}-point cells of VTK type {kind}"
                others[next((name for name, kinds in _OTHER_CELLS.items() if kind in kinds), unknown)] += len(at)
            if len(others) > len(_OTHER_CELLS) + 2:
                raise FileFormatError(path, "the cell types are corrupt", f"cell {at[0]}")
    check_cell_kinds(path, sum(len(block.cells) for block in found), others)
    triangles = np.sort(np.concatenate([block.cells for block in found]))
    return [block._replace(cells=np.searchsorted(triangles, block.cells)) for block in found], triangles, lines


def _shape(path: str, kind: int, size: int, cell: int) -> TriangleKind | None:
    """The shape of a cell, if it is a triangle."""
    degree = degree_of(size)
    if (kind, size) in ((vtk.TRIANGLE, 3), (_POLYGON, 3), (vtk.QUADRATIC, 6)):
        return TriangleKind(size // 3)
    if kind in (vtk.BIQUADRATIC, vtk.LAGRANGE) and size == BUBBLE.size:
        return BUBBLE
    if kind in (vtk.LAGRANGE, vtk.BEZIER) and degree:
        return TriangleKind(degree, "bezier" if kind == vtk.BEZIER else "lagrange")
    if kind in (vtk.TRIANGLE, vtk.QUADRATIC, vtk.BIQUADRATIC, vtk.LAGRANGE, vtk.BEZIER):
        cause = f"no triangle of VTK type {kind} and of order 1 to {MAX_FILE_DEGREE} has {size} points"
        raise FileFormatError(path, cause, f"cell {cell}")
    return None


def _labels(data: dict[str, Array], name: str) -> Array | None:
    values = data.get(name)
    usable = values is not None and values.dtype.kind in "iu" and values.shape[1] == 1
    return values[:, 0].astype(np.int64) if values is not None and usable else None


def _weld(grid: Grid) -> tuple[Array, Array, Array]:
    """Join the points that have one node number: the numbers, a point for each node, and the node of each point."""
    every, numbers = np.arange(len(grid.points)), _labels(grid.point_data, vtk.NODE_NUMBERS)
    if numbers is not None:
        first = first_equal_rows(numbers[:, None])
        if np.array_equal(grid.points[first], grid.points):
            kept = every[first == every]
            return numbers[kept], kept, (np.cumsum(first == every) - 1)[first]
    return every + 1, every, every


def _parts(grid: Grid, group_array: str, dimension: int, at: Array, parts: dict[Part, int]) -> Array:
    groups, entities = _labels(grid.cell_data, group_array), _labels(grid.cell_data, vtk.ENTITIES)
    groups = np.zeros(len(at), np.int64) if groups is None else np.clip(groups[at], 0, 2**31 - 1)
    entities = np.maximum(groups, 1) if entities is None else entities[at]
    entity_groups: dict[tuple[int, int], tuple[int, ...]] = {}
    pairs = grid.grid_data.get(vtk.ENTITY_GROUPS, np.empty((0, 0)))
    for entity, group in pairs.tolist() if pairs.shape[1] == 2 and pairs.dtype.kind in "iu" else ():
        entity_groups[2, entity] = (*entity_groups.get((2, entity), ()), group)
    return sort_into_parts(dimension, entities, np.arange(len(at)), groups, entity_groups, parts)


def _series(
    data: dict[str, Array], grid_data: dict[str, Array], group_array: str
) -> Iterator[tuple[str, Floats, tuple[float, ...], tuple[int, ...]]]:
    """The fields among the arrays: name, values of shape (rows, components, steps), times and steps."""
    left = {name for name in data if not name.startswith("gmsh:") and name not in (*_BOOKKEEPING, group_array)}
    clock = grid_data.get(vtk.GRID_TIME, grid_data.get("TIME", np.zeros(1))).ravel()
    default = [(0, float(clock[0]) if len(clock) == 1 and np.isfinite(clock[0]) else 0.0)]
    for array in data:
        if array not in left:
            continue
        name, members, stamps = array, [array], _stamps(grid_data, array)
        stem = array.rpartition("@")[0]
        several = _stamps(grid_data, stem)
        siblings = [f"{stem}@{step}" for step, _ in several]
        if array in siblings and left.issuperset(siblings) and len({data[other].shape for other in siblings}) == 1:
            name, members, stamps = stem, siblings, several
        elif len(stamps) != 1:
            stamps = default
        left -= set(members)
        steps, times = zip(*stamps, strict=True)
        yield name, np.stack([data[member] for member in members], axis=-1, dtype=np.float64), times, steps


def _stamps(grid_data: dict[str, Array], name: str) -> list[tuple[int, float]]:
    """The steps and times that are recorded for a field."""
    rows = grid_data.get(name + vtk.TIMES, np.empty((0, 2)))
    if rows.shape[1] != 2 or not np.isfinite(rows).all() or not np.all((rows[:, 0] >= 0) & (rows[:, 0] < 2**31)):
        return []
    return list({int(step): float(time) for step, time in rows.tolist()}.items())


def _at_cell_nodes(blocks: list[Triangles], degree: int, values: Floats) -> Floats:
    result = np.empty((sum(len(block.cells) for block in blocks), node_count(degree), values.shape[1]))
    for shape, cells, nodes in blocks:
        result[cells] = resample(to_lattice(shape, degree), values[nodes])
    return result
