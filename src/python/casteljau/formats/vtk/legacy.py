"""Read and write unstructured grids in VTK's legacy format, text or binary."""

from typing import BinaryIO
from urllib.parse import quote, unquote_to_bytes

import numpy as np

from casteljau._core.arguments import Array
from casteljau.formats.mesh.cursor import Cursor, shown
from casteljau.formats.mesh.names import unused_name
from casteljau.formats.mesh.tables import write_table
from casteljau.formats.source import Source
from casteljau.formats.vtk.grid import ATTRIBUTES, Grid

_TYPES = {
    b"float": "f4", b"double": "f8", b"char": "i1", b"signed_char": "i1", b"unsigned_char": "u1", b"short": "i2",
    b"unsigned_short": "u2", b"int": "i4", b"unsigned_int": "u4", b"long": "i8", b"unsigned_long": "u8",
    b"vtkidtype": "i4", b"vtktypeint32": "i4", b"vtktypeint64": "i8", b"vtktypeuint64": "u8",
}  # fmt: skip
_COMPONENTS = {b"VECTORS": 3, b"NORMALS": 3, b"TENSORS": 9, b"TENSORS6": 6}
_IDENTIFIERS = (b"GLOBAL_IDS", b"PEDIGREE_IDS", b"EDGE_FLAGS")
_LONGEST_NAME = 255  # of VTK's own reader


class LegacyReader:
    """Reads one file."""

    def __init__(self, source: Source) -> None:
        self._cursor = Cursor(source.path, source.pieces)
        self._words: list[bytes] = []  # of the line last read
        self._components = 0  # of the array last read

    def read(self) -> Grid:
        cursor = self._cursor
        self._header()
        none = np.empty(0, np.int64)
        grid = Grid(np.empty((0, 3)), none, np.zeros(1, np.int64), none, {}, {}, {})
        data, rows = grid.grid_data, 0
        while keyword := self._next_line():
            cursor.section = keyword.decode(errors="replace") if keyword.replace(b"_", b"").isalnum() else ""
            if keyword == b"POINTS":
                grid = grid._replace(points=self._array(self._count(1), 3, self._word(2)).astype(np.float64))
            elif keyword == b"CELLS":
                offsets, connectivity = self._cells(self._count(1), self._count(2))
                grid = grid._replace(offsets=offsets, connectivity=connectivity)
            elif keyword == b"CELL_TYPES":
                grid = grid._replace(types=cursor.numbers(self._count(1), "i4"))
            elif keyword in (b"POINT_DATA", b"CELL_DATA"):
                data, rows = grid.point_data if keyword == b"POINT_DATA" else grid.cell_data, self._count(1)
            elif keyword == b"FIELD":
                self._field(data, self._count(2))
            else:
                self._attribute(keyword, data, rows)
        if len(grid.types) != len(grid.offsets) - 1 or not len(grid.types):
            cursor.section = ""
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
        if self._next_line() != b"DATASET" or self._word(1).upper() != b"UNSTRUCTURED_GRID":
            raise cursor.error(f"expected DATASET UNSTRUCTURED_GRID, found {shown(b' '.join(self._words))}")
        cursor.byte_order = ">" if encoding == b"BINARY" else ""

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
