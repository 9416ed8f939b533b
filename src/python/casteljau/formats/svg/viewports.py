"""The page of an SVG file, and the viewports inside it."""

import math
from typing import NamedTuple

from casteljau._core.arguments import Floats
from casteljau.formats.drawing.chains import NOISE
from casteljau.formats.drawing.units import MILLIMETRES, SVG_UNITS, ratio
from casteljau.formats.svg.shapes import Viewport
from casteljau.formats.svg.tree import Element
from casteljau.formats.svg.values import affine, fit_view, split_length, view_box


class Window(NamedTuple):
    matrix: Floats  # from the space inside it to that around it
    port: Viewport  # inside it
    frame: list[float] | None  # x, y, width and height in the space around it, if it has a size


def own_unit(root: Element) -> str:
    """The unit that we wrote the drawing in, or else that of its width or height."""
    if (named := root.attributes.get("data-unit", "")) in MILLIMETRES:
        return named
    for name in ("width", "height"):
        text = root.attributes.get(name, "").strip()
        if text not in ("", "auto") and (unit := split_length(text, name)[1]) in SVG_UNITS:
            return unit
    return "px"


def _box(element: Element) -> list[float] | None:
    return view_box(element.attributes["viewBox"]) if element.attributes.get("viewBox", "").strip() else None


def _fitted(element: Element, box: list[float], frame: list[float], em: float) -> Window:
    matrix = fit_view(box, frame, element.attributes.get("preserveAspectRatio", ""))
    return Window(matrix, Viewport(box[2], box[3], em), frame)


def _corner(root: Element, box: list[float], port: Viewport, unit: str) -> list[float]:
    """Where the page lies. SVG ignores x and y on the root, but our own files say by them that coordinates stay."""
    if [child.tag for child in root.children] == ["path"] and "version" not in root.attributes:
        corner = [port.measure(root, name, unit=unit) for name in "xy"]
        if all(math.isclose(a, b, rel_tol=NOISE) for a, b in zip(corner, box, strict=False)):
            return corner
    return [0.0, 0.0]


def page(root: Element, unit: str, em: float) -> Window:
    """The outermost viewport, in a space that has the drawing's unit."""
    unknown = Viewport(0.0, 0.0, em)
    if not (box := _box(root)):
        width, height, scale = unknown.measure(root, "width"), unknown.measure(root, "height"), ratio("px", unit)
        frame = [0.0, 0.0, scale * width, scale * height] if width and height else None
        return Window(affine(scale, scale), Viewport(width or None, height or None, em), frame)
    # Sizes stay in the drawing's unit, so that a scale meant to be 1 is exactly 1.
    scale = unknown.measure(root, "width", unit=unit) / box[2] or unknown.measure(root, "height", unit=unit) / box[3]
    natural = box[2] * (scale or 1.0), box[3] * (scale or 1.0)
    port = Viewport(*natural, em)
    width, height = port.measure(root, "width", unit=unit), port.measure(root, "height", unit=unit)
    return _fitted(root, box, [*_corner(root, box, port, unit), width or natural[0], height or natural[1]], em)


def inner_window(element: Element, port: Viewport, use: Element | None) -> Window | None:
    """That of a nested <svg> or a <symbol>, whose size a <use> overrides. None if its size is zero."""
    x, y = port.measure(element, "x"), port.measure(element, "y")
    unknown = -1.0
    width = port.measure(element, "width", port.width or unknown)
    height = port.measure(element, "height", port.height or unknown)
    if use:
        width, height = port.measure(use, "width", width), port.measure(use, "height", height)
    if not width or not height:
        return None
    if box := _box(element):
        frame = [x, y, box[2] if width == unknown else width, box[3] if height == unknown else height]
        return _fitted(element, box, frame, port.em)
    inside = Viewport(None if width == unknown else width, None if height == unknown else height, port.em)
    return Window(affine(x=x, y=y), inside, None if unknown in (width, height) else [x, y, width, height])
