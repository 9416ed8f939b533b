"""Write a Gmsh file of format 2.2 or 4.1, text or binary."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from typing import BinaryIO

import numpy as np

from casteljau._core.arguments import Array
from casteljau._core.lattice import lattice
from casteljau._core.mesh_record import Boundary, Contents, StoredField, indices_by_label
from casteljau.formats.gmsh.types import BOUNDARY_TYPES, TRIANGLE_TYPES
from casteljau.formats.mesh.tables import write_table
from casteljau.formats.mesh.triangle_kinds import file_order, monomials


class GmshWriter:
    """Writes one mesh to one stream."""

    def __init__(self, stream: BinaryIO, contents: Contents, version: str, binary: bool) -> None:
        self._stream, self._version, self._order = stream, version, "<" if binary else ""
        points, cells, self._record = contents
        record, self._degree = self._record, contents.degree
        self._coordinates = np.column_stack([points, np.full(len(points), record.height)])
        triangles = Boundary(cells[:, file_order(self._degree)], record.cell_numbers, record.cell_parts)
        self._elements = [(BOUNDARY_TYPES[block.nodes.shape[1]], block) for block in record.boundary]
        self._elements.append((TRIANGLE_TYPES[self._degree], triangles))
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
                    self._line(dimension, number, f'"{name}"')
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
        entities = self._distinct_entities()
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

    def _distinct_entities(self) -> list[int]:
        """An entity for each part. Format 4.1 gives groups to entities, so no two parts can share one."""
        parts, seen, entities = self._record.parts, set(), []
        fresh = count(max(0, *(part.entity for part in parts)) + 1)
        for dimension, entity, _ in parts:
            entities.append(entity if entity > 0 and (dimension, entity) not in seen else next(fresh))
            seen.add((dimension, entity))
        return entities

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
        exponents = lattice(degree)
        coefficients = np.linalg.inv(monomials(exponents, degree)[file_order(degree)]).T
        with self._section("InterpolationScheme", text=True):
            self._line(f'"Lagrange {degree}"\n1\n3\n2')
            for matrix in (coefficients, exponents):
                self._line(*matrix.shape)
                write_table(self._stream, "", (matrix, "f8"))

    def _field(self, name: str, field: StoredField) -> None:
        degree = field.degree
        section = "NodeData" if field.continuous else "ElementNodeData" if degree else "ElementData"
        names = [name, f"Lagrange {degree}"] if degree not in (0, self._degree) else [name]
        numbers = self._record.node_numbers if field.continuous else self._record.cell_numbers
        for k, (time, step) in enumerate(zip(field.times, field.steps, strict=True)):
            values = field.values[..., k] if field.continuous else field.values[..., k][:, file_order(degree)]
            given = ~np.isnan(values).reshape(len(values), -1).all(axis=1)
            rows = np.count_nonzero(given)
            sizes = [(np.full(rows, values.shape[1]), "i4")] if degree else []
            with self._section(section):
                for word in (len(names), *(f'"{text}"' for text in names), 1, time, 3, step, values.shape[-1], rows):
                    self._line(word)
                self._table((numbers[given], "i4"), *sizes, (values[given], "f8"))
