"""Walk the tree of an SVG file, and gather what it paints.

svgelements' SVG.parse would expand references without bound, draw the contents of symbols, masks and markers where
they stand, and pass over faults in silence.
"""

from collections import Counter
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from casteljau._core.arguments import Floats
from casteljau._core.curve_set import Subpaths
from casteljau.formats.drawing.chains import finite, transformed
from casteljau.formats.drawing.contents import (
    CLIP_PATH,
    FINE_PATTERN,
    HIDDEN,
    MAX_COPIES,
    MAX_NESTING,
    Clip,
    Drawing,
    Figure,
    Texture,
)
from casteljau.formats.drawing.reports import located
from casteljau.formats.drawing.units import ratio
from casteljau.formats.svg.paint import Palette, pen_of
from casteljau.formats.svg.properties import Style, inherit
from casteljau.formats.svg.servers import Server
from casteljau.formats.svg.shapes import SHAPES, Viewport, rectangle, shape_subpaths
from casteljau.formats.svg.style import Cascade
from casteljau.formats.svg.tree import Element, Tree
from casteljau.formats.svg.values import IDENTITY, affine, compose, is_singular, origin_of, transform_matrix
from casteljau.formats.svg.viewports import inner_window, own_unit, page

# Elements that draw nothing where they stand, so that nothing is lost by passing over them.
_UNSEEN = frozenset(
    (
        *("", "defs", "symbol", "style", "title", "desc", "metadata", "script", "view", "font", "font-face"),
        *("clipPath", "mask", "marker", "pattern", "filter", "linearGradient", "radialGradient", "color-profile"),
    )
)
_GROUPS = ("svg", "symbol", "g", "a", "switch")
_LAYER_NAMES = ("id", "http://www.inkscape.org/namespaces/inkscape label")
# The reader's language, for systemLanguage. It is fixed, so that a file means the same everywhere.
_LANGUAGE = "en"
# To place a clip path or a pattern once more is as much work as to copy this many segments.
_PLACING_WEIGHT = 10
# A pattern takes as much of the stack as this many levels of clips.
_PATTERN_LEVELS = 8


class _Context(NamedTuple):
    """What an element takes from those around it."""

    matrix: Floats
    port: Viewport
    style: Style
    opacity: float = 1.0
    layers: tuple[str, ...] = ()
    clips: tuple[Clip, ...] = ()
    host: Style | None = None  # that of the nearest <use>
    depth: int = 0  # inside a clip path or a pattern, the levels through which it was reached
    in_clip: bool = False


def _passes(element: Element) -> bool:
    """Whether the conditions on an element hold."""
    if "requiredExtensions" in element.attributes:
        return False
    languages = element.attributes.get("systemLanguage")
    return languages is None or _LANGUAGE in (tag.strip().lower().partition("-")[0] for tag in languages.split(","))


def _placed(subpaths: Subpaths, matrix: Floats) -> Subpaths:
    same = matrix is IDENTITY or np.array_equal(matrix, IDENTITY)
    return Subpaths(finite(subpaths.chains if same else transformed(subpaths.chains, matrix[:2])), subpaths.closed)


def _box_matrix(subpaths: Subpaths) -> Floats:
    """From the unit square to the bounding box."""
    (left, right), (top, bottom) = subpaths.chains.curves.bounds().tolist()
    return affine(right - left, bottom - top, left, top)


def _frame_clip(frame: list[float], matrix: Floats, place: str) -> Clip:
    return Clip(lambda: [Figure(_placed(rectangle(*frame), matrix), "nonzero", place)])


class Walk:
    def __init__(self, path: str, tree: Tree) -> None:
        self._path, self._tree, self._skipped = path, tree, Counter[str]()
        with located(path, tree.root.place):
            self._unit = own_unit(tree.root)
        with located(path, tree.sheets[0].place if tree.sheets else None):
            self._cascade = Cascade(tree, self._skipped)
        self._palette = Palette(tree, self._cascade, self._skipped)
        self._figures: list[Figure] = []
        self._hairlines: list[Figure] = []  # unfilled shapes whose stroke has no width
        self._shapes: list[Subpaths] = []  # painted or not, since both count in a bounding box
        self._clips: dict[tuple[Any, ...], Clip] = {}
        self._sources: set[Element] = set()
        self._copies = 0

    def drawing(self) -> Drawing:
        self._visit(self._tree.root, _Context(IDENTITY, Viewport(None, None), Style()))
        if self._figures:
            self._skipped.update([HIDDEN] * len(self._hairlines))
        # A viewer shows no line of width zero, but a file that has nothing else is meant for a cutter.
        return Drawing(self._path, self._figures or self._hairlines, self._unit, True, self._skipped)

    def _visit(self, element: Element, outer: _Context, use: Element | None = None) -> None:
        """Add what an element draws. `use` is the reference through which it was reached, if any."""
        if element.tag in _UNSEEN and not (use and element.tag == "symbol"):
            return
        with located(self._path, element.place):
            if not _passes(element) or (context := self._context(element, outer)) is None:
                self._skipped[HIDDEN] += 1
                return
            if element is self._tree.root:
                context = self._open_page(context)
            elif element.tag == "use":
                shift = affine(x=context.port.measure(element, "x"), y=context.port.measure(element, "y"))
                context = context._replace(matrix=compose(context.matrix, shift), host=context.style)
            shapes: list[Subpaths] = []
            first, clipped = len(self._shapes), self._clipped(element, context, shapes)
            if element.tag in SHAPES:
                self._add_shape(element, clipped)
            elif element.tag == "use":
                self._follow(element, clipped)
            elif element.tag not in _GROUPS:
                self._skipped[element.tag] += 1
            elif not context.in_clip:  # a clip path takes no groups
                self._enter(element, clipped, use)
            if clipped is not context:
                shapes += self._shapes[first:]

    def _context(self, element: Element, outer: _Context) -> _Context | None:
        """With the element's own style and transform. None if those keep it from being drawn."""
        if not (own := self._cascade.own(element)):
            return outer
        get = partial(self._cascade.get, element)
        if own.get("display") == "none" and element.tag != "symbol":
            return None
        style, matrix, port = inherit(outer.style, own), outer.matrix, outer.port
        if style.font_size != port.em:
            port = port._replace(em=style.font_size)
        if "transform" in own and element.tag != "symbol":
            if is_singular(transform := self._transform(element, port)):
                return None
            matrix = compose(matrix, transform)
        self._skipped.update(name for name in ("mask", "filter") if name in own and get(name) != "none")
        opacity = outer.opacity * get("opacity", 1.0) if "opacity" in own else outer.opacity
        return _Context(matrix, port, style, opacity, *outer[4:])

    def _transform(self, element: Element, port: Viewport) -> Floats:
        get = partial(self._cascade.get, element)
        matrix, origin = transform_matrix(get("transform")), get("transform-origin")
        if element is self._tree.root:  # it acts on the page, in pixels
            matrix[:2, 2] *= ratio("px", self._unit)
            port = page(element, self._unit, port.em).port
        if get("transform-box") in ("none", "view-box"):
            if origin == "none":
                return matrix
            x, y = origin_of(origin, port.width, port.height, port.em)
        elif element.tag in SHAPES and (chains := shape_subpaths(element, port).chains).nodes.size:
            (left, right), (top, bottom) = chains.curves.bounds().tolist()
            x, y = origin_of("0 0" if origin == "none" else origin, right - left, bottom - top, port.em)
            x, y = left + x, top + y
        else:
            self._skipped["transform-box of a group"] += 1
            return matrix
        return compose(compose(affine(x=x, y=y), matrix), affine(x=-x, y=-y))

    def _open_page(self, context: _Context) -> _Context:
        matrix, port, frame = page(self._tree.root, self._unit, context.port.em)
        clips = (_frame_clip(frame, IDENTITY, self._tree.root.place),) if frame else ()
        matrix = compose(context.matrix, matrix)
        return context._replace(matrix=IDENTITY if np.array_equal(matrix, IDENTITY) else matrix, port=port, clips=clips)

    def _follow(self, use: Element, context: _Context) -> None:
        if (target := self._tree.target(use)) is None:
            self._skipped["use of something outside the file"] += 1
        else:
            self._visit(target, context, use)

    def _enter(self, group: Element, context: _Context, use: Element | None) -> None:
        children = group.children
        if group.tag == "switch":
            children = [child for child in children if child.tag not in _UNSEEN and _passes(child)][:1]
        elif group.tag in ("svg", "symbol") and group is not self._tree.root:
            if (window := inner_window(group, context.port, use)) is None:
                self._skipped[HIDDEN] += 1
                return
            clips = context.clips
            if window.frame and self._cascade.get(group, "overflow", "hidden") not in ("visible", "auto"):
                clips += (_frame_clip(window.frame, context.matrix, group.place),)
            context = context._replace(matrix=compose(context.matrix, window.matrix), port=window.port, clips=clips)
        elif group.tag == "g":
            names = filter(None, (group.attributes.get(name, "").strip() for name in _LAYER_NAMES))
            context = context._replace(layers=tuple(dict.fromkeys((*context.layers, *names))))
        for child in children:
            self._visit(child, context)

    def _add_shape(self, element: Element, context: _Context) -> None:
        style, own = context.style, shape_subpaths(element, context.port)
        subpaths = _placed(own, context.matrix)
        if style.fill_rule not in ("nonzero", "evenodd"):
            raise ValueError(f"fill-rule must be nonzero or evenodd, got {style.fill_rule!r}")
        if not subpaths.chains.nodes.size:
            return
        self._shapes.append(subpaths)
        if style.visibility == "hidden" or not (context.opacity or context.in_clip):
            self._skipped[HIDDEN] += 1
        elif context.in_clip:
            self._figures.append(Figure(subpaths, style.clip_rule, element.place, clips=context.clips))
        else:
            self._paint(element, context, own, subpaths)

    def _paint(self, element: Element, context: _Context, own: Subpaths, subpaths: Subpaths) -> None:
        style, chains, pen = context.style, own.chains, None
        fill, fill_server = self._palette.resolve(style.fill, style, context.host, own)
        stroke, stroke_server = self._palette.resolve(style.stroke, style, context.host, own)
        fill_opacity = context.opacity * style.fill_opacity * fill.opacity
        stroke_opacity = context.opacity * style.stroke_opacity * stroke.opacity
        if stroke_opacity:
            spine, matrix = own, context.matrix
            if self._cascade.get(element, "vector-effect") == "non-scaling-stroke":
                pixel = ratio("px", self._unit)
                spine, matrix = _placed(subpaths, affine(1 / pixel, 1 / pixel)), affine(pixel, pixel)
            pen = pen_of(element, style, context.port, spine, matrix)
        markers = style.marker_start, style.marker_mid, style.marker_end
        if markers != ("none",) * 3 and element.tag not in ("rect", "circle", "ellipse"):
            self._skipped["marker"] += 1
        if not fill_opacity and not stroke_opacity:
            self._skipped[HIDDEN] += 1
            return
        # Lone lines enclose nothing to fill, so they are outlines.
        filled = fill_opacity and chains.nodes.shape[1] > 2 * len(own.closed)
        figure = Figure(
            subpaths,
            style.fill_rule if filled else None,
            element.place,
            layers=context.layers,
            fill_color=fill.color if filled else None,
            stroke_color=stroke.color if pen or not fill_opacity else None,
            pen=pen,
            clips=context.clips,
            fill_opacity=fill_opacity,
            stroke_opacity=stroke_opacity,
            fill_texture=partial(self._texture, fill_server, context, own) if fill_server else None,
            stroke_texture=partial(self._texture, stroke_server, context, own) if stroke_server else None,
        )
        (self._figures if fill_opacity or pen else self._hairlines).append(figure)

    def _clipped(self, element: Element, context: _Context, shapes: list[Subpaths]) -> _Context:
        """With the element's clip path, if it has one. `shapes` will hold what the element draws."""
        if (link := self._cascade.get(element, "clip-path")) == "none":
            return context
        if (source := self._tree.find(link)) is None or source.tag != "clipPath":
            self._skipped["clip-path that is not a <clipPath> of the file"] += 1
            return context
        self._skipped[CLIP_PATH] += 1
        depth = context.depth + len(context.clips) + 1
        clip = Clip(partial(self._clip_figures, source, context._replace(depth=depth), shapes))
        if not self._needs_box(source) and self._cascade.get(source, "clip-path") == "none":
            clip = self._clips.setdefault((source, context.matrix.tobytes(), context.port, depth), clip)
        return context._replace(clips=(*context.clips, clip))

    @staticmethod
    def _needs_box(source: Element) -> bool:
        return source.attributes.get("clipPathUnits", "").strip() == "objectBoundingBox"

    def _inside(self, source: Element, user: _Context, depth: int) -> _Context:
        """The context of a clip path or a pattern that is placed for an element, within the limits."""
        if depth > MAX_NESTING:
            raise ValueError(f"clip paths or patterns are nested more than {MAX_NESTING} deep, or refer to themselves")
        self._copies += (self._tree.weight(source) + _PLACING_WEIGHT) * (source in self._sources)
        self._sources.add(source)
        if self._copies > MAX_COPIES:
            raise ValueError(f"clip paths or patterns would copy more than {MAX_COPIES} elements and segments")
        style = self._cascade.style_in_place(source)
        return _Context(user.matrix, user.port._replace(em=style.font_size), style, depth=depth)

    def _contents(self, source: Element, context: _Context) -> list[Figure]:
        figures = self._figures = []
        for child in source.children:
            self._visit(child, context)
        return figures

    def _clip_figures(self, source: Element, user: _Context, shapes: list[Subpaths]) -> list[Figure]:
        """The figures of a clip path, for an element that has the context `user` and draws `shapes`."""
        with located(self._path, source.place):
            context = self._clipped(source, self._inside(source, user, user.depth)._replace(in_clip=True), shapes)
            matrix = compose(user.matrix, self._transform(source, context.port))
            if self._needs_box(source):
                if not shapes:
                    return []
                drawn = _placed(Subpaths.concatenate(shapes), np.linalg.inv(user.matrix).astype(float))
                matrix = compose(matrix, _box_matrix(drawn))
        return self._contents(source, context._replace(matrix=matrix))

    def _texture(self, server: Server, user: _Context, shape: Subpaths, bounds: Floats) -> Texture | None:
        """What a gradient or a pattern paints within some bounds, for a shape that has the context `user`."""
        place, arguments = server.holder.place, (user.matrix, user.port, _box_matrix(shape), bounds)
        with located(self._path, place):
            if not server.is_pattern:
                if (extent := server.extent(*arguments)) is None:
                    return None
                return Texture([Figure(_placed(*extent), "evenodd", place, fill_color=server.paint.color)], [[0, 0]])
            if (tiling := server.tiling(*arguments)) is None:
                return Texture([], [])
            if tiling.offsets is None:
                self._skipped[FINE_PATTERN] += 1
                return None
            context = self._inside(server.holder, user, user.depth + len(user.clips) + _PATTERN_LEVELS)
        clips = (_frame_clip(tiling.frame, tiling.matrix, place),)
        context = context._replace(matrix=compose(tiling.matrix, tiling.inside), clips=clips)
        return Texture(self._contents(server.holder, context), tiling.offsets)
