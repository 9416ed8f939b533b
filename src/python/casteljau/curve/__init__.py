"""Bézier curves, polynomial and rational, in any dimension."""

from casteljau.curve.curve import Curve
from casteljau.curve.distance import ClosestPoints
from casteljau.curve.intersections import IntersectionStrategy

__all__ = ["ClosestPoints", "Curve", "IntersectionStrategy"]
