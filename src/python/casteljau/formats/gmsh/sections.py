"""Parse the sections of a Gmsh file of format 1, 2 or 4, text or binary, into arrays that still hold its numbers."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeAlias

import numpy as np

from casteljau._core.arguments import Array, Floats
from casteljau._core.mesh_record import Periodic, indices_by_label
from casteljau.formats.gmsh.types import INNER_QUOTE, LABELS_TAG, NODE_COUNTS, OTHER_NAMES
from casteljau.formats.mesh.assembly import collapsed
from casteljau.formats.mesh.cursor import Cursor, shown
from casteljau.formats.mesh.names import printable
from casteljau.formats.source import Source

ANY_DIMENSION = -1  # of a group's name before format 2.1
_TRIANGLE_3, _QUAD_4 = 2, 3
_FORMAT_1_SECTIONS = {b"$NOD": "$Nodes", b"$NOE": "$Nodes", b"$ELM": "$Elements"}
_MAX_COUNT = 2**16  # of tags, components or nodes in one row, so that a product of two cannot overflow
_SIZES = np.array([NODE_COUNTS.get(number, 0) for number in range(max(NODE_COUNTS) + 2)])

Scheme: TypeAlias = dict[int, tuple[Floats, Floats]]  # coefficients and exponents, by topology


class Elements(NamedTuple):
    """Elements of one type: their rank in the file, numbers, entities, groups (0 for none) and node numbers."""

    ranks: Array
    numbers: Array
    entities: Array
    groups: Array
    nodes: Array


class DataSection(NamedTuple):
    """One step of a field. Each of `rows` pairs numbers with values of shape (numbers, nodes, components)."""

    kind: str
    name: str
    scheme: Scheme
    labels: bool
    time: float
    step: int
    components: int
    rows: list[tuple[Array, Floats]]
    place: str


class Sections:
    """Everything in a Gmsh file."""

    def __init__(self, source: Source) -> None:
        self.version = 0.0
        self.node_numbers: list[Array] = []
        self.coordinates: list[Floats] = []
        self.node_runs: list[tuple[int, int, int]] = []
        self.elements: dict[int, list[Elements]] = {}
        self.other_cells: Counter[str] = Counter()
        self.entity_groups: dict[tuple[int, int], tuple[int, ...]] = {}
        self.group_names: dict[tuple[int, int], str] = {}
        self.periodic: dict[tuple[int, int, int], Periodic] = {}
        self.data: list[DataSection] = []
        self._schemes: dict[str, Scheme] = {}
        self._ghost_entities: set[int] = set()
        self._cursor, self._size_t, self._element_count = Cursor(source.path, source.pieces, source=source), "i8", 0
        while not self._cursor.at_end():
            self._section()

    def _section(self) -> None:
        cursor, line = self._cursor, self._cursor.line()
        if not line.startswith(b"$") or not line[1:].replace(b"_", b"").isalnum() or line[:4].upper() == b"$END":
            return  # Gmsh passes over text between sections
        if line in _FORMAT_1_SECTIONS:
            self.version = self.version or 1.0
        cursor.section, old = _FORMAT_1_SECTIONS.get(line, line.decode()), self.version < 4
        readers: dict[str, Callable[[], None]] = {
            "$MeshFormat": self._format,
            "$PhysicalNames": self._physical_names,
            "$Entities": self._entities,
            "$PartitionedEntities": self._partitioned_entities,
            "$Nodes": self._nodes_2 if old else self._nodes_4,
            "$ParametricNodes": self._parametric_nodes,
            "$Elements": self._elements_2 if old else self._elements_4,
            "$Periodic": self._periodic,
            "$InterpolationScheme": self._scheme,
            "$NodeData": self._data,
            "$ElementData": self._data,
            "$ElementNodeData": self._data,
        }
        end = (b"$END" if line in _FORMAT_1_SECTIONS else b"$End") + line[1:]
        if cursor.section not in readers:
            cursor.skip_past(b"$End")
        elif not self.version and cursor.section != "$MeshFormat":
            raise cursor.error("expected $MeshFormat first")
        else:
            readers[cursor.section]()
            if (line := cursor.line()) != end and (line[:4].upper() != b"$END" or end.startswith(line)):
                cause = f"found {shown(line)}: a count is wrong" if line else "but the file ends: it is truncated"
                raise cursor.error(f"expected {end.decode()}, {cause}")
        cursor.section = ""

    def _format(self) -> None:
        cursor = self._cursor
        cursor.byte_order, words = "", cursor.line().split()
        if len(words) < 3 or not (words[1] == b"0" or (words[1] == b"1" and words[2] in (b"4", b"8"))):
            raise cursor.error("expected a version, 0 or 1, and a data size, such as '4.1 0 8'")
        self.version = float(words[0]) if re.fullmatch(rb"\d+(\.\d*)?([eE][+-]?\d+)?", words[0]) else 0.0
        if self.version not in (1, 4, 4.1) and not 2 <= self.version < 3:
            raise cursor.error(f"Gmsh format {shown(words[0])} is not supported: save the mesh as 4.1 or 2.2")
        self._size_t = "i4" if words[2] == b"4" else "i8"
        if words[1] == b"1":
            cursor.byte_order = "<"
            if (one := cursor.integer()) not in (1, 1 << 24):
                raise cursor.error("expected the binary number 1, which tells the byte order")
            cursor.byte_order = "<" if one == 1 else ">"

    def _count(self) -> int:
        """A count on a line of its own, which is text in binary files too."""
        return self._cursor.count(self._cursor.line())

    def _quoted(self, text: bytes) -> str:
        inner = text[1:-1] if len(text) > 1 and text[0] == text[-1] == ord('"') else text
        return self._cursor.name(inner).replace(INNER_QUOTE, '"')

    def _physical_names(self) -> None:
        self._count()  # which is often wrong after an edit by hand
        while not (self._cursor.at_end() or self._cursor.next_is(b"$")):
            if not (match := re.fullmatch(rb"(?:(\d)\s+)?-?(\d{1,10})\s*(.*)", line := self._cursor.line(), re.S)):
                raise self._cursor.error(f"expected the dimension, number and name of a group, found {shown(line)}")
            key = int(match[1] or ANY_DIMENSION), int(match[2])
            self.group_names[key] = printable(self._quoted(match[3]))

    def _list(self, dtype: str = "i4") -> Array:
        return self._cursor.numbers(self._cursor.integer(self._size_t), dtype)

    def _entities(self, partitioned: bool = False) -> None:
        cursor = self._cursor
        for dimension, count in enumerate(cursor.numbers(4, self._size_t).tolist()):
            for _ in range(count):
                entity, parent_dimension = cursor.integer(), dimension
                if partitioned:
                    parent_dimension = cursor.numbers(2, "i4")[0]
                    self._list()
                cursor.numbers(6 if dimension or self.version == 4 else 3, "f8")
                groups = tuple(filter(None, np.abs(self._list()).tolist()))
                # The cut between two partitions carries the groups of the surface, which are not groups of curves.
                self.entity_groups[dimension, entity] = groups if parent_dimension == dimension else ()
                if dimension:
                    self._list()

    def _partitioned_entities(self) -> None:
        ghosts = int(self._cursor.numbers(2, self._size_t)[1])
        self._ghost_entities.update(self._cursor.numbers(2 * ghosts, "i4")[::2].tolist())
        self._entities(partitioned=True)

    def _whole(self, numbers: Array) -> Array:
        """Node or element numbers that were parsed along with reals."""
        wrong = ~((np.abs(numbers) < 2**53) & (numbers == np.floor(numbers)))
        if wrong.any():
            raise self._cursor.error(f"expected a node or element number, found {numbers[wrong][0]}")
        return numbers.astype(np.int64)

    def _records(
        self, count: int, text_type: str, head: int, lengths: Callable[[Array], Array], what: str
    ) -> Iterator[Array]:
        """`count` records, in tables of equal length. The items of a binary record are 32-bit words."""
        cursor, done = self._cursor, 0
        while done < count:
            items, starts = cursor.records(count - done, "i4" if cursor.byte_order else text_type, head, lengths)
            if not len(starts):
                raise cursor.unexpected(f"{what} {done + 1} of {count}")
            done += len(starts)
            for length, which in indices_by_label(np.diff(starts, append=len(items))):
                yield items[starts[which, None] + np.arange(length)]

    def _rows(
        self, count: int, head: int, width: Callable[[Array], Array | int], what: str
    ) -> list[tuple[Array, Floats]]:
        """Rows of `head` integers and `width(those)` reals, as tables of the first integer and of the reals."""
        order = self._cursor.byte_order

        def lengths(heads: Array) -> Array:
            reals = np.broadcast_to(width(heads), len(heads))
            return np.where(reals > 0, head + reals * (2 if order else 1), 0)

        def reals(table: Array) -> Floats:
            return (table.copy().view(f"{order}f8") if order else table).astype(np.float64)

        tables = self._records(count, "f8", head, lengths, what)
        return [(self._whole(table[:, 0]), reals(table[:, head:])) for table in tables]

    def _nodes_2(self) -> None:
        self._numbered_nodes(self._count(), 3)

    def _numbered_nodes(self, count: int, width: int) -> None:
        for numbers, coordinates in self._rows(count, 1, lambda heads: width, "node"):
            self.node_numbers.append(numbers)
            self.coordinates.append(coordinates[:, :3])

    def _parametric_nodes(self) -> None:
        order = self._cursor.byte_order
        words = 2 if order else 1

        def lengths(heads: Array) -> Array:
            dimension = heads[:, -1]
            return 3 + words * (3 + (dimension == 1) + 2 * (dimension == 2))  # type: ignore[no-any-return]

        for table in self._records(self._count(), "f8", 2 + 3 * words, lengths, "node"):
            coordinates = table[:, 1 : 1 + 3 * words].copy()
            self.node_numbers.append(self._whole(table[:, 0]))
            self.coordinates.append(coordinates.view(f"{order}f8").astype(np.float64))

    def _blocks(self, what: str) -> Iterator[tuple[int, int, int, int]]:
        """The headers of the blocks of format 4, whose counts must add up to the section's."""
        cursor = self._cursor
        blocks, claimed, *_ = cursor.numbers(2 if self.version == 4 else 4, self._size_t).tolist()
        total = 0
        for _ in range(blocks):
            dimension, entity, detail = cursor.numbers(3, "i4").tolist()
            if self.version == 4:
                dimension, entity = entity, dimension
            count = cursor.integer(self._size_t)
            if not 0 <= dimension <= 3:
                raise cursor.error(f"expected the dimension of an entity, found {dimension}")
            yield dimension, entity, detail, count
            total += count
        if total != claimed:
            raise cursor.error(f"the header announces {claimed} {what}, but there are {total}")

    def _nodes_4(self) -> None:
        for dimension, entity, parametric, count in self._blocks("nodes"):
            width = 3 + (dimension if parametric else 0)
            if self.version == 4:
                self._numbered_nodes(count, width)
            else:
                self.node_numbers.append(self._cursor.numbers(count, self._size_t))
                self.coordinates.append(self._cursor.numbers(count * width, "f8").reshape(count, width)[:, :3])
            self.node_runs.append((dimension, entity, count))

    def _add_elements(self, kind: int, ranks: Array, numbers: Array, tags: Array, nodes: Array) -> None:
        """Keep elements whose `tags` are rows of group, entity and more; any of these may be absent."""
        if kind in OTHER_NAMES:
            self.other_cells[OTHER_NAMES[kind]] += len(numbers)
        elif kind == _QUAD_4 and (found := collapsed(nodes))[0].any():
            which, triangles = found
            self._add_elements(_TRIANGLE_3, ranks[which], numbers[which], tags[which], triangles)
            self._add_elements(kind, ranks[~which], numbers[~which], tags[~which], nodes[~which])
        elif len(numbers):
            groups, entities = (tags[:, k] if k < tags.shape[1] else np.zeros(len(tags), int) for k in (0, 1))
            columns = (self._element_count + ranks, numbers, entities, np.abs(groups), nodes)
            self.elements.setdefault(kind, []).append(
                Elements(*(column.astype(np.int64, copy=False) for column in columns))
            )

    def _size_of(self, kind: int) -> int:
        if kind not in NODE_COUNTS:
            raise self._cursor.error(f"element type {kind} is unknown")
        return NODE_COUNTS[kind]

    def _elements_4(self) -> None:
        for dimension, entity, kind, count in self._blocks("elements"):
            width = 1 + self._size_of(kind)
            table = self._cursor.numbers(count * width, "i4" if self.version == 4 else self._size_t)
            if dimension != 2 or entity not in self._ghost_entities:
                table, tags = table.reshape(count, width), np.broadcast_to([0, entity], (count, 2))
                self._add_elements(kind, np.arange(count), table[:, 0], tags, table[:, 1:])
            self._element_count += count

    def _elements_2(self) -> None:
        count, before = self._count(), self._element_count
        while (done := self._element_count - before) < count:
            read = self._binary_elements if self._cursor.byte_order else self._text_elements
            if not (self._elements_1 if self.version == 1 else read)(count - done):
                raise self._cursor.unexpected(f"element {done + 1} of {count}, of a known type")
        if done != count:
            raise self._cursor.error(f"the header announces {count} elements, but there are {done}")

    def _add_mixed(self, items: Array, numbers: Array, bodies: Array, kinds: Array, tag_counts: Array) -> bool:
        """Keep elements whose tags and nodes begin at the indices `bodies` of `items`."""
        for label, which in indices_by_label(kinds.astype(np.int64) * _MAX_COUNT + tag_counts):
            kind, tags = divmod(label, _MAX_COUNT)
            table = items[bodies[which, None] + np.arange(tags + NODE_COUNTS[kind])]
            self._add_elements(kind, which, numbers[which], table[:, :tags], table[:, tags:])
        self._element_count += len(bodies)
        return len(bodies) > 0

    def _elements_1(self, limit: int) -> bool:
        """Some rows of: number, type, group, entity, count of nodes, nodes."""
        items, starts = self._cursor.records(
            limit, "i8", 5, lambda heads: np.where(_element_length(heads[:, 1], 0, 0) == heads[:, 4], 1, 0)
            * _element_length(heads[:, 1], 3, 2),
        )  # fmt: skip
        return self._add_mixed(items, items[starts], starts + 2, items[starts + 1], np.full(len(starts), 3))

    def _text_elements(self, limit: int) -> bool:
        """Some rows of: number, type, count of tags, tags, nodes."""
        items, starts = self._cursor.records(limit, "i8", 3, lambda heads: _element_length(heads[:, 1], heads[:, 2], 3))
        return self._add_mixed(items, items[starts], starts + 3, items[starts + 1], items[starts + 2])

    def _binary_elements(self, limit: int) -> bool:
        """Some blocks of: type, count, count of tags, and that many rows of number, tags, nodes."""

        def lengths(heads: Array) -> Array:
            size = _element_length(heads[:, 0], heads[:, 2], 1) * heads[:, 1]
            return np.where(size > 0, 3 + size, 0)

        items, starts = self._cursor.records(limit, "i4", 3, lengths)
        if len(starts):
            kinds, counts, tags = (items[starts + k].astype(np.int64) for k in range(3))
        else:  # a block too long for one window
            kinds, counts, tags = self._cursor.numbers(3, "i4")[:, None]
            if not 0 <= tags[0] < _MAX_COUNT:
                return False
            items = self._cursor.numbers(int(counts[0]) * (1 + int(tags[0]) + self._size_of(int(kinds[0]))), "i4")
            starts = np.array([-3])
        block = np.repeat(np.arange(len(starts)), counts)
        within = np.arange(len(block)) - (np.cumsum(counts) - counts)[block]
        rows = starts[block] + 3 + within * _element_length(kinds, tags, 1)[block]
        self._add_mixed(items, items[rows], rows + 1, kinds[block], tags[block])
        return True

    def _periodic(self) -> None:
        cursor = self._cursor
        text = self.version < 4 or not cursor.byte_order
        number = self._size_t if self.version > 4 else "i4"
        for _ in range(cursor.integer(number, in_text=text)):
            dimension, entity, master = cursor.numbers(3, "i4", in_text=text).tolist()
            affine = self._list("f8") if self.version > 4 else np.empty(0)
            if text and cursor.next_is(b"Affine"):
                cursor.skip_past(b"ffine")
                affine = cursor.numbers(16, "f8", in_text=True)
            count = cursor.integer(self._size_t, in_text=text)
            if count < 0 and self.version == 4:  # which announces the map
                affine, count = cursor.numbers(16, "f8"), cursor.integer(self._size_t)
            pairs = cursor.numbers(2 * count, number, in_text=text).reshape(-1, 2)
            self.periodic[dimension, entity, master] = Periodic(dimension, entity, master, affine, pairs)

    def _matrix(self) -> Floats:
        rows, columns = self._cursor.numbers(2, "i4", in_text=True).tolist()
        if not (0 < rows < _MAX_COUNT and 0 < columns < _MAX_COUNT):
            raise self._cursor.error(f"expected the size of a matrix, found {rows} by {columns}")
        return self._cursor.numbers(rows * columns, "f8", in_text=True).reshape(rows, columns)

    def _scheme(self) -> None:
        """A scheme holds for the data that follow it, up to the next of its name: Gmsh gives all views the same."""
        name = self._quoted(self._cursor.line())
        if self._schemes.get(name):
            del self._schemes[name]
        scheme = self._schemes.setdefault(name, {})  # which earlier data may be waiting for
        for _ in range(self._count()):
            topology, count = self._cursor.numbers(2, "i4", in_text=True).tolist()
            matrices = [self._matrix() for _ in range(count)]
            if count >= 2:
                scheme[topology] = (matrices[0], matrices[1])

    def _data(self) -> None:
        cursor, place, texts = self._cursor, self._cursor.place(), []
        for _ in range(self._count()):
            if cursor.at_end() or cursor.next_is(b"$End"):
                raise cursor.unexpected("a name", in_text=True)
            texts.append(self._quoted(cursor.line()))
        name, scheme, note = [*texts, "", "", ""][:3]
        reals = cursor.numbers(cursor.integer(in_text=True), "f8", in_text=True)
        time = float(reals[0]) if len(reals) else 0.0
        tags = cursor.numbers(cursor.integer(in_text=True), "i4", in_text=True).tolist()
        if len(tags) < 3 or not 0 <= tags[0] < 2**31 or not 0 < tags[1] < _MAX_COUNT or tags[2] < 0:
            raise cursor.error(f"expected a time step and the counts of components and of rows, found {tags[:3]}")
        if not np.isfinite(time):
            raise cursor.error(f"the time of field {name!r} is not finite")
        step, components, count = tags[:3]
        if cursor.byte_order:
            cursor.raw_line()
        if cursor.section == "$ElementNodeData":
            rows = self._rows(count, 2, lambda heads: _small_counts(heads[:, 1]) * components, "row")
        else:
            rows = self._rows(count, 1, lambda heads: components, "row")
        rows = [(numbers, values.reshape(len(numbers), -1, components)) for numbers, values in rows]
        basis = self._schemes.setdefault(scheme, {}), note == LABELS_TAG
        self.data.append(DataSection(cursor.section, name or "field", *basis, time, step, components, rows, place))


def _small_counts(values: Array) -> Array:
    """`values` as integers, with 0 for each that is not a plausible count."""
    return np.where((values > 0) & (values < _MAX_COUNT) & (values == np.floor(values)), values, 0).astype(np.int64)


def _element_length(kinds: Array, tags: Array | int, head: int) -> Array:
    """The items in elements of format 2.2; 0 where the type or the count of tags makes no sense."""
    sizes = _SIZES.take(kinds, mode="clip")
    return np.where((sizes > 0) & (tags >= 0) & (tags < _MAX_COUNT), head + sizes + tags, 0)
