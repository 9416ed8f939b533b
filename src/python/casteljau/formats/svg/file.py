"""Read and write SVG files.

The tree is walked here rather than by svgelements' SVG.parse, which expands references without bound, draws
the contents of symbols, masks and markers where they stand, and passes over faults in silence.
"""

from collections import Counter
from typing import NamedTuple

import numpy as np

from casteljau._core.arguments import Floats
from casteljau._core.curve_set import Subpaths
from casteljau.formats.drawing.chains import NOISE, finite, transformed
from casteljau.formats.drawing.contents import Drawing, Figure
from casteljau.formats.drawing.reports import located
from casteljau.formats.drawing.units import MILLIMETRES, SVG_UNITS, ratio
from casteljau.formats.svg.path import format_path, numbers
from casteljau.formats.svg.shapes import SHAPES, Viewport, shape_subpaths
from casteljau.formats.svg.style import StyleSheet
from casteljau.formats.svg.tree import Element, Tree
from casteljau.formats.svg.values import IDENTITY, affine, compose, fit_view, split_length, transform_matrix, view_box

# Elements that draw nothing where they stand, so that nothing is lost by passing over them.
_UNSEEN = (
    *("", "defs", "symbol", "style", "title", "desc", "metadata", "script", "view", "font", "font-face"),
    *("clipPath", "mask", "marker", "pattern", "filter", "linearGradient", "radialGradient", "color-profile"),
)
# The width of the line that draws a path, over the size of the path.
_LINE_WIDTH = 2e-3
_INHERITED = ("fill", "fill-rule", "visibility")
_UNAPPLIED = ("clip-path", "mask", "transform-origin")


class _Context(NamedTuple):
    """What an element takes from those around it."""

    matrix: Floats
    port: Viewport
    style: dict[str, str]


def _own_unit(root: Element) -> str:
    """The unit that we wrote the drawing in, or else that of its width or height."""
    if (named := root.attributes.get("data-unit", "")) in MILLIMETRES:
        return named
    for name in ("width", "height"):
        text = root.attributes.get(name, "").strip()
        if text not in ("", "auto") and (unit := split_length(text, name)[1]) in SVG_UNITS:
            return unit
    return "px"


class _Walk:
    def __init__(self, path: str, tree: Tree) -> None:
        with located(path, tree.root.place):
            self._unit = _own_unit(tree.root)
        self.drawing = Drawing(path, [], self._unit, True, Counter())
        self._tree, self._sheet = tree, StyleSheet("".join(tree.style_text), self.drawing.skipped)

    def visit(self, element: Element, outer: _Context, use: Element | None = None) -> None:
        """Add what an element draws. `use` is the reference through which it was reached, if any."""
        if element.tag in _UNSEEN and not (use and element.tag == "symbol"):
            return
        own = self._sheet.properties(element)
        if own.get("display") == "none":
            self.drawing.skipped["hidden element"] += 1
            return
        self.drawing.skipped.update(name for name in _UNAPPLIED if own.get(name, "none") != "none")
        with located(self.drawing.path, element.place):
            matrix = compose(outer.matrix, transform_matrix(own["transform"])) if "transform" in own else outer.matrix
            context = _Context(
                matrix, outer.port, outer.style | {name: own[name] for name in _INHERITED if name in own}
            )
            if element.tag in SHAPES:
                self._add_shape(element, context)
            elif element.tag == "use":
                self._follow(element, context)
            elif element.tag in ("svg", "symbol", "g", "a", "switch"):
                self._enter(element, context, use)
            else:
                self.drawing.skipped[element.tag] += 1

    def _add_shape(self, element: Element, context: _Context) -> None:
        if context.style.get("visibility") in ("hidden", "collapse"):
            self.drawing.skipped["hidden element"] += 1
            return
        chains, closed = shape_subpaths(element, context.port)
        if not np.array_equal(context.matrix, IDENTITY):
            chains = transformed(chains, context.matrix[:2])
        finite(chains)
        rule: str | None = context.style.get("fill-rule", "nonzero")
        if rule not in ("nonzero", "evenodd"):
            raise ValueError(f"fill-rule must be nonzero or evenodd, got {rule!r}")
        lone_lines = np.array_equal(chains.curve_starts, 2 * np.arange(len(chains.chain_starts)))
        if lone_lines or context.style.get("fill") in ("none", "transparent"):
            rule = None
        if chains.nodes.size:
            self.drawing.figures.append(Figure(Subpaths(chains, closed), rule, element.place))

    def _follow(self, use: Element, context: _Context) -> None:
        if (target := self._tree.target(use)) is None:
            self.drawing.skipped["use of something outside the file"] += 1
            return
        shift = affine(x=context.port.measure(use, "x"), y=context.port.measure(use, "y"))
        self.visit(target, context._replace(matrix=compose(context.matrix, shift)), use)

    def _enter(self, group: Element, context: _Context, use: Element | None) -> None:
        children = group.children
        if group.tag == "switch":
            shown = (child for child in children if child.tag not in _UNSEEN)
            children = [child for child in shown if "requiredExtensions" not in child.attributes][:1]
        elif group.tag in ("svg", "symbol"):
            context = self._open_viewport(group, context, use)
        for child in children:
            self.visit(child, context)

    def _open_viewport(self, element: Element, context: _Context, use: Element | None) -> _Context:
        box = view_box(element.attributes["viewBox"]) if element.attributes.get("viewBox", "").strip() else None
        unit, port = "px", context.port
        if element is self._tree.root:
            # With a view box, sizes stay in the drawing's unit, so that a scale meant to be 1 is exactly 1.
            unit, port = (self._unit, _natural_size(element, box, self._unit)) if box else ("px", Viewport(0.0, 0.0))
        x, y = (port.measure(element, name, unit=unit) for name in "xy")
        width = port.measure(element, "width", port.width or 0.0, unit)
        height = port.measure(element, "height", port.height or 0.0, unit)
        if use:
            width, height = port.measure(use, "width", width), port.measure(use, "height", height)
        if box:
            aspect = element.attributes.get("preserveAspectRatio", "")
            matrix = fit_view(box, [x, y, width or box[2], height or box[3]], aspect)
            return _Context(compose(context.matrix, matrix), Viewport(*box[2:]), context.style)
        scale = ratio("px", self._unit) if element is self._tree.root else 1.0
        matrix = compose(context.matrix, affine(scale, scale, scale * x, scale * y))
        return _Context(matrix, Viewport(width or None, height or None), context.style)


def _natural_size(root: Element, box: list[float], unit: str) -> Viewport:
    """The size of a page that shows the view box at the scale which the root's width or height implies."""
    unknown = Viewport(0.0, 0.0)
    scale = unknown.measure(root, "width", unit=unit) / box[2] or unknown.measure(root, "height", unit=unit) / box[3]
    return Viewport(box[2] * (scale or 1.0), box[3] * (scale or 1.0))


def read_svg(path: str, text: str) -> Drawing:
    tree = Tree(path, text)
    walk = _Walk(path, tree)
    walk.visit(tree.root, _Context(IDENTITY, Viewport(None, None), {}))
    return walk.drawing


def svg_document(subpaths: Subpaths, unit: str, tol: float | None, filled: bool) -> bytes:
    """One path, filled or else drawn as a thin line, on a page that just holds it.

    The page's x and y equal those of its view box. Browsers ignore them, and readers get back the same coordinates.
    """
    corners = subpaths.chains.curves.bounds() if len(subpaths.closed) else np.eye(2)
    paint = ""
    if not filled:
        width = float(np.ptp(_LINE_WIDTH * corners, axis=1).max()) or _LINE_WIDTH
        paint = f' fill="none" stroke="black" stroke-width="{width:.3g}"'
        with np.errstate(over="ignore"):
            corners = corners + np.array([-1, 1]) * max(width, NOISE * np.abs(corners).max())
    low, high = corners.min(axis=1).tolist(), corners.max(axis=1).tolist()
    box = [*low, high[0] - low[0], high[1] - low[1]]
    page_unit = unit if unit in SVG_UNITS else "mm"
    sizes = [value * ratio(unit, page_unit) for value in box]
    if not np.isfinite(sizes).all():
        raise ValueError("the size of the drawing is beyond the range of double precision")
    lengths = (numbers(size) + page_unit.removesuffix("px") for size in sizes)
    page = 'x="{}" y="{}" width="{}" height="{}"'.format(*lengths) + f' data-unit="{unit}"' * (unit != page_unit)
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        f'<svg xmlns="http://www.w3.org/2000/svg" {page} viewBox="{numbers(*box)}">\n'
        f'  <path d="{format_path(subpaths, tol)}"{paint}/>\n'
        "</svg>\n"
    ).encode()
