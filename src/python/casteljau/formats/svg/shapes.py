"""The outlines of SVG's path and basic shapes."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from casteljau._core.curve_set import Chains, Subpaths, starts_of
from casteljau.formats.drawing.chains import polylines
from casteljau.formats.svg.path import parse_path
from casteljau.formats.svg.tree import Element
from casteljau.formats.svg.values import FONT_SIZE, length, number_list

SHAPES = ("path", "rect", "circle", "ellipse", "line", "polyline", "polygon")
_QUARTER_WEIGHTS = (1.0, math.sqrt(0.5), 1.0)
_NOTHING = Subpaths.concatenate([])
_HORIZONTAL = ("x", "x1", "x2", "cx", "fx", "rx", "width")


class Viewport(NamedTuple):
    """What percentages are taken of, and the size of the font."""

    width: float | None
    height: float | None
    em: float = FONT_SIZE

    @property
    def diagonal(self) -> float | None:
        """What a percentage is taken of, if it has no direction."""
        return math.hypot(self.width, self.height) / math.sqrt(2) if self.width and self.height else None

    def measure(self, element: Element, name: str, default: float = 0.0, unit: str = "px") -> float:
        """The length in an attribute."""
        text = element.attributes.get(name, "").strip()
        if text in ("", "auto"):
            return default
        whole = self.diagonal if name in ("r", "fr") else self.width if name in _HORIZONTAL else self.height
        value = length(text, name, whole, unit, self.em)
        if value < 0 and name in ("r", "rx", "ry", "width", "height"):
            raise ValueError(f"{name} must not be negative, got {text}")
        return value


def _rounded_box(xs: list[float], ys: list[float], first: int = 0) -> Subpaths:
    """The box xs[0] to xs[3] by ys[0] to ys[3], with elliptic corners outside xs[1:3] and ys[1:3].

    It starts, as its dashes do, with the side `first`, counted clockwise from the top.
    """
    corners = [
        [(xs[2], ys[0]), (xs[3], ys[0]), (xs[3], ys[1])],
        [(xs[3], ys[2]), (xs[3], ys[3]), (xs[2], ys[3])],
        [(xs[1], ys[3]), (xs[0], ys[3]), (xs[0], ys[2])],
        [(xs[0], ys[1]), (xs[0], ys[0]), (xs[1], ys[0])],
    ]
    corners = corners[first:] + corners[:first]
    sides = [[corners[n - 1][2], corner[0]] for n, corner in enumerate(corners)]
    curves = [
        curve for both in zip(sides, corners, strict=True) for curve in both if len(curve) == 3 or curve[0] != curve[1]
    ]
    weights = np.concatenate([_QUARTER_WEIGHTS if len(curve) == 3 else (1.0, 1.0) for curve in curves])
    starts = starts_of(list(map(len, curves))), starts_of([len(curves)])
    return Subpaths.of_loops(Chains(np.concatenate(curves).T, weights, *starts))


def _polyline(values: Sequence[float], closed: bool) -> Subpaths:
    """From x and y in turn. One point alone draws nothing, unless it is closed."""
    rows = np.reshape(values if closed or len(values) > 2 else (), (-1, 2)).astype(float)
    return polylines(rows, [0, len(rows)], [closed])


def rectangle(x: float, y: float, width: float, height: float) -> Subpaths:
    return _polyline([x, y, x + width, y, x + width, y + height, x, y + height], True)


def ellipse(x: float, y: float, rx: float, ry: float) -> Subpaths:
    return _rounded_box([x - rx, x, x, x + rx], [y - ry, y, y, y + ry], 1) if rx and ry else _NOTHING


def _stations(start: float, extent: float, radius: float) -> list[float]:
    if 2 * radius >= extent:
        return [start, start + extent / 2, start + extent / 2, start + extent]
    return [start, start + radius, start + extent - radius, start + extent]


def _radii(element: Element, port: Viewport) -> tuple[float, float]:
    """rx and ry; one that is missing is the other."""
    if element.tag == "circle":
        return (port.measure(element, "r"),) * 2
    rx = port.measure(element, "rx", port.measure(element, "ry"))
    return rx, port.measure(element, "ry", rx)


def _basic_shape(element: Element, port: Viewport) -> Subpaths:
    def measures(*names: str) -> tuple[float, ...]:
        return tuple(port.measure(element, name) for name in names)

    if element.tag == "line":
        return _polyline(measures("x1", "y1", "x2", "y2"), False)
    if element.tag in ("polyline", "polygon"):
        values = number_list(element.attributes.get("points", ""), "points")
        if len(values) % 2:
            raise ValueError(f"points must hold pairs, got {len(values)} numbers")
        return _polyline(values, element.tag == "polygon")
    rx, ry = _radii(element, port)
    if element.tag != "rect":
        x, y = measures("cx", "cy")
        return ellipse(x, y, rx, ry)
    x, y, width, height = measures("x", "y", "width", "height")
    if not width or not height:
        return _NOTHING
    if rx and ry:
        return _rounded_box(_stations(x, width, rx), _stations(y, height, ry))
    return rectangle(x, y, width, height)


def shape_subpaths(element: Element, port: Viewport) -> Subpaths:
    if element.tag == "path":
        d = element.attributes.get("d", "")
        return parse_path("" if d.strip() == "none" else d)
    return _basic_shape(element, port)
