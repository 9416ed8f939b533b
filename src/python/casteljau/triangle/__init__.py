"""Bézier triangles of any degree, in any dimension."""

from casteljau.triangle.plane import Locations
from casteljau.triangle.triangle import Triangle

__all__ = ["Locations", "Triangle"]
