"""Gradients and patterns, as far as they decide where there is paint."""

import math
from collections.abc import Callable
from itertools import accumulate, product
from typing import NamedTuple

import numpy as np

from casteljau._core.arguments import Floats
from casteljau._core.curve_set import Subpaths
from casteljau.formats.drawing.contents import MAX_NESTING, WHITE
from casteljau.formats.svg.colors import SOME_COLOR
from casteljau.formats.svg.properties import NO_PAINT, Paint, parse_value, plain
from casteljau.formats.svg.shapes import Viewport, ellipse, rectangle
from casteljau.formats.svg.style import Cascade
from casteljau.formats.svg.tree import Element, Tree
from casteljau.formats.svg.values import IDENTITY, affine, compose, fit_view, is_singular, transform_matrix, view_box

SERVERS = ("linearGradient", "radialGradient", "pattern")
_DEFAULTS = {"x2": "100%", "cx": "50%", "cy": "50%", "r": "50%"}
# A pattern with more tiles than this in one shape is a tint to the eye, and would take seconds.
_MAX_TILES = 10_000


class Tiling(NamedTuple):
    frame: list[float]  # x, y, width and height of one tile
    matrix: Floats  # from the space of the frame to the drawing's
    inside: Floats  # from the space of the contents to that of the frame
    offsets: list[list[float]] | None  # of the tiles, in the drawing; None if there are too many


def _stop(stop: Element, cascade: Cascade) -> Paint:
    paint = cascade.get(stop, "stop-color", Paint("#000000"))
    if not paint.color.startswith("#"):
        paint = plain(paint, cascade.style_in_place(stop))
    return Paint(paint.color, paint.opacity * cascade.get(stop, "stop-opacity", 1.0))


def blend(holder: Element, cascade: Cascade) -> tuple[Paint, float, float]:
    """One paint for the stops in an element, and the offsets before and after which they are wholly clear.

    It has the first colour that is not white, and is opaque only if all of them are.
    """
    elements = [child for child in holder.children if child.tag == "stop"]
    stops = [_stop(element, cascade) for element in elements]
    if not (seen := [index for index, stop in enumerate(stops) if stop.opacity]):
        return NO_PAINT, -math.inf, math.inf
    color = next((stops[index].color for index in seen if stops[index].color != WHITE), WHITE)
    shares = (parse_value("opacity", element.attributes.get("offset", "0")) for element in elements)
    offsets = [-math.inf, *accumulate((share if isinstance(share, float) else 0.0 for share in shares), max), math.inf]
    return Paint(color, sum(stop.opacity for stop in stops) / len(stops)), offsets[seen[0]], offsets[seen[-1] + 2]


def _range_in(matrix: Floats, bounds: Floats) -> list[list[float]]:
    """The ranges of x and y that a box of the drawing covers in the space which `matrix` maps to the drawing."""
    corners = np.linalg.solve(matrix, np.array(list(product(*bounds, [1.0]))).T)
    return [[min(row), max(row)] for row in corners[:2].tolist()]


class Server:
    """A gradient or a pattern, with all that it takes from its templates."""

    def __init__(self, element: Element, tree: Tree, blend: Callable[[Element], tuple[Paint, float, float]]) -> None:
        templates = [element]
        while len(templates) < MAX_NESTING and (more := tree.target(templates[-1])) and more.tag in SERVERS:
            templates.append(more)
        attributes = {name: text.strip() for item in reversed(templates) for name, text in item.attributes.items()}
        self.is_pattern = element.tag == "pattern"
        self._merged = Element(element.tag, _DEFAULTS | attributes, element.line)
        self._kind = "pattern" if self.is_pattern else "gradient"
        self.needs_box = attributes.get(f"{self._kind}Units") != "userSpaceOnUse"
        holders = (item for item in templates if any(self.is_pattern or c.tag == "stop" for c in item.children))
        self.holder = next(holders, element)  # of the stops, or of the contents
        self.paint, self._first, self._last = blend(self.holder)
        if self.is_pattern and self.holder.children:
            self.paint = Paint(SOME_COLOR)

    @property
    def has_gaps(self) -> bool:
        pads = self._merged.attributes.get("spreadMethod", "pad") == "pad"
        return self.is_pattern or (pads and (self._first, self._last) != (-math.inf, math.inf))

    def _transform(self) -> Floats:
        text = self._merged.attributes.get(f"{self._kind}Transform")
        return transform_matrix(text.lower()) if text else IDENTITY

    def _measures(self, port: Viewport, *names: str) -> list[float]:
        return [(Viewport(1.0, 1.0) if self.needs_box else port).measure(self._merged, name) for name in names]

    def extent(self, user: Floats, port: Viewport, box: Floats, bounds: Floats) -> tuple[Subpaths, Floats] | None:
        """Where a gradient is not clear within `bounds`, by the even-odd rule, and the map of that to the drawing.

        `user` maps the shape to the drawing, and `box` maps the unit square to the shape's box. None for everywhere.
        """
        matrix = compose(compose(user, box) if self.needs_box else user, self._transform())
        if self._merged.tag == "linearGradient":
            x1, y1, x2, y2 = self._measures(port, "x1", "y1", "x2", "y2")
            matrix = compose(matrix, np.array([[x2 - x1, y1 - y2, x1], [y2 - y1, x2 - x1, y1], [0, 0, 1]]))
        if is_singular(matrix):
            return None
        (left, right), (top, bottom) = ((2 * low - high, 2 * high - low) for low, high in _range_in(matrix, bounds))
        if self._merged.tag == "linearGradient":
            left, right = max(left, self._first), min(right, self._last)
            return rectangle(left, top, max(right - left, 0), bottom - top), matrix
        x, y, r, fx, fy, fr = self._measures(port, "cx", "cy", "r", "fx", "fy", "fr")
        fx, fy = (fx if "fx" in self._merged.attributes else x), (fy if "fy" in self._merged.attributes else y)
        if math.hypot(x - fx, y - fy) >= r - fr:  # its circles are not nested
            return None
        parts = [rectangle(left, top, right - left, bottom - top)] if self._last == math.inf else []
        for t in filter(math.isfinite, (self._first, self._last)):
            parts.append(ellipse(fx + t * (x - fx), fy + t * (y - fy), *[fr + t * (r - fr)] * 2))
        return Subpaths.concatenate(parts), matrix

    def tiling(self, user: Floats, port: Viewport, box: Floats, bounds: Floats) -> Tiling | None:
        """The tiles of a pattern that cover `bounds`, for arguments as in `extent`. None if they have no size."""
        attributes, matrix = self._merged.attributes, compose(user, self._transform())
        x, y, width, height = self._measures(port, "x", "y", "width", "height")
        if self.needs_box:
            (x, y, _), (width, height, _) = (box @ [x, y, 1]).tolist(), (box @ [width, height, 0]).tolist()
        if not width or not height or is_singular(matrix):
            return None
        frame, inside = [x, y, width, height], affine(x=x, y=y)
        if attributes.get("viewBox"):
            inside = fit_view(view_box(attributes["viewBox"]), frame, attributes.get("preserveAspectRatio", ""))
        elif attributes.get("patternContentUnits") == "objectBoundingBox":
            inside = affine(box[0, 0], box[1, 1], x, y)
        cells = compose(matrix, affine(width, height, x, y))
        spans = _range_in(cells, bounds)
        if not math.prod(high - low + 1 for low, high in spans) <= _MAX_TILES:
            return Tiling(frame, matrix, inside, None)
        places = np.array(list(product(*(range(math.floor(low), math.floor(high) + 1) for low, high in spans))), float)
        return Tiling(frame, matrix, inside, (places @ cells[:2, :2].T).tolist())
