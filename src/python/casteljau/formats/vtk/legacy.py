"""Read any data set of VTK's legacy format as an unstructured grid, and write one; text or binary."""

import math
from typing import BinaryIO
from urllib.parse import quote, unquote_to_bytes

import numpy as np

from casteljau._core.arguments import Array
from casteljau.formats.mesh.assembly import check_cell_kinds
from casteljau.formats.mesh.cursor import Cursor, shown
from casteljau.formats.mesh.names import unused_name
from casteljau.formats.mesh.tables import write_table
from casteljau.formats.source import Source
from casteljau.formats.vtk.cell_types import LINEAR
from casteljau.formats.vtk.grid import ATTRIBUTES, Grid

_TYPES = {
    b"float": "f4", b"double": "f8", b"char": "i1", b"signed_char": "i1", b"unsigned_char": "u1", b"short": "i2",
    b"unsigned_short": "u2", b"int": "i4", b"unsigned_int": "u4", b"long": "i8", b"unsigned_long": "u8",
    b"vtkidtype": "i4", b"vtktypeint32": "i4", b"vtktypeint64": "i8", b"vtktypeuint64": "u8",
    b"vtktypeuint8": "u1", b"vtktypeint8": "i1", b"vtktypeuint16": "u2", b"vtktypeint16": "i2", b"vtktypeuint32": "u4",
}  # fmt: skip
_COMPONENTS = {b"VECTORS": 3, b"NORMALS": 3, b"TENSORS": 9, b"TENSORS6": 6}
_IDENTIFIERS = (b"GLOBAL_IDS", b"PEDIGREE_IDS", b"EDGE_FLAGS")
_DATA_SETS = (b"UNSTRUCTURED_GRID", b"POLYDATA", b"STRUCTURED_GRID", b"RECTILINEAR_GRID", b"STRUCTURED_POINTS")
# For each list of polygon data: a size, the cell type of that size, and the type of any other.
_POLYGON_DATA = {b"VERTICES": (1, 1, 2), b"LINES": (2, 3, 4), b"POLYGONS": (3, 5, 7), b"TRIANGLE_STRIPS": (3, 5, 6)}
_AXES = (b"X_COORDINATES", b"Y_COORDINATES", b"Z_COORDINATES")
_BYTES_OF_A_POINT = 72  # in a structured grid, with its cell
_LONGEST_NAME = 255  # of VTK's own reader


class LegacyReader:
    """Reads one file."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._cursor = Cursor(source.path, source.pieces, source=source)
        self._words: list[bytes] = []  # of the line last read
        self._components = 0  # of the array last read

    def read(self) -> Grid:
        cursor = self._cursor
        self._header()
        none = np.empty(0, np.int64)
        grid = Grid(np.empty((0, 3)), none, np.zeros(1, np.int64), none, {}, {}, {})
        data, rows, structure = grid.grid_data, 0, {}
        while keyword := self._next_line():
            cursor.section = keyword.decode(errors="replace") if keyword.replace(b"_", b"").isalnum() else ""
            if keyword == b"POINTS":
                grid = grid._replace(points=self._array(self._count(1), 3, self._word(2)).astype(np.float64))
            elif keyword == b"CELLS":
                offsets, connectivity = self._cells(self._count(1), self._count(2))
                grid = grid._replace(offsets=offsets, connectivity=connectivity)
            elif keyword == b"CELL_TYPES":
                grid = grid._replace(types=cursor.numbers(self._count(1), "i4"))
            elif keyword in _POLYGON_DATA:
                offsets, connectivity = self._cells(self._count(1), self._count(2))
                grid = grid._replace(
                    types=np.concatenate([grid.types, _types_of(keyword, np.diff(offsets))]),
                    offsets=np.concatenate([grid.offsets, len(grid.connectivity) + offsets[1:]]),
                    connectivity=np.concatenate([grid.connectivity, connectivity]),
                )
            elif keyword in (b"DIMENSIONS", b"ORIGIN", b"SPACING", b"ASPECT_RATIO"):
                structure[keyword.replace(b"ASPECT_RATIO", b"SPACING")] = self._triple(keyword == b"DIMENSIONS")
            elif keyword in _AXES:
                structure[keyword] = self._array(self._count(1), 1, self._word(2)).ravel()
            elif keyword in (b"POINT_DATA", b"CELL_DATA"):
                data, rows = grid.point_data if keyword == b"POINT_DATA" else grid.cell_data, self._count(1)
            elif keyword == b"FIELD":
                self._field(data, self._count(2))
            else:
                self._attribute(keyword, data, rows)
        cursor.section = ""
        if b"DIMENSIONS" in structure:
            grid = self._structured(grid, structure)
        if len(grid.types) != len(grid.offsets) - 1 or not len(grid.types):
            raise cursor.error(f"the file ends with {len(grid.offsets) - 1} CELLS and {len(grid.types)} CELL_TYPES")
        return grid

    def _header(self) -> None:
        cursor = self._cursor
        cursor.line()
        cursor.raw_line()  # the title, which may be blank
        encoding = self._next_line()
        if encoding not in (b"ASCII", b"BINARY"):  # so the title came after blank lines
            encoding = self._next_line()
        if encoding not in (b"ASCII", b"BINARY"):
            raise cursor.error("expected ASCII or BINARY")
        if self._next_line() != b"DATASET" or self._word(1).upper() not in _DATA_SETS:
            raise cursor.error(
                f"expected a DATASET with cells, such as UNSTRUCTURED_GRID, found {shown(b' '.join(self._words))}"
            )
        cursor.byte_order = ">" if encoding == b"BINARY" else ""

    def _triple(self, counts: bool) -> Array:
        try:
            return np.array([self._count(k) if counts else float(self._word(k)) for k in (1, 2, 3)])
        except ValueError:
            raise self._cursor.error(f"expected three numbers, found {shown(b' '.join(self._words))}") from None

    def _structured(self, grid: Grid, structure: dict[bytes, Array]) -> Grid:
        """The grid with the cells, and if need be the points, that its DIMENSIONS stand for."""
        counts = structure[b"DIMENSIONS"].tolist()
        cells = math.prod(count - 1 for count in counts if count != 1)
        sides = [count for count in counts if count != 1]
        if len(sides) != 2 or 0 in sides:
            others = {"hexahedron/hexahedra": cells} if min(counts) > 1 else {}
            check_cell_kinds(self._source.path, 0, others)
        self._source.reserve(_BYTES_OF_A_POINT * math.prod(counts), "DIMENSIONS")
        points = grid.points
        if not len(points):
            origin, spacing = structure.get(b"ORIGIN", np.zeros(3)), structure.get(b"SPACING", np.ones(3))
            axes = [structure.get(name, origin[k] + spacing[k] * np.arange(counts[k])) for k, name in enumerate(_AXES)]
            if list(map(len, axes)) == counts:
                points = np.stack(np.meshgrid(*axes[::-1], indexing="ij")[::-1], -1, dtype=np.float64).reshape(-1, 3)
        if len(points) != math.prod(counts):
            raise self._cursor.error(f"the points do not fit the DIMENSIONS {counts}")
        firsts = np.arange(len(points)).reshape(sides[::-1])[:-1, :-1].reshape(-1, 1)
        corners = firsts + np.array([0, 1, sides[0] + 1, sides[0]])
        return grid._replace(
            points=points,
            types=np.full(cells, LINEAR[1]),
            offsets=4 * np.arange(cells + 1),
            connectivity=corners.ravel(),
        )

    def _next_line(self) -> bytes:
        """Read a line of words, passing over metadata, and return the first in capitals."""
        cursor = self._cursor
        while (line := cursor.line()).upper() == b"METADATA":
            self._skip_metadata()
        self._words = line.split()
        return self._words[0].upper() if self._words else b""

    def _skip_metadata(self) -> None:
        """Metadata end at a blank line, but so may the name of a component."""
        while line := self._cursor.raw_line():
            for _ in range(self._components if line == b"COMPONENT_NAMES" else 0):
                self._cursor.raw_line()

    def _word(self, index: int) -> bytes:
        if index >= len(self._words):
            raise self._cursor.error(f"expected {index + 1} words or more, found {shown(b' '.join(self._words))}")
        return self._words[index]

    def _count(self, index: int) -> int:
        return self._cursor.count(self._word(index))

    def _array(self, rows: int, components: int, kind: bytes) -> Array:
        cursor, kind = self._cursor, kind.lower()
        if not 0 < components < 2**16:
            raise cursor.error(f"expected a count of components, found {components}")
        self._components, count = components, rows * components
        if kind in (b"string", b"utf8_string"):
            self._skip_strings(count)
            return np.empty((0, 0))
        if kind == b"bit" and cursor.byte_order:
            values = np.unpackbits(cursor.numbers((count + 7) // 8, "u1").astype(np.uint8), count=count)
        elif kind in _TYPES or kind == b"bit":
            values = cursor.numbers(count, _TYPES.get(kind, "u1"))
        else:
            raise cursor.error(f"the data type {shown(kind)} is unknown")
        return values.reshape(rows, components)

    def _skip_strings(self, count: int) -> None:
        cursor = self._cursor
        for _ in range(count):
            if cursor.byte_order:
                first = cursor.integer("u1")  # its top two bits tell how many more bytes the length has
                rest = cursor.numbers((7, 3, 1, 0)[first >> 6], "u1").tolist()
                cursor.numbers(int.from_bytes(bytes([first & 63, *rest])), "u1")
            elif cursor.exhausted():
                raise cursor.unexpected("a string")
            else:
                cursor.raw_line()

    def _cells(self, count: int, size: int) -> tuple[Array, Array]:
        cursor = self._cursor
        if cursor.next_is(b"OFFSETS"):  # since version 5
            arrays = []
            for keyword, length in ((b"OFFSETS", count), (b"CONNECTIVITY", size)):
                if self._next_line() != keyword or _TYPES.get(self._word(1).lower(), "f").startswith("f"):
                    raise cursor.error(f"expected {keyword.decode()} and a type of integer")
                arrays.append(self._array(length, 1, self._word(1)).ravel())
            return arrays[0] if count else np.zeros(1, np.int64), arrays[1]
        sizes, nodes, done = [np.zeros(1, np.int64)], [np.empty(0, np.int64)], 0
        while done < count:
            items, starts = cursor.records(count - done, "i4", 1, lambda heads: heads[:, 0].astype(np.int64) + 1)
            if not len(starts):
                raise cursor.unexpected(f"cell {done + 1} of {count}")
            sizes.append(items[starts])
            nodes.append(np.delete(items, starts))
            done += len(starts)
        offsets = np.cumsum(np.concatenate(sizes))
        if offsets[-1] + count != size:
            raise cursor.error(f"the header announces {size} integers, but the cells have {offsets[-1] + count}")
        return offsets, np.concatenate(nodes)

    def _keep(self, data: dict[str, Array], name: bytes, rows: int, components: int, kind: bytes) -> None:
        decoded = self._cursor.name(unquote_to_bytes(name))
        values = self._array(rows, components, kind)
        if values.shape[1]:
            # This format has no such attributes, so they are known by their usual names.
            data[unused_name(ATTRIBUTES.get(decoded, decoded), data)] = values

    def _field(self, data: dict[str, Array], count: int) -> None:
        for _ in range(count):
            if self._next_line() != b"NULL_ARRAY" or len(self._words) > 1:
                self._keep(data, self._word(0), self._count(2), self._count(1), self._word(3))

    def _attribute(self, keyword: bytes, data: dict[str, Array], rows: int) -> None:
        colour = b"unsigned_char" if self._cursor.byte_order else b"float"
        if keyword == b"SCALARS":
            name, kind, components = self._word(1), self._word(2), self._count(3) if len(self._words) > 3 else 1
            if self._cursor.next_is(b"LOOKUP_TABLE"):
                self._cursor.line()
            self._keep(data, name, rows, components, kind)
        elif keyword in _COMPONENTS:
            self._keep(data, self._word(1), rows, _COMPONENTS[keyword], self._word(2))
        elif keyword == b"TEXTURE_COORDINATES":
            self._keep(data, self._word(1), rows, self._count(2), self._word(3))
        elif keyword in _IDENTIFIERS:
            self._array(rows, 1, self._word(2))
        elif keyword == b"COLOR_SCALARS":
            # VTK stores any scalars of one byte so: in text, as parts of 255.
            label, values = (
                self._cursor.name(unquote_to_bytes(self._word(1))),
                self._array(rows, self._count(2), colour),
            )
            data[unused_name(label, data)] = (
                values if self._cursor.byte_order else np.rint(255 * values).astype(np.int64)
            )
        elif keyword == b"LOOKUP_TABLE":
            self._array(self._count(2), 4, colour)
        else:
            self._cursor.section = ""
            raise self._cursor.error(f"expected a keyword, found {shown(self._word(0))}: a count may be wrong")


def _types_of(keyword: bytes, sizes: Array) -> Array:
    """The cell types of a list in polygon data."""
    size, simple, other = _POLYGON_DATA[keyword]
    return np.where(sizes == size, simple, other)


def write_legacy(stream: BinaryIO, grid: Grid, binary: bool) -> None:
    """Write version 4.2, which old and new programs read."""

    def block(header: str, *columns: tuple[Array, str]) -> None:
        stream.write(f"{header}\n".encode())
        write_table(stream, ">" if binary else "", *columns)
        stream.write(b"\n" if binary else b"")

    def arrays(header: str, data: dict[str, Array]) -> None:
        if data:
            stream.write(f"{header}FIELD FieldData {len(data)}\n".encode())
        for name, values in data.items():
            kind = "double" if values.dtype.kind == "f" else "int" if np.abs(values).max() < 2**31 else "vtktypeint64"
            block(f"{_escaped(name)} {values.shape[1]} {len(values)} {kind}", (values, _TYPES[kind.encode()]))

    encoding, count = "BINARY" if binary else "ASCII", len(grid.types)
    stream.write(f"# vtk DataFile Version 4.2\nCasteljau\n{encoding}\nDATASET UNSTRUCTURED_GRID\n".encode())
    arrays("", grid.grid_data)
    block(f"POINTS {len(grid.points)} double", (grid.points, "f8"))
    stream.write(f"CELLS {count} {count + len(grid.connectivity)}\n".encode())
    for _, nodes in grid.runs():
        write_table(stream, ">" if binary else "", (np.full(len(nodes), nodes.shape[1]), "i4"), (nodes, "i4"))
    stream.write(b"\n" if binary else b"")
    block(f"CELL_TYPES {count}", (grid.types, "i4"))
    arrays(f"POINT_DATA {len(grid.points)}\n", grid.point_data)
    arrays(f"CELL_DATA {count}\n", grid.cell_data)


def _escaped(name: str) -> str:
    escaped = quote(name, safe="!#&'()*+,/:;<=>?@[]^`{|}")
    if len(escaped) > _LONGEST_NAME:
        raise ValueError(f"the name {name!r} is too long for a legacy VTK file; write a .vtu file")
    # VTK takes a line that begins with one of these for a keyword.
    return f"%{ord(name[0]):02X}{escaped[1:]}" if escaped.upper().startswith(("METADATA", "NULL_ARRAY")) else escaped
