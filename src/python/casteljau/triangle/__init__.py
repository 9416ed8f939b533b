"""Bézier triangles of any degree, in any dimension."""

from casteljau.triangle.location import Locations
from casteljau.triangle.triangle import Triangle

__all__ = ["Locations", "Triangle"]
