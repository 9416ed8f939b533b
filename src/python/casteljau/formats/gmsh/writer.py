"""Write a Gmsh file of format 2.2 or 4.1, text or binary."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from typing import BinaryIO

import numpy as np

from casteljau._core.arguments import Array
from casteljau._core.mesh_record import (
    Boundary,
    Contents,
    Record,
    StoredField,
    by_shape,
    distinct_entities,
    indices_by_label,
)
from casteljau._core.reference_cells import SHAPES
from casteljau.formats.gmsh.types import BOUNDARY_TYPES, CELL_TYPES, INNER_QUOTE, LABELS_TAG, TOPOLOGIES, monomials
from casteljau.formats.mesh.cell_kinds import CellKind
from casteljau.formats.mesh.tables import write_table

_LONGEST_NAME = 250  # in bytes: Gmsh reads lines of 256


class GmshWriter:
    """Writes one mesh to one stream."""

    def __init__(self, stream: BinaryIO, contents: Contents, version: str, binary: bool) -> None:
        self._stream, self._version, self._order = stream, version, "<" if binary else ""
        points, self._blocks, self._spans = contents.points, contents.blocks, contents.spans
        self._record = record = _with_positive_groups(contents.record)
        self._degree = contents.degree
        self._coordinates = np.column_stack([points, np.full(len(points), record.height)])
        self._elements = [(BOUNDARY_TYPES[block.nodes.shape[1]], block) for block in record.boundary]
        for name, span in self._spans.items():
            nodes = self._blocks[name][:, SHAPES[name].file_order(self._degree)]
            elements = Boundary(nodes, record.cell_numbers[span], record.cell_parts[span])
            self._elements.append((CELL_TYPES[CellKind(SHAPES[name], self._degree)], elements))
        largest = max(record.node_numbers.max(), *(block.numbers.max() for _, block in self._elements))
        if binary and largest >= 2**31 and (version == "2.2" or record.fields):
            raise ValueError(f"the number {largest} does not fit a binary Gmsh file; write text")

    def write(self) -> None:
        record = self._record
        with self._section("MeshFormat"):
            self._line(self._version, int(bool(self._order)), 8)
            if self._order:
                self._row((1, "i4"))
        if record.group_names:
            with self._section("PhysicalNames", text=True):
                self._line(len(record.group_names))
                for (dimension, number), name in record.group_names.items():
                    self._line(dimension, number, _quoted(name))
        if self._version == "2.2":
            self._mesh_2()
        else:
            self._mesh_4()
        if record.periodic:
            self._periodic()
        for degree in sorted({field.degree for field in record.fields.values()} - {0, self._degree}):
            self._scheme(degree)
        for name, field in record.fields.items():
            self._field(name, field)

    @contextmanager
    def _section(self, name: str, text: bool = False) -> Iterator[None]:
        self._line(f"${name}")
        yield
        self._line(("\n" if self._order and not text else "") + f"$End{name}")

    def _line(self, *words: object) -> None:
        self._stream.write(" ".join(map(str, words)).encode() + b"\n")

    def _table(self, *columns: tuple[Array, str]) -> None:
        write_table(self._stream, self._order, *columns)

    def _row(self, *items: tuple[float | Sequence[float] | Array, str]) -> None:
        self._table(*((np.reshape(item, (1, -1)), kind) for item, kind in items if np.size(item)))

    def _mesh_2(self) -> None:
        record = self._record
        with self._section("Nodes"):
            self._line(len(self._coordinates))
            self._table((record.node_numbers, "i4"), (self._coordinates, "f8"))
        # An element stands once for each of its groups. The copies take the lowest free numbers, as in Gmsh's files.
        copies = np.array([len(part.groups) or 1 for part in record.parts])
        tags = np.array([(group, part.entity) for part in record.parts for group in part.groups or (0,)])
        taken = np.concatenate([block.numbers for _, block in self._elements])
        total = sum(int(copies[block.parts].sum()) for _, block in self._elements)
        free = np.setdiff1d(np.arange(1, total + 1), taken) if total > len(taken) else taken[:0]
        with self._section("Elements"):
            self._line(total)
            for kind, block in self._elements:
                rows = np.repeat(np.arange(len(block.parts)), copies[block.parts])
                copy = np.arange(len(rows)) - np.searchsorted(rows, rows)
                numbers = block.numbers[rows]
                numbers[copy > 0], free = np.split(free, [np.count_nonzero(copy)])
                columns = [numbers, tags[(np.cumsum(copies) - copies)[block.parts[rows]] + copy]]
                if self._order:
                    self._row(([kind, len(rows), 2], "i4"))
                else:
                    columns.insert(1, np.broadcast_to([kind, 2], (len(rows), 2)))
                self._table(*((column, "i4") for column in (*columns, record.node_numbers[block.nodes[rows]])))

    def _mesh_4(self) -> None:
        record = self._record
        entities = distinct_entities(record.parts)
        runs = record.node_runs or ((2, entities[record.cell_parts[0]], len(self._coordinates)),)
        starts = np.cumsum([0, *(run[2] for run in runs)]).tolist()
        blocks = [
            (record.parts[part].dimension, entities[part], kind, block, rows)
            for kind, block in self._elements
            for part, rows in indices_by_label(block.parts)
        ]
        a_node = {run[:2]: start for run, start in zip(runs, starts, strict=False)}
        a_node |= {(dimension, entity): block.nodes[rows[0], 0] for dimension, entity, _, block, rows in blocks}
        groups = {(part.dimension, entity): part.groups for part, entity in zip(record.parts, entities, strict=True)}
        self._entities(a_node, groups)
        with self._section("Nodes"):
            self._row(([len(runs), starts[-1], record.node_numbers.min(), record.node_numbers.max()], "i8"))
            for (dimension, entity, size), start in zip(runs, starts, strict=False):
                self._row(([dimension, entity, 0], "i4"), (size, "i8"))
                self._table((record.node_numbers[start : start + size], "i8"))
                self._table((self._coordinates[start : start + size], "f8"))
        with self._section("Elements"):
            numbers = np.concatenate([block.numbers for _, block in self._elements])
            self._row(([len(blocks), len(numbers), numbers.min(), numbers.max()], "i8"))
            for dimension, entity, kind, block, rows in blocks:
                self._row(([dimension, entity, kind], "i4"), (len(rows), "i8"))
                self._table((block.numbers[rows], "i8"), (record.node_numbers[block.nodes[rows]], "i8"))

    def _entities(self, a_node: dict[tuple[int, int], int], groups: dict[tuple[int, int], tuple[int, ...]]) -> None:
        """The entities that have nodes or elements, each with the bounding box of the whole mesh."""
        box = np.concatenate([self._coordinates.min(axis=0), self._coordinates.max(axis=0)])
        linked = {(link.dimension, entity) for link in self._record.periodic for entity in (link.entity, link.master)}
        keys = sorted(a_node.keys() | linked)
        with self._section("Entities"):
            self._row(([sum(key[0] == dimension for key in keys) for dimension in range(4)], "i8"))
            for key in keys:
                place, no_boundary = (box, [0]) if key[0] else (self._coordinates[a_node.get(key, 0)], [])
                own = groups.get(key, ())
                self._row((key[1], "i4"), (place, "f8"), (len(own), "i8"), (own, "i4"), (no_boundary, "i8"))

    def _periodic(self) -> None:
        links = self._record.periodic
        if self._version == "4.1":
            with self._section("Periodic"):
                self._row((len(links), "i8"))
                for link in links:
                    self._row((link[:3], "i4"))
                    self._row((len(link.affine), "i8"), (link.affine, "f8"))
                    self._row((len(link.pairs), "i8"))
                    self._table((link.pairs, "i8"))
            return
        with self._section("Periodic", text=True):
            self._line(len(links))
            for link in links:
                self._line(*link[:3])
                if len(link.affine) == 16:
                    self._line("Affine", *link.affine.tolist())
                self._line(len(link.pairs))
                write_table(self._stream, "", (link.pairs, "i8"))

    def _scheme(self, degree: int) -> None:
        """Tell Gmsh the Lagrange basis of fields whose degree is not the mesh's."""
        with self._section("InterpolationScheme", text=True):
            self._line(f'"Lagrange {degree}"\n{len(self._blocks)}')
            for cell in map(SHAPES.__getitem__, self._blocks):
                exponents = cell.lattice(degree)
                coefficients = np.linalg.inv(monomials(cell, exponents, degree)[cell.file_order(degree)]).T
                self._line(f"{TOPOLOGIES[cell]}\n2")
                for matrix in (coefficients, exponents):
                    self._line(*matrix.shape)
                    write_table(self._stream, "", (matrix, "f8"))

    def _field(self, name: str, field: StoredField) -> None:
        degree = field.degree
        section = "NodeData" if field.continuous else "ElementNodeData" if degree else "ElementData"
        names = [name, f"Lagrange {degree}"] if degree not in (0, self._degree) else [name]
        names += ["", LABELS_TAG] if field.holds_labels else []
        for k, (time, step) in enumerate(zip(field.times, field.steps, strict=True)):
            tables = list(self._rows(field, field.values[..., k]))
            counts = field.values.shape[1], sum(len(numbers) for numbers, _ in tables)
            with self._section(section):
                for word in (len(names), *map(_quoted, names), 1, time, 3, step, *counts):
                    self._line(word)
                for numbers, values in tables:
                    sizes = [(np.full(len(numbers), values.shape[1]), "i4")] if degree else []
                    self._table((numbers, "i4"), *sizes, (values, "f8"))

    def _rows(self, field: StoredField, step: Array) -> Iterator[tuple[Array, Array]]:
        """The numbers and values of the nodes, or of the cells of each shape, that have values in one step."""
        tables = [(self._record.node_numbers, step)] if field.continuous else [
            (self._record.cell_numbers[self._spans[name]], values[:, SHAPES[name].file_order(field.degree)])
            for name, values in by_shape(self._blocks, step, field.degree).items()
        ]  # fmt: skip
        for numbers, values in tables:
            given = ~np.isnan(values).reshape(len(values), -1).all(axis=1)
            yield numbers[given], values[given]


def _quoted(name: str) -> str:
    inner = name.replace('"', INNER_QUOTE)
    if len(inner.encode()) > _LONGEST_NAME:
        raise ValueError(f"the name {name!r} is too long for a Gmsh file")
    return f'"{inner}"'


def _with_positive_groups(record: Record) -> Record:
    """Gmsh has no group 0 or below. Such a group gets a free number, and its old one as its name."""
    keys = sorted({(part.dimension, group) for part in record.parts for group in part.groups} | {*record.group_names})
    free = count(max([0, *(group for _, group in keys)]) + 1)
    new = {key: key[1] if key[1] > 0 else next(free) for key in keys}
    names = {key: str(key[1]) for key in keys if key[1] <= 0} | dict(record.group_names)
    return record._replace(
        parts=tuple(part._replace(groups=tuple(new[part.dimension, g] for g in part.groups)) for part in record.parts),
        group_names={(key[0], new[key]): name for key, name in names.items()},
    )
