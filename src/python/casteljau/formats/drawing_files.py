"""Drawing files of any format: read them as subpaths or fills, and write those to them."""

import gzip
import os
from collections.abc import Collection

import numpy as np

from casteljau._core.arguments import non_negative, one_of
from casteljau._core.curve_set import Subpaths
from casteljau._core.whole_file import whole_file
from casteljau.errors import FileFormatError
from casteljau.formats.drawing.chains import as_loops, finite, tolerance_for, transformed
from casteljau.formats.drawing.contents import Drawing, Fill
from casteljau.formats.drawing.joining import join_lines, join_outlines
from casteljau.formats.drawing.reports import located, warn_of_skipped
from casteljau.formats.drawing.units import DXF_CODES, MILLIMETRES, ratio
from casteljau.formats.dxf.reader import BINARY_MARK, read_dxf
from casteljau.formats.dxf.writer import dxf_document
from casteljau.formats.source import Source
from casteljau.formats.svg.file import read_svg, svg_document

_FORMATS = {".svg": "svg", ".svgz": "svg", ".svg.gz": "svg", ".dxf": "dxf", ".dxf.gz": "dxf"}


def _named_format(path: str) -> str | None:
    return next((name for ending, name in _FORMATS.items() if path.lower().endswith(ending)), None)


def output_format(path: str | os.PathLike[str]) -> str:
    """The format, "svg" or "dxf", that a file's name asks for."""
    if (name := _named_format(os.fspath(path))) is None:
        raise FileFormatError(path, f"the name of a drawing must end in one of {', '.join(_FORMATS)}")
    return name


def read_drawing(path: str | os.PathLike[str], layers: Collection[str] | None = None) -> Drawing:
    """The contents tell the format; the name only decides which complaint an unknown file gets."""
    if layers is not None:
        layers = [layers] if isinstance(layers, str) else list(layers)
        if not all(isinstance(name, str) for name in layers):
            raise TypeError(f"layers must be names, got {layers!r}")
    path = os.fsdecode(path)
    with open(path, "rb") as stream:
        data = b"".join(Source(path, stream).pieces)
    if data.startswith(BINARY_MARK):
        return read_dxf(path, data, layers)
    try:
        text = data.decode()
    except UnicodeDecodeError:
        # Geometry is ASCII in every code page, so the choice affects only names.
        text = data.decode("cp1252", errors="replace")
    first = text.lstrip()[:1]
    found = "svg" if first == "<" else "dxf" if first.isdigit() else _named_format(path)
    if found is None:
        raise FileFormatError(path, "this is neither an SVG nor a DXF file")
    return read_svg(path, text) if found == "svg" else read_dxf(path, text, layers)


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


def drawing_fills(drawing: Drawing, tol: float | None = None) -> list[Fill]:
    """What a drawing fills or, if it fills nothing, what its outlines enclose. Warns of all that was skipped."""
    fills = [Fill(as_loops(figure.subpaths.chains), figure.fill_rule) for figure in drawing.figures if figure.fill_rule]
    outlines = [figure for figure in drawing.figures if not figure.fill_rule and figure.chains.nodes.size]
    distance = tolerance_for((figure.chains.nodes for figure in outlines), tol)
    if fills:
        drawing.skipped.update(["unfilled outline"] * len(outlines))
    elif outlines:
        fills = [Fill(join_outlines(drawing, outlines, distance), "evenodd")]
    warn_of_skipped(drawing.path, drawing.skipped)
    return fills


def drawing_lines(drawing: Drawing, tol: float | None = None) -> Subpaths:
    """Every line of a drawing. Those of DXF, which has no subpaths, are joined; others only if `tol` is given."""
    lines = Subpaths.concatenate([figure.subpaths for figure in drawing.figures])
    if tol is not None or drawing.loose:
        lines = join_lines(lines, tolerance_for([lines.chains.nodes], tol))
    warn_of_skipped(drawing.path, drawing.skipped)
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
