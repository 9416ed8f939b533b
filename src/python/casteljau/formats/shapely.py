"""Shapely geometries in, and out by flattening."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from casteljau._core.arguments import Array, Floats, tolerance
from casteljau._core.curve_set import Chains, Subpaths, starts_of
from casteljau._core.extras import require
from casteljau.formats.drawing.chains import finite, polylines, tolerance_for
from casteljau.formats.drawing.contents import Fill
from casteljau.formats.drawing.reports import warn_of_skipped

# Shapely's numbers for the types of geometry. Those above these are collections.
_POINT, _LINE, _RING, _POLYGON = range(4)
_NAMES = "Point", "LineString", "LinearRing"


def _simple_parts(geometry: Any) -> tuple[Array, Array]:
    """The parts that are neither collections nor empty, and their types."""
    shapely = require("shapely")
    if not isinstance(geometry, shapely.Geometry):
        raise TypeError(f"expected a Shapely geometry, got {type(geometry).__name__}")
    parts = np.array([geometry], object)
    while (kinds := shapely.get_type_id(parts)).max(initial=0) > _POLYGON:
        parts = shapely.get_parts(parts)
    kept = ~shapely.is_empty(parts)
    return parts[kept], kinds[kept]


def _lines(lines: Array, closed: Array, *, filling: bool = False) -> Subpaths:
    shapely = require("shapely")
    starts = starts_of(shapely.get_num_coordinates(lines))
    subpaths = polylines(shapely.get_coordinates(lines), starts, closed, filling=filling)
    finite(subpaths.chains)
    return subpaths


def _fill(polygons: Array) -> Fill:
    shapely = require("shapely")
    # Taking the rings copies them, and a polygon without holes has the points of its one ring.
    rings = shapely.get_rings(polygons) if shapely.get_num_interior_rings(polygons).any() else polygons
    return Fill(_lines(rings, np.ones(len(rings), bool), filling=True).chains, "evenodd")


def geometry_fills(geometry: Any) -> list[Fill]:
    """Fills whose union is that of the polygons in a geometry."""
    shapely, (parts, kinds) = require("shapely"), _simple_parts(geometry)
    polygons = parts[kinds == _POLYGON]
    if len(polygons) < len(parts):
        if not len(polygons):
            raise ValueError(f"a {geometry.geom_type} with no polygon covers no area; buffer or polygonize it first")
        warn_of_skipped(geometry.geom_type, Counter(_NAMES[kind] for kind in kinds[kinds != _POLYGON]))
    together = _fill(polygons)
    if len(polygons) < 2 or shapely.is_valid(shapely.multipolygons(polygons)):  # then none overlaps another
        return [together]
    return [_fill(polygon) for polygon in polygons[:, None]]


def geometry_lines(geometry: Any) -> Subpaths:
    """The lines of a geometry and the rings of its polygons, in order. Those that end at their starts are closed."""
    shapely, (parts, kinds) = require("shapely"), _simple_parts(geometry)
    if dots := int(np.count_nonzero(kinds == _POINT)):
        warn_of_skipped(geometry.geom_type, {"Point": dots})
    rings, owners = shapely.get_rings(parts, return_index=True)
    loose = np.flatnonzero((kinds == _LINE) | (kinds == _RING))
    lines = np.concatenate([rings, parts[loose]])[np.argsort(np.concatenate([owners, loose]), kind="stable")]
    return _lines(lines, shapely.is_closed(lines))


def _only_lines(loops: Chains) -> bool:
    return int(loops.curve_starts[-1]) == 2 * loops.curves.size


def _rings(loops: Chains, tol: float | None, outers: Array) -> tuple[Floats, Array]:
    """The corners of each loop as rows, without the one that repeats its first, and the loop of each."""
    counts = np.diff(loops.chain_starts)
    owners = np.arange(len(counts)).repeat(counts)
    if _only_lines(loops):
        return loops.nodes.T[::2], owners
    outline = Subpaths.of_loops(loops).take(outers).chains
    # A loop of one or two curves must not collapse under a coarse tolerance.
    fewest = np.where(counts < 3, 4 // counts, 1)[owners]
    corners, starts = loops.curves.flatten(tolerance_for([outline.nodes], tol), fewest)
    return np.delete(corners.T, starts[1:] - 1, axis=0), owners.repeat(np.diff(starts) - 1)


def to_geometry(loops: Chains, components: Sequence[tuple[int, list[int]]], tol: float | None = None) -> Any:
    """A valid Polygon or MultiPolygon from loops, and the numbers of each outer one and of its holes."""
    shapely = require("shapely")
    tolerance(tol)
    corners, owners = _rings(loops, tol, np.array([outer for outer, _ in components], int))
    if not components:
        return shapely.Polygon()
    if len(loops.chain_starts) == 2 and _only_lines(loops):  # simple as it stands
        return shapely.polygons(corners)
    rings = shapely.linearrings(corners, indices=owners)
    order = [loop for outer, holes in components for loop in (outer, *holes)]
    sizes = [1 + len(holes) for _, holes in components]
    polygons = shapely.polygons(rings[order], indices=np.arange(len(sizes)).repeat(sizes))
    # Chords cross where curves touch or come within the tolerance.
    if not shapely.is_valid(shapely.multipolygons(polygons)):
        repaired = (
            shapely.difference(_area(polygon.exterior), shapely.union_all([_area(hole) for hole in polygon.interiors]))
            for polygon in polygons
        )
        polygons = _simple_parts(shapely.union_all(list(repaired)))[0]
    return shapely.multipolygons(polygons) if len(polygons) > 1 else polygons[0] if len(polygons) else shapely.Polygon()


def _area(ring: Any) -> Any:
    """The valid polygons inside a ring that may cross itself."""
    shapely = require("shapely")
    parts, kinds = _simple_parts(shapely.make_valid(shapely.Polygon(ring)))
    return shapely.MultiPolygon(list(parts[kinds == _POLYGON]))
