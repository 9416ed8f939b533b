"""Read and write SVG files."""

import numpy as np

from casteljau._core.curve_set import Subpaths
from casteljau.formats.drawing.chains import NOISE
from casteljau.formats.drawing.contents import Drawing
from casteljau.formats.drawing.units import SVG_UNITS, ratio
from casteljau.formats.svg.path import format_path, numbers
from casteljau.formats.svg.tree import Tree
from casteljau.formats.svg.walk import Walk

# The width of the line that draws a path, over the size of the path.
_LINE_WIDTH = 2e-3


def read_svg(path: str, text: str) -> Drawing:
    return Walk(path, Tree(path, text)).drawing()


def svg_document(subpaths: Subpaths, unit: str, tol: float | None, filled: bool) -> bytes:
    """One path, filled or else drawn as a thin line, on a page that just holds it.

    The page's x and y equal those of its view box. Viewers ignore them; to us they say that the coordinates stay.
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
