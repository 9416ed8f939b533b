"""Read VTK's XML format for unstructured grids: text, base64 or appended, compressed or not."""

import binascii
import lzma
import re
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any
from xml.parsers import expat

import numpy as np

from casteljau._core.arguments import Array
from casteljau._core.extras import require
from casteljau.errors import FileFormatError
from casteljau.formats.mesh.cursor import Cursor
from casteljau.formats.mesh.names import unused_name
from casteljau.formats.source import PIECE_BYTES, Source
from casteljau.formats.vtk.grid import ATTRIBUTES, Grid

_TYPES = {f"{sign}Int{8 * size}": f"{code}{size}" for sign, code in (("", "i"), ("U", "u")) for size in (1, 2, 4, 8)}
_TYPES |= {"Float32": "f4", "Float64": "f8"}
_COMPRESSORS = ("", "vtkZLibDataCompressor", "vtkLZMADataCompressor", "vtkLZ4DataCompressor")
_APPENDED = re.compile(rb"<AppendedData\b[^<>]*>\s*_")
_DEEPEST = 32  # VTK nests seven deep


@dataclass
class _Element:
    """An XML element; text is kept for arrays only."""

    tag: str
    attributes: dict[str, str]
    line: int
    children: list["_Element"] = field(default_factory=list)
    text: list[bytes] = field(default_factory=list)

    def find(self, *tags: str) -> list["_Element"]:
        found = [child for child in self.children if child.tag == tags[0]]
        return [inner for child in found for inner in child.find(*tags[1:])] if tags[1:] else found

    @property
    def place(self) -> str:
        return f"line {self.line} ({self.label})"

    @property
    def label(self) -> str:
        return f"array {self.attributes['Name']!r}" if "Name" in self.attributes else self.tag


def _parse_xml(source: Source) -> tuple[_Element, bytearray]:
    """The root element, and the appended data, which are not XML."""
    parser = expat.ParserCreate("utf-8" if source.recoded else None)
    parser.buffer_text, parser.buffer_size = True, PIECE_BYTES
    stack = [_Element("", {}, 0)]

    def refuse(cause: str) -> FileFormatError:
        return FileFormatError(source.path, cause, f"line {parser.CurrentLineNumber}")

    def start(tag: str, attributes: dict[str, str]) -> None:
        if len(stack) > _DEEPEST:
            raise refuse(f"the XML is nested over {_DEEPEST} deep")
        stack.append(_Element(tag, attributes, parser.CurrentLineNumber))
        stack[-2].children.append(stack[-1])

    def text(data: str) -> None:
        if stack[-1].tag == "DataArray":
            stack[-1].text.append(data.encode())

    def doctype(*_: object) -> None:
        raise refuse("a VTK file has no DOCTYPE, and XML entities are not expanded")

    parser.StartElementHandler, parser.EndElementHandler = start, lambda tag: stack.pop()
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = text, doctype
    held, appended = next(source.pieces).lstrip(), bytearray()
    try:
        while not (match := _APPENDED.search(held)) and (piece := next(source.pieces, None)) is not None:
            parser.Parse(held[:-1024])  # the tag that we look for may have begun
            held = held[-1024:] + piece
        parser.Parse(held[: match.end()] if match else held.rstrip(b"\0\x1a"), not match)
    except FileFormatError:
        raise
    except (expat.ExpatError, LookupError, ValueError) as error:  # the last two are for an unknown encoding
        cause = expat.ErrorString(error.code) if isinstance(error, expat.ExpatError) else error
        raise refuse(f"the XML is truncated, corrupt or not in its declared encoding: {cause}") from None
    if match:
        appended += held[match.end() :]
        for piece in source.pieces:
            appended += piece
        end = appended.rfind(b"</AppendedData>")
        if end < 0 or not stack[0].children:
            raise refuse("the file ends within the appended data: it is truncated")
        del appended[end:]
    return stack[0].children[0], appended


class VtuReader:
    """Reads one file."""

    def __init__(self, source: Source) -> None:
        self._source = source
        root, self._appended = _parse_xml(source)
        self._root, settings = root, root.attributes
        if root.tag != "VTKFile" or settings.get("type") != "UnstructuredGrid":
            raise self._error(root, f"expected a VTK UnstructuredGrid, found {settings.get('type', root.tag)!r}")
        self._order = ">" if self._choice(root, "byte_order", ("LittleEndian", "BigEndian")) == "BigEndian" else "<"
        self._header = np.dtype(self._order + _TYPES[self._choice(root, "header_type", ("UInt32", "UInt64"))])
        self._compressor = self._choice(root, "compressor", _COMPRESSORS)
        self._raw = any(self._choice(tag, "encoding", ("base64", "raw")) == "raw" for tag in root.find("AppendedData"))
        starts = {self._number(array, "offset") for array in _descendants(root) if "offset" in array.attributes}
        self._ends = dict(pairwise([*sorted(starts), len(self._appended)]))

    def read(self) -> Grid:
        pieces = [self._piece(piece) for piece in self._root.find("UnstructuredGrid", "Piece")]
        if not (pieces := [piece for piece in pieces if len(piece.types)]):
            raise self._error(self._root, "the file holds no cells")
        grid_data = self._data(self._root.find("UnstructuredGrid", "FieldData"), None)
        return (pieces[0] if len(pieces) == 1 else self._join(pieces))._replace(grid_data=grid_data)

    def _error(self, element: _Element, cause: str) -> FileFormatError:
        return FileFormatError(self._source.path, cause, element.place)

    def _choice(self, element: _Element, name: str, choices: tuple[str, ...]) -> str:
        """An attribute, of whose choices the first is the default."""
        value = element.attributes.get(name, choices[0]).strip()
        if value not in choices:
            raise self._error(element, f"{name} must be one of {', '.join(filter(None, choices))}, found {value!r}")
        return value

    def _number(self, element: _Element, name: str, default: str = "") -> int:
        value = element.attributes.get(name, "").strip() or default
        if not (value.isascii() and value.isdigit() and len(value) < 19):
            raise self._error(element, f"{name} must be a count, found {value[:40]!r}")
        return int(value)

    def _piece(self, piece: _Element) -> Grid:
        point_count, cell_count = self._number(piece, "NumberOfPoints"), self._number(piece, "NumberOfCells")
        if not cell_count:
            return Grid(np.empty((0, 3)), np.empty(0), np.empty(0), np.empty(0), {}, {}, {})
        named = {array.attributes.get("Name", "").lower(): array for array in piece.find("Cells", "DataArray")}

        def integers(name: str, count: int) -> Array:
            if name not in named:
                raise self._error(piece, f"the cells have no array {name!r}")
            values = self._array(named[name], count)
            if values.dtype.kind == "f" or values.shape[1] != 1 or (name == "offsets" and values[-1] < 0):
                raise self._error(named[name], "expected one integer in each row, and no negative offset")
            return values.ravel()

        if not (found := piece.find("Points", "DataArray")):
            raise self._error(piece, "there are no points")
        points = self._array(found[0], point_count).astype(np.float64, copy=False)
        if points.shape[1] != 3:
            raise self._error(found[0], f"points must have 3 components, found {points.shape[1]}")
        offsets = np.concatenate([[0], integers("offsets", cell_count)])
        types, connectivity = integers("types", cell_count), integers("connectivity", int(offsets[-1]))
        point_data = self._data(piece.find("PointData"), point_count)
        cell_data = self._data(piece.find("CellData"), cell_count)
        return Grid(points, types, offsets, connectivity, point_data, cell_data, {})

    def _join(self, pieces: list[Grid]) -> Grid:
        def joined(tables: list[dict[str, Array]]) -> dict[str, Array]:
            if len({frozenset((name, rows.shape[1]) for name, rows in table.items()) for table in tables}) > 1:
                raise self._error(self._root, "the pieces of the grid do not have the same arrays")
            return {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}

        nodes, first = [], 0
        for piece in pieces:
            inside = (piece.connectivity >= 0) & (piece.connectivity < len(piece.points))
            nodes.append(np.where(inside, piece.connectivity + first, -1))
            first += len(piece.points)
        return Grid(
            np.concatenate([piece.points for piece in pieces]),
            np.concatenate([piece.types for piece in pieces]),
            np.cumsum(np.concatenate([[0], *(np.diff(piece.offsets) for piece in pieces)])),
            np.concatenate(nodes),
            joined([piece.point_data for piece in pieces]),
            joined([piece.cell_data for piece in pieces]),
            {},
        )

    def _data(self, holders: list[_Element], rows: int | None) -> dict[str, Array]:
        data: dict[str, Array] = {}
        for holder in holders:
            roles = {holder.attributes.get(attribute): role for attribute, role in ATTRIBUTES.items()}
            for array in holder.find("DataArray"):
                if array.attributes.get("type") not in ("String", "Bit"):
                    count = self._number(array, "NumberOfTuples", "1") if rows is None else rows
                    name = array.attributes.get("Name") or "field"
                    data[unused_name(roles.get(name, name), data)] = self._array(array, count)
        return data

    def _array(self, array: _Element, rows: int) -> Array:
        """The values of a DataArray, as (rows, components) of int64 or float64."""
        kind = np.dtype(self._order + _TYPES[self._choice(array, "type", tuple(_TYPES))])
        components = self._number(array, "NumberOfComponents", "1")
        if not 0 < components < 2**16:
            raise self._error(array, f"expected a count of components, found {components}")
        text, array.text = array.text, []
        form = self._choice(array, "format", ("ascii", "binary", "appended"))
        if form == "ascii":
            cursor = Cursor(self._source.path, iter(text), array.line)
            cursor.section = array.label
            values = cursor.numbers(rows * components, kind)
            if not cursor.at_end():
                raise cursor.unexpected(f"only {rows * components} numbers")
            return values.reshape(rows, components)
        if form == "binary":
            stored = self._from_base64(array, b"".join(text))
        else:
            start = self._number(array, "offset")
            stored = memoryview(self._appended)[start : self._ends[start]]
            self._source.reserve(len(stored), array.place)  # many arrays may claim the same bytes
            stored = stored if self._raw else self._from_base64(array, bytes(stored))
        values = np.frombuffer(self._unpack(array, stored, rows * components * kind.itemsize), kind)
        return values.astype(np.float64 if kind.kind == "f" else np.int64).reshape(rows, components)

    def _from_base64(self, array: _Element, text: bytes) -> memoryview:
        """Decode text in which the header and the data may each end with padding."""
        text = text.translate(None, b" \t\r\n")
        cut = (text.find(b"=") // 4 + 1) * 4
        try:
            return memoryview(
                b"".join(binascii.a2b_base64(part, strict_mode=True) for part in (text[:cut], text[cut:]))
            )
        except binascii.Error as error:
            raise self._error(array, f"the base64 data are corrupt ({error})") from None

    def _unpack(self, array: _Element, stored: memoryview, size: int) -> memoryview:
        """The `size` bytes that follow a header, inflated if need be."""
        width = self._header.itemsize

        def header(count: int) -> list[int]:
            if len(stored) < count * width:
                raise self._error(array, "the data end within their header")
            return np.frombuffer(stored, self._header, count).tolist()  # type: ignore[no-any-return]

        if not self._compressor:
            (claimed,) = header(1)
            if claimed != size or len(stored) < width + size:
                raise self._error(array, f"expected {size} bytes, found {min(claimed, len(stored) - width)}")
            return stored[width : width + size]
        blocks, full, last = header(3)
        claimed = (blocks - 1) * full + (last or full) if blocks else 0
        if claimed != size:
            raise self._error(array, f"expected {size} bytes, but the compressed data announce {claimed}")
        self._source.reserve(size, array.place)
        result, start = bytearray(), (3 + blocks) * width
        for index, length in enumerate(header(3 + blocks)[3:]):
            wanted = min(full, size - len(result)) if index + 1 < blocks else size - len(result)
            block = self._inflate(stored[start : start + length], wanted)
            if block is None or len(block) != wanted:
                raise self._error(array, f"compressed block {index + 1} of {blocks} is corrupt")
            result += block
            start += length
        return memoryview(result)

    def _inflate(self, packed: memoryview, size: int) -> bytes | None:
        """A block, never much longer than `size`; None if it is corrupt."""
        if self._compressor == "vtkLZ4DataCompressor":
            lz4 = require("lz4.block")
            try:
                return bytes(lz4.decompress(packed, uncompressed_size=size))
            except (lz4.LZ4BlockError, OverflowError):
                return None
        inflater: Any = zlib.decompressobj() if "ZLib" in self._compressor else lzma.LZMADecompressor(memlimit=2**27)
        try:
            block: bytes = inflater.decompress(packed, size + 1)
        except (zlib.error, lzma.LZMAError):
            return None
        return block if inflater.eof else None


def _descendants(element: _Element) -> Iterator[_Element]:
    for child in element.children:
        yield child
        yield from _descendants(child)
