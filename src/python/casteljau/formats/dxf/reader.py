"""Read the model space of a DXF file, as seen from above."""

import io
import struct
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from casteljau._core.arguments import Floats
from casteljau._core.curve_set import Chains, Subpaths
from casteljau._core.extras import require
from casteljau.errors import FileFormatError
from casteljau.formats.drawing.chains import finite, transformed
from casteljau.formats.drawing.contents import MAX_COPIES, MAX_NESTING, Drawing, Figure
from casteljau.formats.drawing.units import DXF_CODES
from casteljau.formats.dxf.entities import entity_chain

BINARY_MARK = b"AutoCAD Binary DXF"


@contextmanager
def _faults(path: str, place: str | None) -> Iterator[None]:
    """Name the file in whatever ezdxf raises on corrupt contents, which is not only its own errors."""
    kinds = ValueError, TypeError, LookupError, AttributeError, ArithmeticError, AssertionError, struct.error
    try:
        yield
    except FileFormatError:
        raise
    except StopIteration:
        raise FileFormatError(path, "the file is cut short", place) from None
    except (require("ezdxf").DXFError, *kinds) as error:
        raise FileFormatError(path, "bad DXF data: " + (" ".join(str(error).split()) or repr(error)), place) from None


def _place(entity: Any) -> str:
    return f"{entity.dxftype()} #{entity.dxf.handle} on layer {entity.dxf.get('layer', '0')!r}"


def _load(path: str, contents: str | bytes) -> Any:
    if isinstance(contents, bytes):
        return require("ezdxf.document").Drawing.load(require("ezdxf.lldxf.tagger").binary_tags_loader(contents))
    lines = [line.strip() for line in io.StringIO(contents.strip(), newline=None)]
    if not lines or not lines[0].isdigit():
        raise FileFormatError(path, "this is not a DXF file, which begins with a group code", "line 1")
    if "EOF" not in lines:
        raise FileFormatError(path, "the file is cut short: it has no EOF mark", f"line {len(lines)}")
    return require("ezdxf").read(io.StringIO("\n".join(lines) + "\n"))


class _Walk:
    def __init__(self, path: str, document: Any, layers: Collection[str] | None) -> None:
        unit = next((name for name, code in DXF_CODES.items() if code == document.header.get("$INSUNITS")), None)
        self.drawing = Drawing(path, [], unit, False, Counter(), loose=True)
        self.layers_met: set[str] = set()
        self._document = document
        self._wanted = None if layers is None else {name.casefold() for name in layers}
        self._hidden = {layer.dxf.name.casefold() for layer in document.layers if layer.is_off() or layer.is_frozen()}
        self._frozen = {layer.dxf.name.casefold() for layer in document.layers if layer.is_frozen()}
        self._chains: dict[Any, Chains | None] = {}
        self._measures: dict[str, tuple[int, int] | None] = {}
        self._spelled_out = 0

    def _block(self, insert: Any) -> Any:
        """The block that an INSERT places, if this file holds its contents."""
        block = self._document.blocks.get(insert.dxf.name)
        return None if block is None or block.block.is_xref else block

    def measure(self, layout: Any, depth: int) -> tuple[int, int]:
        """Convert a layout's entities; give its weight and height with blocks placed, without placing them."""
        known = self._measures.get(layout.name, (0, 0))
        if known is None:
            raise ValueError(f"the block {layout.name!r} contains itself")
        if depth + known[1] > MAX_NESTING:
            raise ValueError(f"blocks are nested more than {MAX_NESTING} deep")
        if known[0]:
            return known
        self._measures[layout.name] = None
        weight = height = 1
        self._spelled_out += 1
        for entity in layout:
            with _faults(self.drawing.path, _place(entity)):
                chain = self._chains[entity] = entity_chain(entity)
                own = 1 if chain is None else 1 + chain.curves.size
                self._spelled_out, weight = self._spelled_out + own, weight + own
                if entity.dxftype() == "INSERT" and (block := self._block(entity)) is not None:
                    inner_weight, inner_height = self.measure(block, depth + 1)
                    weight += max(entity.dxf.row_count, 1) * max(entity.dxf.column_count, 1) * inner_weight
                    height = max(height, 1 + inner_height)
                if weight > self._spelled_out + MAX_COPIES:
                    raise ValueError(f"blocks would copy more than {MAX_COPIES} entities and segments")
        self._measures[layout.name] = weight, height
        return weight, height

    def place(self, layout: Any, matrix: Floats, outer_layer: str) -> None:
        """Add the entities of a measured layout. Those on layer 0 of a block take the layer of its INSERT."""
        for entity in layout:
            layer = entity.dxf.get("layer", "0")
            layer = outer_layer if layer == "0" else layer
            self.layers_met.add(layer)
            key, is_insert = layer.casefold(), entity.dxftype() == "INSERT"
            if self._wanted is not None and key not in self._wanted and not is_insert:
                continue
            hidden = self._wanted is None and key in (self._frozen if is_insert else self._hidden)
            with _faults(self.drawing.path, _place(entity)):
                if hidden or entity.dxf.get("invisible", 0):
                    self.drawing.skipped["hidden entity"] += 1
                elif is_insert:
                    self._insert(entity, matrix, layer)
                elif (chain := self._chains[entity]) is None:
                    self.drawing.skipped[entity.dxftype()] += 1
                elif chain.nodes.size:
                    placed = Subpaths.of_chains(finite(transformed(chain, matrix)))
                    self.drawing.figures.append(Figure(placed, None, _place(entity)))

    def _insert(self, insert: Any, matrix: Floats, layer: str) -> None:
        if (block := self._block(insert)) is None:
            self.drawing.skipped["INSERT of something outside the file"] += 1
            return
        self.drawing.skipped.update(attribute.dxftype() for attribute in insert.attribs)
        for copy in insert.multi_insert() if insert.mcount > 1 else [insert]:
            with np.errstate(over="ignore", invalid="ignore"):
                combined = np.einsum("ij,kj->ik", matrix, list(copy.matrix44().rows()))
            self.place(block, combined, layer)


def read_dxf(path: str, contents: str | bytes, layers: Collection[str] | None) -> Drawing:
    """`contents` is the text of the file, or its bytes if it is binary."""
    with _faults(path, None):
        document = _load(path, contents)
        walk, model = _Walk(path, document, layers), document.modelspace()
        walk.measure(model, 0)
        walk.place(model, np.eye(4)[:2], "0")
    met = {name.casefold() for name in walk.layers_met}
    if missing := [name for name in layers or () if name.casefold() not in met]:
        raise FileFormatError(path, f"nothing is on the layer {missing[0]!r}; in use are {sorted(walk.layers_met)}")
    return walk.drawing
