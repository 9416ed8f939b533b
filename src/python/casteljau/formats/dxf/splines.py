"""The curves of a DXF spline, which has control points, or only points to pass through."""

from typing import Any

import numpy as np

from casteljau._core.arguments import Floats
from casteljau._core.curve_set import Chains
from casteljau._core.splines import bezier_spans
from casteljau.formats.drawing.chains import NOISE, one_chain
from casteljau.formats.dxf.records import Record


def _through(points: Floats, closed: bool, tangents: list[Floats]) -> Any:
    """The cubic spline that CAD programs fit: its parameter is the length of the chords, and free ends are straight."""
    from scipy.interpolate import make_interp_spline

    points = np.vstack([points, points[:1]]) if closed else points
    chords = np.linalg.norm(np.diff(points, axis=0), axis=1)
    apart = chords > NOISE * np.abs(points).max()
    if not apart.any():
        return None
    points, lengths = points[np.append(True, apart)], np.append(0, chords[apart].cumsum())
    ends: Any = [[(1, way / np.linalg.norm(way)) if way.any() else (2, way)] for way in tangents]
    if closed:
        points[-1] = points[0]
    return make_interp_spline(lengths, points, 3, bc_type="periodic" if closed and not np.any(tangents) else ends)


def _steered(rows: Floats, knots: Floats, degree: int, closed: bool) -> tuple[Floats, Floats, int]:
    """Control points, knots and a degree that fit each other, from the conventions that programs follow."""
    count = len(rows)
    if not len(knots):
        degree = min(degree, count - 1)
        knots = np.arange(count + 1.0) if closed else np.clip(np.arange(-degree, count + 1.0), 0, count - degree)
    if closed and len(knots) == count + 1 and degree < count:  # one period, of which the rest are repeats
        period = knots[-1] - knots[0]
        knots = np.concatenate([knots[-degree - 1 : -1] - period, knots, knots[1 : degree + 1] + period])
        return np.vstack([rows, rows[:degree]]), knots, degree
    if len(knots) == count + degree - 1:  # without the outermost two, which have no effect
        knots = np.pad(knots, 1, "edge")
    if len(knots) != count + degree + 1:
        raise ValueError(f"{count} control points of degree {degree} do not fit {len(knots)} knots")
    return rows, knots, degree


def spline_chain(record: Record, degree: int, closed: bool, weight_code: int) -> Chains:
    """Of a SPLINE, or of such an edge of a HATCH."""
    from scipy.interpolate import BSpline

    controls, fitted = record.points(10), record.points(11)
    spline, weights = None, None
    if len(controls) and (40 in record.values or not len(fitted)):
        if (controls != controls[0]).any():
            if degree < 1:
                raise ValueError(f"the degree must be at least 1, got {degree}")
            rows = np.column_stack([controls, record.for_each(10, weight_code, 1.0)])
            rows, knots, degree = _steered(rows, np.array(record.numbers(40)), degree, closed)
            spline = BSpline.construct_fast(knots, rows[:, :3], degree)
            weights = rows[:, 3] if np.ptp(rows[:, 3]) else None
    elif len(fitted):
        spline = _through(fitted, closed, [record.point(12), record.point(13)])
    if spline is None:
        return one_chain(np.empty((0, 2, 3)))
    nodes, table = bezier_spans(spline, weights)
    moving = (nodes != nodes[:, :1]).any(axis=(1, 2))
    nodes, table = nodes[moving], None if table is None else table[moving]
    # A knot that is repeated more often than the degree lets the spline jump.
    jumps = 1 + np.flatnonzero((nodes[:-1, -1] != nodes[1:, 0]).any(axis=1))
    return one_chain(nodes, table)._replace(chain_starts=np.unique([0, *jumps, len(nodes)]).astype(np.int32))
