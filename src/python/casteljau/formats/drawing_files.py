"""Drawing files of any format: read them as subpaths or fills, and write those to them."""

import gzip
import os
from collections.abc import Collection, Iterable

import numpy as np

from casteljau._core.arguments import non_negative, one_of
from casteljau._core.curve_set import Subpaths
from casteljau._core.whole_file import whole_file
from casteljau.errors import FileFormatError
from casteljau.formats.drawing.chains import as_loops, finite, tolerance_for, transformed
from casteljau.formats.drawing.contents import Drawing, Figure, Fill
from casteljau.formats.drawing.joining import join_lines
from casteljau.formats.drawing.outlines import outline_loops
from casteljau.formats.drawing.reports import located, warn, warn_of_skipped
from casteljau.formats.drawing.selection import has_white_with_color, in_colors, is_outline, on_layers, usual_take
from casteljau.formats.drawing.units import DXF_CODES, MILLIMETRES, ratio
from casteljau.formats.dxf.reader import read_dxf
from casteljau.formats.dxf.records import BINARY_MARK
from casteljau.formats.dxf.writer import dxf_document
from casteljau.formats.file_kinds import file_kind, refuse_other_kinds
from casteljau.formats.source import Source
from casteljau.formats.svg.colors import hex_color
from casteljau.formats.svg.file import read_svg, svg_document

_FORMATS = {".svg": "svg", ".svgz": "svg", ".svg.gz": "svg", ".dxf": "dxf", ".dxf.gz": "dxf"}


def _named_format(path: str) -> str | None:
    return next((name for ending, name in _FORMATS.items() if path.lower().endswith(ending)), None)


def is_drawing(path: str) -> bool:
    """Whether a file's name, or else its beginning, is that of a drawing."""
    if _named_format(path) or not os.path.isfile(path):  # what is read from a pipe is gone
        return bool(_named_format(path))
    with open(path, "rb") as stream:
        kind = file_kind(Source(path, stream).head)
    return kind is not None and kind.holds == "drawing"


def output_format(path: str | os.PathLike[str]) -> str:
    """The format, "svg" or "dxf", that a file's name asks for."""
    if (name := _named_format(os.fspath(path))) is None:
        raise FileFormatError(path, f"the name of a drawing must end in one of {', '.join(_FORMATS)}")
    return name


def _names(given: Collection[str], what: str) -> list[str]:
    names = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not all(isinstance(name, str) for name in names):
        raise TypeError(f"{what} must be names, got {given!r}")
    return names


def read_drawing(
    path: str | os.PathLike[str], layers: Collection[str] | None = None, colors: Collection[str] | None = None
) -> Drawing:
    """The contents tell the format; the name only decides which complaint an unknown file gets."""
    layers = None if layers is None else _names(layers, "layers")
    colors = None if colors is None else {hex_color(color) for color in _names(colors, "colors")}
    path = os.fsdecode(path)
    with open(path, "rb") as stream:
        data = b"".join(Source(path, stream).pieces)
    refuse_other_kinds(path, data, "drawing")
    first = data.lstrip()[:1]
    found = (
        "svg" if first == b"<" else "dxf" if first.isdigit() or data.startswith(BINARY_MARK) else _named_format(path)
    )
    if found is None:
        raise FileFormatError(path, "this is neither an SVG nor a DXF file")
    if found == "dxf":
        drawing = read_dxf(path, data, layers)
    else:
        drawing = read_svg(path, _svg_text(data))
        drawing = drawing if layers is None else on_layers(drawing, layers)
    return drawing if colors is None else in_colors(drawing, colors)


def _svg_text(data: bytes) -> str:
    try:
        return data.decode()
    except UnicodeDecodeError:
        # Geometry is ASCII in every code page, so the choice affects only names.
        return data.decode("cp1252", errors="replace")


def _scaled(subpaths: Subpaths, factor: float, flip_y: bool) -> Subpaths:
    matrix = np.array([[factor, 0.0, 0.0], [0.0, -factor if flip_y else factor, 0.0]])
    return subpaths._replace(chains=finite(transformed(subpaths.chains, matrix)))


def rescaled(drawing: Drawing, unit: str | None, flip_y: bool) -> Drawing:
    """The drawing in `unit`, if that is given. One that names no unit is taken to be in it already."""
    if unit is not None:
        one_of(unit, "unit", MILLIMETRES)
    factor, figures = ratio(drawing.unit, unit) if unit and drawing.unit else 1.0, drawing.figures
    if factor != 1 or flip_y:
        with located(drawing.path, None):
            figures = [figure._replace(subpaths=_scaled(figure.subpaths, factor, flip_y)) for figure in figures]
    scale = factor * drawing.scale[0], (-factor if flip_y else factor) * drawing.scale[1]
    return drawing._replace(figures=figures, unit=unit or drawing.unit, y_down=drawing.y_down != flip_y, scale=scale)


def drawing_fills(drawing: Drawing, tol: float | None = None, take: str = "auto") -> list[Fill]:
    """What a drawing fills, or what its outlines enclose. Warns of all that was skipped."""
    if tol is not None:
        non_negative(tol, "tol")
    filled = [figure for figure in drawing.figures if figure.fill_rule]
    outlines = [figure for figure in drawing.figures if is_outline(figure)]
    if (usual_take(drawing) if take == "auto" else take) == "fills":
        fills = [Fill(as_loops(figure.subpaths.chains), figure.fill_rule) for figure in filled if figure.fill_rule]
        if take == "auto":
            drawing.skipped.update("stroke" if figure.fill_rule else "unfilled outline" for figure in outlines)
            if has_white_with_color(filled):
                warn(f'{drawing.path}: white shapes count as filled; with take="ink" they erase')
    else:
        fills = [Fill(outline_loops(drawing, outlines, tol), "evenodd")] if outlines else []
        if take == "auto":
            _skip_hatches(drawing)
    warn_of_skipped(drawing.path, drawing.skipped)
    return fills


def _skip_hatches(drawing: Drawing) -> list[Figure]:
    """The other figures of a DXF file."""
    drawing.skipped.update(figure.place.partition(" ")[0] for figure in drawing.figures if figure.fill_rule)
    return [figure for figure in drawing.figures if not figure.fill_rule]


def line_figures(drawing: Drawing) -> list[Figure]:
    """The figures whose lines count. Hatches and solids repeat the outlines of a DXF file, if it has any."""
    return _skip_hatches(drawing) if drawing.loose and usual_take(drawing) == "outlines" else drawing.figures


def drawing_lines(drawing: Drawing, tol: float | None = None) -> Subpaths:
    """Every line of a drawing. Those of DXF, which has no subpaths, are joined; others only if `tol` is given."""
    lines = Subpaths.concatenate([figure.subpaths for figure in line_figures(drawing)])
    if tol is not None or drawing.loose:
        lines = join_lines(lines, tolerance_for([lines.chains.nodes], tol))
    warn_of_skipped(drawing.path, drawing.skipped)
    if not len(lines.closed):
        warn(f"{drawing.path}: the drawing has no lines")
    return lines


def write_drawing(
    path: str | os.PathLike[str],
    subpaths: Subpaths,
    unit: str | None = None,
    tol: float | None = None,
    flip_y: bool = False,
    *,
    filled: bool = True,
) -> None:
    """Write subpaths whose coordinates are in `unit`. DXF lacks the printer's units, so those become millimetres."""
    path = os.fsdecode(path)
    is_svg, factor = output_format(path) == "svg", 1.0
    if unit is not None and one_of(unit, "unit", MILLIMETRES) not in DXF_CODES and not is_svg:
        unit, factor = "mm", ratio(unit, "mm")
        tol = None if tol is None else factor * non_negative(tol, "tol")
    if factor != 1 or flip_y:
        subpaths = _scaled(subpaths, factor, flip_y)
    data = svg_document(subpaths, unit or "px", tol, filled) if is_svg else dxf_document(subpaths, unit, tol)
    with whole_file(path) as stream:
        stream.write(gzip.compress(data, mtime=0) if path.lower().endswith("z") else data)
