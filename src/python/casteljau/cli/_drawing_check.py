"""Describe a drawing: its unit, layers and colours, and what keeps its outlines from being loops."""

import argparse
import json
from collections import Counter
from typing import Any

import numpy as np

from casteljau._core.curve_set import Subpaths
from casteljau.cli._drawing_inputs import plot_drawings, read_drawings
from casteljau.cli._picture_file import saved_picture
from casteljau.cli._wording import counted, describe_box, position, print_rows
from casteljau.errors import FileFormatError
from casteljau.formats.drawing.contents import Drawing
from casteljau.formats.drawing.joining import ends_of
from casteljau.formats.drawing.outlines import Outlines, find_outlines
from casteljau.formats.drawing.selection import is_outline, usual_take
from casteljau.path import Path
from casteljau.region import Region

# How many open lines, or gaps, the text lists.
_LISTED = 5


def check_drawing(path: str, arguments: argparse.Namespace) -> None:
    (drawing,) = read_drawings([path], arguments)
    outlines = find_outlines([figure for figure in drawing.figures if is_outline(figure)], arguments.tol)
    region, fault = None, None
    try:
        region = Region._from_drawing(drawing, arguments.take or "auto", arguments.tol)
    except FileFormatError as error:
        fault = error
    report = {
        "path": path,
        "valid": fault is None,
        **_contents(drawing),
        **_closure(outlines),
        "take": usual_take(drawing) if arguments.take in (None, "auto") else arguments.take,
        "area": None if region is None else region.area,
        "skipped": drawing.skipped,
    }
    with saved_picture(arguments.plot, lambda: _picture(drawing, outlines, region)):
        pass
    if arguments.json:
        print(json.dumps(report, indent=2))
    else:
        print_rows(_rows(report))
    if fault:
        raise fault


def _contents(drawing: Drawing) -> dict[str, Any]:
    figures = drawing.figures
    curves = Subpaths.concatenate([figure.subpaths for figure in figures]).chains.curves
    layers = Counter(name for figure in figures for name in set(figure.layers))
    fills, strokes = Counter(f.fill_color for f in figures), Counter(f.stroke_color for f in figures)
    return {
        "unit": drawing.unit or (None if drawing.loose else "px"),
        "shapes": len(figures),
        "segments": curves.size,
        "bounds": curves.bounds().T.ravel().tolist() if curves.size else None,
        "layers": [{"name": name, "shapes": count} for name, count in sorted(layers.items())],
        "colors": [
            {"color": color, "fills": fills[color], "strokes": strokes[color]}
            for color in sorted(filter(None, fills | strokes))
        ],
    }


def _closure(outlines: Outlines) -> dict[str, Any]:
    ends = ends_of(outlines.open_lines.chains).reshape(-1, 2, 2).tolist()
    return {
        "loops": len(outlines.loops.closed),
        "open_lines": [{"start": start, "end": end} for start, end in ends],
        "gaps": [
            {"width": gap.width, "ends": gap.ends, "between": gap.places, "closed": closed, "tol": gap.tol}
            for gaps, closed in ((outlines.open_gaps, False), (outlines.closed_gaps, True))
            for gap in gaps
        ],
    }


def _some(label: str, texts: list[str]) -> list[tuple[str, str]]:
    rest = [f"and {len(texts) - _LISTED} more, which --json lists"] * (len(texts) > _LISTED)
    return [(label, text) for text in texts[:_LISTED] + rest]


def _rows(report: dict[str, Any]) -> list[tuple[str, str]]:
    box = f" in {describe_box(report['bounds'])}" if report["bounds"] else ""
    lines = [f"from {position(line['start'], 6)} to {position(line['end'], 6)}" for line in report["open_lines"]]
    gaps = [
        f"{gap['width']:.4g} wide at {position(gap['ends'][0], 6)} of {gap['between'][0]}: "
        + ("closed" if gap["closed"] else f"--tol {gap['tol']:g} closes it")
        for gap in report["gaps"]
    ]
    area = "none" if report["area"] is None else f"{report['area']:.15g}"
    return [
        ("unit", report["unit"] or "none is named"),
        ("shapes", f"{report['shapes']} with {counted(report['segments'], 'segment')}{box}"),
        *(("layer", f"{layer['name']!r}: {counted(layer['shapes'], 'shape')}") for layer in report["layers"]),
        *(
            ("colour", f"{color['color']}: {counted(color['fills'], 'fill')}, {counted(color['strokes'], 'stroke')}")
            for color in report["colors"]
        ),
        (
            "outlines",
            f"{counted(report['loops'], 'loop')}, {counted(len(lines), 'open line')}, {counted(len(gaps), 'gap')}",
        ),
        *_some("open line", lines),
        *_some("gap", gaps),
        ("area", f"{area} (--take {report['take']})"),
        ("valid", "yes" if report["valid"] else "no"),
    ]


def _picture(drawing: Drawing, outlines: Outlines, region: Region | None) -> Any:
    """The region in grey, open lines in orange with their ends marked, and rings about the gaps."""
    axes = plot_drawings([drawing])
    if region:
        region.plot(color="0.25", ax=axes, alpha=0.25)
    if len(outlines.open_lines.closed):
        Path._wrap(outlines.open_lines).plot(color="C1", ax=axes)
        axes.plot(*ends_of(outlines.open_lines.chains).T, ".", color="C1", label="open line")
    for gaps, color, label in (outlines.closed_gaps, "C2", "closed gap"), (outlines.open_gaps, "C3", "gap"):
        if gaps:
            middles = np.mean([gap.ends for gap in gaps], axis=1)
            axes.plot(*middles.T, "o", markersize=12, markerfacecolor="none", color=color, label=label)
    axes.figure.legends.clear()
    axes.figure.legend(loc="outside upper center", ncols=2, frameon=False)
    return axes.figure
