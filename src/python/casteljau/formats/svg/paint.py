"""The colours and the pen of an SVG shape."""

from collections import Counter
from functools import cache, partial

import numpy as np

from casteljau._core.arguments import Floats
from casteljau._core.curve_set import Subpaths
from casteljau.formats.drawing.contents import Pen
from casteljau.formats.svg.properties import Paint, Style, plain
from casteljau.formats.svg.servers import SERVERS, Server, blend
from casteljau.formats.svg.shapes import Viewport
from casteljau.formats.svg.style import Cascade
from casteljau.formats.svg.tree import Element, Tree
from casteljau.formats.svg.values import length


class Palette:
    """Gives each paint one colour and one opacity, which is 0 if it paints nothing."""

    def __init__(self, tree: Tree, cascade: Cascade, skipped: Counter[str]) -> None:
        self._tree, self._skipped = tree, skipped
        self._blend = cache(partial(blend, cascade=cascade))
        self._servers: dict[Element, Server] = {}

    def resolve(
        self, paint: Paint, style: Style, host: Style | None, subpaths: Subpaths
    ) -> tuple[Paint, Server | None]:
        """Also its server, if that leaves gaps. `host` is the style of the <use> that led to the shape."""
        if host and paint.color in ("context-fill", "context-stroke"):
            paint = host.fill if paint.color == "context-fill" else host.stroke
        if paint.link is None:
            return plain(paint, style), None
        if (element := self._tree.find(paint.link)) is None or element.tag not in SERVERS:
            self._skipped.update(["paint that is not in the file"] * (paint.color == "none"))
            return plain(paint, style), None
        if (server := self._servers.get(element)) is None:
            server = self._servers[element] = Server(element, self._tree, self._blend)
        if server.needs_box and not np.ptp(subpaths.chains.nodes, axis=1).all():  # a level or upright line has none
            return plain(paint, style), None
        return server.paint, server if server.has_gaps else None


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
