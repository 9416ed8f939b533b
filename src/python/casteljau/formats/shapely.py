"""Shapely geometries in, and out by flattening."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from casteljau._core.arguments import Floats
from casteljau._core.curve_arrays import flatten
from casteljau._core.curve_set import Chains
from casteljau._core.extras import require
from casteljau.formats.drawing.chains import finite, pack, tolerance_for, unpack
from casteljau.formats.drawing.contents import Fill
from casteljau.formats.drawing.reports import warn_of_skipped
from casteljau.formats.drawing.segments import Segment, polyline


def _simple_parts(geometry: Any) -> Iterator[Any]:
    if hasattr(geometry, "geoms"):
        for part in geometry.geoms:
            yield from _simple_parts(part)
    elif not geometry.is_empty:
        yield geometry


def geometry_fills(geometry: Any) -> list[Fill]:
    """A fill for each polygon in a geometry."""
    shapely = require("shapely")
    if not isinstance(geometry, shapely.Geometry):
        raise TypeError(f"expected a Shapely geometry, got {type(geometry).__name__}")
    parts = list(_simple_parts(geometry))
    polygons = [part for part in parts if part.geom_type == "Polygon"]
    if parts and not polygons:
        raise ValueError(f"a {geometry.geom_type} with no polygon covers no area; buffer or polygonize it first")
    warn_of_skipped(geometry.geom_type, Counter(part.geom_type for part in parts if part.geom_type != "Polygon"))
    return [Fill(finite(pack(list(map(_ring, shapely.get_rings(polygon))))), "evenodd") for polygon in polygons]


def _ring(ring: Any) -> list[Segment]:
    return polyline(zip(*require("shapely").get_coordinates(ring).T.tolist(), strict=True))


def to_geometry(loops: Chains, components: Sequence[tuple[int, list[int]]], tol: float | None = None) -> Any:
    """A valid Polygon or MultiPolygon from loops, and the numbers of each outer one and of its holes."""
    shapely = require("shapely")
    segments, columns = unpack(loops), loops.curve_starts[loops.chain_starts]
    distance = tolerance_for((loops.nodes[:, columns[outer] : columns[outer + 1]] for outer, _ in components), tol)

    def ring(number: int) -> Floats:
        loop = segments[number]
        # Halves keep a loop of one or two curves from collapsing under a coarse tolerance.
        while len(loop) < 3:
            loop = [half for curve in loop for half in curve.halves()]
        return np.vstack([flatten(*curve.arrays, distance).T[:-1] for curve in loop])

    polygons = [shapely.Polygon(ring(outer), [ring(hole) for hole in holes]) for outer, holes in components]
    if not shapely.MultiPolygon(polygons).is_valid:
        # Chords cross where curves touch or come within the tolerance.
        repaired = (
            shapely.difference(_area(polygon.exterior), shapely.union_all([_area(hole) for hole in polygon.interiors]))
            for polygon in polygons
        )
        polygons = list(_simple_parts(shapely.union_all(list(repaired))))
    return shapely.MultiPolygon(polygons) if len(polygons) > 1 else polygons[0] if polygons else shapely.Polygon()


def _area(ring: Any) -> Any:
    """The valid polygons inside a ring that may cross itself."""
    shapely = require("shapely")
    parts = _simple_parts(shapely.make_valid(shapely.Polygon(ring)))
    return shapely.MultiPolygon([part for part in parts if part.geom_type == "Polygon"])
