"""Read the model space of a DXF file, as seen from above."""

import math
from collections import Counter
from collections.abc import Collection, Iterator
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from casteljau._core.arguments import Floats
from casteljau._core.curve_set import Chains, Subpaths
from casteljau._core.extras import require
from casteljau.errors import FileFormatError
from casteljau.formats.drawing.chains import finite, polylines, transformed
from casteljau.formats.drawing.contents import CLIP_PATH, MAX_COPIES, MAX_NESTING, Clip, Drawing, Figure, Pen
from casteljau.formats.drawing.reports import located, warn
from casteljau.formats.drawing.units import DXF_CODES
from casteljau.formats.dxf.entities import FILLED, entity_chains, line_width, own_axes
from casteljau.formats.dxf.records import Document, Record

# Numbers of colours. The foreground is white on a dark screen, and black on paper.
_BY_BLOCK, _FOREGROUND, _BY_LAYER = 0, 7, 256
_BLACK = "#000000"
# Flags of a layer, and of a block.
_FROZEN, _EXTERNAL = 1, 4 | 8
_PLAIN_LAYER = Record("LAYER", [])


class _Context(NamedTuple):
    """What the entities of a block take from its INSERT."""

    matrix: Floats  # of shape (2, 4), from the block to the drawing
    layer: str
    color: str
    clips: tuple[Clip, ...] = ()


def _own_color(record: Record) -> str:
    """The true colour of an entity or a layer, or else its numbered one."""
    if 420 in record.values:
        return f"#{record.integer(420) & 0xFFFFFF:06x}"
    if (number := abs(record.integer(62))) == _FOREGROUND or not _BY_BLOCK < number < _BY_LAYER:
        return _BLACK
    return "#{:02x}{:02x}{:02x}".format(*require("ezdxf.colors").aci2rgb(number))


def _grid(insert: Record) -> tuple[int, int]:
    """The columns and rows of an INSERT. Copies with no space between them count once."""
    columns, rows = (max(insert.integer(code), 1) if insert.number(step) else 1 for code, step in ((70, 44), (71, 45)))
    return columns, rows


def _placements(insert: Record, block: Record) -> Iterator[Floats]:
    """For each copy, the matrix of shape (4, 4) that takes a block's points to where an INSERT puts them."""
    angle, axes = math.radians(insert.number(50)), own_axes(insert)
    cos, sin = math.cos(angle), math.sin(angle)
    turned = np.einsum("ij,jk", axes, np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]]))
    linear = turned * [insert.number(code) or 1.0 for code in (41, 42, 43)]
    origin = (axes * insert.point(10) - linear * block.point(10)).sum(axis=1)
    for column, row in product(*map(range, _grid(insert))):
        shift = turned[:, 0] * column * insert.number(44) + turned[:, 1] * row * insert.number(45)
        yield np.vstack([np.column_stack([linear, origin + shift]), [0, 0, 0, 1]])


class _Walk:
    def __init__(self, path: str, document: Document, layers: Collection[str] | None) -> None:
        code = document.header["$INSUNITS"].integer(70) if "$INSUNITS" in document.header else 0
        unit = next((name for name, own in DXF_CODES.items() if own == code), None)
        self.drawing = Drawing(path, [], unit, False, Counter(), loose=True)
        self.layers_met: set[str] = set()
        self._document = document
        self._wanted = None if layers is None else {name.casefold() for name in layers}
        self._chains: dict[Record, Chains | None] = {}
        self._measures: dict[Record, tuple[int, int] | None] = {}
        self._spelled_out = 0

    def _block(self, insert: Record) -> Record | None:
        """The block that an INSERT places, if this file holds its contents."""
        block = self._document.blocks.get(insert.name(2).casefold())
        return None if block is None or (block.integer(70) & _EXTERNAL and not block.children) else block

    def has_curves(self) -> bool:
        """Whether anything that was measured draws a curve."""
        return any(chains is not None and chains.nodes.size for chains in self._chains.values())

    def measure(self, block: Record, depth: int) -> tuple[int, int]:
        """Convert a block's entities; give its weight and height with blocks placed, without placing them."""
        known = self._measures.get(block, (0, 0))
        if known is None:
            raise ValueError(f"the block {block.name(2)!r} contains itself")
        if depth + known[1] > MAX_NESTING:
            raise ValueError(f"blocks are nested more than {MAX_NESTING} deep")
        if known[0]:
            return known
        self._measures[block] = None
        weight = height = 1
        self._spelled_out += 1
        for entity in block.children:
            with located(self.drawing.path, entity.place):
                chains = self._chains[entity] = entity_chains(entity)
                own = 1 if chains is None else 1 + chains.curves.size
                self._spelled_out, weight = self._spelled_out + own, weight + own
                if entity.kind == "INSERT" and (inner := self._block(entity)) is not None:
                    inner_weight, inner_height = self.measure(inner, depth + 1)
                    weight, height = weight + math.prod(_grid(entity)) * inner_weight, max(height, 1 + inner_height)
                if weight > self._spelled_out + MAX_COPIES:
                    raise ValueError(f"blocks would copy more than {MAX_COPIES} entities and segments")
        self._measures[block] = weight, height
        return weight, height

    def place(self, block: Record, outer: _Context) -> None:
        """Add the entities of a measured block. Those on its layer 0 take the layer of its INSERT."""
        for entity in block.children:
            name = outer.layer if (name := entity.name(8, "0")) == "0" else name
            self.layers_met.add(name)
            layer, is_insert = self._document.layers.get(name.casefold(), _PLAIN_LAYER), entity.kind == "INSERT"
            if self._wanted is not None and name.casefold() not in self._wanted and not is_insert:
                continue
            with located(self.drawing.path, entity.place):
                hidden = self._wanted is None and (
                    layer.integer(70) & _FROZEN or (layer.integer(62) < 0 and not is_insert)
                )
                number = _FOREGROUND if 420 in entity.values else entity.integer(62, _BY_LAYER)
                color = outer.color if number == _BY_BLOCK else _own_color(layer if number >= _BY_LAYER else entity)
                if hidden or entity.integer(60):
                    self.drawing.skipped["hidden entity"] += 1
                elif is_insert:
                    self._insert(entity, outer._replace(layer=name, color=color))
                elif (chains := self._chains[entity]) is None:
                    self.drawing.skipped.update([entity.kind] * (entity.kind != "VIEWPORT"))
                elif chains.nodes.size:
                    self.drawing.figures.append(_figure(entity, chains, outer._replace(layer=name, color=color)))

    def _insert(self, insert: Record, context: _Context) -> None:
        if (block := self._block(insert)) is None:
            self.drawing.skipped["INSERT of something outside the file"] += 1
            return
        self.drawing.skipped.update(attribute.kind for attribute in insert.children)
        filters = self._document.entry(self._document.objects.get(insert.name(360)), "ACAD_FILTER")
        boundary = self._document.entry(filters, "SPATIAL")
        for matrix in _placements(insert, block):
            inner = context._replace(matrix=np.einsum("ij,jk", context.matrix, matrix))
            if boundary and boundary.integer(71, 1):
                self.drawing.skipped[CLIP_PATH] += 1
                inner = inner._replace(
                    clips=(*inner.clips, Clip(partial(_clip_figures, boundary, inner, insert.place)))
                )
            self.place(block, inner)


def _clip_figures(boundary: Record, context: _Context, place: str) -> list[Figure]:
    """The polygon of a SPATIAL_FILTER, whose two matrices tell where the block lay when it was drawn."""
    rows = boundary.points(10)[:, :2]
    if len(rows) == 2:  # corners of a rectangle
        rows = np.c_[rows[[0, 1, 1, 0], 0], rows[[0, 0, 1, 1], 1]]
    matrix = np.eye(4)
    if len(numbers := boundary.numbers(40)[-24:]) == 24:
        to_block, to_boundary = (np.vstack([part, [0, 0, 0, 1]]) for part in np.reshape(numbers, (2, 3, 4)))
        matrix = to_block @ np.linalg.inv(to_boundary)
    chains, closed = polylines(rows, [0, len(rows)], [True])
    placed = finite(transformed(chains, (context.matrix @ matrix)[:, [0, 1, 3]]))
    return [Figure(Subpaths(placed, closed), "evenodd", place)]


def _figure(entity: Record, chains: Chains, context: _Context) -> Figure:
    placed = Subpaths.of_chains(finite(transformed(chains, context.matrix)))
    if entity.kind in FILLED:
        return Figure(placed, "evenodd", entity.place, (context.layer,), fill_color=context.color, clips=context.clips)
    pen = None
    if width := line_width(entity):
        pen = Pen(Subpaths(chains._replace(nodes=chains.nodes[:2]), placed.closed), context.matrix[:, [0, 1, 3]], width)
    return Figure(
        placed, None, entity.place, (context.layer,), stroke_color=context.color, pen=pen, clips=context.clips
    )


def read_dxf(path: str, data: bytes, layers: Collection[str] | None) -> Drawing:
    """Only these layers, if any are named, even if they are hidden. Paper space serves if model space is empty."""
    require("ezdxf")
    with located(path, None), np.errstate(over="ignore", invalid="ignore"):
        document = Document(path, data)
        walk, space, unread = _Walk(path, document, layers), document.model, document.paper
        walk.measure(space, 0)
        if not walk.has_curves():
            walk.measure(unread, 0)
            if walk.has_curves():
                warn(f"{path}: model space has no curves, so paper space was read")
                space, unread = unread, space
        walk.place(space, _Context(np.eye(4)[:2], "0", _BLACK))
    for entities, name in (
        (unread.children, "paper" if space is document.model else "model"),
        (document.other_sheets, "paper"),
    ):
        walk.drawing.skipped.update(f"entity in {name} space" for entity in entities if entity.kind != "VIEWPORT")
    met = {name.casefold() for name in walk.layers_met}
    if missing := [name for name in layers or () if name.casefold() not in met]:
        raise FileFormatError(path, f"nothing is on the layer {missing[0]!r}; in use are {sorted(walk.layers_met)}")
    return walk.drawing
