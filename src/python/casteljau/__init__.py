"""Bézier curves, triangles and curved regions, and conservative transfer between curved meshes."""

import sys as _sys

from casteljau._core.simd import simd_level
from casteljau._stable_names import fix_names as _fix_names
from casteljau.bernstein import Bernstein, ManyRoots, NewtonResult, Roots, SplitValue, bernstein_roots
from casteljau.curve import ClosestPoints, Curve, IntersectionStrategy
from casteljau.curve_array import CurveArray
from casteljau.curved_polygon import CurvedPolygon, QuadratureRule, SideSource
from casteljau.errors import CasteljauError, DrawingWarning, FileFormatError, UnsupportedDegree
from casteljau.intersection import CurveNewtonResult, Intersections, PairIntersections, intersect_all, intersect_pairs
from casteljau.mesh import CellError, Field, Mesh, Space
from casteljau.path import ClosestOnPath, Path, PathIntersections
from casteljau.region import Component, Region
from casteljau.transfer.common_refinement import CommonRefinement
from casteljau.transfer.report import MaterialReport, TransferReport
from casteljau.transfer.transfer import Transfer
from casteljau.triangle import Locations, Triangle

__version__ = "0.2.0"
__author__ = "The Casteljau developers"
__all__ = [
    "Bernstein",
    "CasteljauError",
    "CellError",
    "ClosestOnPath",
    "ClosestPoints",
    "CommonRefinement",
    "Component",
    "Curve",
    "CurveArray",
    "CurveNewtonResult",
    "CurvedPolygon",
    "DrawingWarning",
    "Field",
    "FileFormatError",
    "IntersectionStrategy",
    "Intersections",
    "Locations",
    "ManyRoots",
    "MaterialReport",
    "Mesh",
    "NewtonResult",
    "PairIntersections",
    "Path",
    "PathIntersections",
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

_fix_names(_sys.modules[__name__])
