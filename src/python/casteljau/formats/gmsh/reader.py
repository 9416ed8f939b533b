"""Read a Gmsh file: resolve the numbers by which its sections refer to one another."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from casteljau._core.arguments import Array, Floats
from casteljau._core.mesh_record import Boundary, Contents, Part, Record
from casteljau.errors import FileFormatError
from casteljau.formats.gmsh.fields import gather_fields
from casteljau.formats.gmsh.sections import ANY_DIMENSION, Elements, Sections
from casteljau.formats.gmsh.types import CELL_KINDS, NODE_COUNTS
from casteljau.formats.mesh.assembly import Assembly, Batch, check_cell_kinds
from casteljau.formats.mesh.numbering import Numbering, all_distinct, first_equal_rows, rows_may_repeat, sort_into_parts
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
    count = sum(len(rows.numbers) for kind in CELL_KINDS for rows in sections.elements.get(kind, ()))
    check_cell_kinds(path, count, +sections.other_cells)
    node_numbers, coordinates = _distinct_nodes(path, sections)
    nodes = Numbering(node_numbers)

    declared = [Part(*key, groups) for key, groups in sections.entity_groups.items() if key[0] < 3]
    parts = {part: k for k, part in enumerate(declared)}
    merged = {kind: _merge(path, kind, sections, nodes, parts) for kind in sorted(sections.elements)}
    boundary = tuple(found.elements for kind, found in merged.items() if kind not in CELL_KINDS)
    cells = {kind: found for kind, found in merged.items() if kind in CELL_KINDS}
    batches = [Batch(CELL_KINDS[kind], found.ranks, found.elements.nodes) for kind, found in cells.items()]
    assembly = Assembly(batches, len(node_numbers), boundary)
    numbers = assembly.in_order([found.elements.numbers for found in cells.values()])
    on_cells = any(data.kind != "$NodeData" for data in sections.data)
    numbering = _cell_numbering(path, list(cells.values()), assembly) if on_cells else None
    if not all_distinct(numbers):  # which Gmsh allows, and some converters write
        last = max((int(elements.numbers.max()) for elements in boundary), default=0)
        numbers = last + np.arange(1, len(numbers) + 1)
    record = Record(
        node_numbers=node_numbers,
        cell_numbers=numbers,
        cell_parts=assembly.in_order([found.elements.parts for found in cells.values()]),
        parts=tuple(parts),
        group_names=_group_names(sections.group_names, parts),
        boundary=boundary,
        fields=gather_fields(source, sections, assembly, nodes, numbering),
        node_runs=tuple(run for run in sections.node_runs if run[2]),
        periodic=tuple(sections.periodic.values()),
        gmsh_version="4.1" if sections.version >= 4 else "2.2",
    )
    return assembly.contents(path, coordinates, record)


def _group_names(given: dict[tuple[int, int], str], parts: Iterable[Part]) -> dict[tuple[int, int], str]:
    keys = [(part.dimension, group) for part in parts for group in part.groups if (ANY_DIMENSION, group) in given]
    names = {key: given[ANY_DIMENSION, key[1]] for key in keys}
    return names | {key: name for key, name in given.items() if key[0] != ANY_DIMENSION}


def _distinct_nodes(path: str, sections: Sections) -> tuple[Array, Floats]:
    """The numbers and coordinates of the nodes. Gmsh repeats the whole mesh when it appends a view to a file."""
    numbers, coordinates = (
        _joined(sections.node_numbers, np.empty(0, np.int64)),
        _joined(sections.coordinates, np.empty((0, 3))),
    )
    sections.coordinates.clear()
    if not all_distinct(numbers):
        first = Numbering(numbers).find(numbers)
        distinct = first == np.arange(len(numbers))
        moved = (coordinates != coordinates[first]).any(axis=1) & ~distinct
        if moved.any():
            raise FileFormatError(path, "two different nodes have this number", f"node {numbers[moved.argmax()]}")
        numbers, coordinates = numbers[distinct], coordinates[distinct]
    if sum(run[2] for run in sections.node_runs) != len(numbers) or any(run[0] == 3 for run in sections.node_runs):
        sections.node_runs.clear()
    return numbers, coordinates


def _joined(parts: list[Array], none: Array) -> Array:
    return parts[0] if len(parts) == 1 else np.concatenate([none, *parts])


def _merge(path: str, kind: int, sections: Sections, nodes: Numbering, parts: dict[Part, int]) -> _Merged:
    """Take the elements of one type, each once: format 2.2 repeats an element for each of its physical groups."""
    tables = sections.elements.pop(kind)
    rows = tables[0] if len(tables) == 1 else Elements(*map(np.concatenate, zip(*tables, strict=True)))
    del tables
    if (rows.ranks[1:] < rows.ranks[:-1]).any():
        order = np.argsort(rows.ranks)
        rows = Elements(*(column[order] for column in rows))
    indices = nodes.find(rows.nodes)
    if indices.min() < 0:
        row, column = np.argwhere(indices < 0)[0]
        raise FileFormatError(path, f"there is no node {rows.nodes[row, column]}", f"element {rows.numbers[row]}")
    dimension = 2 if kind in CELL_KINDS else min(NODE_COUNTS[kind] - 1, 1)
    distinct: Array | slice = slice(None)
    which = np.arange(len(indices))
    if dimension < 2 or rows_may_repeat(indices):
        first = first_equal_rows(indices if dimension == 2 else np.column_stack([indices, rows.entities]))
        distinct = first == which
        which = (np.cumsum(distinct) - 1)[first]
    grouped = np.flatnonzero(rows.groups)
    members, numbers = (which[grouped], rows.groups[grouped]), np.ascontiguousarray(rows.numbers)
    labels = sort_into_parts(dimension, rows.entities[distinct], *members, sections.entity_groups, parts)
    return _Merged(rows.ranks[distinct], Boundary(indices[distinct], numbers[distinct], labels), numbers, which)


def _cell_numbering(path: str, merged: list[_Merged], assembly: Assembly) -> Numbering:
    """The cell for each element number, those of repeated elements included."""
    numbers = np.concatenate([found.row_numbers for found in merged])
    cells = np.concatenate([own[found.row_elements] for found, own in zip(merged, assembly.cells, strict=True)])
    numbering = Numbering(numbers, cells)
    shared = numbering.find(numbers) != cells
    if shared.any():
        raise FileFormatError(path, "two different cells have this number", f"element {numbers[shared.argmax()]}")
    return numbering
