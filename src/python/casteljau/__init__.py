"""Bézier curves, triangles and curved regions, and conservative transfer between curved meshes."""

from casteljau._simd import simd_level
from casteljau.bernstein import Bernstein, ManyRoots, NewtonResult, Roots, SplitValue, bernstein_roots
from casteljau.curve import ClosestPoints, Curve, IntersectionStrategy
from casteljau.curved_polygon import CurvedPolygon, QuadratureRule, SideSource
from casteljau.errors import CasteljauError, DrawingWarning, FileFormatError, UnsupportedDegree
from casteljau.intersection import CurveNewtonResult, Intersections, PairIntersections, intersect_all, intersect_pairs
from casteljau.mesh import CellError, CommonRefinement, Field, Mesh, Space, Transfer, TransferReport
from casteljau.region import Component, Region
from casteljau.triangle import Locations, Triangle

__version__ = "0.1.0"
__author__ = "The Casteljau developers"
__all__ = [
    "Bernstein",
    "CasteljauError",
    "CellError",
    "ClosestPoints",
    "CommonRefinement",
    "Component",
    "Curve",
    "CurveNewtonResult",
    "CurvedPolygon",
    "DrawingWarning",
    "Field",
    "FileFormatError",
    "IntersectionStrategy",
    "Intersections",
    "Locations",
    "ManyRoots",
    "Mesh",
    "NewtonResult",
    "PairIntersections",
    "QuadratureRule",
    "Region",
    "Roots",
    "SideSource",
    "Space",
    "SplitValue",
    "Transfer",
    "TransferReport",
    "Triangle",
    "UnsupportedDegree",
    "bernstein_roots",
    "intersect_all",
    "intersect_pairs",
    "simd_level",
]
