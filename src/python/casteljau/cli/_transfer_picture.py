"""Draw a transfer: the donor's field, the common refinement of the two meshes, and the result."""

from typing import Any

import numpy as np

from casteljau._core.arguments import Floats
from casteljau._core.extras import require
from casteljau._core.reference_cells import SHAPES
from casteljau.mesh import Field, Mesh, Space
from casteljau.transfer.transfer import Transfer

_PIXELS = 600  # along the longer side of a panel
_MOST_PIECES = 2_000  # cells on each side up to which the pieces of the refinement are coloured
_MOST_EDGES = 20_000  # cells up to which inner edges are drawn
_DONOR_INK, _TARGET_INK, _INK = "#1d4e89", "#c8452d", "#22262b"
_PIECE_COLOURS = ("#fdf6e3", "#f7e3c3", "#e3eef3", "#c9dfe9", "#f8dccf", "#ffffff", "#e5ecd9")


def draw_transfer(name: str, before: Field, after: Field) -> Any:
    """A matplotlib figure of three panels."""
    new_figure, donor, target = require("matplotlib.figure").Figure, before.space.mesh, after.space.mesh
    boxes = np.hstack([donor._boxes, target._boxes])
    low, high = boxes[:2].min(axis=1), boxes[2:].max(axis=1)
    images = [_raster(field, low, high) for field in (before, after)]
    shown = np.concatenate([image[np.isfinite(image)] for image in images])
    limits = {"vmin": shown.min(), "vmax": shown.max()} if shown.size else {}

    height = 3.7 * np.clip((high - low)[1] / (high - low)[0], 0.4, 1.4)
    figure = new_figure(figsize=(12, height + 0.55), layout="constrained")
    left, middle, right = panels = figure.subplots(1, 3)
    colours = require("matplotlib").colormaps["RdYlBu_r"].resampled(24)
    for panel, image, mesh in zip((left, right), images, (donor, target), strict=True):
        drawn = panel.imshow(
            image,
            cmap=colours,
            origin="lower",
            extent=(low[0], high[0], low[1], high[1]),
            interpolation="none",
            **limits,
        )
        _draw_edges(panel, mesh, _INK, 0.4)
    pieces = _draw_pieces(middle, donor, target)
    _draw_edges(middle, donor, _DONOR_INK, 0.7)
    _draw_edges(middle, target, _TARGET_INK, 0.5)

    titles = (
        f"Donor: {_title(donor)}",
        "Common refinement" + (f": {pieces:,} pieces" if pieces else ""),
        f"Target: {_title(target)}",
    )
    margin = 0.01 * (high - low)
    for panel, title, ink in zip(panels, titles, (_DONOR_INK, _INK, _TARGET_INK), strict=True):
        (x0, y0), (x1, y1) = low - margin, high + margin
        panel.set(aspect="equal", xlim=(x0, x1), ylim=(y0, y1))
        panel.set_axis_off()
        panel.set_title(title, color=ink, fontsize=12)
    bar = figure.colorbar(drawn, ax=right, shrink=0.7, aspect=28, pad=0.02)
    bar.set_label(name, parse_math=False, color=_INK)
    bar.outline.set_visible(False)
    bar.ax.tick_params(length=0, labelsize=9, labelcolor=_INK)
    return figure


def _raster(field: Field, low: Floats, high: Floats) -> Floats:
    """The last step of a field, or its magnitude, at the centres of the pixels; NaN outside the mesh."""
    values = (field.values[..., -1] if np.ndim(field.time) else field.values).reshape(field.space.size, -1)
    counts = np.maximum(_PIXELS * (high - low) / (high - low).max(), 16).astype(int)
    axes = [start + (np.arange(n) + 0.5) / n * (stop - start) for start, stop, n in zip(low, high, counts, strict=True)]
    samples = field.space.evaluate(values, np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2), outside=np.nan)
    return np.reshape(np.hypot.reduce(samples, axis=1) if samples.shape[1] > 1 else samples, counts[::-1])


def _draw_edges(panel: Any, mesh: Mesh, colour: str, width: float) -> None:
    """Each edge once, with the boundary heavier."""
    count, across = len(mesh.areas), mesh._sides_across()
    along = np.linspace(0, 1, 2 if mesh.degree == 1 else 3 if count > _MOST_EDGES else 13)[:, None]
    width *= min(1.0, (500 / min(count, _MOST_EDGES)) ** 0.4)
    for name, span in mesh._spans.items():
        corners = np.array(SHAPES[name].corners)
        for side, (start, end) in enumerate(zip(corners, np.roll(corners, -1, axis=0), strict=True)):
            curves, neighbours = mesh._place((1 - along) * start + along * end, span), across[span, side]
            inner = (neighbours > 4 * np.arange(span.start, span.stop) + side) & (count <= _MOST_EDGES)
            for chosen, line_width in ((inner, width), (neighbours < 0, 1.2)):
                lines = require("matplotlib.collections").LineCollection(curves[chosen], colors=colour)
                lines.set(linewidth=line_width, capstyle="round")
                panel.add_collection(lines)


def _title(mesh: Mesh) -> str:
    noun = "cells" if len(mesh.blocks) > 1 else f"{SHAPES[next(iter(mesh.blocks))].noun}s"
    return f"{len(mesh.areas):,} {noun} of degree {mesh.degree}"


def _draw_pieces(panel: Any, donor: Mesh, target: Mesh) -> int:
    """Tint and count the pieces in which the cells of the two meshes meet, unless they are too small to see."""
    if max(len(donor.areas), len(target.areas)) > _MOST_PIECES:
        return 0
    polygons = Transfer(Space(donor, 0), Space(target, 0), "zero", keep_operator=False).common_refinement()[0]
    along = np.linspace(0, 1, 7)
    outlines = [np.hstack([edge.evaluate_multi(along) for edge in polygon.edges]).T for polygon in polygons]
    tints = np.random.default_rng(0).choice(_PIECE_COLOURS, len(outlines))
    panel.add_collection(require("matplotlib.collections").PolyCollection(outlines, facecolors=tints, linewidths=0))
    return len(polygons)
