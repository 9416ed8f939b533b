"""The colours and the pen of an SVG shape."""

from collections import Counter

import numpy as np

from casteljau._core.arguments import Floats
from casteljau._core.curve_set import Subpaths
from casteljau.formats.drawing.contents import MAX_NESTING, WHITE, Pen
from casteljau.formats.svg.colors import SOME_COLOR
from casteljau.formats.svg.properties import Paint, Style
from casteljau.formats.svg.shapes import Viewport
from casteljau.formats.svg.style import Cascade
from casteljau.formats.svg.tree import Element, Tree
from casteljau.formats.svg.values import length

_SERVERS = ("linearGradient", "radialGradient", "pattern")
_NO_PAINT = Paint("none", 0.0)


def _plain(paint: Paint, style: Style) -> Paint:
    if paint.color == "currentcolor":
        paint = style.color
    return paint if paint.color.startswith("#") else _NO_PAINT


class Palette:
    """Gives each paint one colour and one opacity, which is 0 if it paints nothing."""

    def __init__(self, tree: Tree, cascade: Cascade, skipped: Counter[str]) -> None:
        self._tree, self._cascade, self._skipped = tree, cascade, skipped
        self._served: dict[Element, tuple[Paint, bool]] = {}
        self._blends: dict[Element, Paint] = {}

    def resolve(self, paint: Paint, style: Style, host: Style | None, subpaths: Subpaths) -> Paint:
        """`host` is the style of the <use> through which the shape was reached."""
        if host and paint.color in ("context-fill", "context-stroke"):
            paint = host.fill if paint.color == "context-fill" else host.stroke
        if paint.link is None:
            return _plain(paint, style)
        server = self._tree.find(paint.link)
        if server is None or server.tag not in _SERVERS:
            self._skipped.update(["paint that is not in the file"] * (paint.color == "none"))
            return _plain(paint, style)
        if server not in self._served:
            self._served[server] = self._serve(server)
        served, needs_box = self._served[server]
        if server.tag == "pattern":
            self._skipped["pattern, taken for solid"] += 1
        # What is laid out on the shape's box cannot paint a level or upright line.
        return _plain(paint, style) if needs_box and not np.ptp(subpaths.chains.nodes, axis=1).all() else served

    def _serve(self, server: Element) -> tuple[Paint, bool]:
        """What stands for a gradient or a pattern, and whether it is laid out on the box of what it paints."""
        templates = [server]
        while len(templates) < MAX_NESTING and (more := self._tree.target(templates[-1])) and more.tag in _SERVERS:
            templates.append(more)
        name = "patternUnits" if server.tag == "pattern" else "gradientUnits"
        units = next((item.attributes[name] for item in templates if name in item.attributes), "")
        needs_box = units.strip() != "userSpaceOnUse"
        if server.tag == "pattern":
            return Paint(SOME_COLOR) if any(item.children for item in templates) else _NO_PAINT, needs_box
        holder = next((item for item in templates if any(child.tag == "stop" for child in item.children)), server)
        if holder not in self._blends:
            self._blends[holder] = self._blend([self._stop(child) for child in holder.children if child.tag == "stop"])
        return self._blends[holder], needs_box

    @staticmethod
    def _blend(stops: list[Paint]) -> Paint:
        """A gradient has the first of its colours that is not white, and is opaque only if all of it is."""
        if not stops:
            return _NO_PAINT
        color = next((stop.color for stop in stops if stop.opacity and stop.color != WHITE), WHITE)
        return Paint(color, sum(stop.opacity for stop in stops) / len(stops))

    def _stop(self, stop: Element) -> Paint:
        paint = self._cascade.get(stop, "stop-color", Paint("#000000"))
        if not paint.color.startswith("#"):
            paint = _plain(paint, self._cascade.style_in_place(stop))
        return Paint(paint.color, paint.opacity * self._cascade.get(stop, "stop-opacity", 1.0))


def pen_of(element: Element, style: Style, port: Viewport, subpaths: Subpaths, matrix: Floats) -> Pen | None:
    """None if it has no width."""
    texts = *style.stroke_width, *style.stroke_dashoffset, *style.stroke_dasharray
    width, offset, *dashes = (length(text, "a length of the stroke", port.diagonal) for text in texts)
    if not width:
        return None
    pen = Pen(subpaths, matrix[:2], width, style.stroke_linecap, style.stroke_linejoin, style.stroke_miterlimit)
    if any(dashes):
        pen = pen._replace(dashes=tuple(dashes), dash_offset=offset, path_length=port.measure(element, "pathLength"))
    return pen._replace(under_fill=True) if style.paint_order else pen
