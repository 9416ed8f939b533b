"""Draw curves and filled loops with matplotlib, and as SVG for notebooks."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from casteljau._core.arguments import Floats, whole_number
from casteljau._core.curve_arrays import affine_image
from casteljau._core.curve_set import CurveSet
from casteljau._core.extras import require
from casteljau._core.nodes import DimensionError

if TYPE_CHECKING:
    from casteljau.curve import Curve

_MAX_SAMPLES = 10**7

# Sizes in pixels.
_PICTURE_SIZE, _MARGIN, _FLATNESS = 300, 8, 0.1
_INK, _FAINT_INK = "#1f77b4", "#999999"

# How a curve in space is seen on the page: z is up, and x and y recede to either side.
_VIEW = np.array([[0.866, 0.5, 0.0], [-0.25, 0.433, 0.866]])


def new_axes(dimension: int = 2) -> Any:
    """Axes on a new figure; in the plane, a circle looks round on them."""
    figure = require("matplotlib.pyplot").figure()
    if dimension == 3:
        return figure.add_subplot(projection="3d")
    return figure.add_subplot(aspect="equal", adjustable="datalim")


def _axes_for(dimension: int, ax: Any) -> Any:
    if ax is not None and dimension == 3 and ax.name != "3d":
        raise ValueError("a curve of dimension 3 needs axes made with projection='3d'")
    return new_axes(dimension) if ax is None else ax


def _samples(count: int, name: str) -> Floats:
    return np.linspace(0.0, 1.0, whole_number(count, name, 2, _MAX_SAMPLES))


def plot_curve(curve: Curve, num_pts: int, color: Any, alpha: float | None, ax: Any, with_nodes: bool) -> Any:
    if curve.dimension not in (2, 3):
        raise DimensionError(f"only curves of dimension 2 or 3 can be plotted, got dimension {curve.dimension}")
    points = curve.evaluate_multi(_samples(num_pts, "num_pts"))
    ax = _axes_for(curve.dimension, ax)
    (line,) = ax.plot(*points, color=color, alpha=alpha)
    if with_nodes:
        ax.plot(*curve.nodes, color=line.get_color(), alpha=0.5, linestyle=":", linewidth=1, marker="o", markersize=4)
    return ax


def _lines(curves: CurveSet, tol: float, fewest: int = 1) -> list[Floats]:
    """A polyline for each run of curves that meet."""
    corners, starts = curves.flatten(tol, fewest)
    joints = starts[1:-1]
    apart = (corners[:, joints - 1] != corners[:, joints]).any(axis=0)
    cuts = (joints - np.cumsum(~apart))[apart]
    return np.split(np.delete(corners, joints[~apart], axis=1), cuts, axis=1) if curves.size else []


def plot_set(curves: CurveSet, pts_per_edge: int, color: Any, ax: Any, alpha: float | None) -> Any:
    if (dimension := len(curves.nodes)) not in (2, 3):
        raise DimensionError(f"only curves of dimension 2 or 3 can be plotted, got dimension {dimension}")
    lines = _lines(curves, np.inf, len(_samples(pts_per_edge, "pts_per_edge")) - 1)
    ax, gap = _axes_for(dimension, ax), np.full((dimension, 1), np.nan)
    if lines:
        ax.plot(*np.hstack([part for line in lines for part in (gap, line)][1:]), color=color, alpha=alpha)
    return ax


def plot_loops(loops: Sequence[Sequence[Curve]], pts_per_edge: int, color: Any, ax: Any, alpha: float | None) -> Any:
    """Outline and fill closed loops of plane curves; a loop that runs against the one around it is a hole."""
    s = _samples(pts_per_edge, "pts_per_edge")
    rings = [np.hstack([edge.evaluate_multi(s) for edge in loop]).T for loop in loops]
    if ax is None:
        ax = new_axes()
    if rings:
        gap = np.full((1, 2), np.nan)
        (line,) = ax.plot(*np.vstack([part for ring in rings for part in (gap, ring)][1:]).T, color=color)
        path = require("matplotlib.path").Path
        outline = path.make_compound_path(*(path(ring, closed=True) for ring in rings))
        patch = require("matplotlib.patches").PathPatch(outline, facecolor=line.get_color(), alpha=alpha, linewidth=0)
        ax.add_artist(patch)
    return ax


class _Page:
    """The map from the plane to the pixels of a picture that just holds some points."""

    def __init__(self, points: Floats) -> None:
        # Halves cannot overflow when they are subtracted.
        self._corner = np.array([[points[0].min()], [points[1].max()]]) / 2
        half_sides = np.ptp(points / 2, axis=1)
        self._half_size = float(half_sides.max()) or 1.0
        self._sides = half_sides / self._half_size * _PICTURE_SIZE + 2 * _MARGIN

    def pixels(self, points: Floats) -> Floats:
        shares: Floats = (points / 2 - self._corner) / self._half_size
        return shares * [[_PICTURE_SIZE], [-_PICTURE_SIZE]] + _MARGIN

    def place(self, curve: Curve) -> Curve:
        return curve.from_nodes(self.pixels(curve.nodes), weights=curve.weights)

    def svg(self, body: str) -> str:
        width, height = np.ceil(self._sides).astype(int)
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
            f'viewBox="0 0 {width} {height}" stroke-linejoin="round" stroke-linecap="round">{body}</svg>'
        )


def _polyline(points: Floats) -> str:
    return "M" + " ".join(map("{:.2f},{:.2f}".format, *points.tolist()))


def curve_svg(curve: Curve) -> str | None:
    """A picture of a curve of dimension 2 or 3 with its control polygon."""
    if curve.dimension == 3:
        curve = curve.transform(_VIEW / 2)  # halved, so that no coordinate grows
    elif curve.dimension != 2:
        return None
    page = _Page(curve.nodes)
    placed = page.place(curve)
    dots = "".join(f'<circle cx="{x:.2f}" cy="{y:.2f}" r="2.5" fill="{_FAINT_INK}"/>' for x, y in placed.nodes.T)
    return page.svg(
        f'<path d="{_polyline(placed.nodes)}" fill="none" stroke="{_FAINT_INK}" stroke-dasharray="2 3"/>{dots}'
        f'<path d="{_polyline(placed.flatten(_FLATNESS))}" fill="none" stroke="{_INK}" stroke-width="2"/>'
    )


def set_svg(curves: CurveSet) -> str | None:
    """A picture of curves of dimension 2 or 3."""
    if len(curves.nodes) == 3:
        curves = curves._replace(nodes=affine_image(curves.nodes, _VIEW / 2, None))
    elif len(curves.nodes) != 2:
        return None
    page = _Page(curves.bounds() if curves.size else np.zeros((2, 1)))
    outline = "".join(map(_polyline, _lines(curves._replace(nodes=page.pixels(curves.nodes)), _FLATNESS)))
    return page.svg(f'<path d="{outline}" fill="none" stroke="{_INK}" stroke-width="1.5"/>')


def loops_svg(loops: Sequence[Sequence[Curve]]) -> str:
    """A picture of closed loops of plane curves, filled by the nonzero rule."""
    page = _Page(np.hstack([edge.bounds for loop in loops for edge in loop] or [np.zeros((2, 1))]))
    rings = (np.hstack([page.place(edge).flatten(_FLATNESS) for edge in loop]) for loop in loops)
    outline = "".join(_polyline(ring) + "Z" for ring in rings)
    return page.svg(f'<path d="{outline}" fill="{_INK}" fill-opacity="0.4" stroke="{_INK}" stroke-width="1.5"/>')
