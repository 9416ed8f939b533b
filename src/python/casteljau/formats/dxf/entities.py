"""The curves of DXF entities, in the three coordinates of the block or model space that holds them."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from casteljau._core.arcs import arc_nodes
from casteljau._core.arguments import Floats
from casteljau._core.curve_set import Chains
from casteljau._core.extras import require
from casteljau._core.splines import bezier_spans
from casteljau.formats.drawing.chains import one_chain, polylines, transformed, without_dots

# Files give angles to about ten digits, so a sweep this near a whole turn is one.
_ANGLE_NOISE = 1e-9
# The flag of a POLYLINE's vertex that only steers a fitted spline.
_FRAME_VERTEX = 16


def _in_space(chain: Chains, x_axis: Any, y_axis: Any, origin: Any) -> Chains:
    return transformed(chain, np.array([x_axis.xyz, y_axis.xyz, origin.xyz]).T)


def _unit_arc(start: float, end: float, turn: float) -> Chains:
    """The unit circle anticlockwise between two angles, measured in units of which `turn` make a whole turn."""
    if start == end:
        return one_chain(np.empty((0, 3, 2)))
    share = (end - start) % turn / turn
    whole = share > 1 - _ANGLE_NOISE or (share < _ANGLE_NOISE and abs(end - start) > turn / 2)
    sweep = math.tau * (1.0 if whole else share)
    nodes, weights = arc_nodes((0.0, 0.0), 1.0, start / turn * math.tau, sweep, 0.0, quadratics=True)
    columns = np.arange(0, len(weights) - 1, 2)[:, None] + np.arange(3)
    return one_chain(nodes.T[columns], weights[columns])


def _lines_through(points: list[Any]) -> Chains:
    rows = np.array(points, float).reshape(-1, 3)
    return one_chain(np.stack([rows[:-1], rows[1:]], axis=1)[(rows[:-1] != rows[1:]).any(axis=1)])


def _line(entity: Any) -> Chains:
    return _lines_through([entity.dxf.start.xyz, entity.dxf.end.xyz])


def _circle(entity: Any) -> Chains:
    dxf, axes = entity.dxf, entity.ocs()
    start, end = (dxf.start_angle, dxf.end_angle) if entity.dxftype() == "ARC" else (0.0, 360.0)
    chain, radius = _unit_arc(start, end if dxf.radius else start, 360.0), abs(dxf.radius)
    return _in_space(chain, axes.ux * radius, axes.uy * radius, axes.to_wcs(dxf.center))


def _ellipse(entity: Any) -> Chains:
    dxf = entity.dxf
    # Unlike an arc, an ellipse whose two angles are equal is whole.
    end = dxf.end_param + math.tau * (dxf.end_param == dxf.start_param)
    return _in_space(_unit_arc(dxf.start_param, end, math.tau), dxf.major_axis, entity.minor_axis, dxf.center)


def _bulging_polyline(entity: Any, vertices: Floats, elevation: float) -> Chains:
    """From rows (x, y, bulge of the next side) in the entity's own plane."""
    if not np.isfinite(vertices).all():
        raise ValueError("a vertex or a bulge is not a finite number")
    chain = without_dots(polylines(vertices[:, :2], [0, len(vertices)], [entity.is_closed], vertices[:, 2])).chains
    axes = entity.ocs()
    return _in_space(chain, axes.ux, axes.uy, axes.uz * elevation)


def _light_polyline(entity: Any) -> Chains:
    return _bulging_polyline(entity, np.reshape(entity.lwpoints.values, (-1, 5))[:, [0, 1, 4]], entity.dxf.elevation)


def _polyline(entity: Any) -> Chains:
    vertices = [vertex.dxf for vertex in entity.vertices if not vertex.dxf.flags & _FRAME_VERTEX]
    if entity.is_2d_polyline:
        rows = [[vertex.location.x, vertex.location.y, vertex.bulge] for vertex in vertices]
        return _bulging_polyline(entity, np.reshape(rows, (-1, 3)), entity.dxf.elevation.z)
    points = [vertex.location.xyz for vertex in vertices]
    return _lines_through(points + points[:1] if entity.is_closed else points)


def _spline(entity: Any) -> Chains:
    from scipy.interpolate import BSpline

    if entity.control_point_count() and entity.knot_count():
        points, knots, weights, degree = entity.control_points, entity.knots, entity.weights, entity.dxf.degree
    else:
        tool = entity.construction_tool()
        points, knots, weights, degree = tool.control_points, tool.knots(), tool.weights(), tool.degree
    nodes = np.array([require("ezdxf.math").Vec3(point).xyz for point in points])
    if len(knots) != len(nodes) + degree + 1:
        raise ValueError(f"{len(nodes)} control points of degree {degree} do not fit {len(knots)} knots")
    return one_chain(*bezier_spans(BSpline(np.array(knots), nodes, degree), list(weights) or None))


_READERS: dict[str, Callable[[Any], Chains]] = {
    "LINE": _line,
    "ARC": _circle,
    "CIRCLE": _circle,
    "ELLIPSE": _ellipse,
    "LWPOLYLINE": _light_polyline,
    "POLYLINE": _polyline,
    "SPLINE": _spline,
}


def entity_chain(entity: Any) -> Chains | None:
    """The chain that an entity draws, if any, or None if it is of a kind that is not read."""
    kind = entity.dxftype()
    if kind not in _READERS or (kind == "POLYLINE" and not (entity.is_2d_polyline or entity.is_3d_polyline)):
        return None
    return _READERS[kind](entity)
