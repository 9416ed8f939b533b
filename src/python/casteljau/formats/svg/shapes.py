"""The outlines of SVG's path and basic shapes."""

import math
from typing import NamedTuple

from casteljau._core.curve_set import Chains
from casteljau.formats.drawing.chains import pack
from casteljau.formats.drawing.segments import Segment, closed, polyline
from casteljau.formats.svg.path import parse_path
from casteljau.formats.svg.tree import Element
from casteljau.formats.svg.values import length, number_list

SHAPES = ("path", "rect", "circle", "ellipse", "line", "polyline", "polygon")
_QUARTER_WEIGHTS = (1.0, math.sqrt(0.5), 1.0)
_HORIZONTAL = ("x", "x1", "x2", "cx", "rx", "width")


class Viewport(NamedTuple):
    """What percentages are taken of."""

    width: float | None
    height: float | None

    def measure(self, element: Element, name: str, default: float = 0.0, unit: str = "px") -> float:
        """The length in an attribute."""
        text = element.attributes.get(name, "").strip()
        if text in ("", "auto"):
            return default
        whole = self.width if name in _HORIZONTAL else self.height
        if name == "r" and self.width and self.height:
            whole = math.hypot(self.width, self.height) / math.sqrt(2)
        value = length(text, name, whole, unit)
        if value < 0 and name in ("r", "rx", "ry", "width", "height"):
            raise ValueError(f"{name} must not be negative, got {text}")
        return value


def _rounded_box(xs: list[float], ys: list[float]) -> list[Segment]:
    """The box xs[0] to xs[3] by ys[0] to ys[3], with elliptic corners outside xs[1:3] and ys[1:3]."""
    corners = [
        [(xs[2], ys[0]), (xs[3], ys[0]), (xs[3], ys[1])],
        [(xs[3], ys[2]), (xs[3], ys[3]), (xs[2], ys[3])],
        [(xs[1], ys[3]), (xs[0], ys[3]), (xs[0], ys[2])],
        [(xs[0], ys[1]), (xs[0], ys[0]), (xs[1], ys[0])],
    ]
    chain = []
    for n, corner in enumerate(corners):
        chain += [*polyline([corners[n - 1][2], corner[0]]), Segment(corner, _QUARTER_WEIGHTS)]
    return chain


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


def _basic_shape(element: Element, port: Viewport) -> list[Segment]:
    def measures(*names: str) -> tuple[float, ...]:
        return tuple(port.measure(element, name) for name in names)

    if element.tag == "line":
        return polyline([measures("x1", "y1"), measures("x2", "y2")])
    if element.tag in ("polyline", "polygon"):
        values = number_list(element.attributes.get("points", ""), "points")
        if len(values) % 2:
            raise ValueError(f"points must hold pairs, got {len(values)} numbers")
        chain = polyline(zip(values[::2], values[1::2], strict=True))
        return closed(chain) if chain and element.tag == "polygon" else chain
    rx, ry = _radii(element, port)
    if element.tag != "rect":
        x, y = measures("cx", "cy")
        return _rounded_box([x - rx, x, x, x + rx], [y - ry, y, y, y + ry]) if rx and ry else []
    x, y, width, height = measures("x", "y", "width", "height")
    if not width or not height:
        return []
    if rx and ry:
        return _rounded_box(_stations(x, width, rx), _stations(y, height, ry))
    return polyline([(x, y), (x + width, y), (x + width, y + height), (x, y + height), (x, y)])


def shape_chains(element: Element, port: Viewport) -> Chains:
    if element.tag == "path":
        d = element.attributes.get("d", "")
        return parse_path("" if d.strip() == "none" else d)
    return pack([_basic_shape(element, port)])
