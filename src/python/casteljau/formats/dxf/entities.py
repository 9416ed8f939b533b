"""The curves of DXF entities, in the three coordinates of the block or model space that holds them."""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np

from casteljau._core.arcs import arc_nodes
from casteljau._core.curve_set import Chains
from casteljau._core.extras import require
from casteljau._core.splines import bezier_spans
from casteljau.formats.drawing.arcs import bulge_arc
from casteljau.formats.drawing.chains import pack, transformed
from casteljau.formats.drawing.segments import Segment, polyline, segment_of

# Files give angles to about ten digits, so a sweep this near a whole turn is one.
_ANGLE_NOISE = 1e-9
# The flag of a POLYLINE's vertex that only steers a fitted spline.
_FRAME_VERTEX = 16


def _in_space(chain: list[Segment], x_axis: Any, y_axis: Any, origin: Any) -> Chains:
    return transformed(pack([chain]), np.array([x_axis.xyz, y_axis.xyz, origin.xyz]).T)


def _unit_arc(start: float, end: float, turn: float) -> list[Segment]:
    """The unit circle anticlockwise between two angles, measured in units of which `turn` make a whole turn."""
    if start == end:
        return []
    share = (end - start) % turn / turn
    whole = share > 1 - _ANGLE_NOISE or (share < _ANGLE_NOISE and abs(end - start) > turn / 2)
    sweep = math.tau * (1.0 if whole else share)
    nodes, weights = arc_nodes((0.0, 0.0), 1.0, start / turn * math.tau, sweep, 0.0, quadratics=True)
    return [segment_of(nodes[:, j : j + 3], weights[j : j + 3]) for j in range(0, len(weights) - 1, 2)]


def _line(entity: Any) -> Chains:
    start, end = entity.dxf.start, entity.dxf.end
    return pack([polyline([start.xyz, end.xyz])])


def _circle(entity: Any) -> Chains:
    dxf, axes = entity.dxf, entity.ocs()
    start, end = (dxf.start_angle, dxf.end_angle) if entity.dxftype() == "ARC" else (0.0, 360.0)
    chain, radius = _unit_arc(start, end, 360.0) if dxf.radius else [], abs(dxf.radius)
    return _in_space(chain, axes.ux * radius, axes.uy * radius, axes.to_wcs(dxf.center))


def _ellipse(entity: Any) -> Chains:
    dxf = entity.dxf
    # Unlike an arc, an ellipse whose two angles are equal is whole.
    end = dxf.end_param + math.tau * (dxf.end_param == dxf.start_param)
    return _in_space(_unit_arc(dxf.start_param, end, math.tau), dxf.major_axis, entity.minor_axis, dxf.center)


def _bulging_polyline(entity: Any, vertices: list[list[float]], elevation: float) -> Chains:
    """From rows (x, y, bulge of the next side) in the entity's own plane."""
    if not np.isfinite(vertices).all():
        raise ValueError("a vertex or a bulge is not a finite number")
    sides = pairwise(vertices + vertices[:1] if entity.is_closed else vertices)
    chain = [curve for (x, y, bulge), (u, v, _) in sides for curve in bulge_arc((x, y), (u, v), bulge)]
    axes = entity.ocs()
    return _in_space(chain, axes.ux, axes.uy, axes.uz * elevation)


def _light_polyline(entity: Any) -> Chains:
    return _bulging_polyline(entity, np.array(entity.get_points("xyb")).tolist(), entity.dxf.elevation)


def _polyline(entity: Any) -> Chains:
    vertices = [vertex.dxf for vertex in entity.vertices if not vertex.dxf.flags & _FRAME_VERTEX]
    if entity.is_2d_polyline:
        rows = [[vertex.location.x, vertex.location.y, vertex.bulge] for vertex in vertices]
        return _bulging_polyline(entity, rows, entity.dxf.elevation.z)
    points = [vertex.location.xyz for vertex in vertices]
    return pack([polyline(points + points[:1] if entity.is_closed else points)])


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
    spans = bezier_spans(BSpline(np.array(knots), nodes, degree), list(weights) or None)
    return pack([[segment_of(*span) for span in spans]])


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
