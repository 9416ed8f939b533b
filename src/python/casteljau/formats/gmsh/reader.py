"""Read a Gmsh file: resolve the numbers by which its sections refer to one another."""

from typing import NamedTuple

import numpy as np

from casteljau._core.arguments import Array, Floats
from casteljau._core.mesh_record import Boundary, Contents, Part, Record
from casteljau.errors import FileFormatError
from casteljau.formats.gmsh.fields import gather_fields
from casteljau.formats.gmsh.sections import Elements, Sections
from casteljau.formats.gmsh.types import NODE_COUNTS, TRIANGLE_KINDS
from casteljau.formats.mesh.assembly import Assembly, Triangles, check_cell_kinds
from casteljau.formats.mesh.numbering import Numbering, first_equal_rows, sort_into_parts
from casteljau.formats.source import Source


class _Merged(NamedTuple):
    """The distinct elements of one type; and for each row of the file, its number and which of them it is."""

    ranks: Array
    elements: Boundary
    row_numbers: Array
    row_elements: Array


def read_gmsh(source: Source) -> Contents:
    path, sections = source.path, Sections(source)
    if not sections.version:
        raise FileFormatError(path, "there is no $MeshFormat section")
    count = sum(len(rows.numbers) for kind in TRIANGLE_KINDS for rows in sections.elements.get(kind, ()))
    check_cell_kinds(path, count, +sections.other_cells)
    node_numbers, coordinates = _distinct_nodes(path, sections)
    nodes = Numbering(node_numbers)

    declared = [Part(*key, groups) for key, groups in sections.entity_groups.items() if key[0] < 3]
    parts = {part: k for k, part in enumerate(declared)}
    merged = {kind: _merge(path, kind, sections, nodes, parts) for kind in sorted(sections.elements)}
    boundary = tuple(found.elements for kind, found in merged.items() if kind not in TRIANGLE_KINDS)
    triangles = {TRIANGLE_KINDS[kind]: found for kind, found in merged.items() if kind in TRIANGLE_KINDS}

    ranks = np.concatenate([found.ranks for found in triangles.values()])
    order = np.argsort(ranks, kind="stable")
    in_order = ranks[order]
    blocks = [
        Triangles(shape, np.searchsorted(in_order, found.ranks), found.elements.nodes)
        for shape, found in triangles.items()
    ]
    assembly = Assembly(blocks, len(node_numbers), boundary)
    cells = _cell_numbering(path, list(triangles.values()), blocks)
    record = Record(
        node_numbers=node_numbers,
        cell_numbers=np.concatenate([found.elements.numbers for found in triangles.values()])[order],
        cell_parts=np.concatenate([found.elements.parts for found in triangles.values()])[order],
        parts=tuple(parts),
        group_names=sections.group_names,
        boundary=boundary,
        fields=gather_fields(source, sections, assembly, nodes, cells),
        node_runs=tuple(run for run in sections.node_runs if run[2]),
        periodic=tuple(sections.periodic.values()),
        gmsh_version=sections.version,
    )
    return assembly.contents(path, coordinates, record)


def _distinct_nodes(path: str, sections: Sections) -> tuple[Array, Floats]:
    """The numbers and coordinates of the nodes. Gmsh repeats the whole mesh when it appends a view to a file."""
    numbers = np.concatenate([np.empty(0, np.int64), *sections.node_numbers])
    coordinates = np.concatenate([np.empty((0, 3)), *sections.coordinates])
    sections.coordinates.clear()
    first = Numbering(numbers).find(numbers)
    distinct = first == np.arange(len(numbers))
    if not distinct.all():
        moved = (coordinates != coordinates[first]).any(axis=1) & ~distinct
        if moved.any():
            raise FileFormatError(path, "two different nodes have this number", f"node {numbers[moved.argmax()]}")
        numbers, coordinates = numbers[distinct], coordinates[distinct]
    if sum(run[2] for run in sections.node_runs) != len(numbers) or any(run[0] == 3 for run in sections.node_runs):
        sections.node_runs.clear()
    return numbers, coordinates


def _merge(path: str, kind: int, sections: Sections, nodes: Numbering, parts: dict[Part, int]) -> _Merged:
    """Take the elements of one type, each once: format 2.2 repeats an element for each of its physical groups."""
    tables = sections.elements.pop(kind)
    rows = tables[0] if len(tables) == 1 else Elements(*map(np.concatenate, zip(*tables, strict=True)))
    del tables
    indices = nodes.find(rows.nodes)
    if indices.min() < 0:
        row, column = np.argwhere(indices < 0)[0]
        raise FileFormatError(path, f"there is no node {rows.nodes[row, column]}", f"element {rows.numbers[row]}")
    dimension = 2 if kind in TRIANGLE_KINDS else min(NODE_COUNTS[kind] - 1, 1)
    first = first_equal_rows(indices if dimension == 2 else np.column_stack([indices, rows.entities]))
    distinct = first == np.arange(len(first))
    which = (np.cumsum(distinct) - 1)[first]
    labels = sort_into_parts(dimension, rows.entities[distinct], which, rows.groups, sections.entity_groups, parts)
    return _Merged(
        rows.ranks[distinct], Boundary(indices[distinct], rows.numbers[distinct], labels), rows.numbers, which
    )


def _cell_numbering(path: str, triangles: list[_Merged], blocks: list[Triangles]) -> Numbering:
    """The cell for each element number, those of repeated elements included."""
    numbers = np.concatenate([found.row_numbers for found in triangles])
    cells = np.concatenate([block.cells[found.row_elements] for found, block in zip(triangles, blocks, strict=True)])
    numbering = Numbering(numbers, cells)
    shared = numbering.find(numbers) != cells
    if shared.any():
        raise FileFormatError(path, "two different triangles have this number", f"element {numbers[shared.argmax()]}")
    return numbering
