"""Choose among the figures of a drawing: by layer, by colour, and as fills or outlines."""

from collections.abc import Collection

import numpy as np

from casteljau._core.arguments import Floats
from casteljau.errors import FileFormatError
from casteljau.formats.drawing.contents import WHITE, Drawing, Figure
from casteljau.formats.drawing.reports import warn

TAKES = ("auto", "fills", "outlines", "painted", "ink")


def on_layers(drawing: Drawing, layers: Collection[str]) -> Drawing:
    """One that has none of the layers stays whole, so that one choice serves an SVG beside a DXF."""
    wanted = {name.casefold() for name in layers}
    in_use = {name for figure in drawing.figures for name in figure.layers}
    figures = [figure for figure in drawing.figures if any(name.casefold() in wanted for name in figure.layers)]
    met = {name.casefold() for name in in_use}
    if missing := [name for name in layers if name.casefold() not in met]:
        outcome = "" if figures else ", so the whole drawing was read"
        choices = f"in use are {sorted(in_use)}" if in_use else "it has no layers"
        warn(f"{drawing.path}: nothing is on the layer {missing[0]!r}{outcome}; {choices}")
    return drawing._replace(figures=figures or drawing.figures)


def in_colors(drawing: Drawing, colors: Collection[str]) -> Drawing:
    """Only the fills and strokes that have these colours, given as "#rrggbb"."""
    figures = []
    for figure in drawing.figures:
        fills, strokes = figure.fill_color in colors, figure.stroke_color in colors
        if fills or strokes:
            kept = figure if fills else figure._replace(fill_rule=None, fill_color=None)
            figures.append(kept if strokes else kept._replace(stroke_color=None, pen=None))
    if not figures:
        in_use = sorted({color for f in drawing.figures for color in (f.fill_color, f.stroke_color) if color})
        raise FileFormatError(drawing.path, f"nothing has a colour among {sorted(colors)}; in use are {in_use}")
    return drawing._replace(figures=figures)


def is_outline(figure: Figure) -> bool:
    return bool(figure.stroke_color or not figure.fill_rule)


def usual_take(drawing: Drawing) -> str:
    """What "auto" stands for. In CAD, hatches and solids only adorn the outlines."""
    unfilled = [not figure.fill_rule for figure in drawing.figures]
    return "outlines" if all(unfilled) or (drawing.loose and any(unfilled)) else "fills"


def why_empty(drawing: Drawing, take: str) -> str:
    if not drawing.figures:
        return "the drawing has no visible shapes"
    if take == "fills" and not any(figure.fill_rule for figure in drawing.figures):
        return 'nothing is filled; try take="outlines"'
    if take == "outlines" and not any(map(is_outline, drawing.figures)):
        return 'nothing is outlined; try take="fills"'
    if take in ("painted", "ink"):
        return f"nothing{' but white' * (take == 'ink')} is painted on the page"
    return f'what take="{take}" gives has no area'


def _box(figure: Figure) -> Floats:
    return np.array([figure.subpaths.chains.nodes.min(axis=1), figure.subpaths.chains.nodes.max(axis=1)])


def has_white_with_color(figures: list[Figure]) -> bool:
    """Whether a white fill reaches into the box of those that are not white."""
    white = [_box(figure) for figure in figures if figure.fill_color == WHITE]
    if not 0 < len(white) < len(figures):
        return False
    others = np.vstack([_box(figure) for figure in figures if figure.fill_color != WHITE])
    low, high = np.swapaxes(white, 0, 1)
    return bool(((low < others.max(axis=0)) & (high > others.min(axis=0))).all(axis=1).any())
