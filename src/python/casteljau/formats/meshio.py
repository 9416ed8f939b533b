"""Convert between meshio's meshes and VTK grids, and read the formats that we leave to meshio."""

import io
import os
import re
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import redirect_stderr, redirect_stdout
from typing import Any

import numpy as np

from casteljau._core.arguments import Array
from casteljau._core.extras import require
from casteljau._core.mesh_record import Contents
from casteljau._core.reference_cells import QUAD
from casteljau.errors import FileFormatError
from casteljau.formats.mesh.names import printable
from casteljau.formats.source import Source
from casteljau.formats.vtk import grid as vtk
from casteljau.formats.vtk.cell_types import BEZIER, LAGRANGE, SHAPE_OF
from casteljau.formats.vtk.from_grid import from_grid
from casteljau.formats.vtk.grid import Grid
from casteljau.formats.vtk.to_grid import to_grid

# For each of meshio's names, or else for the name less its count of nodes, a VTK type of the same shape.
_TYPES = {
    "vertex": 1, "line": 68, "curve": 68, "polygon": 7, "triangle": LAGRANGE[0], "pixel": 8, "quad": 9,
    "quad6": 30, "quad8": 23, "quadrilateral": LAGRANGE[1], "tetra": 10, "tetrahedron": 10, "hexahedron": 12,
    "wedge": 13, "pyramid": 14, "polyhedron": 42,
    "vtk_bezier_triangle": BEZIER[0], "vtk_bezier_quadrilateral": BEZIER[1], "vtk_bezier_curve": 75,
}  # fmt: skip
_FORMATS = {
    ".inp": "abaqus", ".su2": "su2", ".mesh": "medit", ".meshb": "medit", ".xdmf": "xdmf", ".xmf": "xdmf",
    ".e": "exodus", ".exo": "exodus", ".ex2": "exodus", ".med": "med", ".bdf": "nastran", ".nas": "nastran",
    ".fem": "nastran", ".vol": "netgen", ".xml": "dolfin-xml",
}  # fmt: skip
# What meshio makes of the labels of points, which are no fields.
_POINT_LABELS = ("medit:ref", "nastran:ref", "point_tags")
_MOST_BLOCKS = 1000  # into which the entities may cut a mesh of two shapes


def meshio_format(path: str) -> str | None:
    """meshio's name for the format of a file, if its ending is of one that we leave to meshio."""
    return _FORMATS.get(os.path.splitext(path.lower().removesuffix(".gz"))[1])


def read_with_meshio(source: Source, name: str) -> Contents:
    if source.as_stored:
        return _read(source.path, source.path, name)
    with tempfile.TemporaryDirectory() as folder:
        copy = os.path.join(folder, os.path.basename(source.path).lower().removesuffix(".gz"))
        with open(copy, "wb") as stream:
            stream.writelines(source.pieces)
        return _read(source.path, copy, name)


def _read(path: str, stored: str, name: str) -> Contents:
    meshio = require("meshio")
    said = io.StringIO()
    try:
        # meshio prints its warnings, and on a bad file prints the cause and exits.
        with redirect_stdout(said), redirect_stderr(said):
            mesh = meshio.read(stored, name)
        grid = _grid_from_meshio(mesh)
    except ModuleNotFoundError as error:
        raise ImportError(f"{path}: meshio needs the package {error.name} for it: pip install {error.name}") from error
    except MemoryError:
        raise
    except (Exception, SystemExit) as error:
        cause = said.getvalue() if isinstance(error, SystemExit) else f"{type(error).__name__}: {error}"
        raise FileFormatError(path, f"meshio cannot read it as {name}: {_one_line(cause)}") from None
    contents = from_grid(path, grid)
    if said.getvalue().strip():
        warnings.warn(f"{path}: meshio says: {_one_line(said.getvalue())}", stacklevel=1)
    return contents


def _one_line(text: str) -> str:
    return printable(" ".join(text.split()))[:300]


def _grid_from_meshio(mesh: Any) -> Grid:
    if not all(hasattr(mesh, name) for name in ("points", "cells", "point_data", "cell_data", "field_data")):
        raise TypeError(f"expected a meshio.Mesh, got {type(mesh).__name__}")
    points = np.asarray(mesh.points, np.float64)
    if points.ndim != 2 or points.shape[1] not in (2, 3):
        raise ValueError(f"the points must have shape (n, 2) or (n, 3), got {points.shape}")
    types, sizes, nodes = [np.empty(0, int)], [np.zeros(1, int)], [np.empty(0, int)]
    for block in mesh.cells:
        name = block.type.lower().rstrip("0123456789")
        kind = _TYPES.get(block.type) or _TYPES.get(name) or _TYPES.get(re.sub("^vtk_(lagrange|bezier)_", "", name))
        if kind is None:
            raise ValueError(f"the mesh has {len(block.data)} cells of the unsupported type {block.type!r}")
        table = np.empty((len(block.data), 0), int) if name == "polyhedron" else np.asarray(block.data)
        if name == "quad" and (degree := QUAD.degree_of(table.shape[-1]) or 0) > 1:  # in Gmsh's order
            kind = LAGRANGE[1]
            table = table[:, np.argsort(QUAD.file_order(degree))[QUAD.file_order(degree, "vtk")]]
        types.append(np.full(len(table), kind))
        sizes.append(np.full(len(table), table.shape[-1]))
        nodes.append(table.astype(np.int64).ravel())
    cell_data = {
        name: np.concatenate([_table(part) for part in parts if len(part)]) for name, parts in mesh.cell_data.items()
    }
    if getattr(mesh, "cell_tags", None) is not None:
        cell_data.pop("cell_tags", None)
    cell_data |= {vtk.CELL_SET + name: inside[:, None] for name, inside in _cell_sets(mesh)}
    grid_data = {
        name if _is_ours(name) else vtk.GROUP_NAME + name: _table(np.atleast_2d(values))
        for name, values in mesh.field_data.items()
    }
    return Grid(
        np.pad(points, ((0, 0), (0, 3 - points.shape[1]))),
        np.concatenate(types),
        np.cumsum(np.concatenate(sizes)),
        np.concatenate(nodes),
        _numeric({name: _table(values) for name, values in mesh.point_data.items() if name not in _POINT_LABELS}),
        _numeric(cell_data),
        _numeric(grid_data),
    )


def _cell_sets(mesh: Any) -> Iterator[tuple[str, Array]]:
    """Each named set of cells, as a mask. MED has families of cells instead, each of which is in some sets."""
    starts = np.cumsum([0, *(len(block.data) for block in mesh.cells)])
    for name, parts in getattr(mesh, "cell_sets", {}).items():
        if not name.startswith("gmsh:"):
            inside = np.zeros(starts[-1], bool)
            for start, stop, part in zip(starts, starts[1:], parts, strict=False):
                inside[start:stop][np.asarray([] if part is None else part, np.intp)] = True
            yield name, inside
    if "cell_tags" in mesh.cell_data:
        families, sets = np.concatenate(mesh.cell_data["cell_tags"]), getattr(mesh, "cell_tags", None) or {}
        for name in dict.fromkeys(name for names in sets.values() for name in names):
            yield name, np.isin(families, [family for family, names in sets.items() if name in names])


def _name_of(number: int, size: int) -> str:
    """A name for cells that meshio can write to a VTK file, and if possible to a Gmsh file too."""
    cell = SHAPE_OF[number]
    if number == LAGRANGE[1]:  # "quad16" and its like have another order of nodes
        return "VTK_LAGRANGE_QUADRILATERAL"
    name = cell.name if size == len(cell.corners) else f"{cell.name}{size}"
    # meshio has "triangle10" and its like only in its table for Gmsh, though their nodes are in VTK's order too.
    getattr(getattr(require("meshio"), "_vtk_common", None), "meshio_to_vtk_type", {}).setdefault(name, number)
    return name


def _add_entities(grid: Grid, runs: list[tuple[slice, Array]]) -> None:
    """To write several blocks in Gmsh's format 4.1, meshio needs an entity for each, with a point of its own."""
    entities, old = np.arange(1, len(runs) + 1), grid.cell_data.get(vtk.ENTITIES)
    if old is not None and vtk.ENTITY_GROUPS in grid.grid_data:
        pairs = grid.grid_data[vtk.ENTITY_GROUPS]
        rows, blocks = np.nonzero(pairs[:, :1] == old[[span.start for span, _ in runs], 0])
        grid.grid_data[vtk.ENTITY_GROUPS] = np.column_stack([entities[blocks], pairs[rows, 1]])
    grid.cell_data[vtk.ENTITIES] = entities.repeat([len(nodes) for _, nodes in runs])[:, None]
    grid.cell_data.setdefault(vtk.GROUPS, np.zeros((len(grid.types), 1), int))
    grid.point_data.setdefault(vtk.NODE_NUMBERS, np.arange(1, len(grid.points) + 1)[:, None])  # for Medit's writer
    owners = entities.take(np.arange(len(grid.points)), mode="clip")
    grid.point_data["gmsh:dim_tags"] = np.column_stack([np.full_like(owners, 2), owners])


def _grid_to_meshio(grid: Grid) -> Any:
    def squeezed(values: Array) -> Array:
        return values[:, 0].copy() if values.shape[1] == 1 else values.copy()

    runs = grid.runs()
    if len(runs) > 1 and len(by_entity := grid.runs(vtk.integers(grid.cell_data, vtk.ENTITIES))) <= _MOST_BLOCKS:
        _add_entities(grid, runs := by_entity)
    return require("meshio").Mesh(
        grid.points,
        [(_name_of(int(grid.types[span.start]), nodes.shape[1]), nodes) for span, nodes in runs],
        point_data={name: squeezed(values) for name, values in grid.point_data.items()},
        cell_data={name: [squeezed(values[span]) for span, _ in runs] for name, values in grid.cell_data.items()},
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
    return {vtk.ATTRIBUTES.get(name, name): values for name, values in data.items() if values.dtype.kind in "fiub"}


def from_meshio(mesh: Any) -> Contents:
    return from_grid("meshio.Mesh", _grid_from_meshio(mesh))


def to_meshio(contents: Contents) -> Any:
    return _grid_to_meshio(to_grid(contents, None))
