"""The curves of DXF entities, in the three coordinates of the block or model space that holds them."""

import math
from collections.abc import Callable

import numpy as np

from casteljau._core.arcs import arc_nodes
from casteljau._core.arguments import Floats
from casteljau._core.curve_set import Chains, Subpaths
from casteljau._core.extras import require
from casteljau.formats.drawing.chains import as_loops, one_chain, polylines, size_of, transformed, without_dots
from casteljau.formats.drawing.joining import HAIRLINE_GAP, join_lines
from casteljau.formats.dxf.records import Record
from casteljau.formats.dxf.splines import spline_chain

FILLED = ("HATCH", "SOLID", "TRACE")
# Files give angles to about ten digits, so a sweep this near a whole turn is one.
_ANGLE_NOISE = 1e-9
# Unlike 360, 2 pi has to be rounded. This share of a turn allows for as few digits as 6.283.
_ROUNDED_TURN = 1e-4
# Flags of a polyline, of its vertices, and of the boundaries of a hatch.
_CLOSED, _IN_SPACE, _MESH = 1, 8, 16 | 64
_FRAME_VERTEX = 16
_EXTERNAL, _POLYLINE, _OUTERMOST = 1, 2, 16


def own_axes(entity: Record) -> Floats:
    """The axes of an entity's object coordinate system, as columns."""
    normal = entity.point(210)
    if not normal[:2].any() and normal[2] >= 0:
        return np.eye(3)
    axes = require("ezdxf.math").OCS(normal.tolist())
    return np.array([axes.ux.xyz, axes.uy.xyz, axes.uz.xyz]).T


def _lifted(entity: Record, chains: Chains, elevation: float) -> Chains:
    """From the entity's own plane into space."""
    return transformed(chains, own_axes(entity) * [1, 1, elevation])


def _unit_arc(start: float, end: float, turn: float, noise: float = _ANGLE_NOISE) -> Chains:
    """The unit circle anticlockwise between two angles, measured in units of which `turn` make a whole turn."""
    if start == end:
        return one_chain(np.empty((0, 3, 2)))
    share, turns = (end - start) % turn / turn, (end - start) / turn
    whole = share > 1 - _ANGLE_NOISE or abs(turns - 1) < noise or (share < _ANGLE_NOISE and abs(turns) > 0.5)
    sweep = math.tau * (1.0 if whole else share)
    nodes, weights = arc_nodes((0.0, 0.0), 1.0, start / turn * math.tau, sweep, 0.0, quadratics=True)
    columns = np.arange(0, len(weights) - 1, 2)[:, None] + np.arange(3)
    return one_chain(nodes.T[columns], weights[columns])


def _lines_through(rows: Floats) -> Chains:
    return one_chain(np.stack([rows[:-1], rows[1:]], axis=1)[(rows[:-1] != rows[1:]).any(axis=1)])


def _line(entity: Record) -> Chains:
    return _lines_through(np.array([entity.point(10), entity.point(11)]))


def _circle(entity: Record) -> Chains:
    start, end = (entity.number(50), entity.number(51, 360.0)) if entity.kind == "ARC" else (0.0, 360.0)
    axes, radius = own_axes(entity), abs(entity.number(40))
    chain = _unit_arc(start, end if radius else start, 360.0)
    return transformed(chain, np.column_stack([axes[:, :2] * radius, (axes * entity.point(10)).sum(axis=1)]))


def _ellipse(entity: Record) -> Chains:
    major, start, end = entity.point(11), entity.number(41), entity.number(42, math.tau)
    minor = np.cross(own_axes(entity)[:, 2], major) * entity.number(40, 1.0)
    # Unlike an arc, an ellipse whose two angles are equal is whole.
    end = end + math.tau * (end == start) if major.any() else start
    return transformed(_unit_arc(start, end, math.tau, _ROUNDED_TURN), np.array([major, minor, entity.point(10)]).T)


def _bulging(rows: Floats, bulges: list[float], closed: bool) -> Chains:
    return without_dots(polylines(rows[:, :2], [0, len(rows)], [closed], bulges)).chains


def _light_polyline(entity: Record) -> Chains:
    chain = _bulging(entity.points(10), entity.for_each(10, 42, 0.0), bool(entity.integer(70) & _CLOSED))
    return _lifted(entity, chain, entity.number(38))


def _polyline(entity: Record) -> Chains:
    vertices = [vertex for vertex in entity.children if not vertex.integer(70) & _FRAME_VERTEX]
    rows, closed = np.reshape([vertex.point(10) for vertex in vertices], (-1, 3)), bool(entity.integer(70) & _CLOSED)
    if entity.integer(70) & _IN_SPACE:
        return _lines_through(np.vstack([rows, rows[:1]]) if closed else rows)
    return _lifted(entity, _bulging(rows, [vertex.number(42) for vertex in vertices], closed), entity.number(30))


def _spline(entity: Record) -> Chains:
    return spline_chain(entity, entity.integer(71, 3), bool(entity.integer(70) & _CLOSED), 41)


def _solid(entity: Record) -> Chains:
    """Its corners are given in a zigzag."""
    rows = np.array([entity.point(code) for code in (10, 11, 13 if 13 in entity.values else 12, 12, 10)])
    return _lifted(entity, _lines_through(rows[:, :2]), rows[0, 2])


def _hatch_arc(edge: Record, major: Floats, ratio: float) -> Chains:
    """Its angles are those of its ends about the centre, in degrees, and are measured the way that it runs."""
    start, end = edge.number(50), edge.number(51, 360.0)
    if ratio != 1:
        angles = np.radians([start, end])
        shifts = np.arctan2(np.sin(angles), abs(ratio) * np.cos(angles)) - np.arctan2(np.sin(angles), np.cos(angles))
        start, end = np.degrees(angles + shifts).tolist()
    minor = np.array([-major[1], major[0]]) * (ratio if edge.integer(73, 1) else -ratio)
    chain = _unit_arc(start, end + 360 * (end == start), 360.0, _ROUNDED_TURN)
    return transformed(chain, np.array([major, minor, edge.point(10)[:2]]).T)


def _hatch_edge(edge: Record) -> Chains:
    match edge.integer(72):
        case 1:
            chain = _line(edge)
        case 2:
            chain = _hatch_arc(edge, np.array([edge.number(40), 0.0]), 1.0)
        case 3:
            chain = _hatch_arc(edge, edge.point(11)[:2], edge.number(40, 1.0))
        case 4:
            chain = spline_chain(edge, edge.integer(94, 3), bool(edge.integer(74)), 42)
        case other:
            raise ValueError(f"the type of an edge must be from 1 to 4, got {other}")
    return chain._replace(nodes=chain.nodes[:2])


def _hatch_boundary(boundary: Record) -> Subpaths:
    if boundary.integer(92) & _POLYLINE:
        return Subpaths.of_loops(_bulging(boundary.points(10), boundary.for_each(10, 42, 0.0), True))
    edges = Subpaths.concatenate([Subpaths.of_chains(_hatch_edge(edge)) for edge in boundary.split(72)])
    return join_lines(edges, HAIRLINE_GAP * size_of(edges.chains.nodes))


def _hatch(entity: Record) -> Chains:
    """The style of a hatch tells whether it has all its islands, only the outermost, or none."""
    boundaries = entity.before(75).before(98).split(92)
    wanted = {1: _EXTERNAL | _OUTERMOST, 2: _EXTERNAL}.get(entity.integer(75))
    if wanted and any(boundary.integer(92) & _EXTERNAL for boundary in boundaries):
        boundaries = [boundary for boundary in boundaries if boundary.integer(92) & wanted]
    chains = Subpaths.concatenate([_hatch_boundary(boundary) for boundary in boundaries]).chains
    return _lifted(entity, as_loops(chains) if chains.nodes.size else chains, entity.number(30))


_READERS: dict[str, Callable[[Record], Chains]] = {
    "LINE": _line,
    "ARC": _circle,
    "CIRCLE": _circle,
    "ELLIPSE": _ellipse,
    "LWPOLYLINE": _light_polyline,
    "POLYLINE": _polyline,
    "SPLINE": _spline,
    "HATCH": _hatch,
    "SOLID": _solid,
    "TRACE": _solid,
}


def entity_chains(entity: Record) -> Chains | None:
    """The chains that an entity draws, if any, or None if it is of a kind that is not read."""
    if entity.kind not in _READERS or (entity.kind == "POLYLINE" and entity.integer(70) & _MESH):
        return None
    try:
        return _READERS[entity.kind](entity)
    except ValueError:
        if entity.kind == "HATCH":  # a faulty one is skipped, as the outlines do not depend on it
            return None
        raise


def line_width(entity: Record) -> float:
    """The width of a polyline that is as wide everywhere, and otherwise 0."""
    if entity.kind not in ("LWPOLYLINE", "POLYLINE"):
        return 0.0
    widths = {width for part in (entity, *entity.children) for code in (40, 41, 43) for width in part.numbers(code)}
    return max(*widths, 0.0) if len(widths - {0.0}) == 1 else 0.0
