"""The records of a DXF file, and the layers, blocks and spaces that they make up.

ezdxf's documents are not used. They demand a structure that small programs do not write (subclass markers, a version,
an order of codes), invent a header where there is none, and in recovering a file they guess at malformed numbers.
"""

import math
import re
import struct
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from casteljau._core.arguments import Floats
from casteljau._core.extras import require
from casteljau.errors import FileFormatError

BINARY_MARK = b"AutoCAD Binary DXF"
Tag = tuple[int, Any]

# The codes of free text, into which some programs put line breaks.
_TEXT_CODES = (1, 3, 999, 1000)
_PARENTS = {"VERTEX": "POLYLINE", "ATTRIB": "INSERT"}


def _finite(code: int, value: Any) -> float:
    try:
        if math.isfinite(number := float(value)):
            return number
    except ValueError:
        pass
    hint = "; DXF has no decimal comma" * ("," in str(value))
    raise ValueError(f"the code {code} must have a finite number, got {str(value)[:40]!r}{hint}")


class Record:
    """An entity, an object or an entry of a table: its tags, which are found by their codes in whatever order."""

    __slots__ = ("children", "kind", "line", "tags", "values")

    def __init__(self, kind: str, tags: list[Tag], line: int = 0) -> None:
        self.kind, self.tags, self.line, self.values = kind, tags, line, dict(tags)
        self.children: list[Record] = []  # the vertices of a POLYLINE, or the attributes of an INSERT

    def name(self, code: int, default: str = "") -> str:
        text = str(self.values.get(code) or default)
        if "\\" not in text:
            return text
        encoding = require("ezdxf.lldxf.encoding")
        text = re.sub(r"\\U\+([0-9a-f]{4})", lambda found: chr(int(found[1], 16)), text, flags=re.IGNORECASE)
        return str(encoding.decode_mif_to_unicode(text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")))

    def number(self, code: int, default: float = 0.0) -> float:
        return _finite(code, self.values[code]) if code in self.values else default

    def integer(self, code: int, default: int = 0) -> int:
        return default if self.values.get(code, "") == "" else int(self.number(code))

    def numbers(self, code: int) -> list[float]:
        return [_finite(code, value) for own, value in self.tags if own == code]

    def point(self, code: int) -> Floats:
        return np.array([self.number(code), self.number(code + 10), self.number(code + 20)])

    def points(self, code: int) -> Floats:
        """As rows (x, y, z)."""
        x, y = self.numbers(code), self.numbers(code + 10)
        if len(x) != len(y):
            raise ValueError(f"there are {len(x)} values of x (code {code}), but {len(y)} of y")
        return np.array([x, y, self.for_each(code, code + 20, 0.0)]).T

    def for_each(self, leader: int, code: int, default: float) -> list[float]:
        """A value for each tag of the code `leader`, where the file may leave out those that have the default."""
        codes = [own for own, _ in self.tags if own in (leader, code)]
        given, values = self.numbers(code), [default] * codes.count(leader)
        if len(given) == len(values):
            return given
        if given and values:
            # Each follows its leader, unless the first comes before any.
            owners = np.cumsum(np.equal(codes, leader))[np.equal(codes, code)] - (codes[0] == leader)
            for owner, value in zip(owners.tolist(), given, strict=True):
                values[min(owner, len(values) - 1)] = value
        return values

    def split(self, code: int) -> list["Record"]:
        """The runs of tags that each begin with this code."""
        starts = [n for n, (own, _) in enumerate(self.tags) if own == code]
        return [Record(self.kind, self.tags[a:b]) for a, b in zip(starts, [*starts[1:], None], strict=False)]

    def before(self, code: int) -> "Record":
        end = next((n for n, (own, _) in enumerate(self.tags) if own == code), None)
        return Record(self.kind, self.tags[:end])

    @property
    def place(self) -> str:
        mark = f" #{self.values[5]}" if self.values.get(5) else f" at line {self.line}" * bool(self.line)
        return f"{self.kind}{mark} on layer {self.name(8, '0')!r}"


def _decoded(data: bytes) -> str:
    """Old files name their code page, but many that do so are in UTF-8 all the same."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        found = re.search(rb"\$DWGCODEPAGE\s+3\s+(?:ANSI_|DOS)(\d+)", data, re.IGNORECASE)
    try:
        return data.decode(f"cp{int(found[1]) if found else 1252}", "replace")
    except LookupError:
        return data.decode("cp1252", "replace")


def _text_tags(path: str, data: bytes) -> Iterator[tuple[int, Any, int]]:
    text = _decoded(data).replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a\0")
    lines, code = enumerate(text.split("\n"), 1), None
    for number, line in lines:
        try:
            code = int(line)
        except ValueError:
            if not line.strip() or code in _TEXT_CODES:
                continue
            cause = "this is not a DXF file, which begins with a group code"
            if code is not None:
                cause = f"expected a group code, got {line.strip()[:40]!r}"
            raise FileFormatError(path, cause, f"line {number}") from None
        yield code, next(lines, (0, ""))[1].strip(), number


def _binary_tags(path: str, data: bytes) -> Iterator[tuple[int, Any, int]]:
    try:
        for code, value in require("ezdxf.lldxf.tagger").binary_tags_loader(data):
            yield code, value, 0
    except (require("ezdxf").DXFError, ValueError, LookupError, struct.error):
        raise FileFormatError(path, "the binary DXF data are corrupt or cut short") from None


def _records(path: str, data: bytes) -> Iterator[Record]:
    kind, start, line, has_entities = "", 0, 0, False
    tags: list[Tag] = []
    for code, value, line in (_binary_tags if data.startswith(BINARY_MARK) else _text_tags)(path, data):
        if code:
            tags.append((code, value))
            continue
        if kind:
            has_entities |= kind == "SECTION" and (2, "ENTITIES") in tags
            yield Record(kind, tags, start)
        if (kind := value.upper()) == "EOF":
            return
        tags, start = [], line
    if not (kind == "ENDSEC" and has_entities):
        raise FileFormatError(path, "the file is cut short: it has no EOF mark", f"line {line}" if line else None)


class Document:
    """What a file holds. Layers and blocks go by their names in lower case, and objects by their handles."""

    def __init__(self, path: str, data: bytes) -> None:
        self.header: dict[str, Record] = {}
        self.layers: dict[str, Record] = {}
        self.blocks: dict[str, Record] = {}  # whose children are their entities
        self.objects: dict[str, Record] = {}
        self.model, self.paper = Record("BLOCK", []), Record("BLOCK", [])
        self.other_sheets: list[Record] = []  # the entities in paper space that are not on the active sheet
        self._sort(_records(path, data))

    def _sort(self, records: Iterable[Record]) -> None:
        section, block, parent = "", None, None
        for record in records:
            kind = record.kind
            if kind in ("SECTION", "ENDSEC"):
                section, block = record.before(9).name(2).upper(), None
                self.header.update((variable.name(9).upper(), variable) for variable in record.split(9))
            elif kind == "LAYER":
                self.layers[record.name(2).casefold()] = record
            elif section == "OBJECTS":
                self.objects[record.name(5)] = record
            elif kind == "BLOCK":
                block = self._open_block(record)
            elif kind in ("ENDBLK", "SEQEND"):
                block, parent = None if kind == "ENDBLK" else block, None
            elif parent and _PARENTS.get(kind) == parent.kind:
                parent.children.append(record)
            elif block is not None:
                block.append(parent := record)
            elif section in ("ENTITIES", ""):
                space = self.paper if str(record.values.get(67)) == "1" else self.model
                space.children.append(parent := record)

    def _open_block(self, record: Record) -> list[Record]:
        """The list that takes a block's entities."""
        name = record.name(2, record.name(3)).casefold()
        if name[1:] in ("model_space", "paper_space"):
            return (self.model if name[1:] == "model_space" else self.paper).children
        if name[1:].startswith("paper_space"):
            return self.other_sheets
        self.blocks[name] = record
        return record.children

    def entry(self, dictionary: Record | None, key: str) -> Record | None:
        """The object that a DICTIONARY has under a key."""
        entries = [entry for entry in dictionary.split(3) if entry.name(3) == key] if dictionary else []
        return self.objects.get(entries[0].name(360, entries[0].name(350))) if entries else None
