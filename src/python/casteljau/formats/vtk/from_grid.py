"""Make a mesh with its fields and labels out of a VTK grid."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from casteljau._core.arguments import Array
from casteljau._core.mesh_record import Boundary, Contents, Record, StoredField, indices_by_label
from casteljau._core.reference_cells import QUAD, TRIANGLE
from casteljau.errors import FileFormatError
from casteljau.formats.mesh.assembly import Assembly, Batch, check_cell_kinds, collapsed
from casteljau.formats.mesh.cell_kinds import MAX_FILE_DEGREE, CellKind
from casteljau.formats.mesh.names import unused_name
from casteljau.formats.mesh.numbering import all_distinct, first_equal_rows, rows_may_repeat
from casteljau.formats.vtk import grid as vtk
from casteljau.formats.vtk.cell_types import BOUNDARY, OTHER_CELLS, OTHER_LINES, SHAPE_OF, kind_of
from casteljau.formats.vtk.ghosts import GHOST_ARRAYS, without_ghosts
from casteljau.formats.vtk.grid import Grid, integers
from casteljau.formats.vtk.groups import Groups

_BOOKKEEPING = (*GHOST_ARRAYS, "vtkOriginalPointIds", "vtkOriginalCellIds")
_DEGREE_CODES = MAX_FILE_DEGREE + 2


def from_grid(path: str, grid: Grid) -> Contents:
    _check(path, grid)
    grid = without_ghosts(grid)
    listed, lines = _sort_cells(path, grid)
    if (weights := grid.point_data.get(vtk.WEIGHTS)) is not None:
        bezier = [batch.nodes for batch in listed if batch.kind.family == "bezier"]
        if count := sum(np.count_nonzero(np.ptp(weights[nodes, 0], axis=1)) for nodes in bezier):
            raise FileFormatError(path, f"{count} of the Bézier cells are rational, which is not supported")

    node_numbers, kept, node_of = _weld(grid)
    element_numbers = integers(grid.cell_data, vtk.ELEMENT_NUMBERS)
    if element_numbers is None or not all_distinct(element_numbers):
        element_numbers = np.arange(1, len(grid.types) + 1)
    groups, labels = Groups(grid), []
    for k, (kind, at, nodes) in enumerate(listed):
        # A cell may be listed once for each of its groups.
        first = first_equal_rows(nodes) if rows_may_repeat(nodes) else np.arange(len(nodes))
        distinct = first == np.arange(len(first))
        labels.append(groups.sort(2, at, first))
        listed[k] = Batch(kind, at[distinct], nodes[distinct])
    boundary = tuple(
        Boundary(node_of[nodes], element_numbers[at], groups.sort(min(nodes.shape[1] - 1, 1), at, np.arange(len(at))))
        for at, nodes in lines
    )
    assembly = Assembly([batch._replace(nodes=node_of[batch.nodes]) for batch in listed], len(kept), boundary)
    cells = assembly.in_order([batch.ranks for batch in listed])

    # Solvers write a discontinuous field by giving each cell its own points.
    uses = np.bincount(np.concatenate([batch.nodes.ravel() for batch in listed]))
    apart = len(kept) < len(grid.points) or (len(cells) > 1 and uses.max() == 1)
    fields: dict[str, StoredField] = {}
    for name, values, times, steps in _series(grid.point_data, grid.grid_data, ""):
        flat = values.reshape(len(values), -1).astype(np.float64, copy=False)
        continuous = not apart or name + vtk.CONTINUOUS in grid.grid_data
        flat = assembly.at_nodes(flat[kept]) if continuous else assembly.at_cell_nodes([flat[b.nodes] for b in listed])
        stored, degree = flat.reshape(-1, *values.shape[1:]), 0 if continuous else assembly.degree
        fields[unused_name(name, fields)] = StoredField(continuous, stored, times, steps, degree)
    for name, values, times, steps in _series(grid.cell_data, grid.grid_data, groups.array):
        fields[unused_name(name, fields)] = StoredField(False, values[cells], times, steps)

    parts = assembly.in_order(labels), tuple(groups.parts)
    record = Record(node_numbers, element_numbers[cells], *parts, groups.names, boundary, fields)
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


def _sort_cells(path: str, grid: Grid) -> tuple[list[Batch], list[tuple[Array, Array]]]:
    """The cells by kind, and the indices and nodes of points and lines."""
    others: Counter[str] = Counter()
    found, lines, layouts = [], [], np.diff(grid.offsets).astype(np.int64) * _DEGREE_CODES**2
    if (degrees := grid.cell_data.get(vtk.DEGREES)) is not None and degrees.shape[1] > 1:
        layouts += degrees[:, :2].astype(np.int64).clip(0, _DEGREE_CODES - 1) @ [_DEGREE_CODES, 1]
    for number, of_type in indices_by_label(grid.types):
        for layout, which in indices_by_label(layouts[of_type]):
            at, (size, code) = of_type[which], divmod(layout, _DEGREE_CODES**2)
            kind = kind_of(number, size, divmod(code, _DEGREE_CODES))
            if kind or (number, size) in BOUNDARY:
                nodes = grid.connectivity[grid.offsets[at, None] + np.arange(size)].astype(np.int32)
                if kind == CellKind(QUAD, 1):
                    thin, triangles = collapsed(nodes)
                    found += [Batch(CellKind(TRIANGLE, 1), at[thin], triangles), Batch(kind, at[~thin], nodes[~thin])]
                elif kind:
                    found.append(Batch(kind, at, nodes))
                else:
                    lines.append((at, nodes))
            elif number in SHAPE_OF:
                cells = f"{SHAPE_OF[number].noun} of VTK type {number} and of order 1 to {MAX_FILE_DEGREE}"
                raise FileFormatError(path, f"no {cells} has {size} points", f"cell {at[0]}")
            elif number not in OTHER_LINES:
                unknown = f"{size}-point cell of VTK type {number}/{size}-point cells of VTK type {number}"
                others[next((name for name, types in OTHER_CELLS.items() if number in types), unknown)] += len(at)
            if len(others) > len(OTHER_CELLS) + 2:
                raise FileFormatError(path, "the cell types are corrupt", f"cell {at[0]}")
    check_cell_kinds(path, len(found), others)
    return [batch for batch in found if len(batch.ranks)], lines


def _weld(grid: Grid) -> tuple[Array, Array, Array]:
    """Join the points that have one node number: the numbers, a point for each node, and the node of each point."""
    every, numbers = np.arange(len(grid.points)), integers(grid.point_data, vtk.NODE_NUMBERS)
    if numbers is not None:
        first = first_equal_rows(numbers[:, None])
        if np.array_equal(grid.points[first], grid.points):
            kept = every[first == every]
            return numbers[kept], kept, (np.cumsum(first == every) - 1)[first]
    return every + 1, every, every


def _series(
    data: dict[str, Array], grid_data: dict[str, Array], group_array: str
) -> Iterator[tuple[str, Array, tuple[float, ...], tuple[int, ...]]]:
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
        values = np.stack([data[member] for member in members], axis=-1)
        yield name, values.astype(np.float64 if values.dtype.kind == "f" else np.int64, copy=False), times, steps


def _stamps(grid_data: dict[str, Array], name: str) -> list[tuple[int, float]]:
    """The steps and times that are recorded for a field."""
    rows = grid_data.get(name + vtk.TIMES, np.empty((0, 2)))
    if rows.shape[1] != 2 or not np.isfinite(rows).all() or not np.all((rows[:, 0] >= 0) & (rows[:, 0] < 2**31)):
        return []
    return list({int(step): float(time) for step, time in rows.tolist()}.items())
